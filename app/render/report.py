"""An amendment as one printable page that needs nothing else."""

import base64
import heapq
import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import jinja2

from app import RELEASE
from app.render import canvas, charts
from app.render.tables import money, unallocated, who_pays
from app.schemas.amendments import AmendmentResponse
from app.schemas.exhibits import ReportExhibit
from app.schemas.model import FX
from engines.csa import Csa, Factor

_LARGEST_TRADES = 10
_WIDE, _NARROW = 760, 360
_SCENARIOS = {0.5: "Half", 1.0: "As given", 2.0: "Double"}
_NONE, _ALL = "None", "All that is eligible"
_RIGHTS = {
    (False, False): "Not allowed",
    (True, False): "Allowed to them alone",
    (False, True): "Allowed to us alone",
}
# These have a row even when neither CSA has them.
_ALWAYS = ("Margins", "Floor")

_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, ""), autoescape=True, undefined=jinja2.StrictUndefined,
    trim_blocks=True, lstrip_blocks=True,
)  # fmt: skip
_PAGES.filters["money"] = money


def report(answer: AmendmentResponse, exhibit: ReportExhibit) -> bytes:
    market, model = exhibit.market, exhibit.model
    before, after = (_terms(csa, market.base) for csa in exhibit.csas)
    curves = partial(
        charts.both_curves,
        estimates=exhibit.estimates,
        base=market.base_curve,
        longest=exhibit.horizon,
    )
    page = _PAGES.get_template("report.html").render(
        answer=answer,
        headline=who_pays(answer),
        today=exhibit.today,
        base=market.base,
        terms={
            term: (before[term], after[term])
            for term in before
            if term in _ALWAYS or {before[term], after[term]} - {_NONE, _ALL}
        },
        by_maturity=_pictures(partial(charts.by_maturity, answer=answer)),
        curves=None if answer.simulation else _pictures(curves),
        exposure=answer.exposure and _pictures(partial(charts.exposure, answer=answer)),
        unallocated=unallocated(answer),
        trades=heapq.nlargest(
            _LARGEST_TRADES, answer.trades, key=lambda trade: abs(trade.compensation)
        ),
        scenarios={_SCENARIOS[scale]: value for scale, value in exhibit.scenarios.items()},
        factors=[
            (_subject(name, exhibit), _volatility(factor), factor.mean_reversion)
            for name, factor in model.factors.items()
        ],
        fx=model.fx,
        correlations=[(sorted(pair), value) for pair, value in model.correlations.items()]
        + [(sorted(FX + name for name in pair), v) for pair, v in model.fx_correlations.items()],
        fit_curves=model.fit_curves,
        inputs_hash=exhibit.inputs_hash,
        release=RELEASE,
    )
    return page.encode()


def _terms(csa: Csa, base: str) -> dict[str, str]:
    """Each term in words."""
    held = _listed(f"{money(amount)} of {name}" for name, amount in csa.initial_collateral.items())
    funded = csa.is_funded or csa.has_transfer_terms
    return {
        "Eligible collateral": _listed(csa.eligible),
        "They post": _posted(csa, 0),
        "We post": _posted(csa, 1),
        "Their threshold": _amount(csa.thresholds.theirs),
        "Our threshold": _amount(csa.thresholds.ours),
        "Independent amount": _independent_amount(csa.independent_amount),
        "Their minimum transfer": _amount(csa.minimum_transfer.theirs),
        "Our minimum transfer": _amount(csa.minimum_transfer.ours),
        "Rounding": _amount(csa.rounding),
        "Margins": _listed(f"{name} {1e4 * value:+g} bp" for name, value in csa.margins.items()),
        "Floor": _NONE if csa.floor is None else f"{100 * csa.floor:g}%",
        "Floors on own rates": _percents(csa.floors),
        "Fixed interest": _percents(csa.fixed_rates),
        "Their day count": _day_count(csa),
        "Haircuts": _percents(csa.haircuts),
        "Repo haircuts": _percents(csa.repo_haircuts),
        "Collateralised": _ratio(csa),
        "Funded on": (csa.funding_curve or base) if funded else _NONE,
        "Substitution": "Allowed"
        if csa.substitution
        else f"{_RIGHTS[csa.may_substitute]}. Held today: {held}",
    }


def _posted(csa: Csa, party: int) -> str:
    names = csa.postable[party]
    return _ALL if set(names) == set(csa.eligible) else ", ".join(names) or "Nothing"


def _amount(amount: float) -> str:
    return "Unlimited" if math.isinf(amount) else money(amount) if amount else _NONE


def _independent_amount(amount: float) -> str:
    return (
        f"{money(abs(amount))}, in {'our' if amount > 0 else 'their'} favour" if amount else _NONE
    )


def _ratio(csa: Csa) -> str:
    return "Beyond the thresholds" if any(csa.thresholds) else f"{100 * csa.collateral_ratio:g}%"


def _day_count(csa: Csa) -> str:
    if not (csa.margins or csa.floors or csa.fixed_rates or csa.floor is not None):
        return _NONE
    return "ACT/365F" if csa.margin_accrual == 1 else "ACT/360"


def _listed(items: Iterable[str]) -> str:
    return ", ".join(items) or _NONE


def _percents(values: Mapping[str, float]) -> str:
    return _listed(f"{name} {100 * value:g}%" for name, value in values.items())


def _subject(name: str, exhibit: ReportExhibit) -> str:
    """What a factor moves."""
    for currency, factor in exhibit.model.rates.items():
        if factor == name:
            return f"{currency} overnight rate"
    if exhibit.model.is_outright(exhibit.market):
        return f"{name} outright rate"
    return f"{name} spread"


def _volatility(factor: Factor) -> list[str]:
    """In basis points, a line for each period."""
    earlier = [f"{1e4 * value:.4g} until year {end:.3g}" for end, value in factor.earlier]
    return [*earlier, "then " * bool(earlier) + f"{1e4 * factor.volatility:.4g}"]


def _pictures(chart: Callable[[canvas.Canvas], None]) -> list[str]:
    """The chart for a wide and for a narrow page, as data URLs."""
    drawn = (canvas.draw(chart, "svg", width) for width in (_WIDE, _NARROW))
    return ["data:image/svg+xml;base64," + base64.b64encode(svg).decode() for svg in drawn]
