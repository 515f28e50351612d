"""ORE's own example files, against QuantLib and against ORE's report of the same trades."""

import csv

import pytest
import QuantLib as ql

from tests.app.imports.ore_files import (
    A360,
    A365,
    BOND,
    TARGET,
    UK,
    US,
    F,
    fixed,
    floating,
    lent,
    schedule,
    valued,
)  # fmt: skip
from tests.helpers import shared

ACT_ACT = ql.ActualActual(ql.ActualActual.ISDA)


@pytest.fixture
def sample(load):
    return lambda name: load("trades", shared(f"data/trades/ore_{name}").read_bytes())


@pytest.mark.parametrize(
    ("name", "imported", "listed"),
    [
        ("amortising.xml", 0, 2), ("euribor_and_ois.xml", 2, 0), ("inflation.xml", 0, 3),
        ("mixed_cross_currency.xml", 5, 4), ("mixed_three_currencies.xml", 6, 5),
        ("three_swaps.xml", 3, 0), ("flows.csv", 3, 3),
    ],
)  # fmt: skip
def test_every_trade_is_imported_or_listed(sample, name, imported, listed):
    answer = sample(name)
    assert (len(answer["trades"]), len(answer["not_imported"])) == (imported, listed)


def payer(currency, size, life, calendar, fixed_terms, index, tenor, basis=A360, **stubs):
    every, rate, day_count, *rule = fixed_terms
    pays = fixed(currency, schedule(*life, every, calendar, *rule, **stubs), size, rate, day_count)
    dates = schedule(*life, tenor, calendar, **stubs)
    return floating(currency, dates, size, index, basis) - pays


def cross_currency():
    dates, euros = schedule("2016-02-05", "2026-02-05", "6M", TARGET), 88312931.57
    gets = floating("USD", dates, 1e8, "USDLIBOR6M") + lent("USD", dates, 1e8)
    return (
        gets - floating("EUR", dates, euros, "EURIBOR6M", spread=0.015) - lent("EUR", dates, euros)
    )


FROM_2015, FROM_2016 = ("2015-03-01", "2035-03-01"), ("2016-03-01", "2036-03-01")
FIVE, TEN = ("2025-02-12", "2030-02-12"), ("2025-02-12", "2035-02-12")
VALUES = {
    "euribor_and_ois.xml": lambda: {
        "Swap_Euribor": -payer("EUR", 1e7, FROM_2015, TARGET, ("1Y", 0.009851, BOND, F), "EURIBOR6M", "6M"),
        "Swap_OIS": -payer("EUR", 1e7, FROM_2015, TARGET, ("1Y", 0.009851, BOND, F), "EONIA", "1M"),
    },
    "mixed_cross_currency.xml": lambda: {
        "Swap_EUR": payer("EUR", 1e7, FROM_2016, TARGET, ("1Y", 0.02, BOND, F), "EURIBOR6M", "6M"),
        "OIS_EUR": payer("EUR", 1e7, ("2016-03-01", "2018-03-01"), TARGET, ("6M", 0.02, BOND, F), "EONIA", "3M"),
        "Swap_USD": payer("USD", 1e7, FROM_2016, US, ("1Y", 0.02, BOND, F), "USDLIBOR3M", "3M"),
        "CC_SWAP_EUR_USD": cross_currency(),
    },
    "mixed_three_currencies.xml": lambda: {
        "Swap_Euribor": -payer("EUR", 1e7, FIVE, TARGET, ("1Y", 0.02283, BOND), "EURIBOR3M", "3M"),
        "Swap_USD": -payer("USD", 1e7, TEN, US, ("1Y", 0.04074, A360), "USD", "3M"),
        "Swap_SOFR_3M": -payer("USD", 1e7, FIVE, US, ("1Y", 0.04074, A360), "TERMSOFR3M", "3M"),
        "ForwardSwap": -payer("EUR", 1e7, ("2030-02-12", "2035-02-12"), TARGET, ("1Y", 0.0244, ACT_ACT, F), "EURIBOR3M", "3M"),
        "Swap_SONIA_3M": -payer("GBP", 1e7, TEN, UK, ("1Y", 0.0391, BOND), "TERMSONIA3M", "3M", A365),
    },
    "three_swaps.xml": lambda: {
        "Swap_1": payer("GBP", 4e7, ("2005-03-03", "2027-03-03"), UK, ("6M", 0.018, A365), "GBPLIBOR6M", "6M", A365, first="2005-09-05"),
        "Swap_2": -payer("EUR", 3e7, ("2012-09-05", "2026-09-05"), TARGET, ("1Y", 0.01, BOND), "EURIBOR3M", "3M"),
        "Swap_3": -payer("USD", 5e7, ("2015-04-22", "2024-11-01"), UK, ("3M", 0.02, A360), "USDLIBOR3M", "3M"),
    },
}  # fmt: skip


@pytest.mark.parametrize("name", VALUES)
def test_every_imported_swap_values_as_in_quantlib(sample, post, name):
    swaps = [trade for trade in sample(name)["trades"] if trade["type"] in ("swap", "legs")]
    values = {name: trade["pv_before"] for name, trade in valued(post, swaps).items()}
    assert values == pytest.approx(VALUES[name](), abs=1e-4)


@pytest.mark.parametrize("name", ["Swap_EUR", "Swap_USD"])
def test_dates_and_fixed_amounts_are_those_of_ores_report(sample, post, name):
    with shared("data/trades/ore_flows.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["#TradeId"] == name]
    flows = valued(post, sample("mixed_cross_currency.xml")["trades"])[name]["flows"]
    ours = [(each["accrual_start"], each["accrual_end"], each["payment_date"]) for each in flows]
    theirs = [(row["AccrualStartDate"], row["AccrualEndDate"], row["PayDate"]) for row in rows]
    assert sorted(ours) == sorted(theirs)
    amounts = [each["currency_amount_before"] for each in flows if each["leg"] == "fixed"]
    reported = [float(row["Amount"]) for row in rows if row["LegNo"] == "0"]
    assert amounts == pytest.approx(reported, abs=1e-4)
