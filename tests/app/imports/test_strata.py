"""Strata's trade CSV. Expected dates follow the rules in Strata's documentation."""

import pytest
import QuantLib as ql

from tests.app.imports.ore_files import (
    A360,
    A365,
    BOND,
    TARGET,
    UK,
    F,
    fixed,
    floating,
    lent,
    only_reason,
    only_trade,
    schedule,
    valued,
    warned,
)  # fmt: skip
from tests.helpers import shared

NEW_YORK = ql.UnitedStates(ql.UnitedStates.FederalReserve)
BY_NAME = {
    "Strata Trade Type": "Swap", "Id": "a", "Convention": "EUR-FIXED-1Y-EURIBOR-6M",
    "Buy Sell": "Buy", "Notional": "1000000", "Fixed Rate": "2.5", "Start Date": "15/06/2026",
    "End Date": "15/06/2029",
}  # fmt: skip
BY_LEGS = {
    "Strata Trade Type": "Swap", "Id": "a", "Currency": "EUR", "Notional": "1000000",
    "Start Date": "2026-06-15", "End Date": "2027-06-15", "Leg 1 Direction": "Pay",
    "Leg 1 Frequency": "P3M", "Leg 1 Fixed Rate": "2.5", "Leg 2 Direction": "Receive",
    "Leg 2 Frequency": "3M", "Leg 2 Index": "EUR-EURIBOR",
}  # fmt: skip
FX = {
    "Strata Trade Type": "FX", "Id": "a", "Convention": "EUR/USD", "Buy Sell": "Sell",
    "Currency": "USD", "Notional": "1250", "FX Rate": "1.25", "Payment Date": "2027-01-02",
}  # fmt: skip


def table(*rows):
    headings = list(dict.fromkeys(name for row in rows for name in row))
    lines = [headings, *([row.get(name, "") for name in headings] for row in rows)]
    return "\n".join(map(",".join, lines))


def step(day, **changes):
    return {"Strata Trade Type": "Variable", "Start Date": day} | changes


@pytest.mark.parametrize(("name", "imported", "listed"), [("trades", 10, 25), ("fxtrades", 6, 1)])
def test_every_trade_of_stratas_files_is_imported_or_listed(load, name, imported, listed):
    answer = load("trades", shared(f"data/trades/strata_{name}.csv").read_bytes())
    assert (len(answer["trades"]), len(answer["not_imported"])) == (imported, listed)


def test_the_swaps_of_stratas_file_value_as_in_quantlib(load, post):
    def payer(size, rate, paid, got, index, day_count=A365):
        return floating("GBP", got, size, index, A365) - fixed("GBP", paid, size, rate, day_count)

    def unadjusted(start, end, tenor):
        return schedule(start, end, tenor, ql.NullCalendar())

    july, august = ("2017-07-01", "2022-07-01"), ("2017-08-01", "2022-08-01")
    eighth, both = ("2017-08-08", "2022-08-08"), ql.JointCalendar(UK, NEW_YORK)
    halves, plain = schedule(*august, "6M", UK), unadjusted(*august, "3M")
    long_last = schedule("2017-08-01", "2022-09-01", "6M", UK, last="2022-02-01")
    long_first = schedule("2017-08-01", "2022-08-08", "3M", ql.JointCalendar(UK, TARGET), F, first="2017-11-08")  # fmt: skip
    sizes = [1e6 * (5 - period // 2) for period in range(10)]
    cross = schedule("2017-07-05", "2020-07-05", "3M", both)
    dollars = floating("USD", cross, 2.5e6, "USDLIBOR3M") + lent("USD", cross, 2.5e6)
    pounds = floating("GBP", cross, 2e6, "GBPLIBOR3M", A365, 0.006) + lent("GBP", cross, 2e6)
    expected = {
        "123411": payer(2e6, 0.004, schedule(*july, "1Y", UK), schedule(*july, "3M", UK), "GBPLIBOR3M"),
        "123412": payer(3.1e6, -0.0001, halves, halves, "GBPLIBOR6M"),
        "123413": payer(sizes, [0.005] * 2 + [0.006] * 4 + [0.007], long_last, long_last, "GBPLIBOR6M"),
        "123414": dollars - pounds,
        "123415": payer(2.5e6, 0.011, plain, plain, "GBPLIBOR3M", BOND),
        "123416": payer(1.2e6, 0.012, long_first, unadjusted(*eighth, "3M"), "GBPLIBOR3M", BOND),
        "123417": payer(1.5e6, 0.013, schedule(*eighth, "3M", both, ql.Preceding), unadjusted(*eighth, "6M"), "GBP"),
    }  # fmt: skip
    trades = load("trades", shared("data/trades/strata_trades.csv").read_bytes())["trades"]
    answers = valued(post, [trade for trade in trades if trade["type"] != "cashflows"])
    assert {k: v["pv_before"] for k, v in answers.items()} == pytest.approx(expected, abs=1e-4)


def test_selling_an_overnight_swap_receives_fixed_from_spot(load, post):
    relative = {"Start Date": "", "End Date": "", "Trade Date": "02/07/2026", "Period To Start": "P0D", "Tenor": "2Y"}  # fmt: skip
    row = BY_NAME | relative | {"Convention": "USD-FIXED-1Y-SOFR-OIS", "Buy Sell": "Sell"}
    # The bond market is shut on Friday 3 July.
    dates = schedule("2026-07-07", "2028-07-07", "1Y", ql.UnitedStates(ql.UnitedStates.SOFR))
    expected = fixed("USD", dates, 1e6, 0.025, A360, lag=2) - floating(
        "USD", dates, 1e6, "USD", lag=2
    )
    trade = only_trade(load("trades", table(row)))
    assert valued(post, [trade])["a"]["pv_before"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("start", "end", "stub", "roll", "ends"),
    [
        ("2026-06-10", "2026-12-15", "", "", "09-15 12-15"),
        ("2026-06-08", "2026-12-15", "", "", "06-15 09-15 12-15"),
        ("2026-06-10", "2026-12-15", "ShortInitial", "", "06-15 09-15 12-15"),
        ("2026-04-15", "2026-12-15", "LongInitial", "", "09-15 12-15"),
        ("2026-04-15", "2026-12-15", "ShortFinal", "", "07-15 10-15 12-15"),
        ("2026-04-15", "2026-12-15", "LONG_FINAL", "", "07-15 12-15"),
        ("2026-02-28", "2026-11-30", "", "", "05-30 08-30 11-30"),
        ("2026-02-28", "2026-11-30", "", "EOM", "05-31 08-31 11-30"),
        ("2026-03-18", "2026-12-16", "None", "IMM", "06-17 09-16 12-16"),
    ],
)
def test_periods_follow_the_stub_and_the_roll(load, post, start, end, stub, roll, ends):
    row = {name: text for name, text in BY_LEGS.items() if not name.startswith("Leg 2")} | {
        "Start Date": start, "End Date": end, "Stub Convention": stub,
        "Leg 1 Roll Convention": roll, "Leg 1 Day Count": "Act/360",
    }  # fmt: skip
    flows = valued(post, [only_trade(load("trades", table(row)))])["a"]["flows"]
    assert [each["accrual_end"][5:] for each in flows] == ends.split()


def test_a_fixed_leg_takes_its_day_count_from_the_index_and_the_index_its_tenor(load):
    trade = only_trade(load("trades", table(BY_LEGS | {"Leg 2 Spread": "0.1"})))
    assert (trade["fixed_day_count"], trade["projection"]) == ("30/360", "EURIBOR3M")
    assert (trade["fixed_rate"], trade["float_spread"], trade["calendar"]) == (0.025, 0.001, "NONE")


def test_variable_rows_change_both_notionals(load):
    trade = only_trade(load("trades", table(BY_NAME, step("15/06/2028", Notional="400000"))))
    assert [leg["notional"] for leg in trade["legs"]] == [[1e6, 1e6, 4e5], [1e6] * 4 + [4e5] * 2]


def test_a_leg_with_an_fx_index_resets_from_the_other(load):
    flags = {f"Leg {leg} Notional {when} Exchange": "true" for leg in "12" for when in ("Initial", "Intermediate", "Final")}  # fmt: skip
    reset = {
        "Leg 2 Currency": "USD",
        "Leg 2 Index": "USD-SOFR",
        "Leg 2 FX Reset Index": "EUR/USD-ECB",
    }
    answer = load("trades", table(BY_LEGS | flags | reset))
    assert only_trade(answer)["legs"][1]["resets_from_leg"] == 0
    assert "current_notional" in warned(answer, "convention_assumed")


def test_an_fx_trade_may_be_sized_in_either_currency(load):
    moved = {"Payment Date Convention": "Following", "Payment Date Calendar": "EUTA+USNY"}
    assert only_trade(load("trades", table(FX | moved))) == {
        "id": "a", "type": "fx_forward", "settlement": "2027-01-04",
        "buy": {"currency": "EUR", "amount": 1000}, "sell": {"currency": "USD", "amount": 1250},
    }  # fmt: skip


def test_an_fx_swap_reverses_at_the_far_rate(load):
    far = {"Strata Trade Type": "Fx Swap", "Far FX Rate": "1.0", "Far Payment Date": "2028-01-03"}
    flows = only_trade(load("trades", table(FX | far)))["flows"]
    assert [each["amount"] for each in flows] == [-1250, 1000, 1250, -1250]


def test_buying_a_deposit_lends_the_principal(load):
    row = {
        "Strata Trade Type": "TermDeposit", "Id": "a", "Convention": "EUR-Deposit-T2", "Buy Sell": "Buy",
        "Trade Date": "11/06/2026", "Tenor": "P1M", "Notional": "3600", "Fixed Rate": "2",
    }  # fmt: skip
    assert only_trade(load("trades", table(row)))["flows"] == [
        {"time": "2026-06-15", "amount": -3600},
        {"time": "2026-07-15", "amount": pytest.approx(3606)},
    ]


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ([BY_NAME | {"Strata Trade Type": "Swaption"}, step("15/06/2028", Notional="1")], '"Swaption"'),
        ([BY_NAME | {"Buy Sell": ""}], "never guessed"),
        ([BY_NAME | {"Notional": "-5"}], "direction is in doubt"),
        ([BY_NAME | {"Convention": "USD-LIBOR-1M-LIBOR-3M"}], "USD-LIBOR-1M-LIBOR-3M"),
        ([BY_NAME | {"Strike": "3"}], '"Strike"'),
        ([BY_NAME | {"Tenor": "5Y"}], "not both"),
        ([BY_NAME | {"Date Calendar": "BRBD"}], "BRBD"),
        ([BY_NAME | {"Roll Convention": "Day20"}], "not on its roll day"),
        ([BY_NAME | {"Stub Convention": "None", "End Date": "15/07/2029"}], "no whole number"),
        ([BY_NAME, step("15/12/2027", Notional="1")], "not the start of a period"),
        ([BY_NAME, step("15/06/2028", Spread="1")], '"Spread"'),
        ([BY_NAME, step("15/06/2028", Notional="1") | {"Strata Trade Type": ""}], "Row 3"),
        ([BY_NAME, {"Strata Trade Type": "Page 2"}, step("15/06/2028", Notional="1")], "Row 3"),
        ([BY_LEGS | {"Leg 2 Spread": "#N/A"}], "not a number"),
        ([BY_LEGS | {"Leg 2 Gearing": "2"}], "a multiple"),
        ([BY_LEGS | {"Leg 2 Fixed Rate": "1"}], "Leg 2 Fixed Rate"),
        ([BY_LEGS | {"Leg 2 Payment Frequency": "6M"}], "paid together"),
        ([BY_LEGS | {"Leg 2 Fixing Relative To": "PeriodEnd"}], "in arrears"),
        ([BY_LEGS | {"Leg 2 Negative Rate Method": "NotNegative"}], "a floor"),
        ([BY_LEGS | {"Leg 2 Index": "EUR-ESTR", "Leg 2 Accrual Method": "Averaged"}], "compounded"),
        ([BY_LEGS | {"Leg 2 Index": "EUR-ESTR", "Leg 2 Rate Cut Off Days": "2"}], "lockout"),
        ([BY_LEGS | {"Leg 4 Direction": "Pay"}], "Leg 4 Direction"),
        ([FX | {"Buy Sell": "Buy", "Notional": "-1250"}], "direction is in doubt"),
        ([FX | {"Currency": "GBP"}], "not a pair with GBP"),
    ],
)  # fmt: skip
def test_a_term_that_we_do_not_value_is_named(load, rows, says):
    assert says in only_reason(load("trades", table(*rows)))


def test_dates_with_the_month_first_need_the_option(load):
    body = table(BY_NAME | {"Start Date": "06/01/2026", "End Date": "06/15/2029"})
    assert load("trades", body, 422)["field"] == "date_order"
    assert only_trade(load("trades", body, date_order="mdy"))["start"] == "2026-06-01"


def test_trades_of_two_types_may_share_an_id(load):
    assert [each["id"] for each in load("trades", table(BY_NAME, FX))["trades"]] == ["a", "a (FX)"]
