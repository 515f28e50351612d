"""Past fixings from tables, as desks, publishers and other systems lay them out."""

from datetime import date

import pytest

from benchmarks.cases import ROOT
from tests.app.imports.test_workbooks import every_kind, written

DAYS = ["2026-01-13", "2026-01-14"]
SOFR = {"USD": {"dates": DAYS, "rates": [0.0365, 0.0364]}}
EURIBOR = {"EURIBOR6M": {"dates": DAYS, "rates": [0.0215, 0.02143]}}
ONE = "Date,{}\n2026-01-13,3.65\n2026-01-14,3.64\n"


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize(
    "body",
    [
        "Date,SOFR (%),Euribor 6M (%)\n2026-01-14,3.64,2.143\n2026-01-13,3.65,2.15\n2026-01-12,,n/a",
        "Fixings in percent\n\nDatum;USD-SOFR;6M EURIBOR\n13.01.2026;3,65;2,15\n14.01.2026;3,64;2,143",
        "Date\tSOFRRATE Index\tEUR006M Index\n1/13/2026\t3.65%\t2.15%\n1/14/2026\t3.64%\t2.143%",
        "Date,SOFR (bp),,Date,EURIBOR6M (bp)\n2026-01-13,365,,2026-01-14,214.3\n2026-01-14,364,,2026-01-13,215",
        "Reference,Date,Value (decimal)\nUSD-SOFR,2026-01-13,0.0365\nUSD-SOFR,2026-01-14,0.0364\n"
        "EUR-EURIBOR-6M,2026-01-13,0.0215\nEUR-EURIBOR-6M,2026-01-14,0.02143\nUSD-SOFR,2026-01-14,0.0364",
        "Fixing date,Value date,Ccy,Index,Tenor,Fixing %\n13-Jan-26,13-Jan-26,USD,SOFR,ON,3.65\n14-Jan-26,14-Jan-26,USD,SOFR,ON,3.64\n"
        "13-Jan-26,15-Jan-26,EUR,EURIBOR,6M,2.15\n14-Jan-26,16-Jan-26,EUR,EURIBOR,6M,2.143",
        "SOFR\nDate,Rate (%)\n2026-01-13,3.65\n2026-01-14,3.64\n\nEURIBOR\nDate,6M (%)\n2026-01-13,2.15\n2026-01-14,2.143",
    ],
)  # fmt: skip
def test_each_layout_gives_the_same_fixings(load, body):
    answer = load("fixings", body)
    assert (answer["fixings"], answer["warnings"]) == (SOFR | EURIBOR, [])


@every_kind
def test_a_workbooks_dates_and_percentages_are_read_by_their_formats(load, kind):
    rows = [[(date(2026, 1, day), "dd/mm/yyyy"), (rate, "0.00%")] for day, rate in ((13, 0.0365), (14, 0.0364))]  # fmt: skip
    assert load("fixings", written(kind, [["Date", "SOFR (%)"], *rows]))["fixings"] == SOFR


@pytest.mark.parametrize("between", [" ", ","])
def test_ores_list_needs_no_header_and_what_is_no_rate_is_left_out(load, between):
    lines = ["20260113 USD-SOFR 0.0365", "20260114 USD-SOFR 0.0364", "20260101 UKRPI 406.2"]
    body = "# Fixings\n" + "\n".join(lines).replace(" ", between)
    assert load("fixings", body, 422)["field"] == "unit"
    answer = load("fixings", body, unit="decimal")
    assert (answer["fixings"], codes(answer)) == (SOFR, ["columns_left_out"])
    assert "UKRPI" in answer["read_as"]["left_out"][-1]


def test_a_publishers_percentiles_averages_and_index_levels_are_no_fixings(load):
    body = (
        "Effective Date,Rate Type,Rate (%),1st Percentile (%),Volume ($Billions),30-Day Average SOFR,SOFR Index\n"
        "01/14/2026,SOFR,3.64,3.58,3100,,\n01/14/2026,SOFRAI,,,,3.71,1.2281\n01/13/2026,SOFR,3.65,3.59,3200,,\n"
    )  # fmt: skip
    assert load("fixings", body)["fixings"] == SOFR
    for heading in ("SOFR Index", "Compounded SOFR", "SOFR 30-day average", "EURIBOR", "EUR"):
        assert load("fixings", ONE.format(heading), 422)["field"] == "index"


def test_a_rate_that_the_file_does_not_name_is_asked_for(load):
    body = ONE.format("PX_LAST")
    assert load("fixings", body, 422)["field"] == "index"
    answer = load("fixings", body, index="sofr")
    assert (answer["fixings"], codes(answer)) == (SOFR, ["unit_assumed"])
    assert "tenor" in load("fixings", body, 422, index="EURIBOR")["message"]
    assert [*load("fixings", body, index="HOUSE 3M")["fixings"]] == ["HOUSE 3M"]
    assert [*load("fixings", body, mapping="PX_LAST=ESTR")["fixings"]] == ["EUR"]
    named = load("fixings", ONE.format("SOFR (%)"), index="ESTR")
    assert (named["fixings"], codes(named)) == (SOFR, ["field_ignored"])
    tenors = "Date,3M,6M\n2026-01-13,2.0%,2.15%\n2026-01-14,2.0%,2.143%"
    assert load("fixings", tenors, 422)["field"] == "mapping"
    assert load("fixings", tenors, index="EURIBOR")["fixings"].items() > EURIBOR.items()


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ("Date,SOFR\n2021-01-13,0.08\n2021-01-14,0.08", "unit", "up to 0.08"),
        ("Date,SOFR (decimal)\n2026-01-13,3.65", "unit", "365%"),
        ("Date,SOFR (%)\n02/01/2026,3.65\n02/02/2026,3.64", "date_order", "no date tells which"),
        (ONE.format("SOFR (%)") + "2026-01-14,3.66", "file", 'Row 4, column B ("SOFR (%)"): "3.66" is a second'),
        (ONE.format("SOFR (%)") + "2026-01-15,3.6x", "file", '"3.6x" is not a number'),
        (ONE.format("SOFR (%)") + "2026-01-32,3.6", "file", '"2026-01-32" is not a date'),
        (ONE.format("SOFR (%)") + ",3.6", "file", "Row 4"),
        ("Publication " + ONE.format("SOFR (%)"), "mapping", "Publication Date=date"),
        ("Value " + ONE.format("EURIBOR 6M (%)"), "mapping", "Value Date=date"),
        ("Date,Value date,SOFR (%)\n2026-01-13,2026-01-14,3.65", "mapping", "Both column A"),
        ("Tenor,SOFR (%)\n1Y,3.65\n2Y,3.5", "mapping", "No column holds dates"),
    ],
)  # fmt: skip
def test_what_is_in_doubt_is_refused_by_name(load, body, field, words):
    error = load("fixings", body, 422)
    assert error["field"] == field and words in error["message"]


def test_decimals_under_a_heading_in_percent_are_warned_of(load):
    assert codes(load("fixings", "Date,SOFR (%)\n2026-01-13,0.0365")) == ["check_units"]
    assert codes(load("fixings", "Date,SOFR (%)\n2021-01-13,0.08")) == []


def test_the_example_fixes_the_example_books_running_period(load, post):
    files = ROOT / "examples/files"
    quotes = load("quotes", (files / "quotes.csv").read_bytes(), currency="USD")["quotes"]
    market = post("markets", quotes)["market"]
    trades = load("trades", (files / "trades.csv").read_bytes())["trades"]
    answer = load("fixings", (files / "fixings.csv").read_bytes())
    assert answer["warnings"] == []
    csas = {"before": {"eligible": ["EUR"]}, "after": {"eligible": ["USD"]}}
    by_file = {"market": market | {"fixings": answer["fixings"]}, "trades": [trades[2]]}
    typed = {"market": market, "trades": [trades[2] | {"current_fixing": 0.0215}]}
    values = [post("amendments", csas | each)["pv_before"] for each in (by_file, typed)]
    assert values[0] == pytest.approx(values[1], rel=1e-12)
