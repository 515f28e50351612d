"""Known FX forwards and payments, their columns in a blotter, and what all trades share."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from benchmarks.layouts.page import Page
from benchmarks.layouts.pillars import next_weekday
from benchmarks.layouts.style import Cell, Number

Trade = dict[str, Any]
# What a column holds for a trade, by its heading.
Columns = dict[str, Callable[[Trade], Cell]]

TODAY = date(2026, 3, 16)
DOLLARS = {"EUR": 1.09, "GBP": 1.28, "USD": 1.0, "CHF": 1.13, "JPY": 0.0067}
PAY_RECEIVE = (("Pay", "Receive"), ("Pay", "Rec"), ("P", "R"), ("PAY", "RCV"))


def a_day(page: Page, earliest: int, latest: int) -> date:
    """A weekday about so many days from today."""
    return next_weekday(TODAY + timedelta(page.dice.randint(earliest, latest)))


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
    column, dice = page.column, page.dice
    grouped, places, slash = dice.chance(0.6), dice.pick(0, 2), dice.pick("", "/")
    columns: Columns = {
        column("settlement", "Value Date", "Settlement Date", "Settlement"): lambda t: t[
            "settlement"
        ]
    }
    if by_pair:
        return columns | {
            column("pair", "Pair", "Ccy Pair", "Currency Pair"): lambda t: slash.join(
                t["dealt"]["pair"]
            ),
            column("side", "Buy/Sell", "Side"): lambda t: "Buy" if t["dealt"]["bought"] else "Sell",
            column("amount", "Base Amount", "Notional"): lambda t: Number(
                t["dealt"]["size"], 0, "", grouped
            ),
            column("fx_rate", "Forward Rate", "Rate", "Strike"): lambda t: Number(
                t["dealt"]["rate"], 4
            ),
        }

    def add(side: str, word: str) -> None:
        columns[column(f"{side}_currency", f"{word} {code}")] = lambda t: t[side]["currency"]
        columns[column(f"{side}_amount", f"{word} {size}")] = lambda t: Number(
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
    column, dice = page.column, page.dice
    grouped, (pay, receive) = dice.chance(0.6), dice.choice(PAY_RECEIVE)
    columns: Columns = {
        column("payment_date", "Pay Date", "Payment Date", "Date", "Value Date"): lambda t: t[
            "time"
        ],
        column("currency", "Currency", "Ccy"): lambda t: t["currency"],
    }

    def size(flow: Trade) -> Cell:
        return Number(abs(flow["amount"]), 2, "", grouped)

    way, amount = (
        dice.pick("sign", "sign", "word", "columns"),
        column("amount", "Amount", "Cash Flow"),
    )
    if way == "sign":
        page.options["positive_means"] = "receive"
        return columns | {amount: lambda t: Number(t["amount"], 2, "", grouped)}
    if way == "word":
        direction = column("side", "Pay/Rec", "Direction")
        return columns | {direction: lambda t: pay if t["amount"] < 0 else receive, amount: size}
    paid, received = dice.pick(("Pay Amount", "Receive Amount"), ("Outflow", "Inflow"))
    return columns | {
        column("pay_amount", paid): lambda t: size(t) if t["amount"] < 0 else "",
        column("receive_amount", received): lambda t: size(t) if t["amount"] > 0 else "",
    }
