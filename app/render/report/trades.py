"""The appendix's trades: their terms as given, and the conventions that were applied."""

from collections.abc import Container, Iterator

from app.render.report.markup import Cell, Node, Table, joined, labelled, sentence_case, words
from app.render.report.sides import Sides

MOST_TRADES, MOST_ROWS = 500, 5_000
_COLUMNS = ("side", "currency", "notional", "fixed_rate", "start", "end")
_IN_COLUMNS = {"id", "type", *_COLUMNS}
_LABELS = {
    "projection": "Floats on",
    "float_spread": "Floating spread",
    "float_frequency": "Floating frequency",
    "float_day_count": "Floating day count",
    "payment_lag_days": "Payment lag in business days",
    "resets_from_leg": "Notional resets from leg",
}


def are_listed(trades: Node) -> bool:
    given = trades.value
    rows = (
        len(part["notional"]) if isinstance(part.get("notional"), list) else 1
        for trade in given
        for part in trade.get("flows") or trade.get("legs") or [trade]
    )
    return len(given) <= MOST_TRADES and sum(rows) <= MOST_ROWS


def tables(trades: Node, answer: Node, sides: Sides) -> list[Table]:
    """One for each kind of trade."""
    party, unit = sides.us, sides.unit

    def of_kind(kind: str) -> list[Node]:
        return [trade for trade in trades if trade["type"].value == kind]

    headings = ["Trade", *map(sentence_case, _COLUMNS)]
    swaps = [row for trade in of_kind("swap") for row in _with_terms(trade["id"], trade, unit)]
    legs = [row for trade in of_kind("legs") for row in _legs(trade, unit)]
    forwards = [
        [trade["id"], trade["settlement"], *(_amount(trade[side]) for side in ("buy", "sell"))]
        for trade in of_kind("fx_forward")
    ]
    flows = [row for trade in of_kind("cashflows") for row in _flows(trade, unit)]
    notes = (
        words("The side says whether {} pays or receives the fixed rate.", party),
        words("The side says whether {} pays or receives the leg. Legs count from zero.", party),
        words("A positive amount is paid to {}.", party),
    )
    deals = ["Trade", "Settlement", words("{} buys", party), words("{} sells", party)]
    return [
        Table("Swaps", headings, swaps, "deals", note=notes[0]),
        Table("Trades given leg by leg", headings, legs, "deals", note=notes[1]),
        Table("FX forwards", deals, forwards, "plain"),
        Table("Cash flows", ["Trade", "Paid", "Currency", "Amount"], flows, "flows", note=notes[2]),
        _conventions(answer),
    ]


def _terms(terms: Node, but: Container[str] = ()) -> Cell:
    given = ((key, part) for key, part in terms.items() if part and key not in but)
    return labelled((_LABELS.get(key) or sentence_case(key), part) for key, part in given)


def _with_terms(title: Cell, terms: Node, unit: Cell) -> Iterator[list[Cell]]:
    """A row of the usual terms, and under it a row of any others."""
    by_period = isinstance(terms["notional"].value, list)
    cells: dict[str, Cell] = {key: terms[key] or "" for key in _COLUMNS}
    cells["currency"] = cells["currency"] or unit
    yield [title, *(cells | {"notional": "By period"} if by_period else cells).values()]
    others = [_terms(terms, _IN_COLUMNS)]
    if by_period:
        others.append(words("Notionals: {}", joined(terms["notional"], "; ")))
    if any(others):
        yield ["", joined(filter(None, others), "; ")]


def _legs(trade: Node, unit: Cell) -> Iterator[list[Cell]]:
    for place, leg in enumerate(trade["legs"]):
        yield from _with_terms(_leg_title(trade["id"], place), leg, unit)


def _leg_title(trade: Cell, place: int) -> Cell:
    return words('{}, <span class="leg">leg {}</span>', trade, place)


def _amount(money: Node) -> Cell:
    return words("{} {}", money["currency"], money["amount"])


def _flows(trade: Node, unit: Cell) -> Iterator[list[Cell]]:
    currency = trade["currency"] or unit
    for flow in trade["flows"]:
        yield [trade["id"], flow["time"], flow["currency"] or currency, flow["amount"]]
    if not trade["flows"].value:
        yield [trade["id"], trade["flows"], currency, ""]


def _conventions(answer: Node) -> Table:
    """Trades that share theirs share a row."""
    groups: dict[str, tuple[Node, list[Cell]]] = {}
    for trade in answer["trades"]:
        parts = [(_leg_title(trade["id"], k), leg) for k, leg in enumerate(trade["legs"])]
        for title, used in parts or [(trade["id"], trade["conventions"])]:
            if used:
                fields = Node(used.value.model_dump(), used.path)
                groups.setdefault(repr(fields.value), (fields, []))[1].append(title)
    rows = [[joined(titles, "; "), _terms(fields)] for fields, titles in groups.values()]
    caption = "Conventions applied, including defaults"
    return Table(caption, ["Trades", "Conventions"], rows, "pairs")
