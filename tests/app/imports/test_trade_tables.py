"""A row for each trade: what is read, in the layouts that desks export."""

import json
from pathlib import Path

import pytest
import QuantLib as ql

EXAMPLES = Path(__file__).parents[3] / "examples"
CELLS = {
    "Trade ID": "A", "Ccy": "USD", "Pay/Rec": "Pay", "Notional": "100000000",
    "Fixed Rate (%)": "3.25", "Index": "SOFR", "Effective": "2026-03-18", "Maturity": "2036-03-18",
}  # fmt: skip
SWAP = {
    "id": "A", "type": "swap", "side": "payer", "currency": "USD", "notional": 1e8,
    "fixed_rate": 0.0325, "start": "2026-03-18", "end": "2036-03-18",
}  # fmt: skip
RATE = "Fixed Rate (%)"


def table(changes=(), title=""):
    """One swap. A change of None removes its column."""
    cells = {key: value for key, value in (CELLS | dict(changes)).items() if value is not None}
    rows = [",".join(f'"{cell}"' for cell in row) for row in (cells, cells.values())]
    return "\n".join([f'"{title}"', *rows, ""])


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"Notional": None, "Notional (m)": "100"},
        {"Notional": None, "Nominal (000s)": "100,000"},
        {"Notional": None, "Ccy": None, "Notional USDm": "100"},
        {"Notional": None, "Notional ($MM)": "100"},
        {"Notional": None, "Amount": "1e8"},
        {"Notional": "100m"},
        {"Notional": "100 MM"},
        {"Notional": "0.1bn"},
        {"Notional": "$100,000,000.00"},
        {"Notional": "USD 100m", "Ccy": None},
        {"Ccy": None},
        {"Notional (EUR)": "86000000", "MTM": "12000", "Notional USD equiv": "1", "DV01": "9"},
        {RATE: None, "Coupon": "3.25%"},
        {RATE: None, "Fixed rate bps": "325"},
        {RATE: None, "fixed_rate": "0.0325"},
        {"Pay/Rec": "Receive Float"},
        {"Pay/Rec": "pay fixed / rec float"},
        {"Pay/Rec": None, "Float Leg Direction": "Rec"},
        {"Pay/Rec": None, "Pay Fixed?": "Y"},
        {"Pay/Rec": None, "Type": "Payer"},
        {"Pay/Rec": None, "Product": "Payer swap"},
        {"Cpty Pay/Rec": "Rec"},
        {"Trade Date": "2026-03-16", "Tenor": "10Y"},
        {"Effective": "18/03/26", "Maturity": "18/03/36"},
        {"Effective": "46099", "Maturity": "20360318"},
        {"Status": "Live", "Strike": "", "Amortising": "N", "Gearing": "1", "Upfront fee": "0"},
        {"Product": "Interest Rate Swap", "Desk": "Inflation", "Counterparty": "Total SA"},
    ],
    ids=str,
)
def test_one_swap_is_the_same_however_it_is_written(load, changes):
    answer = load("trades", table(changes))
    assert (answer["trades"], answer["not_imported"], answer["warnings"]) == ([SWAP], [], [])


@pytest.mark.parametrize(
    ("title", "changes"),
    [
        ("Notionals in millions", {"Notional": "100"}),
        ("Swap book (USD m)", {"Notional": "100", "Ccy": None, "Index": "OIS"}),
        ("PV in thousands; limit 50 million; USD 3M book", {}),
        ("In thousands", {"Notional": None, "Notional (m)": "100"}),
        ("Rates in bp, notionals in 000s", {RATE: None, "Rate": "325", "Notional": "100000"}),
        ("Nominal in TUSD", {"Notional": "100000"}),
        ("Swaps, M. Smith; book: K", {}),
        ("Swaps, excluding swaptions, from our side", {}),
    ],
)
def test_a_title_counts_only_for_what_it_is_about(load, title, changes):
    assert load("trades", table(changes, title))["trades"] == [SWAP]


@pytest.mark.parametrize(
    ("changes", "says", "option", "value"),
    [
        ({RATE: None, "Rate": "325"}, "nothing states", "unit", "bp"),
        ({RATE: "0.0325"}, "heading says percent", "unit", "decimal"),
        ({RATE: "325bp"}, "325bp", "unit", "bp"),
        ({"Notional": "100"}, "too small", "amounts_in", "millions"),
        ({"Notional": None, "Notional (m)": "100000000"}, "millions", "amounts_in", "units"),
        ({"Pay/Rec": "Buy"}, "Buy", "buy_means", "pay"),
        ({"Pay/Rec": None, "Long/Short": "Short"}, "Short", "buy_means", "receive"),
        ({"Pay/Rec": None, "Notional": "-100000000"}, "signs", "positive_means", "receive"),
        ({"Pay/Rec": None, "Client Direction": "Receive"}, "Client Direction", "view", "theirs"),
        ({"Ccy": None, "Index": "OIS"}, "no currency", "currency", "usd"),
        ({"Effective": None, "Trade Date": "2026-03-18"}, "start", "mapping", "Trade Date=start"),
        ({"Start": "2026-03-16"}, "could both be start", "mapping", "Start=ignore"),
        ({"Notional": None, "PV": "1", "Qty": "1e8"}, "notional", "mapping", "Qty=notional"),
        ({"Odd margin": "12"}, "Odd margin", "mapping", "column I=ignore"),
    ],
    ids=str,
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(load, changes, says, option, value):
    error = load("trades", table(changes), 422)
    assert error["field"] == option
    assert says in error["message"]
    assert load("trades", table(changes), **{option: value})["trades"] == [SWAP]


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"Product": "Swaption"}, "Swaption"),
        ({"Product": "FRA"}, "FRA"),
        ({"Product": "FX Swap"}, "FX Swap"),
        ({"Product": "Snowball swap"}, "Snowball"),
        ({"Product": "XCCY"}, "two legs"),
        ({"Product": "Swap", "Description": "10y callable from 2030"}, "callable"),
        ({"Flavour": "ZC inflation"}, "zc"),
        ({"Comment": "EURUSD xccy"}, "cross-currency"),
        ({"Index": None, "Comment": "vs 3M LIBOR"}, "term rate"),
        ({"Trade ID": "CAP-7"}, "cap"),
        ({"Status": "Terminated"}, "Terminated"),
        ({"Strike": "4%"}, "Strike"),
        ({"Floor": "0"}, "Floor"),
        ({"Call date": "2030-03-18"}, "Call date"),
        ({"Amortising": "Y"}, "Amortising"),
        ({"Upfront fee": "25000"}, "Upfront"),
        ({"Gearing": "1.5"}, "Gearing"),
        ({"Leg": "Fixed"}, "one leg"),
        ({"Index": "PRIME"}, "not an index"),
        ({"Index": "SONIA"}, "GBP"),
        ({"Index": "SOFR 3M"}, "compounded or a term rate"),
        ({"Ccy": "EUR", "Index": "EURIBOR"}, "no tenor"),
        ({"Ccy": "EUR", "Index": "EURIBOR 3M", "Float Freq": "6M"}, "not its tenor"),
        ({"Notional": "-100000000"}, "negative"),
        ({"Notional": "€100m"}, "marked as EUR"),
        ({"Ccy": "GBP", "Index": "SONIA", "Notional": None, "Notional USD": "1e8"}, "converted"),
        ({RATE: "35"}, "35%"),
        ({"Spread (bp)": "#N/A"}, "#N/A"),
        ({"Pay/Rec": ""}, "blank"),
        ({"Pay/Rec": "Pay fixed, pay float"}, "not a direction"),
        ({"Product": "Receiver swap"}, "against"),
        ({"Maturity": "2025-03-18"}, "not after its start"),
        ({"Maturity": "2036"}, "not a date"),
        ({"Effective": "2026-03-21", "Maturity": "2026-03-22"}, "no schedule"),
        ({"Instrument": "Bond"}, "Bond"),
        ({"Calendar": "Mars"}, "not a calendar"),
    ],
    ids=str,
)
def test_what_is_no_plain_swap_is_listed_with_its_row(load, changes, says):
    answer = load("trades", table(changes))
    assert answer["trades"] == []
    assert answer["not_imported"][0]["reason"].startswith("Row 3")
    assert says in answer["not_imported"][0]["reason"]
    assert "trades_not_imported" in codes(answer)


def test_a_rate_with_no_unit_is_read_only_where_one_unit_is_plausible(load):
    for text in ("3.25", "0.0325"):
        answer = load("trades", table({RATE: None, "Rate": text}))
        assert (answer["trades"], codes(answer)) == ([SWAP], ["unit_assumed"])
    assert load("trades", table({RATE: None, "Rate": "0.5"}), 422)["field"] == "unit"
    in_yen = table({RATE: None, "Rate": "0.05", "Ccy": "JPY", "Index": "TONA"})
    assert load("trades", in_yen, 422)["field"] == "unit"


def test_a_spread_has_a_unit_of_its_own(load):
    text = table({"Spread": "15"})
    assert load("trades", text, 422, unit="percent")["field"] == "spread_unit"
    assert load("trades", text, spread_unit="bp")["trades"] == [SWAP | {"float_spread": 0.0015}]
    assert load("trades", table({"Index": "SOFR - 15bp"}))["trades"][0]["float_spread"] == -0.0015


def test_frequencies_of_what_we_pay_and_receive_follow_the_side(load):
    (trade,) = load("trades", table({"Pay/Rec": "Rec", "Pay Freq": "Q", "Rec Freq": "S"}))["trades"]
    assert (trade["fixed_frequency"], trade["float_frequency"]) == ("6M", "3M")


def test_a_title_may_say_that_the_swaps_are_not_plain(load):
    for title, changes in (("Amortising swaps", {"Type": "IRS"}), ("LIBOR book", {"Index": None})):
        assert title in load("trades", table(changes, title))["not_imported"][0]["reason"]
    assert load("trades", table({}, "Amounts in lakhs"), 422)["field"] == "amounts_in"


def test_two_digit_years_run_to_2075_and_back_into_the_past(load):
    (trade,) = load("trades", table({"Effective": "18-Mar-99", "Maturity": "18-Mar-75"}))["trades"]
    assert (trade["start"], trade["end"]) == ("1999-03-18", "2075-03-18")


def test_dates_that_could_be_read_two_ways_are_refused(load):
    open_ = {"Effective": "03/04/2026", "Maturity": "03/04/2036"}
    assert load("trades", table(open_), 422)["field"] == "date_order"
    mixed = {"Effective": "13/04/2026", "Maturity": "04/13/2036", "Trade Date": "14/04/2026"}
    assert load("trades", table(mixed), 422)["field"] == "date_order"
    hinted = open_ | {"Effective": None, "Start (mm/dd/yyyy)": "03/04/2026"}
    assert load("trades", table(hinted))["trades"][0]["end"] == "2036-03-04"


def test_our_own_field_names_are_headings(load):
    given = SWAP | {
        "end": "10Y", "float_spread": 0.001, "fixed_frequency": "6M", "float_frequency": "3M",
        "fixed_day_count": "30E/360", "float_day_count": "ACT/360", "calendar": "NONE",
        "payment_lag_days": 0, "business_day_convention": "UNADJUSTED", "projection": "TERM",
        "date_generation": "FORWARD", "end_of_month": False, "fixing": "advance", "fixing_days": 1,
        "current_fixing": 0.036, "first_regular_date": "2026-06-18",
    }  # fmt: skip
    answer = load("trades", f"{','.join(given)}\n{','.join(map(str, given.values()))}")
    assert (answer["trades"], answer["warnings"]) == ([given], [])


def test_forwards_are_read_by_their_sides_or_by_their_pair(load):
    expected = {
        "id": "F", "type": "fx_forward", "settlement": "2027-03-18",
        "buy": {"currency": "USD", "amount": 11_750_000}, "sell": {"currency": "EUR", "amount": 1e7},
    }  # fmt: skip
    sides = "Deal,Value Date,Buy Ccy,Buy Amt,Sell Ccy,Sell Amt,Rate\nF,2027-03-18,USD,11750000,EUR,"
    pair = "Deal,Maturity,Pair,Buy/Sell,Amount,Ccy,Rate\nF,2027-03-18,EUR/USD,Sell,10m,{},1.175"
    assert load("trades", sides + "-10000000,1.175")["trades"] == [expected]
    assert load("trades", pair.format("EUR"))["trades"] == [expected]
    assert "ratio" in load("trades", sides + "10000000,1.25")["not_imported"][0]["reason"]
    assert "either" in load("trades", pair.format("USD"))["not_imported"][0]["reason"]


def test_a_mixed_table_takes_the_unit_of_rates_from_its_swaps_alone(load):
    answer = load(
        "trades",
        "Id,Type,Ccy,Pair,Direction,Amount,Rate,Start,End\n"
        "A,OIS,USD,,Pay,100000000,0.0325,2026-03-18,2036-03-18\n"
        "B,FX Fwd,USD,USDJPY,Buy,1000000,150.25,,2027-03-18\n"
        "C,Fee,GBP,,Pay,25000,,,2027-03-18\n",
    )
    swap, forward, fee = answer["trades"]
    assert swap == SWAP
    assert forward["sell"] == {"currency": "JPY", "amount": 150_250_000}
    assert fee["flows"] == [{"time": "2027-03-18", "amount": -25_000}]


LEGS = (
    ",,,,Pay leg,,,,Receive leg,,,,\n"
    "Id,Start,End,Notional Exchange,Ccy,Notional,Rate,Freq,Ccy,Notional,Index,Spread (bp),Freq\n"
    "X,2026-06-17,5Y,{},USD,116m,3.5%,S,EUR,100m,EURIBOR 3M,-6,Q\n"
)


def test_a_cross_currency_swap_is_read_from_the_columns_of_its_legs(load):
    shared = {"start": "2026-06-17", "end": "5Y", "exchange_notional": True}
    assert load("trades", LEGS.format("Yes"))["trades"][0]["legs"] == [
        shared | {"side": "pay", "currency": "USD", "notional": 116e6, "frequency": "6M",
                  "fixed_rate": 0.035},
        shared | {"side": "receive", "currency": "EUR", "notional": 1e8, "frequency": "3M",
                  "projection": "EURIBOR3M", "fixing": "advance", "fixing_days": 2,
                  "spread": -0.0006},
    ]  # fmt: skip
    assert "exchanged" in load("trades", LEGS.format(""))["not_imported"][0]["reason"]
    turned = load("trades", LEGS.format("Yes"), view="theirs")["trades"][0]["legs"]
    assert [leg["side"] for leg in turned] == ["receive", "pay"]


def test_a_basis_swap_shares_its_currency_and_notional(load):
    text = "Id,Ccy,Notional,Start,End,Pay Index,Rec Index\nB,EUR,50m,1M,5Y,ESTR + 12bp,EURIBOR 6M"
    pay, receive = load("trades", text)["trades"][0]["legs"]
    assert (pay["spread"], pay["notional"], "projection" in pay) == (0.0012, 5e7, False)
    assert (receive["projection"], receive["notional"]) == ("EURIBOR6M", 5e7)


def test_the_examples_price_with_no_warning(load, post):
    quotes = json.loads((EXAMPLES / "markets/three_currencies.json").read_text())
    request = {"market": post("markets", quotes)["market"]}
    request |= {"before": {"eligible": ["EUR"]}, "after": {"eligible": ["USD"]}}
    for name, count in (("trades.csv", 4), ("payments.csv", 2)):
        answer = load("trades", (EXAMPLES / "files" / name).read_bytes())
        assert (len(answer["trades"]), answer["warnings"]) == (count, [])
        assert post("amendments", request | {"trades": answer["trades"]})["warnings"] == []


def test_imported_swaps_value_as_quantlibs(load, post):
    trades = load(
        "trades",
        "Id;Ccy;Side;Notional (m);Fixed (%);Index;Spread (bp);Start;End\n"
        "O;EUR;Rec;80;2,45;€STR;7,5;17.06.2026;17.06.2041\n"
        "T;EUR;Pay;125,5;2,9;EUR-EURIBOR-6M;-3;17.06.2026;17.06.2036\n".encode(),
    )["trades"]
    rates = {"EUR": 0.02, "EURIBOR6M": 0.026}
    market = {"valuation_date": "2026-03-16", "currency": "EUR", "base": "EUR"}
    market["curves"] = {name: {"flat_rate": rate} for name, rate in rates.items()}
    csa = {"eligible": ["EUR"]}
    ours = post("amendments", {"market": market, "before": csa, "after": csa, "trades": trades})

    today, start = ql.Date(16, 3, 2026), ql.Date(17, 6, 2026)
    ql.Settings.instance().evaluationDate = today
    estr, euribor = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, ql.Actual365Fixed()))
        for rate in rates.values()
    )

    def dates(years, period):
        rule, end = ql.ModifiedFollowing, start + ql.Period(years, ql.Years)
        backward = ql.DateGeneration.Backward
        return ql.Schedule(start, end, ql.Period(period), ql.TARGET(), rule, rule, backward, False)

    overnight = ql.OvernightIndexedSwap(
        ql.Swap.Receiver, 80e6, dates(15, "1Y"), 0.0245, ql.Actual360(), ql.Estr(estr), 0.00075, 1
    )
    term = ql.VanillaSwap(
        ql.Swap.Payer, 125.5e6, dates(10, "1Y"), 0.029, ql.Thirty360(ql.Thirty360.BondBasis),
        dates(10, "6M"), ql.Euribor6M(euribor), -0.0003, ql.Actual360(),
    )  # fmt: skip
    for mine, theirs in zip(ours["trades"], (overnight, term), strict=True):
        theirs.setPricingEngine(ql.DiscountingSwapEngine(estr))
        assert mine["pv_before"] == pytest.approx(theirs.NPV(), abs=0.01)
