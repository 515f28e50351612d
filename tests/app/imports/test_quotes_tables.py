"""Tables of quotes as desks keep them."""

import io
import json
from datetime import date
from pathlib import Path

import openpyxl
import pytest

TODAY = {"valuation_date": "2026-03-16", "currency": "USD"}
SMALL = TODAY | {
    "overnight": {
        "USD": {"swaps": {"3M": 0.0355, "5Y": 0.035}},
        "EUR": {"swaps": {"3M": 0.0198, "5Y": 0.0255}},
    },
    "fx": [{"pair": "EURUSD", "spot": 1.16, "points": {"3M": 47.2}, "basis": {"5Y": -0.0006}}],
}
WIDE = """Tenor,SOFR (%),ESTR (%),EURUSD points,EUR basis (bp)
Spot,,,1.16,
3M,3.55,1.98,47.2,
5Y,3.5,2.55,,-6
"""
BARE = WIDE.replace(" (%)", "").replace(" (bp)", "")
LONG = """Ccy,Instrument,Tenor,Quote,Unit
EURUSD,FX spot,,1.16,
USD,OIS,3M,3.55,%
USD,OIS,5Y,3.5,%
EUR,OIS,3M,1.98,%
EUR,OIS,5Y,2.55,%
EURUSD,FX points,3M,47.2,pips
EURUSD,XCCY basis,5Y,-6,bp
"""
NO_UNITS = "".join(line.rpartition(",")[0] + "\n" for line in LONG.splitlines())
DESCRIBED = """Description,Mid
USD OIS 3M,3.55%
5 year SOFR swap,3.5%
€STR 3M,1.98%
EUR_OIS_5Y,2.55%
EUR/USD spot,1.16
EURUSD 3M points,47.2
ESTR/SOFR basis 5Y,-6bp
"""
BLOCKS = """Tenor,USD OIS (%),,Tenor,EUR OIS (%),,Tenor,EURUSD points,,Tenor,EURUSD basis (bp)
3M,3.55,,5Y,2.55,,Spot,1.16,,5Y,-6
5Y,3.5,,3M,1.98,,3M,47.2,,,
"""
GROUPED = """USD OIS (%),,,EUR OIS (%),,,EURUSD points,,,EUR basis (bp),
Tenor,Rate,,Tenor,Rate,,Tenor,Mid,,Tenor,Spread
3M,3.55,,5Y,2.55,,Spot,1.16,,5Y,-6
5Y,3.5,,3M,1.98,,3M,47.2,,,
"""
STACKED = """OIS rates in %
Tenor,USD,EUR
3M,3.55,1.98
5Y,3.5,2.55

FX
Tenor,EURUSD points,EURUSD basis (bp)
Spot,1.16,
3M,47.2,
5Y,,-6
"""
SECTIONS = """Tenor,Quote
USD OIS (%),
3M,3.55
5Y,3.5
EUR OIS (%),
3M,1.98
5Y,2.55
EURUSD points,
Spot,1.16
3M,47.2
EURUSD basis (bp),
5Y,-6
"""
ACROSS = """Curve,Spot,3M,5Y
USD OIS (%),,3.55,3.5
EUR OIS (%),,1.98,2.55
EURUSD points,1.16,47.2,
EURUSD basis (bp),,,-6
"""
TWO_WAY = """Date;Name;Bid;Ask;Source
16.03.2026;USD OIS 3M (%);3,54;3,56;A
16.03.2026;USD OIS 5Y (%);3,49;3,51;A
16.03.2026;EUR OIS 3M (%);1,97;1,99;A
16.03.2026;EUR OIS 5Y (%);2,54;2,56;B
16.03.2026;EURUSD;1,1599;1,1601;B
16.03.2026;EURUSD 3M fwd pts;47;47,4;B
16.03.2026;EUR basis 5Y (bp);-7;-5;B
"""


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def usd(heading, *rows):
    return "\n".join([f"Tenor,{heading}", *(rows or ["2Y,3.3", "5Y,3.5"])]) + "\n"


def test_the_example_is_the_three_currency_market(load, post):
    answer = load("quotes", Path("examples/files/quotes.csv").read_bytes(), currency="USD")
    expected = json.loads(Path("examples/markets/three_currencies.json").read_text())
    del expected["fixings"]
    assert (answer["quotes"], answer["warnings"]) == (expected, [])
    assert post("markets", answer["quotes"])["warnings"] == []


@pytest.mark.parametrize(
    "text",
    [
        WIDE, LONG, DESCRIBED, BLOCKS, GROUPED, STACKED, SECTIONS, ACROSS, TWO_WAY,
        '"Rates in %, basis in bp"\n' + BARE,
        '"Rates in %, basis in bp"\n' + NO_UNITS,
        BARE.replace("\nSpot", "\n,%,%,pips,bp\nSpot"),
        LONG.replace("Quote,", "Quote (%),"),
        WIDE.replace("(bp)", "(%)").replace("-6", "-0.06"),
    ],
)  # fmt: skip
def test_every_layout_gives_the_same_quotes_with_no_warning(load, text):
    answer = load("quotes", text, **TODAY)
    assert (answer["quotes"], answer["warnings"]) == (SMALL, [])


@pytest.mark.parametrize(
    "text",
    [
        BARE, NO_UNITS, "All in percent\n" + BARE, "In bp\n" + BARE, '"Shift, 0 bp"\n' + BARE,
        NO_UNITS.replace("Quote", "Quote (%)"),
        WIDE.replace("points", "forward"),
        "Tenor,SOFR,ESTR,EURUSD points,EUR basis\nSpot,,,1.16,\n3M,.0355,.0198,47.2,\n5Y,.035,.0255,,-.0006\n",
    ],
)  # fmt: skip
def test_a_unit_that_only_the_size_settles_is_warned_of(load, text):
    answer = load("quotes", text, **TODAY)
    assert (answer["quotes"], codes(answer)) == (SMALL, {"unit_assumed"})


@pytest.mark.parametrize(
    ("text", "unit", "basis"),
    [
        (BARE.replace("-6", "0.45"), "bp", 0.000045),
        (BARE.replace("-6", "-0.05"), "percent", -0.0005),
        ("In %\n" + BARE.replace("-6", "-0.45"), "percent", -0.0045),
        ("Rates in %\n" + BARE.replace("-6", "-0.05"), "percent", -0.0005),
        (WIDE.replace("(bp)", "(%)"), "bp", -0.0006),
        (WIDE.replace("-6", "-0.0006"), "decimal", -0.0006),
    ],
)
def test_a_basis_in_doubt_is_refused_until_its_unit_is_set(load, text, unit, basis):
    assert load("quotes", text, 422, **TODAY)["field"] == "basis_unit"
    answer = load("quotes", text, basis_unit=unit, **TODAY)
    assert answer["quotes"]["fx"][0]["basis"] == {"5Y": basis}


def test_the_unit_that_is_set_for_rates_does_not_settle_a_basis_in_doubt(load):
    error = load("quotes", BARE.replace("-6", "0.45"), 422, unit="percent", **TODAY)
    assert error["field"] == "basis_unit"


@pytest.mark.parametrize(
    ("text", "options", "field", "words"),
    [
        (usd("USD swap"), {}, "mapping", "whether it is OIS"),
        (usd("SOFR 3M swap"), {}, "mapping", "not one tenor"),
        (usd("EURIBOR swap"), {}, "mapping", "one length"),
        (usd("USD OIS stressed"), {}, "mapping", '"stressed" is not understood'),
        (usd("SOFR + 10"), {}, "mapping", "not understood"),
        (usd("SOFR spread"), {}, "mapping", '"spread" does not fit'),
        (usd("USD OIS bid"), {}, "mapping", "no other side"),
        (usd("USD OIS zero rate"), {}, "file", "/v1/imports/curves"),
        (usd("USD Treasury yield"), {}, "file", "bond yields"),
        ("Zero rates\n" + usd("SOFR"), {}, "mapping", "/v1/imports/curves"),
        ("1Y forward rates\n" + usd("SOFR"), {}, "mapping", "speaks of forward rates"),
        ("Name,Rate\nUSD OIS 5Y 5Y,4.4\n", {}, "mapping", "not one tenor"),
        (usd("SOFR (%)", "2Y,3.3", "5Y,0.035"), {}, "file", "Write both in one unit"),
        (usd("SOFR,Compounding", "2Y,3.3,Annual"), {}, "mapping", "/v1/imports/curves"),
        (usd("SOFR,Day count", "2Y,3.3,ACT/ACT"), {}, "mapping", "not understood"),
        (usd("SOFR,Comment", "2Y,3.3,zero rate"), {}, "file", "/v1/imports/curves"),
        ("Swaption vols\n" + usd("SOFR"), {}, "mapping", "not a rate"),
        ("USD OIS\n" + usd("EUR"), {}, "mapping", "a rate has one"),
        (usd("SOFR", "1Y,0.966", "5Y,0.84"), {}, "unit", "discount factors"),
        (usd("SOFR (%)", "1Y,0.034", "5Y,0.035"), {}, "unit", 'heading "SOFR (%)" says percent'),
        (usd("SOFR (bp)", "1Y,3.4%"), {}, "mapping", "says percent, but the heading"),
        (usd("TONA", "1Y,0.04", "5Y,0.06"), {}, "unit", "decimal or in percent"),
        (usd("SOFR", "2,3.3", "5,3.5"), {}, "mapping", '"2" is not understood'),
        (usd("SOFR", "5Y,3.3", "5y,3.5"), {}, "file", "row 2, column B"),
        (usd("SOFR", "2Y,3.3", "5Y,3.5x"), {}, "file", "Row 3, column B"),
        (usd("SOFR bid,SOFR ask", "2Y,3.3,3.2"), {}, "file", "bid is above"),
        (usd("SOFR,ESTR", "2Y,3.3,2.2"), {}, "currency", "No FX quotes link"),
        (usd("SOFR,ESTR", "2Y,3.3,0.022"), {}, "unit", "none fits all"),
        (usd("SOFR"), {"currency": "EUR"}, "currency", "no overnight quotes"),
        (WIDE.replace("EURUSD", "USDEUR"), {}, "file", "other way round"),
        (WIDE.replace("47.2", "1.16472"), {}, "file", "look like outrights"),
        (WIDE.replace("points", "outright"), {}, "file", "give them as `points`"),
        (WIDE.replace("47.2", "4720"), {}, "file", "Row"),
        (WIDE.replace(" points", ""), {}, "mapping", "points, outrights or basis"),
        (WIDE.replace("EUR basis", "USD basis"), {}, "mapping", "Name the pair"),
        (LONG.replace("USD,OIS,5Y", ",OIS,5Y"), {}, "mapping", "no currency"),
        (LONG.replace("47.2,pips", "47.2,bp"), {}, "mapping", "says bp"),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(load, text, options, field, words):
    error = load("quotes", text, 422, valuation_date="2026-03-16", **options)
    assert (error["field"], words in error["message"]) == (field, True), error


def test_a_refusal_shows_the_table(client):
    answer = client.post("/v1/imports/quotes", content=usd("USD swap"), params=TODAY).json()
    assert answer["table"]["headings"] == ["Tenor", "USD swap"]


def test_mapping_names_headings_and_cells(load):
    text = LONG.replace("Quote", "Wert").replace("USD,OIS", "USD,Tausch") + "USD,Other,1Y,7,%\n"
    mapping = "Wert=mid,Tausch=OIS,Other=ignore"
    assert load("quotes", text, mapping=mapping, **TODAY)["quotes"] == SMALL


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("USD,OIS,5Y5Y,4.4,%", "forward-starting"),
        ("EUR,FRA,3x6,2.1,%", "forward-starting"),
        ("USD,1M SOFR future,Jun-26,96.5,", "three months"),
        ("EUR,EURIBOR future,Jun-26,97.8,", "term rate"),
        ("USD,Fed funds swap,2Y,3.3,%", "another overnight rate"),
        ("USD,Deposit,3M,3.7,%", "neither overnight"),
        ("EUR,3s6s basis,5Y,8,bp", "one currency"),
        ("EURUSD,EURIBOR 3M vs SOFR basis,10Y,-18,bp", "term rates"),
        ("EUR,Swaption vol,5Y,70,bp", "not a rate"),
        ("EURUSD,Outright,3M,1.16472,", "as points"),
        ("USD,OIS,60M,3.51,%", "as does row 4"),
    ],
)
def test_a_row_that_is_not_used_is_listed_with_its_reason(load, row, reason):
    answer = load("quotes", f"{LONG}{row}\n", **TODAY)
    (line,) = answer["read_as"]["left_out"]
    assert (answer["quotes"], codes(answer)) == (SMALL, {"quotes_left_out"})
    assert (line.startswith("Row 9"), reason in line) == (True, True), line


@pytest.mark.parametrize(
    "rows",
    [
        "SOFR O/N,3.62\nSOFR 3M future Jun-26,96.58\nUSD OIS 2Y,3.3",
        "USD overnight deposit,3.62\nSR3M6,96.58\nSOFR 2Y,3.3",
        "SOFR fixing,3.62\nSOFR futures 2026-06,96.58\nSOFR swap 2 yr,3.3",
    ],
)
def test_a_deposit_and_a_future_go_to_their_fields(load, rows):
    answer = load("quotes", f"Instrument,Quote\n{rows}\n", unit="percent", **TODAY)
    expected = {"deposit": 0.0362, "futures": {"2026-06": 96.58}, "swaps": {"2Y": 0.033}}
    assert answer["quotes"]["overnight"] == {"USD": expected}


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,ESTR (%),6M Euribor swap (%)\n5Y,2.55,2.8\n",
        "Tenor,ESTR (%),EUR swap vs 6M (%)\n5Y,2.55,2.8\n",
        "Name,Rate (%)\nESTR 5Y,2.55\n5Y EUR-EURIBOR-6M swap,2.8\n",
        "Index,Index tenor,Tenor,Rate (%)\nESTR,1D,5Y,2.55\nEURIBOR,6M,5Y,2.8\n",
        "Index,Maturity (years),Rate (%)\nESTR,5,2.55\nEURIBOR6M,5,2.8\n",
    ],
)
def test_a_term_rate_has_the_name_that_imported_trades_float_on(load, text):
    answer = load("quotes", text, valuation_date="2026-03-16")
    terms = {"currency": "EUR", "float_frequency": "6M", "fixed_day_count": "30/360"}
    assert answer["quotes"]["term_rates"] == {"EURIBOR6M": terms | {"swaps": {"5Y": 0.028}}}
    assert codes(answer) == {"convention_assumed"}


def test_a_start_date_after_spot_leaves_its_swap_out(load):
    text = "Start,End,SOFR (%)\n2026-03-18,2028-03-20,3.3\n2031-03-18,2036-03-18,4.4\n"
    assert load("quotes", text, **TODAY)["quotes"]["overnight"]["USD"] == {"swaps": {"2028-03-20": 0.033}}  # fmt: skip


@pytest.mark.parametrize(
    "title", ["Close of 16-Mar-26", "Valuation date,2026-03-16", "COB 03/16/2026; spot date 03/18/2026", '"March 16, 2026"']
)  # fmt: skip
def test_the_date_is_found_in_a_title(load, title):
    assert load("quotes", f"{title}\n{WIDE}", currency="USD")["quotes"] == SMALL


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (WIDE, "valuation_date"),
        ("As of 03/04/2026\n" + WIDE, "date_order"),
        ("Date,Tenor,SOFR (%)\n2026-03-13,2Y,3.2\n2026-03-16,2Y,3.3\n", "valuation_date"),
    ],
)
def test_a_date_is_never_guessed(load, text, field):
    assert load("quotes", text, 422)["field"] == field


def test_the_option_picks_one_of_several_dates(load):
    text = "Date,Tenor,SOFR (%)\n2026-03-13,2Y,3.2\n2026-03-16,2Y,3.3\n"
    assert load("quotes", text, **TODAY)["quotes"]["overnight"] == {"USD": {"swaps": {"2Y": 0.033}}}


def test_a_workbooks_percent_format_is_a_unit(load):
    book, body = openpyxl.Workbook(), io.BytesIO()
    rows = [["As of", date(2026, 3, 16)], [], ["Tenor", "SOFR", "ESTR (%)", "EURUSD points", "EUR basis"]]  # fmt: skip
    rows += [["Spot", None, None, 1.16], ["3M", 0.0355, 0.0198, 47.2], ["5Y", 0.035, 0.0255, None, -0.0006]]  # fmt: skip
    for row in rows:
        book.active.append(row)
    for cell in ("B5", "C5", "B6", "C6", "E6"):
        book.active[cell].number_format = "0.00%"
    book.save(body)
    answer = load("quotes", body.getvalue(), currency="USD")
    assert (answer["quotes"], answer["warnings"]) == (SMALL, [])
