"""Blotters that say the usual thing in another way, and those that only seem to."""

import pytest

from app.imports.csa import indices as agreed
from app.imports.indices import index_named
from tests.app.imports.test_trade_tables import RATE, SWAP, codes, table

BY_LEGS = {"Pay/Rec": None, RATE: None, "Index": None, "Pay Rate": "3.25%", "Rec Rate": "SOFR"}
FORWARD = {
    "id": "F", "type": "fx_forward", "settlement": "2027-03-18",
    "buy": {"currency": "EUR", "amount": 2e6}, "sell": {"currency": "USD", "amount": 2_350_000},
}  # fmt: skip


def forward(headings, cells, pair="EURUSD"):
    return f"Deal,Value Date,Pair,Side,{headings}\nF,2027-03-18,{pair},Buy,{cells}\n"


def reason(answer):
    assert answer["trades"] == []
    return answer["not_imported"][0]["reason"]


@pytest.mark.parametrize(
    "changes",
    [
        {"Pay/Rec": None, "Fixed Leg": "Pay"},
        {"Pay/Rec": None, "Floating Leg": "Rec"},
        {"Pay/Rec": None, "PAYREC": "P"},
        {"Pay/Rec": None, "Action": "Pay"},
        {"Pay/Rec": None, "Pay Leg": "Fixed"},
        {"Effective": None, "EFFDATE": "2026-03-18", "Index": None, "Fltg Idx": "SOFR"},
        {"Share %": "100", "Deleted": "N", "Description": "Pay fixed 10Y", "Type": "USD SOFR OIS"},
        BY_LEGS,
        BY_LEGS | {"Pay Ccy": "", "Pay Amt": "", "Rec Ccy": "", "Rec Amt": ""},
    ],
)
def test_other_spellings_give_the_same_swap(load, changes):
    assert load("trades", table(changes))["trades"] == [SWAP]


def test_fixed_and_float_columns_serve_legs_that_are_named_by_who_pays(load):
    terms = {"Fixed Freq": "6M", "Float Freq": "Q", "Fixed DCC": "30/360", "Spread (bp)": "5"}
    turned = BY_LEGS | terms | {"Pay Rate": "SOFR", "Rec Rate": "3.25%"}
    assert load("trades", table(turned))["trades"] == [
        SWAP
        | {"side": "receiver", "fixed_frequency": "6M", "float_frequency": "3M"}
        | {"fixed_day_count": "30/360", "float_spread": 0.0005}
    ]
    sized = turned | {"Notional": None, "Pay Notional": "1m", "Rec Notional": "2m"}
    pay, receive = load("trades", table(sized))["trades"][0]["legs"]
    assert (pay["frequency"], pay["spread"], "day_count" in pay) == ("3M", 0.0005, False)
    assert (receive["frequency"], receive["day_count"]) == ("6M", "30/360")


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        (BY_LEGS | {"Pay/Rec": "Rec"}, "against"),
        (BY_LEGS | {"Type": "Receiver swap"}, "against"),
        (BY_LEGS | {"Rec Rate": "4.31%"}, "last fixing"),
        ({"Description": "Receive fixed 10Y"}, "against"),
        ({"Type": "Floating"}, "one leg"),
        ({"Type": "Fixed/Fixed swap"}, "two legs"),
        ({"Type": "EUR/USD swap"}, "EUR"),
        ({"Type": "SONIA swap"}, "GBP"),
        ({"Index": None, "Comment": "vs Fed Funds"}, "another index"),
        ({"Allocation": "50%"}, "Allocation"),
        ({"Is Void": "TRUE"}, "Void"),
        ({"Unwind Date": "2026-05-01"}, "Unwind"),
        ({"Event": "Termination"}, "no longer live"),
        ({"Comment": "steps down yearly"}, "steps down"),
        ({"Effective": "5Y", "Maturity": "10Y"}, "from today"),
    ],
)
def test_what_only_seems_a_plain_swap_is_listed(load, changes, says):
    assert says in reason(load("trades", table(changes)))


def test_two_fixed_legs_are_read_where_the_table_says_so(load):
    both = BY_LEGS | {"Rec Rate": "4%", "Pay Type": "Fixed", "Rec Type": "Fixed"}
    legs = load("trades", table(both))["trades"][0]["legs"]
    assert [leg["fixed_rate"] for leg in legs] == [0.0325, 0.04]


def test_a_days_fixing_is_no_periods_rate_where_no_index_is_named(load):
    answer = load("trades", table({"Index": None, "Float Rate": "4.31%"}))
    assert (answer["trades"], "field_ignored" in codes(answer)) == ([SWAP], True)


@pytest.mark.parametrize("title", ["Notionals converted to EUR", "Notionals are EUR equivalent"])
def test_a_title_may_say_that_amounts_are_converted(load, title):
    assert "converted" in reason(load("trades", table(title=title)))


@pytest.mark.parametrize(
    "columns",
    [
        ("Base Amount,Rate", "2000000,1.175"),
        ("Notional,Strike", "2000000,1.175"),
        ("Base Amt,Counter Amt", "2000000,2350000"),
        ("Amount,Quote Amount,Rate", "2000000,-2350000,1.1751"),
    ],
)
def test_other_spellings_give_the_same_forward(load, columns):
    assert load("trades", forward(*columns))["trades"] == [FORWARD]


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        (("Notional,Strike,C/P", "2000000,1.175,C"), "Strike"),
        (("Notional,Strike,Comment", "2000000,1.175,EUR put"), "Strike"),
        (("Notional,Strike,Expiry", "2000000,1.175,2027-03-16"), "Expiry"),
        (("Notional,Strike,Forward Rate", "2000000,1.2,1.175"), "Strike"),
        (("Notional,Strike,Rate", "2000000,1.2,1.175"), "no place"),
        (("Notional,Rate", "2000000,125.5"), "unlike a market"),
        (("Notional,Rate", "2000000,150", "JPYUSD"), "unlike a market"),
        (("Amount,Quote Amount,Rate", "2000000,2500000,1.175"), "ratio"),
    ],
)
def test_what_only_seems_a_forward_is_listed(load, columns, says):
    assert says in reason(load("trades", forward(*columns)))


def test_a_forwards_sides_are_compared_with_its_direction_and_each_other(load):
    sides = "Buy Ccy,Buy Amt,Sell Ccy,Sell Amt"
    assert codes(load("trades", forward(sides, "USD,2350000,EUR,2000000"))) == ["check_side"]
    assert codes(load("trades", forward(sides, "EUR,2000,USD,2350000"))) == ["check_units"]


HEADER = "Notional,Ccy,Id,Side,Rate,Start,End\n"


def row(name, currency="USD", rate="3%"):
    return f"1000000,{currency},{name},Pay,{rate},2026-03-18,2031-03-18\n"


def test_other_currencies_show_that_rates_in_yen_are_decimals(load):
    yen = HEADER + row("A", "JPY", "0.011")
    trades = load("trades", yen + row("B", "USD", "0.04"))["trades"]
    assert [trade["fixed_rate"] for trade in trades] == [0.011, 0.04]
    for other in (row("B", "CHF", "0.04"), row("B", "USD", "4%"), row("B", "USD", "0")):
        assert load("trades", yen + other, 422)["field"] == "unit"


def test_a_total_may_be_named_in_any_column(load):
    answer = load("trades", HEADER + row("A") + "1000000,Grand Total,,,,,\n")
    assert (len(answer["trades"]), answer["not_imported"]) == (1, [])


def test_captions_may_name_the_counterparties(load):
    text = f"{HEADER}Counterparty: North\n{row('A')}Counterparty: South\n{row('B')}"
    assert "netting_sets_mixed" in codes(load("trades", text))
    assert [each["id"] for each in load("trades", text, netting_set="South")["trades"]] == ["B"]


def test_a_row_that_is_commented_out_is_listed(load):
    text = table()
    answer = load("trades", text + text.splitlines()[-1].replace('"A"', "#B"))
    assert (answer["trades"], answer["not_imported"][0]["id"]) == ([SWAP], "#B")


def test_m_beside_mm_may_be_thousands(load):
    text = HEADER + row("A").replace("1000000", "5MM") + row("B").replace("1000000", "500M")
    answer = load("trades", text)
    assert [trade["notional"] for trade in answer["trades"]] == [5e6]
    assert "thousands" in answer["not_imported"][0]["reason"]


@pytest.mark.parametrize("currency", ["USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "NZD", "SEK", "DKK", "NOK", "HKD", "SGD"])  # fmt: skip
def test_trades_and_agreements_know_the_same_overnight_rate(currency):
    """Agreements have a table of their own, with currencies that no trade can float in."""
    index = index_named("OIS", currency)
    assert agreed.is_usual(f"{currency}-{index.family}", currency)
    assert index.day_count.startswith(f"ACT/{agreed.days_in_year(currency)}")
