"""Why a quote is not met, and the nearest figure to it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from app.checks.amounts import amount
from app.checks.codes import Code
from app.jobs.implied.misses import Misses
from app.jobs.implied.targets import Figure, Quoted
from app.problems import quote
from engines.fitting.problem import NoValueError
from engines.fitting.search import Fit, fit
from engines.notices import Notice

# The worst so many quotes are each fitted alone, on this share of the budget.
_MOST_EXPLAINED, _SHARE = 6, 0.05
_MOST_LISTED = 5


class Nearest(NamedTuple):
    """The best that a quote can do on its own.

    Attributes:
        values: The variables there.
        moves: Whether any of them moves its figure.
        at_edge: Whether the correlations are at the edge of the valid ones.
    """

    figure: Figure
    values: list[float]
    moves: bool
    at_edge: bool


def nearest_figures(misses: Misses, found: Fit, budget: float) -> dict[int, Nearest]:
    """By place in the request, for the quotes that are missed by most."""
    sizes, nearest = np.abs(found.best.misses), {}
    for row in (-sizes).argsort(kind="stable")[:_MOST_EXPLAINED].tolist():
        quoted, alone, own = misses.quotes[row], misses, found
        if sizes[row] <= 1 or not found.finished:
            break
        with suppress(NoValueError):
            if len(sizes) > 1:
                if misses.spent > budget:
                    break
                alone = misses.alone(quoted)
                own = fit(alone, misses.trials.space, _SHARE * budget, others=False)
            if own.finished:
                nearest[quoted.place] = _nearest(alone, own)
    return nearest


def _nearest(alone: Misses, own: Fit) -> Nearest:
    trials, point = alone.trials, own.best.at
    values, at_edge = trials.values(point), bool(trials.at_edge(point).any())
    moves = trials.space.distance(point) > 0 or not own.slopes.unmoved[0]
    return Nearest(alone.figures(values)[0], values, moves, at_edge)


def unmet_notices(
    misses: Misses, figures: Sequence[Figure], nearest: dict[int, Nearest]
) -> Iterator[Notice]:
    missed = [pair for pair in zip(misses.quotes, figures, strict=True) if not pair[0].met(pair[1])]
    others = []
    for quoted, figure in missed:
        own = nearest.get(quoted.place)
        if own is None or quoted.met(own.figure):
            others.append((quoted, figure))
        else:
            yield Code.QUOTE_NOT_REACHED.notice(_out_of_reach(quoted, own, misses))
    if others:
        others.sort(key=lambda pair: -abs(pair[1].value - pair[0].value) / pair[0].tolerance)
        listed = "; ".join(
            f"{_named(quoted)} is {shown(quoted.value, quoted)}, and the model gives "
            f"{shown(figure.value, quoted)}"
            for quoted, figure in others[:_MOST_LISTED]
        )
        yield Code.QUOTES_NOT_MET.notice(
            f"No parameters were found that meet all the quotes together, so the model is only a "
            f"compromise. It misses {len(missed)} of {len(figures)}: {listed}"
            f"{'; and more' * (len(others) > _MOST_LISTED)}. Free more parameters, ask for "
            "by_period, widen the tolerances, or remove a quote."
        )


def shown(value: float, quoted: Quoted) -> str:
    if quoted.basis_point is None:
        return amount(value, quoted.unit)
    return f"{round(value / quoted.basis_point, 4):z,.6g} bp"


def _named(quoted: Quoted) -> str:
    return f"{quoted.field} ({quote(quoted.description)})"


def _out_of_reach(quoted: Quoted, own: Nearest, misses: Misses) -> str:
    nearest = own.figure
    message = (
        f"No parameters within the bounds were found that reach {_named(quoted)}, which is "
        f"{shown(quoted.value, quoted)}. The nearest figure is {shown(nearest.value, quoted)}. "
        f"{_reason(quoted, own, misses)}"
    )
    if quoted.type == "compensation" and quoted.value and quoted.value * nearest.value <= 0:
        message += " Check its sign: a positive compensation is one that we receive."
    if nearest.error and abs(nearest.value - quoted.value) <= nearest.error:
        message += f" The miss is within the numerical error of {shown(nearest.error, quoted)}."
    return message


def _reason(quoted: Quoted, own: Nearest, misses: Misses) -> str:
    intrinsic, nearest = own.figure.intrinsic, own.figure.value
    if quoted.type == "adjustment" and intrinsic is not None and quoted.value < intrinsic:
        return (
            f"The quote is below the intrinsic value of {shown(intrinsic, quoted)}, which today's "
            "forwards lock in, and volatility only adds to that. Check the curves and the CSA."
        )
    if not own.moves:
        return "No free parameter moves it. Free one that it depends on."
    pairs = list(zip(misses.trials.variables, own.values, strict=True))
    ends = [f"{v.path} at {value:g}" for v, value in pairs if v.is_at_bound(value)]
    if intrinsic is not None and abs(nearest - intrinsic) <= quoted.tolerance:
        return "That is the intrinsic value, and volatility moves the figure away from the quote."
    if ends:
        return f"That is with {', '.join(ends[:_MOST_LISTED])}, which is as far as `bounds` go."
    if own.at_edge:
        return "The correlations can go no further, and still be those of any factors."
    return "The figure turns back there, or stops changing, as the parameters move further."
