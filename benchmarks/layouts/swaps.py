"""Known swaps, and the columns in which blotters give them."""

from collections.abc import Callable
from typing import Any

from benchmarks.layouts.page import Page
from benchmarks.layouts.pillars import Term
from benchmarks.layouts.style import Cell, Number
from benchmarks.layouts.trades import DOLLARS, PAY_RECEIVE, Columns, Trade, a_day

_INDICES = {"USD": "SOFR", "EUR": "ESTR", "GBP": "SONIA", "CHF": "SARON", "JPY": "TONA"}
_FIXED_SIDES = (
    *PAY_RECEIVE, ("Payer", "Receiver"), ("Pay Fixed", "Receive Fixed"),
    ("Pay fixed", "Pay float"), ("Receive floating", "Receive fixed"),
)  # fmt: skip
_END_HEADINGS = ("End Date", "Maturity", "Maturity Date", "Termination Date")
_FREQUENCIES = (
    {"1Y": "1Y", "6M": "6M", "3M": "3M"},
    {"1Y": "Annual", "6M": "Semi-annual", "3M": "Quarterly"},
    {"1Y": "A", "6M": "S", "3M": "Q"},
)
_DAY_COUNTS = (
    {"ACT/360": "ACT/360", "ACT/365F": "ACT/365F", "30/360": "30/360"},
    {"ACT/360": "Actual/360", "ACT/365F": "Act/365 Fixed", "30/360": "30/360"},
    {"ACT/360": "A360", "ACT/365F": "A365F", "30/360": "30/360"},
)


def draw_swap(page: Page) -> Trade:
    dice, start = page.dice, a_day(page, -700, 200)
    return {
        "type": "swap",
        "currency": dice.choice(list(DOLLARS)),
        "side": dice.pick("payer", "receiver"),
        "notional": dice.pick(250_000, 1_000_000, 5_000_000) * dice.randint(1, 80),
        "fixed_rate": dice.randint(400, 5500) / 1e5,
        "start": start,
        "end": Term(12 * dice.pick(3, 5, 7, 10, 15, 20, 30)).after(start),
    }


def swap_columns(page: Page, swaps: list[Trade]) -> Columns:
    """Terms that only some blotters give are added to the swaps as their columns are chosen."""
    column, dice = page.column, page.dice
    way = dice.weighted({"fixed": 76, "floating": 8, "legs": 10, "buy": 3, "sign": 3})
    rate, unit = _rate_cells(page)
    columns: Columns = {
        column("currency", "Currency", "Ccy", "CCY", "Notional Ccy"): lambda t: t["currency"]
    }
    columns |= _direction(page, way) | _notional(page, way == "sign")
    if way == "sign":  # only a negative notional shows that signs give the directions
        swaps[-1]["side"], swaps[-2]["side"] = "payer", "receiver"
    if way == "legs":
        for words, side in (("Pay", "payer"), ("Receive", "receiver")):
            name = column(f"{words.lower()}_rate", f"{words} Rate{unit}")
            columns[name] = _leg_cells(side, rate)
    else:
        name = dice.pick("Fixed Rate", "Fixed Rate", "Rate", "Coupon", "fixed_rate", "FixedRate")
        columns[column("fixed_rate", name + unit)] = rate
    columns[column("start", "Start", "Start Date", "Effective", "Effective Date")] = lambda t: t[
        "start"
    ]
    columns[column("end", *_END_HEADINGS)] = lambda t: t["end"]
    if way != "legs" and dice.chance(0.25):
        index = column("index", "Index", "Float Index", "Floating Rate Index")
        columns[index] = lambda t: _INDICES[t["currency"]]
    return columns | _further_terms(page, swaps)


def _leg_cells(side: str, rate: Callable[[Trade], Cell]) -> Callable[[Trade], Cell]:
    return lambda t: rate(t) if t["side"] == side else _INDICES[t["currency"]]


def _rate_cells(page: Page) -> tuple[Callable[[Trade], Cell], str]:
    """The cells of fixed rates, and what their heading adds."""
    place = page.dice.weighted({"heading": 45, "cell": 32, "decimal": 16, "bp": 3, "nowhere": 4})
    unit, scale, places = {"decimal": ("decimal", 1, 5), "bp": ("bp", 1e4, 1)}.get(
        place, ("percent", 100, page.dice.pick(3, 4, 5))
    )
    page.options["unit"] = unit
    page.left_open += ["unit"] * (place == "nowhere")
    added = {"heading": page.dice.pick(" (%)", " %", " [%]"), "bp": " (bp)"}.get(place, "")
    mark = "%" * (place == "cell")
    return lambda t: Number(round(t["fixed_rate"] * scale, places), places, mark), added


def _direction(page: Page, way: str) -> Columns:
    column, dice = page.column, page.dice
    if way == "fixed":
        name = column(
            "side", "Pay/Rec", "Direction", "Side", "Pay/Receive Fixed", "Fixed Leg", "PayRec"
        )
        payer, receiver = dice.choice(_FIXED_SIDES)
    elif way == "floating":
        name = page.heading("Float Pay/Rec", "Floating Leg Direction", "Pay/Receive Floating")
        receiver, payer = dice.choice(PAY_RECEIVE)
    elif way == "buy":
        name, (payer, receiver) = (
            column("side", "Buy/Sell", "Direction"),
            dice.sample(["Buy", "Sell"], 2),
        )
        page.options["buy_means"] = "pay" if payer == "Buy" else "receive"
        page.left_open.append("buy_means")
    else:
        return {}
    return {name: lambda t: payer if t["side"] == "payer" else receiver}


def _notional(page: Page, signed: bool) -> Columns:
    dice, name = page.dice, page.dice.pick("Notional", "Notional", "Nominal", "Notional Amount")
    form = dice.weighted({"units": 78, "millions": 10, "thousands": 4, "suffix": 8})
    added = {
        "millions": (" (m)", " (mm)", " in millions"),
        "thousands": (" (000s)", " (thousands)"),
    }
    scale = {"units": 1, "thousands": 1e3}.get(form, 1e6)
    places = 2 if scale == 1e6 else dice.pick(0, 0, 2)
    mark, grouped = dice.pick("m", "MM", "mn") * (form == "suffix"), dice.chance(0.6)
    page.options["amounts_in"] = "millions" if form == "suffix" else form
    positive = dice.pick("payer", "receiver")
    if signed:
        page.options["positive_means"] = "pay" if positive == "payer" else "receive"
        page.left_open.append("positive_means")

    def cell(trade: Trade) -> Cell:
        sign = -1 if signed and trade["side"] != positive else 1
        return Number(sign * trade["notional"] / scale, places, mark, grouped and not mark)

    return {page.column("notional", name + dice.choice(added.get(form, ("",)))): cell}


def _further_terms(page: Page, swaps: list[Trade]) -> Columns:
    column, dice = page.column, page.dice
    columns: Columns = {}

    def add(field: str, name: str, spelled: dict[Any, Any]) -> None:
        for swap in swaps:
            swap[field] = dice.choice(list(spelled))
        columns[name] = lambda t: spelled[t[field]]

    if dice.chance(0.25):
        spelled = dice.choice(_FREQUENCIES)
        add("fixed_frequency", column("fixed_frequency", "Fixed Frequency", "Fixed Freq"), spelled)
        add(
            "float_frequency",
            column("float_frequency", "Float Frequency", "Floating Freq"),
            spelled,
        )
    if dice.chance(0.25):
        name = column("fixed_day_count", "Fixed Day Count", "Fixed DCC", "Fixed Basis")
        add("fixed_day_count", name, dice.choice(_DAY_COUNTS))
    if dice.chance(0.2):
        spreads = {bp / 1e4: Number(bp, 1) for bp in (0, 0, 2.5, 10, -7.5, 26.1)}
        add(
            "float_spread",
            column("float_spread", "Spread (bp)", "Float Spread (bps)", "Margin bp"),
            spreads,
        )
        page.options["spread_unit"] = "bp"
    return columns
