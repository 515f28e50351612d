"""The appendix's market: curves in the form given, currencies and fixings."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from app.render.report.markup import Cell, Node, Table, labelled, name, sentence_case, words

# A longer series is folded away, so that daily curves do not print as hundreds of pages.
MOST_POINTS_OPEN = 600
# Past this in all, the longer series are left to the request's file.
MOST_POINTS = 100_000
_ACROSS, _LEAST_DEPTH = 3, 3
_TIMES = ("pillars", "dates")
_LABELS = {
    "flat_rate": "Flat rate",
    "flat_spread": "Flat spread",
    "pillars": "Pillar",
    "dates": "Date",
    "rates": "Fixing",
    "values": "Volatility",
    "discount_factors": "Discount factor",
    "zero_rates": "Zero rate",
    "zero_spreads": "Zero spread",
    "forward_rates": "Forward rate",
    "forward_spreads": "Forward spread",
    "fx_forwards": "FX forward",
    "fx_points": "FX points",
    "extrapolated_after": "Quotes end at",
}
_PARTS = {
    "fx_adjusted": "from FX",
    "collateral_rate": "the collateral's own overnight curve",
    "foreign_discount": "its currency's flows under the base collateral",
}


class Series(NamedTuple):
    """Values by time, with what to call them."""

    title: Cell
    times: Node
    values: Node

    @property
    def length(self) -> Node:
        return self.times.derived(len(self.times.value), f"count{self.times.path}")

    def table(self) -> Table:
        """In several columns, to be read down each."""
        points = list(zip(self.times, self.values, strict=True))
        depth = max(-(-len(points) // _ACROSS), _LEAST_DEPTH)
        columns = [points[start : start + depth] for start in range(0, len(points), depth)]
        columns += [[]] * (_ACROSS - len(columns))
        lines = zip_longest(*columns, fillvalue=("", ""))
        header = [_label(node.path.rpartition("/")[2]) for node in (self.times, self.values)]
        headings = [text if column else "" for column in columns for text in header]
        return Table(
            self.title, headings, [[c for p in line for c in p] for line in lines], "series"
        )


def series_in(title: Cell, node: Node) -> Series | None:
    """That of a curve, a history or a volatility by period; None if it is flat."""
    lists = {key: part for key, part in node.items() if isinstance(part.value, list)}
    times = next((lists.pop(key) for key in _TIMES if key in lists), None)
    return Series(title, times, *lists.values()) if times else None


def curves(market: Node) -> tuple[Table, list[Series]]:
    """How each curve is given; and the values of those that have pillars."""
    rows, series = [], []
    for title, form in _forms(market):
        terms: list[tuple[Cell, Cell]] = [
            (_label(key), part) for key, part in form.items() if _is_single(part)
        ]
        if found := series_in(words("Curve {}", title), form):
            kind = _label(found.values.path.rpartition("/")[2])
            terms.insert(0, ("Form", f"{kind} by pillar, listed below"))
            series.append(found)
        if terms:
            rows.append([title, labelled(terms)])
    return Table("Curves", ["Curve", "Given as"], rows, "pairs"), series


def fx_rates(market: Node) -> Table:
    rates = [[name(key), c["fx_rate"]] for key, c in market["currencies"].items() if c["fx_rate"]]
    price = words("Price of one unit in {}, for exchange today", name(market["currency"].value))
    return Table("FX rates", ["Currency", price], rates, "pairs")


def fixings(market: Node) -> list[Series]:
    return [
        Series(words("Fixings of {}", name(key)), history["dates"], history["rates"])
        for key, history in market["fixings"].items()
    ]


def _forms(market: Node) -> Iterator[tuple[Cell, Node]]:
    for key, form in market["curves"].items():
        yield from _with_parts(name(key), name(key), form)
    for key, currency in market["currencies"].items():
        if currency["overnight"]:
            yield words("{} overnight, in its own currency", name(key)), currency["overnight"]
        for curve, form in currency["projections"].items():
            yield words("{}, a floating rate in {}", name(curve), name(key)), form


def _with_parts(curve: Cell, title: Cell, form: Node) -> Iterator[tuple[Cell, Node]]:
    yield title, form
    for key, part in form.items():
        if isinstance(part.value, dict):
            yield from _with_parts(curve, words("{}, {}", curve, _PARTS[key]), part)


def _is_single(node: Node) -> bool:
    return not isinstance(node.value, list | dict)


def _label(field: str) -> str:
    return _LABELS.get(field) or sentence_case(field)
