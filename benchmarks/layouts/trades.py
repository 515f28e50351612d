"""Known trades, and the columns in which blotters give each kind."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from benchmarks.layouts.page import Page
from benchmarks.layouts.pillars import Term, next_weekday
from benchmarks.layouts.style import Cell, Number

Trade = dict[str, Any]
# What a column holds for a trade, by its heading.
Columns = dict[str, Callable[[Trade], Cell]]

TODAY = date(2026, 3, 16)
DOLLARS = {"EUR": 1.09, "GBP": 1.28, "USD": 1.0, "CHF": 1.13, "JPY": 0.0067}
_INDICES = {"USD": "SOFR", "EUR": "ESTR", "GBP": "SONIA", "CHF": "SARON", "JPY": "TONA"}
_PAY_RECEIVE = (("Pay", "Receive"), ("Pay", "Rec"), ("P", "R"), ("PAY", "RCV"))
_FIXED_SIDES = (
    *_PAY_RECEIVE, ("Payer", "Receiver"), ("Pay Fixed", "Receive Fixed"),
    ("Pay fixed", "Pay float"), ("Receive floating", "Receive fixed"),
)  # fmt: skip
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


def a_day(page: Page, earliest: int, latest: int) -> date:
    """A weekday about so many days from today."""
    return next_weekday(TODAY + timedelta(page.dice.randint(earliest, latest)))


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
    heading, dice = page.heading, page.dice
    way = dice.weighted({"fixed": 76, "floating": 8, "legs": 10, "buy": 3, "sign": 3})
    rate, unit = _rate_cells(page)
    columns: Columns = {heading("Currency", "Ccy", "CCY", "Notional Ccy"): lambda t: t["currency"]}
    columns |= _direction(page, way) | _notional(page, way == "sign")
    if way == "legs":
        for words, side in (("Pay", "payer"), ("Receive", "receiver")):
            columns[heading(f"{words} Rate{unit}")] = _leg_cells(side, rate)
    else:
        name = dice.pick("Fixed Rate", "Fixed Rate", "Rate", "Coupon", "fixed_rate", "FixedRate")
        columns[heading(name + unit)] = rate
    columns[heading("Start", "Start Date", "Effective", "Effective Date")] = lambda t: t["start"]
    columns[heading("End Date", "Maturity", "Maturity Date", "Termination Date")] = lambda t: t[
        "end"
    ]
    if way != "legs" and dice.chance(0.25):
        index = heading("Index", "Float Index", "Floating Rate Index")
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
    dice, heading = page.dice, page.heading
    if way == "fixed":
        name = heading("Pay/Rec", "Direction", "Side", "Pay/Receive Fixed", "Fixed Leg", "PayRec")
        payer, receiver = dice.choice(_FIXED_SIDES)
    elif way == "floating":
        name = heading("Float Pay/Rec", "Floating Leg Direction", "Pay/Receive Floating")
        receiver, payer = dice.choice(_PAY_RECEIVE)
    elif way == "buy":
        name, (payer, receiver) = heading("Buy/Sell", "Direction"), dice.sample(["Buy", "Sell"], 2)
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

    return {page.heading(name + dice.choice(added.get(form, ("",)))): cell}


def _further_terms(page: Page, swaps: list[Trade]) -> Columns:
    dice, heading = page.dice, page.heading
    columns: Columns = {}

    def add(field: str, name: str, spelled: dict[Any, Any]) -> None:
        for swap in swaps:
            swap[field] = dice.choice(list(spelled))
        columns[name] = lambda t: spelled[t[field]]

    if dice.chance(0.25):
        spelled = dice.choice(_FREQUENCIES)
        add("fixed_frequency", heading("Fixed Frequency", "Fixed Freq"), spelled)
        add("float_frequency", heading("Float Frequency", "Floating Freq"), spelled)
    if dice.chance(0.25):
        name = heading("Fixed Day Count", "Fixed DCC", "Fixed Basis")
        add("fixed_day_count", name, dice.choice(_DAY_COUNTS))
    if dice.chance(0.2):
        spreads = {bp / 1e4: Number(bp, 1) for bp in (0, 0, 2.5, 10, -7.5, 26.1)}
        add("float_spread", heading("Spread (bp)", "Float Spread (bps)", "Margin bp"), spreads)
        page.options["spread_unit"] = "bp"
    return columns


def draw_forward(page: Page) -> Trade:
    """`dealt` is how a dealer would state it, and is no field of a trade."""
    dice = page.dice
    first, second = dice.some(list(DOLLARS), 2, 2)
    rate = round(DOLLARS[first] / DOLLARS[second] * dice.uniform(0.95, 1.05), 4)
    size, bought = 250_000 * dice.randint(1, 90), dice.chance(0.5)
    sides = [
        {"currency": first, "amount": size},
        {"currency": second, "amount": round(size * rate)},
    ]
    buy, sell = sides if bought else reversed(sides)
    dealt = {"pair": (first, second), "bought": bought, "rate": rate, "size": size}
    settlement = a_day(page, 5, 1500)
    return {
        "type": "fx_forward",
        "settlement": settlement,
        "buy": buy,
        "sell": sell,
        "dealt": dealt,
    }


def forward_columns(page: Page, by_pair: bool) -> Columns:
    heading, dice = page.heading, page.dice
    grouped, places, slash = dice.chance(0.6), dice.pick(0, 2), dice.pick("", "/")
    columns: Columns = {
        heading("Value Date", "Settlement Date", "Settlement"): lambda t: t["settlement"]
    }
    if by_pair:
        return columns | {
            heading("Pair", "Ccy Pair", "Currency Pair"): lambda t: slash.join(t["dealt"]["pair"]),
            heading("Buy/Sell", "Side"): lambda t: "Buy" if t["dealt"]["bought"] else "Sell",
            heading("Base Amount", "Notional"): lambda t: Number(
                t["dealt"]["size"], 0, "", grouped
            ),
            heading("Forward Rate", "Rate", "Strike"): lambda t: Number(t["dealt"]["rate"], 4),
        }

    def add(side: str, word: str) -> None:
        columns[heading(f"{word} {code}")] = lambda t: t[side]["currency"]
        columns[heading(f"{word} {size}")] = lambda t: Number(
            t[side]["amount"], places, "", grouped
        )

    code, size = dice.pick("Ccy", "Currency"), dice.pick("Amount", "Amt", "Notional")
    words = dice.pick(("Buy", "Sell"), ("Bought", "Sold"), ("Receive", "Pay"))
    for side, word in dice.ordered(list(zip(("buy", "sell"), words, strict=True))):
        add(side, word)
    return columns


def draw_payment(page: Page) -> Trade:
    amount = page.dice.pick(-1, 1) * page.dice.randint(100_000, 900_000_000) / 100
    currency = page.dice.choice(list(DOLLARS))
    return {"time": a_day(page, 5, 9000), "currency": currency, "amount": amount}


def payment_columns(page: Page) -> Columns:
    heading, dice = page.heading, page.dice
    grouped, (pay, receive) = dice.chance(0.6), dice.choice(_PAY_RECEIVE)
    columns: Columns = {
        heading("Pay Date", "Payment Date", "Date", "Value Date"): lambda t: t["time"],
        heading("Currency", "Ccy"): lambda t: t["currency"],
    }

    def size(flow: Trade) -> Cell:
        return Number(abs(flow["amount"]), 2, "", grouped)

    way, amount = dice.pick("sign", "sign", "word", "columns"), heading("Amount", "Cash Flow")
    if way == "sign":
        page.options["positive_means"] = "receive"
        return columns | {amount: lambda t: Number(t["amount"], 2, "", grouped)}
    if way == "word":
        direction = heading("Pay/Rec", "Direction")
        return columns | {direction: lambda t: pay if t["amount"] < 0 else receive, amount: size}
    paid, received = dice.pick(("Pay Amount", "Receive Amount"), ("Outflow", "Inflow"))
    return columns | {
        heading(paid): lambda t: size(t) if t["amount"] < 0 else "",
        heading(received): lambda t: size(t) if t["amount"] > 0 else "",
    }
