"""A known book, written as a blotter or as a report of payments."""

import math
from collections import Counter
from datetime import date
from typing import Any

from benchmarks.layouts import trades
from benchmarks.layouts.dice import Dice
from benchmarks.layouts.page import ListedError, MisreadError, Page, Sample
from benchmarks.layouts.style import Cell, Number, Rows, Style
from benchmarks.layouts.swaps import draw_swap, swap_columns
from benchmarks.layouts.trades import Columns, Trade

_LAYOUTS = {"swaps": 45, "forwards": 17, "payments": 23, "several products": 15}
_TITLES = (
    "Open trades", "Book as of 16 Mar 2026", "Positions after 2% haircut",
    "Trades for the CSA review", "Positions above 1 million", "Portfolio for the spread analysis",
)  # fmt: skip
_PRODUCTS = {
    "swap": ("IRS", "Swap", "OIS", "Interest Rate Swap"),
    "fx_forward": ("FX Forward", "FXFWD", "FX Outright"),
    "other": ("Swaption", "Cap", "Inflation Swap", "Bermudan Swaption", "CDS"),
}
_FIRST_NUMBER = 1001
# What an importer may add to a trade without changing what the file says.
_FREE_FIELDS = {"projection"}


class Book:
    def __init__(self, page: Page) -> None:
        self._page, dice = page, page.dice
        self._layout = dice.weighted(_LAYOUTS)
        self._rows: list[Trade] = []
        self._ids = dice.pick("T{:04}", "IRS-{}", "{}", "LDN/26/{}", "00{}")
        self._columns: Columns = {
            page.column(
                "id", "Trade ID", "ID", "Trade", "Deal No", "Reference", "trade_id"
            ): self._id
        }
        if self._layout == "payments":
            self._add_payments()
        else:
            self._add_trades()
        self._add_other_columns()

    def sample(self) -> Sample:
        page, dice = self._page, self._page.dice
        if dice.chance(0.35):
            page.titles.append(dice.choice(_TITLES))
        if dice.chance(0.1):
            page.state(dice.pick("As of", "Report date"), trades.TODAY)
        page.sheet = dice.pick("Sheet1", "Trades", "Book", "Export")
        headings = list(self._columns)
        if dice.chance(0.25):
            dice.shuffle(headings)
        rows: Rows = [[self._columns[heading](row) for heading in headings] for row in self._rows]
        if dice.chance(0.15):
            rows.append(_totals(rows, dice.pick("Total", "TOTAL", "Grand Total")))
        return page.sample("trades", self._layout, [list(headings), *rows], self._check)

    def _id(self, row: Trade) -> str:
        return self._ids.format(row["number"])

    def _add_trades(self) -> None:
        page, dice = self._page, self._page.dice
        mixed, count = self._layout == "several products", dice.randint(3, 14)
        if self._layout != "forwards":
            swaps = [draw_swap(page) for _ in range(count)]
            self._add(swaps, swap_columns(page, swaps))
            for other in swaps[: dice.randint(0, 2) * mixed]:
                other["type"] = "other"
        if self._layout != "swaps":
            forwards = [trades.draw_forward(page) for _ in range(count)]
            self._add(forwards, trades.forward_columns(page, not mixed and dice.chance(0.35)))
        if mixed or dice.chance(0.25):
            words = {kind: dice.choice(spellings) for kind, spellings in _PRODUCTS.items()}
            self._columns[page.column("type", "Product", "Type", "Instrument")] = lambda t: words[
                t["type"]
            ]
        self._rows = dice.ordered(self._rows)

    def _add(self, drawn: list[Trade], columns: Columns) -> None:
        """These columns are blank in the rows of other kinds."""
        first = _FIRST_NUMBER + len(self._rows)
        own = range(first, first + len(drawn))
        for number, trade in zip(own, drawn, strict=True):
            trade["number"] = number
        self._rows += drawn

        def add(heading: str) -> None:
            self._columns[heading] = lambda t: columns[heading](t) if t["number"] in own else ""

        for heading in columns:
            add(heading)

    def _add_payments(self) -> None:
        page, dice = self._page, self._page.dice
        for number in range(_FIRST_NUMBER, _FIRST_NUMBER + dice.randint(2, 6)):
            flows = [trades.draw_payment(page) for _ in range(dice.randint(1, 6))]
            same = {"currency": flows[0]["currency"]} if dice.chance(0.7) else {}
            self._rows += [flow | same | {"number": number} for flow in flows]
        # Without one of each sign, nothing would show that signs give the directions.
        self._rows[0]["amount"] = math.copysign(self._rows[0]["amount"], -self._rows[1]["amount"])
        self._rows = dice.ordered(self._rows)
        self._columns |= trades.payment_columns(page)

    def _add_other_columns(self) -> None:
        page, dice = self._page, self._page.dice
        others: Columns = {
            "Desk": lambda _: "Rates",
            "Counterparty": lambda _: "Société Exemple, Paris",
            "Trade Date": lambda _: trades.a_day(page, -900, -710),
            "MTM": lambda _: Number(round(dice.gauss(0, 1e6), 2), 2, "", True),
            "DV01": lambda _: Number(round(dice.gauss(0, 1e4))),
            "Comment": lambda _: dice.pick("", "", "hedge", 'see "Q1" file; checked'),
            "Book": lambda _: dice.pick("LDN1", "NYC2"),
        }
        for name in dice.some(list(others), 0, 3):
            self._columns[page.heading(name)] = others[name]

    def _truth(self) -> dict[str, Trade]:
        truth: dict[str, Trade] = {}
        for row in self._rows:
            if self._layout == "payments":
                trade = truth.setdefault(self._id(row), {"type": "cashflows", "flows": []})
                trade["flows"].append(row)
            elif row["type"] != "other":
                truth[self._id(row)] = {
                    k: v for k, v in row.items() if k not in ("number", "dealt")
                }
        return truth

    def _check(self, answer: Any) -> None:
        truth, ids = self._truth(), {self._id(row) for row in self._rows}
        named = Counter(each["id"] for each in answer["trades"] + answer["not_imported"])
        if wrong := sorted(name for name in ids if named[name] != 1):
            raise MisreadError(f"{wrong[0]} is in the answer {named[wrong[0]]} times.")
        for trade in answer["trades"]:
            if trade["id"] not in truth:
                raise MisreadError(f"{trade['id']} is no trade that can be valued, yet is {trade}.")
            found, true = _economics(trade), _economics(truth[trade["id"]])
            for field in sorted(found.keys() | true.keys()):
                if found.get(field) != true.get(field):
                    values = f"{found.get(field)}, not {true.get(field)}"
                    raise MisreadError(f"In {trade['id']}, {field} is {values}.")
        for listed in answer["not_imported"]:
            if listed["id"] in truth or listed["id"] not in ids:
                raise ListedError(f"{listed['id']} is not imported: {listed['reason']}")


def _economics(trade: Trade) -> dict[str, Any]:
    """A trade's fields in one spelling, whether it is the truth or an answer."""
    if trade["type"] == "legs":
        trade = _as_swap(*sorted(trade["legs"], key=lambda leg: "fixed_rate" not in leg))
    if trade["type"] == "cashflows":
        flows = [
            (
                str(flow["time"]),
                flow.get("currency") or trade.get("currency"),
                _plain(flow["amount"]),
            )
            for flow in trade["flows"]
        ]
        return {"flows": sorted(flows)}
    return {k: _plain(v) for k, v in trade.items() if v and k not in {"id", *_FREE_FIELDS}}


def _as_swap(fixed: Trade, floating: Trade) -> Trade:
    """A fixed and a floating leg that differ only as a swap's may."""
    swap: Trade = {"type": "swap", "side": "payer" if fixed["side"] == "pay" else "receiver"}
    if fixed["side"] == floating["side"]:
        raise MisreadError(f"Both legs {fixed['side']}.")
    for field in (fixed.keys() | floating.keys()) - {"side", *_FREE_FIELDS}:
        if field in ("frequency", "day_count", "spread"):
            swap |= {f"fixed_{field}": fixed.get(field), f"float_{field}": floating.get(field)}
        elif floating.get(field) == (None if field == "fixed_rate" else fixed.get(field)):
            swap[field] = fixed[field]
        else:
            raise MisreadError(
                f"The legs' {field} is {fixed.get(field)} and {floating.get(field)}."
            )
    return swap


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, int | float):
        return float(f"{value:.13g}")
    return str(value) if isinstance(value, date) else value


def _totals(rows: Rows, label: str) -> list[Cell]:
    """The sums of the columns of amounts, with the label in the first other column."""
    totals: list[Cell] = []
    for column in zip(*rows, strict=True):
        amounts = [cell for cell in column if isinstance(cell, Number)]
        if amounts and max(abs(cell.value) for cell in amounts) > 1000:
            totals.append(amounts[0]._replace(value=round(sum(cell.value for cell in amounts), 2)))
        else:
            totals.append("" if label in totals else label)
    return totals


def blotter(count: int, format: str) -> bytes:
    """So many different swaps in a plain layout, for timing."""
    page = Page(Dice(0), Style.plain(format))
    rows: Rows = [["Trade ID", "Ccy", "Pay/Rec", "Notional", "Fixed Rate (%)", "Start", "Maturity"]]
    for number in range(count):
        swap = draw_swap(page)
        notional = Number(swap["notional"] + number, grouped=True)
        rate = Number(round(100 * swap["fixed_rate"] + page.dice.random() / 1000, 6), 6)
        side = "Pay" if swap["side"] == "payer" else "Rec"
        rows.append(
            [f"IRS-{number}", swap["currency"], side, notional, rate, swap["start"], swap["end"]]
        )
    return page.style.saved({"Trades": rows})
