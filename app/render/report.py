"""An amendment as one printable page that needs nothing else."""

import base64
import hashlib
import heapq
import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import jinja2

from app import RELEASE
from app.jobs.amending import Amended
from app.jobs.pricer import Pricer
from app.render import canvas, charts
from app.render.tables import money, who_pays
from app.runtime.errors import REFUSALS
from app.schemas.amendments import AmendmentRequest, AmendmentResponse
from engines.csa import Csa

_LARGEST_TRADES = 10
_WIDE, _NARROW = 760, 360

_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, ""), autoescape=True, undefined=jinja2.StrictUndefined,
    trim_blocks=True, lstrip_blocks=True,
)  # fmt: skip
_PAGES.filters["money"] = money


def report(
    request: AmendmentRequest, amended: Amended, answer: AmendmentResponse, pricer: Pricer
) -> bytes:
    scene, horizon = amended.scene, amended.portfolio.book.horizon
    estimates = [curve.estimate for curve in amended.solved]
    used = scene.curves_used(*amended.csas)
    factors = {name: factor for name, factor in scene.model.factors.items() if name in used}
    inputs = json.dumps(request.model_dump(mode="json", exclude={"include_flows"}), sort_keys=True)
    page = _PAGES.get_template("report.html").render(
        answer=answer,
        headline=who_pays(answer),
        today=scene.clock.today,
        base=scene.market.base,
        terms=_terms(amended.csas),
        by_maturity=_pictures(partial(charts.amendment, answer=answer)),
        curves=_pictures(
            partial(
                charts.both_curves,
                estimates=estimates,
                base=scene.market.base_curve,
                longest=horizon,
            )
        ),
        trades=heapq.nlargest(
            _LARGEST_TRADES, answer.trades, key=lambda trade: abs(trade.compensation)
        ),
        scenarios={
            "Half": _at_volatility(0.5, request, amended, pricer),
            "As given": answer.compensation,
            "Double": _at_volatility(2.0, request, amended, pricer),
        },
        factors=factors,
        correlations=[
            (sorted(pair), value)
            for pair, value in scene.model.correlations.items()
            if pair <= factors.keys()
        ],
        outright=scene.model.is_stochastic(scene.market.base),
        inputs_hash=hashlib.sha256(inputs.encode()).hexdigest(),
        release=RELEASE,
    )
    return page.encode()


def _at_volatility(
    scale: float, request: AmendmentRequest, amended: Amended, pricer: Pricer
) -> float | None:
    model = amended.scene.model
    factors = {
        name: replace(f, volatility=scale * f.volatility) for name, f in model.factors.items()
    }
    scene = replace(amended.scene, model=replace(model, factors=factors))
    try:
        return Amended.of(scene, request, pricer, amended.portfolio).amendment.compensation
    except REFUSALS:
        return None


def _terms(csas: list[Csa]) -> dict[str, list[str]]:
    """Each term in words, before and after."""

    def listed(items: list[str]) -> str:
        return ", ".join(items) or "None"

    def share(csa: Csa) -> str:
        funded = "".join(f", and the rest funded on {name}" for name in csa.funding)
        return f"{100 * csa.collateral_ratio:g}%{funded}"

    def substitution(csa: Csa) -> str:
        held = listed(
            [f"{money(amount)} of {name}" for name, amount in csa.initial_collateral.items()]
        )
        return "Allowed" if csa.substitution else f"Not allowed. Held today: {held}"

    words: dict[str, Callable[[Csa], str]] = {
        "Eligible collateral": lambda csa: listed([*csa.eligible]),
        "Margins": lambda csa: listed(
            [f"{name} {1e4 * margin:+g} bp" for name, margin in csa.margins.items()]
        ),
        "Floor": lambda csa: "None" if csa.floor is None else f"{100 * csa.floor:g}%",
        "Collateralised": share,
        "Substitution": substitution,
    }
    return {term: [describe(csa) for csa in csas] for term, describe in words.items()}


def _pictures(chart: Callable[[canvas.Canvas], None]) -> list[str]:
    """The chart for a wide and for a narrow page, as data URLs."""
    drawn = (canvas.draw(chart, "svg", width) for width in (_WIDE, _NARROW))
    return ["data:image/svg+xml;base64," + base64.b64encode(svg).decode() for svg in drawn]
