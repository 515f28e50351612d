"""The compensation by term, maturity, currency and trade, in tables that add up; and exposure."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from app.render.report import terms
from app.render.report.markup import Cell, Node, Table, words
from app.render.report.sides import Sides
from app.render.tables import unallocated

MOST_TRADES = 100
_EXPOSURE_ROWS = 11
_SPLIT = {"intrinsic": "Intrinsic", "time_value": "Time value", "compensation": "Compensation"}
_VALUES = {"pv_before": "Value before", "pv_after": "Value after", "compensation": "Compensation"}
_EXPOSURE = {
    "expected_positive": "Expected positive",
    "expected_negative": "Expected negative",
    "quantile_5": "5% quantile",
    "quantile_95": "95% quantile",
    "collateral_before": "Collateral before",
    "collateral_after": "Collateral after",
}


def _adding_up(
    heading: str, columns: dict[str, str], parts: Sequence[tuple[Cell, Node]], answer: Node
) -> Table:
    rows = [[first, *(part[field].money() for field in columns)] for first, part in parts]
    total = ["Total", *(answer[field].money() for field in columns)]
    return Table("", [heading, *columns.values()], rows, total=total)


def by_term(explanation: Node, answer: Node, sides: Sides) -> Table:
    """With one term, it is the same alone as it is last."""
    several = len(explanation["terms"].value) > 1
    columns = {"alone": "If changed alone", "last": "If changed last"} if several else {}
    columns |= {"error": "Numerical error", "compensation": "Share"}
    rows = [
        [terms.share_label(share.value, sides), *(share[field].money() for field in columns)]
        for share in explanation["terms"]
    ]
    total = ["Total", *[""] * (len(columns) - 1), answer["compensation"].money()]
    return Table("", ["Term", *columns.values()], rows, total=total)


def by_maturity(answer: Node) -> Table:
    parts = [
        (words("{} to {}", bucket["start"].rounded(3), bucket["end"].rounded(3)), bucket)
        for bucket in answer["by_maturity"]
    ]
    return _adding_up("Years from today", _SPLIT, parts, answer)


def by_currency(answer: Node) -> Table | None:
    """None if every flow is in the market's currency."""
    parts = [(part["currency"], part) for part in answer["by_currency"]]
    foreign = any(currency.value != answer["currency"].value for currency, _ in parts)
    return _adding_up("Flows in", _VALUES, parts, answer) if foreign else None


def largest_trades(answer: Node) -> list[Node]:
    trades = answer["trades"].value
    places = heapq.nlargest(
        MOST_TRADES, range(len(trades)), key=lambda place: abs(trades[place].compensation)
    )
    return [answer["trades"][place] for place in places]


def by_trade(answer: Node) -> Table:
    largest = largest_trades(answer)
    parts: list[tuple[Cell, Node]] = [(trade["id"], trade) for trade in largest]
    listed = {trade.value.id for trade in largest}
    if others := [trade for trade in answer["trades"].value if trade.id not in listed]:
        sums = {field: math.fsum(getattr(trade, field) for trade in others) for field in _VALUES}
        rest = answer.derived(sums | {"count": len(others)}, "other_trades")
        parts.append((words("<i>All other trades ({})</i>", rest["count"]), rest))
    if apart := unallocated(answer.value):
        heading = words("<i>Thresholds and independent amounts</i>")
        parts.append((heading, answer.derived(apart, "thresholds")))
    return _adding_up("Trade", _VALUES, parts, answer)


def exposure(profile: Node) -> Table:
    """At a few even times. The last is left out, since all is paid by then."""
    times = np.array(profile["times"].value[:-1])
    wanted = np.linspace(0, times[-1], _EXPOSURE_ROWS)
    places = np.unique(np.abs(times[:, None] - wanted).argmin(axis=0)).tolist()
    dated = bool(profile["dates"])
    rows = [
        [
            profile["dates"][place] if dated else profile["times"][place].rounded(3),
            *(profile[field][place].money() for field in _EXPOSURE),
        ]
        for place in places
    ]
    return Table("", ["Date" if dated else "Year", *_EXPOSURE.values()], rows, "figures wide")
