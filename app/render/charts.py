"""The charts. Importing this loads matplotlib, so it is done when the first one is asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from app.render.canvas import COLOURS, Canvas, Legend, label_of, line_style, money_scale
from app.render.tables import left_out, money, who_pays
from app.schemas.amendments import AmendmentResponse
from app.schemas.compare import CompareResponse
from app.schemas.exhibits import CurveExhibit, MarketExhibit
from app.schemas.no_substitution import NoSubstitutionResponse
from engines.ctd.estimate import CurveEstimate
from engines.market.curve import Curve
from engines.numerics import BASIS_POINT, ONE_DAY, Array

_YEARS = "Years from today"
_INTRINSIC, _TIME_VALUE = "#555555", "#56B4E9"
_HATCHED: dict[str, Any] = {
    "facecolor": "#cccccc",
    "edgecolor": _INTRINSIC,
    "hatch": "///",
    "linewidth": 0,
}
# Errors below this are under any reference's own, and are drawn at it.
_LEAST_ERROR_BP = 0.001
_HATCHES = ("", "///", "...", "\\\\\\", "xx")
_EXPOSURE_HEIGHTS = (270, 220)


def _times(longest: float, knots: Array | None = None) -> Array:
    """Even times, and both sides of each knot if there are few enough to see."""
    longest = max(longest, ONE_DAY)
    jumps = np.zeros(0) if knots is None or len(knots) > 2000 else knots[knots < longest - 1e-8]
    return np.unique(np.concatenate((np.linspace(0, longest, 400), jumps, jumps + 1e-9)))


def curve(canvas: Canvas, exhibit: CurveExhibit) -> None:
    """Each candidate's forward spread, which is cheapest when, and intrinsic against time value."""
    rates, base, estimate, longest = exhibit.rates, exhibit.base, exhibit.estimate, exhibit.longest
    times = _times(longest, rates.envelope.curve.knots)
    count = len(rates.names)
    spreads, cheapest, split = canvas.panels(max(210, 20 * count), 50 + 17 * count, 240)
    starts, leaders = rates.envelope.handovers()
    lengths = np.diff(np.minimum(np.append(starts, np.inf), times[-1]))
    lines = []
    for place, collateral in enumerate(rates.curves):
        style = line_style(place)
        lines += spreads.plot(
            times, (collateral.forward(times) - base.forward(times)) / BASIS_POINT, **style
        )
        mine = (leaders == place) & (lengths > 0)
        cheapest.broken_barh(
            list(zip(starts[mine], lengths[mine], strict=True)),
            (place - 0.35, 0.7),
            color=style["color"],
            linewidth=0,
        )
    canvas.describe(spreads, "Forward spread over the base curve", y="bp")
    canvas.describe(cheapest, "Cheapest to deliver")
    names = [label_of(name, 10) for name in rates.names]
    cheapest.set_yticks(range(count), names, parse_math=False)
    cheapest.set_ylim(count - 0.5, -0.5)
    cheapest.grid(False, axis="y")

    intrinsic = (estimate.intrinsic.zero_rate(times) - base.zero_rate(times)) / BASIS_POINT
    total = intrinsic + estimate.time_value_rate(times) / BASIS_POINT
    parts = [
        *split.plot(times, total, color="black", linewidth=1.6),
        split.fill_between(times, intrinsic, total, color=_TIME_VALUE, alpha=0.6, linewidth=0),
        split.fill_between(times, 0, intrinsic, **_HATCHED),
    ]
    canvas.describe(split, f"Zero rate over the base curve, by {estimate.method}", _YEARS, "bp")
    split.set_xlim(0, times[-1])
    labels = ["Total", "Time value", "Intrinsic"]
    canvas.legends([spreads, split], [(lines, rates.names), (parts, labels)])


def market(canvas: Canvas, exhibit: MarketExhibit) -> None:
    """Each collateral's spread, of which the highest is cheapest to deliver, and each rate."""
    spreads, rates = exhibit.spreads, exhibit.rates
    panels = canvas.panels(*[290] * bool(spreads), max(250, 20 * len(rates)))
    styles = {name: line_style(place) for place, name in enumerate(rates)}

    def plot(axes: Any, name: str, curve: Curve, unit: float) -> Any:
        times = _times(curve.last_pillar, curve.knots)
        return axes.plot(times, curve.forward(times) / unit, **styles[name])[0]

    lines = [plot(panels[-1], name, curve, 0.01) for name, curve in rates.items()]
    canvas.describe(panels[-1], "Forward rates, each in its own currency", _YEARS, "% a year")
    panels[-1].set_xlim(0, max(curve.last_pillar for curve in (*rates.values(), *spreads.values())))
    if spreads:
        panels[0].axhline(0, **styles[exhibit.currency])
        for name, curve in spreads.items():
            plot(panels[0], name, curve, BASIS_POINT)
        title = f"Forward spread over {exhibit.currency} cash: the highest is cheapest to deliver"
        canvas.describe(panels[0], title, y="bp")
    canvas.legend(panels[0], lines, list(rates))


def both_curves(
    canvas: Canvas, estimates: Sequence[CurveEstimate], base: Curve, longest: float
) -> None:
    """The curves of the two CSAs of an amendment."""
    (axes,), times = canvas.panels(260), _times(longest)
    lines = [
        axes.plot(
            times,
            (estimate.zero_rate(times) - base.zero_rate(times)) / BASIS_POINT,
            **line_style(place),
        )[0]
        for place, estimate in enumerate(estimates)
    ]
    axes.set_xlim(0, times[-1])
    canvas.describe(axes, "Discount rate over the base curve", _YEARS, "Zero rate, bp")
    canvas.legend(axes, lines, ["Before", "After"])


def comparison(canvas: Canvas, answer: CompareResponse) -> None:
    """Each method's error against the time to maturity, and against the time that it took."""
    by_maturity, by_cost = canvas.panels(340, 320, shared=False)
    order = np.argsort(answer.reference.times)
    times, lines = np.array(answer.reference.times)[order], []
    for place, result in enumerate(answer.results):
        style: dict[str, Any] = line_style(place) | {
            "marker": "osD^v<>PX*hpd"[place % 13],
            "markersize": 5,
        }
        errors = np.array(result.difference_bp)[order]
        lines += by_maturity.plot(times, errors, markevery=max(1, len(times) // 12), **style)
        worst = max(np.abs(errors).max(), _LEAST_ERROR_BP)
        style.update(markersize=7, linestyle="")
        by_cost.plot(max(result.elapsed_ms, 0.001), worst, **style)
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    by_maturity.set_yscale("symlog", linthresh=0.1)
    by_cost.set(xscale="log", yscale="log")
    for axis in (by_maturity.yaxis, by_cost.xaxis, by_cost.yaxis):
        axis.set_major_formatter(plain)
        axis.set_minor_locator(NullLocator())
    costs = np.log10([max(result.elapsed_ms, 0.001) for result in answer.results] or [1.0])
    by_cost.set_xlim(10 ** np.floor(costs.min() - 0.05), 10 ** np.ceil(costs.max() + 0.05))
    canvas.describe(by_maturity, "Error in the zero rate", _YEARS, "bp, log scale beyond 0.1")
    canvas.describe(by_cost, "Largest error against time taken", "Milliseconds", "bp")
    canvas.legend(by_maturity, lines, [result.engine.label() for result in answer.results])


def amendment(canvas: Canvas, answer: AmendmentResponse) -> None:
    """Compensation by maturity, and below it any exposure."""
    axes, *below = canvas.panels(320, *_EXPOSURE_HEIGHTS * bool(answer.exposure), shared=False)
    title = who_pays(answer) + left_out(answer)
    bars = _by_maturity(canvas, axes, answer, title, "Compensation to us, ")
    legends = [bars, *_exposure(canvas, below, answer)]
    canvas.legends([axes, *below], legends)


def by_maturity(canvas: Canvas, answer: AmendmentResponse, party: str = "us") -> None:
    (axes,) = canvas.panels(270)
    canvas.legend(axes, *_by_maturity(canvas, axes, answer, f"Compensation to {party}"))


def exposure(canvas: Canvas, answer: AmendmentResponse, party: str = "us") -> None:
    panels = canvas.panels(*_EXPOSURE_HEIGHTS)
    canvas.legends(panels, _exposure(canvas, panels, answer, party))


def _exposure(
    canvas: Canvas, panels: list[Axes], answer: AmendmentResponse, party: str = "us"
) -> list[Legend]:
    """The trades' value through time, and the collateral under each CSA.

    The last time is left out: all is paid by then, and a line down to 0 would show a run-off.
    """
    if (profile := answer.exposure) is None:
        return []
    value, held = panels
    times = profile.times[:-1]
    rows = (
        profile.quantile_5,
        profile.quantile_95,
        profile.expected_positive,
        profile.expected_negative,
    )
    amounts = np.array([*rows, profile.collateral_before, profile.collateral_after])[:, :-1]
    scale, unit = money_scale(float(np.abs(amounts).max()), answer.currency)
    low, high, positive, negative, before, after = amounts / scale
    parts = [
        *value.plot(times, positive, color="black", linewidth=1.5),
        *value.plot(times, negative, color="black", linewidth=1.5, linestyle="--"),
        value.fill_between(times, low, high, color=_TIME_VALUE, alpha=0.35, linewidth=0),
    ]
    lines = [held.plot(times, row, **line_style(k))[0] for k, row in enumerate((before, after))]
    holder = "we hold" if party == "us" else f"{party} holds"
    canvas.describe(value, f"Value of the trades to {party}", y=unit)
    canvas.describe(held, f"Expected collateral that {holder}", _YEARS, unit)
    for axes in panels:
        axes.axhline(0, color=_INTRINSIC, linewidth=0.8)
        axes.set_xlim(0, profile.times[-1])
    labels = ["Expected positive", "Expected negative", "5% to 95%"]
    return [(parts, labels), (lines, ["Before", "After"])]


def _by_maturity(
    canvas: Canvas, axes: Axes, answer: AmendmentResponse, title: str, measure: str = ""
) -> Legend:
    buckets = answer.by_maturity
    intrinsic, time_value = np.array([[b.intrinsic, b.time_value] for b in buckets]).T
    scale, unit = money_scale(
        float(np.abs([intrinsic, time_value, intrinsic + time_value]).max()), answer.currency
    )
    places = np.arange(len(buckets))
    stacked = np.where(intrinsic * time_value > 0, intrinsic, 0.0)
    parts = [
        *axes.plot(places, (intrinsic + time_value) / scale, "D", color="black", markersize=4),
        axes.bar(places, time_value / scale, 0.7, bottom=stacked / scale, color=_TIME_VALUE),
        axes.bar(places, intrinsic / scale, 0.7, **_HATCHED),
    ]
    axes.use_sticky_edges = False
    axes.axhline(0, color="black", linewidth=0.8)
    axes.grid(False, axis="x")
    every = -(-len(buckets) // max(1, canvas.width // 45))
    labels = [f"{round(b.start, 1):g}\u2013{round(b.end, 1):g}" for b in buckets]
    crowded = 75 * len(labels[::every]) > canvas.width
    axes.set_xticks(places[::every], labels[::every], rotation=45 * crowded)
    canvas.describe(axes, title, "Flows paid in these years from today", measure + unit)
    return parts, ["Total", "Time value", "Intrinsic"]


def posting(canvas: Canvas, answer: NoSubstitutionResponse, currency: str) -> None:
    """The posting plan, and the rate that it earns. What we hold is stacked above 0, and what we
    post below it: in expectation there can be both."""
    plan, rate = canvas.panels(max(290, 24 * len(answer.allocations)), 170)
    parts = np.array([[*answer.held.values()], [*answer.posted.values()]])
    scale, unit = money_scale(float(np.abs(parts.sum(axis=1)).max()), currency)
    tops = np.pad(parts, ((0, 0), (0, 0), (0, 1)), mode="edge").cumsum(axis=1) / scale
    areas = []
    for place in range(len(answer.allocations)):
        style: dict[str, Any] = {
            "facecolor": COLOURS[(5 - place) % 6],
            "hatch": _HATCHES[place % len(_HATCHES)],
            "edgecolor": _INTRINSIC,
            "linewidth": 0,
            "step": "post",
        }
        drawn = [
            plan.fill_between(answer.times, side[place - 1] * bool(place), side[place], **style)
            for side in [side for side in tops if side.any()] or tops[:1]
        ]
        areas.append(drawn[0])
    net = tops[:, -1].sum(axis=0)
    areas += plan.step(answer.times, net, where="post", color="black", linewidth=1)  # type: ignore[arg-type]
    title = (
        f"Worth {currency} {money(answer.value)}, against {money(answer.value_with_substitution)} "
        "with substitution"
    )
    expected = answer.method == "simulation"
    what = "Expected balance" if expected else "Collateral we hold"
    canvas.describe(plan, title, y=f"{what}, {unit}")
    canvas.legend(plan, areas, [*answer.allocations, "Net" if expected else "Exposure"])
    percent = 100 * np.append(answer.forward_rates, answer.forward_rates[-1])
    rate.step(answer.times, percent, where="post", color="black", linewidth=1.2)
    rate.set_xlim(answer.times[0], answer.times[-1])
    canvas.describe(rate, "Rate earned on it", _YEARS, "% a year")
