"""Currencies that only a workbook's number formats show."""

import csv
import io

import pytest

from benchmarks.cases import ROOT
from tests.app.imports.test_workbooks import book_of, every_kind, saved, written

SWAP = ["Trade ID", "Pay/Rec", "Notional", "Fixed Rate", "Start", "End"]
PAYMENT = ["Trade ID", "Payment Date", "Amount"]


def swaps(*notionals, kind="xlsx", heading="Notional", **more):
    rows = [
        [f"S{k}", "Pay", notional, "3%", "2026-03-18", "2036-03-18", *more.values()]
        for k, notional in enumerate(notionals)
    ]
    return written(kind, [[*SWAP[:2], heading, *SWAP[3:], *more], *rows])


def payments(*amounts, kind="xlsx"):
    return written(kind, [PAYMENT, *([f"P{k}", "2027-03-18", a] for k, a in enumerate(amounts))])


def currencies(answer):
    return [trade["currency"] for trade in answer["trades"]]


def terms(answer):
    return [(trade["currency"], trade["notional"]) for trade in answer["trades"]]


def reason(answer):
    assert answer["trades"] == []
    return answer["not_imported"][0]["reason"]


@every_kind
def test_a_format_gives_the_currency_whatever_the_option_gives_the_rest(load, kind):
    shown = {
        "[$€-x-euro2]#,##0": "EUR",
        '"GBP" #,##0': "GBP",
        "£#,##0": "GBP",
        r"#,##0.00\ [$€-407];[Red]\-#,##0.00\ [$€-407]": "EUR",
        r'_-"£"* #,##0_-;\-"£"* #,##0_-;_-"£"* "-"_-;_-@_-': "GBP",
        r"[$CHF]\ #,##0": "CHF",
        r"\J\P\Y\ #,##0": "JPY",
        "CAD #,##0": "CAD",
        "[$HK$-C04]#,##0": "HKD",
        '"A$"#,##0': "AUD",
        '"$"#,##0 "NZD"': "NZD",
        '#,##0 "Euro"': "EUR",
        '"EUR:" 0': "EUR",
        r"\£General": "GBP",
        '"RM"0': "MYR",
        '0 "ft"': "USD",
        r"#,##0\ _€": "USD",  # which only leaves room for the sign
        "[$-407]#,##0": "USD",
        '#,##0 "net"': "USD",
    }
    cells = [(1e8, each) for each in shown]
    answer = load("trades", payments(*cells, kind=kind), currency="USD")
    assert currencies(answer) == list(shown.values())
    answer = load("trades", swaps(*cells[:3], 1e8, kind=kind), currency="USD")
    assert terms(answer) == [(code, 1e8) for code in ("EUR", "GBP", "GBP", "USD")]
    assert "currency_assumed" in [each["code"] for each in answer["warnings"]]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [(25, '"€"0"m"'), (25, '0.0 "Mio. €"'), (25e3, '0 "TEUR"'), (25e3, '0 "k€"'), (25e6, '€0.0,,"m"')],
)  # fmt: skip
def test_a_format_may_show_a_multiple_with_its_currency(load, stored, shown):
    assert terms(load("trades", swaps((stored, shown)))) == [("EUR", 25e6)]


@pytest.mark.parametrize(
    ("shown", "code"),
    [("$#,##0", "CAD"), ("[$$-409]#,##0", "USD"), ("[$¥-411]0", "JPY"), ('0 "kr"', "SEK"), ("[$₱-464]0", "PHP")],
)  # fmt: skip
def test_a_sign_of_several_currencies_is_asked_about_and_limits_the_answer(load, shown, code):
    body = payments((-1e8, shown))
    error = load("trades", body, 422)
    assert error["field"] == "currency" and "does not name one currency" in error["message"]
    assert "number format" in reason(load("trades", body, currency="EUR"))
    assert currencies(load("trades", body, currency=code)) == [code]


@pytest.mark.parametrize("more", [{"Ccy": "USD"}, {"Index": "SOFR"}, {"heading": "Notional (USD)"}])
def test_the_row_settles_a_dollar_sign_and_contradicts_a_euro_sign(load, more):
    assert terms(load("trades", swaps((1e8, "$#,##0"), **more))) == [("USD", 1e8)]
    said = reason(load("trades", swaps((1e8, "€#,##0"), **more)))
    assert "Row 2" in said and ("€" in said or "EUR" in said)


def test_a_built_in_currency_format_is_a_dollar_sign(load):
    book = book_of([[*SWAP, "Ccy"], ["S", "Pay", 1e8, "3%", "2026-03-18", "2036-03-18", "EUR"]])
    book.active["C2"].number_format = '"$"#,##0_);("$"#,##0)'  # which openpyxl writes as number 5
    assert 'is shown with "$"' in reason(load("trades", saved(book)))


def test_the_format_of_a_value_or_a_price_says_nothing(load):
    assert terms(load("trades", swaps(1e8, Ccy="EUR", PV=(12345.6, "$#,##0")))) == [("EUR", 1e8)]
    headings = ["Trade ID", "Pair", "Buy/Sell", "Amount", "FX Rate", "Settlement"]
    rows = [
        [name, pair, "Buy", (1e6, shown), (rate, "$0.0000"), "2027-03-18"]
        for name, pair, shown, rate in [
            ("base", "EURUSD", "€0", 1.2), ("counter", "EURUSD", "$0", 1.2), ("either", "AUDUSD", "$0", 0.7),
        ]
    ]  # fmt: skip
    answer = load("trades", written("xlsx", [headings, *rows]))
    assert [trade["sell"] for trade in answer["trades"]] == [{"currency": "USD", "amount": 1.2e6}]
    counter, either = (each["reason"] for each in answer["not_imported"])
    assert "is in USD and not EUR" in counter and "may be in AUD or in USD" in either


@every_kind
def test_each_payment_is_in_the_currency_that_it_is_shown_in(load, kind):
    rows = [["A", "2027-03-18", (-1e6, "€#,##0;(€#,##0)")], ["A", "2028-03-18", (9e5, "£#,##0")]]
    (trade,) = load("trades", written(kind, [PAYMENT, *rows]), currency="USD")["trades"]
    assert (trade["currency"], trade["flows"]) == (
        "EUR",
        [
            {"time": "2027-03-18", "amount": -1e6},
            {"time": "2028-03-18", "amount": 9e5, "currency": "GBP"},
        ],
    )
    stated = [[*PAYMENT, "Currency"], *([*row, "EUR"] for row in rows)]
    assert 'Row 3, column C ("Amount"): "900000" is shown with "£"' in reason(
        load("trades", written(kind, stated))
    )


def test_a_merged_amount_is_not_repeated_for_having_a_sign(load):
    book = book_of([PAYMENT, ["A", "2027-03-18", -1_000_000], ["B", "2028-03-18"]])
    book.active["C2"].number_format = '"EUR" #,##0'
    book.active.merge_cells("C2:C3")
    assert [trade["id"] for trade in load("trades", saved(book))["trades"]] == ["A"]


@pytest.mark.parametrize(
    ("file", "shown", "agreeing", "other"),
    [("strata.csv", "€0", ["amortising", "forward"], "sofr-10y"), ("flows.csv", "$0", ["sofr-2y"], None), ("flows.csv", "€0", [], "sofr-2y")],
)  # fmt: skip
def test_another_systems_amounts_must_be_shown_in_their_own_currency(
    load, file, shown, agreeing, other
):
    _, headings, *rows = csv.reader(io.StringIO((ROOT / "examples/files" / file).read_text()))

    def cell(heading, text):
        return (float(text), shown) if heading in ("Notional", "Amount") and text else text

    body = written("xlsx", [headings, *(list(map(cell, headings, row)) for row in rows)])
    answer = load("trades", body)
    assert [trade["id"] for trade in answer["trades"]] == agreeing
    refused = [each["id"] for each in answer["not_imported"] if "number format" in each["reason"]]
    assert refused == [other] * bool(other)
