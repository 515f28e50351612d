"""Warnings about quotes' units, and about what a fit leaves open."""

from collections.abc import Iterator, Sequence

from app.checks.codes import Code
from app.checks.units import volatility_notices
from app.jobs.implied.targets import Figure, Quoted
from app.problems import listing, quote
from app.schemas.implied.answer import Alternative, FittedParameter
from engines.notices import Notice

# 200 bp written as a decimal, and a swaption's 500 bp written as a decimal of a percent.
_TINY_ADJUSTMENT, _TINY_VOLATILITY = 0.02, 0.0005


def unit_notices(quotes: Sequence[Quoted], figures: Sequence[Figure]) -> list[Notice]:
    """A tiny adjustment passes if it is met beside larger ones, as a short tenor's may be."""
    pairs = [pair for pair in zip(quotes, figures, strict=True) if pair[0].type == "adjustment"]
    all_tiny = all(abs(each.value) < _TINY_ADJUSTMENT for each, _ in pairs)
    notices = [
        Code.CHECK_UNITS.notice(
            f"{each.field}.adjustment_bp is read as {each.value:g} bp. If it is a decimal, write "
            f"{1e4 * each.value:g}."
        )
        for each, figure in pairs
        if 0 < abs(each.value) < _TINY_ADJUSTMENT and (all_tiny or not each.met(figure))
    ]
    for each in (each for each in quotes if each.type == "swaption"):
        notices += volatility_notices(each.field, each.value)
        if each.value < _TINY_VOLATILITY:
            message = f"{each.field}.normal_volatility is read as {1e4 * each.value:g} bp a year."
            notices.append(Code.CHECK_UNITS.notice(f"{message} Write 0.0085 for 85 bp."))
    return notices


def parameter_notices(
    parameters: Sequence[FittedParameter], combinations: list[list[str]], weak: list[str]
) -> Iterator[Notice]:
    combined = {path for group in combinations for path in group}
    idle = [p.parameter for p in parameters if not p.determined and p.parameter not in combined]
    if idle:
        yield Code.NOT_DETERMINED.notice(
            f"At this fit no quote moves with {listing(idle)}, so the quotes do not determine "
            f"{'them' if len(idle) > 1 else 'it'}. Add a quote that does, or free less."
        )
    for group in combinations:
        yield Code.NOT_DETERMINED.notice(
            f"The quotes fix only a combination of {listing(group)}. Other values fit as well, and "
            "these are the nearest to the start. Add quotes at other maturities or on other CSAs, "
            "or free less."
        )
    if weak:
        yield Code.WEAKLY_DETERMINED.notice(
            f"The quotes say little of {listing(weak)}: a change within their tolerances would "
            "move each by as much as its own size, or a correlation by 0.5. See `uncertainty`."
        )
    if ends := [f"{quote(p.parameter)} at {p.value:.6g}" for p in parameters if p.at_bound]:
        yield Code.PARAMETER_AT_BOUND.notice(
            f"The fit stops at a bound, or at the edge of valid correlations, with "
            f"{', '.join(ends[:12])}{', ...' * (len(ends) > 12)}."
        )


def alternative_notices(
    parameters: Sequence[FittedParameter], alternatives: Sequence[Alternative]
) -> Iterator[Notice]:
    for other in alternatives:
        moves = [
            f"{quote(p.parameter)} at {other.values[p.parameter]:.4g} in place of {p.value:.4g}"
            for p in parameters
            if abs(other.values[p.parameter] - p.value) > 0.01 * abs(p.value)
        ]
        yield Code.SEVERAL_SOLUTIONS.notice(
            f"The quotes are also met with {', '.join(moves[:6])}. The model is the solution "
            "nearest the start, and `alternatives` has this one. Choose by bounds or more quotes."
        )


def range_notices(widened: list[str]) -> Iterator[Notice]:
    if widened:
        yield Code.RANGE_WIDENED.notice(
            f"The fit lies outside what the model called plausible, so {listing(widened)} now "
            f"reach{'es' * (len(widened) == 1)} the fitted value."
        )


STOPPED = Code.SEARCH_STOPPED.notice(
    "The search reached the work budget before it had settled, so a better fit may exist. Start "
    "again from this answer's model, or free fewer parameters."
)
