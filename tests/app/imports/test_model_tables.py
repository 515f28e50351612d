"""A model from a table. In these sheets a bar stands for the tab of a paste from Excel."""

import math

import pytest

from benchmarks.cases import ROOT
from benchmarks.layouts.saving import Stored, as_xls, as_xlsx

FILES = ROOT / "examples/files"
TABLE = "Factor|Vol (bp)|Mean reversion\nEUR|20|0.1\nGBP|18|0.2\n"


@pytest.fixture
def read(load):
    def send(sheet, status=200, **options):
        return load("model", sheet.replace("|", "\t"), status, **{"currency": "USD"} | options)

    return send


def factor(volatility, mean_reversion):
    return {"volatility": volatility, "mean_reversion": mean_reversion}


SPREADS = {"EUR": factor(0.002, 0.1), "GBP": factor(0.0018, 0.2)}


def test_the_example_sheets_make_an_amendment(load, post):
    def imported(kind, **options):
        return load(kind, (FILES / f"{kind}.csv").read_bytes(), **options)

    answer = imported("model", currency="USD")
    model = answer["model"]
    assert model["factors"] == {"EUR": factor(0.002, 0.1), "GBP": factor(0.0018, 0.15)}
    assert (model["rates"]["GBP"], model["fx"]["EUR"]) == (
        factor(0.0095, 0.03),
        {"volatility": 0.08},
    )
    assert model["ranges"]["GBP"] == {"volatility": [0.0012, 0.0024]}
    assert {"between": ["rates.EUR", "rates.GBP"], "value": 0.7} in model["correlations"]
    assert answer["warnings"] == []
    cell = {
        "source": "B4 (EUR spread, Volatility)",
        "text": "20 bp",
        "field": "factors.EUR.volatility",
    }
    assert answer["read_as"]["terms"][0] == cell

    market = post("markets", imported("quotes", currency="USD"))["market"]
    csa = load("csa", "Eligible,USD EUR GBP")["csa"]
    curve = post("curves", {"market": market, "model": model, "csa": csa, "tenors": ["5Y"]})
    assert curve["time_value_bp"][0] > 0


ONE = {
    "factors": {"EUR": factor(0.002, 0.1)},
    "rates": {"EUR": factor(0.0075, 0.03)},
    "fx": {"EUR": {"volatility": 0.08}},
}
LAYOUTS = {
    "words": "Factor|Volatility|Mean reversion\nEUR spread|20 bp|0.1\nEUR OIS|0.75%|3%\nEUR/USD|8%|-",
    "paths": "Name|Sigma (decimal)|Kappa\nEUR|0.002|0.1\nrates.EUR|0.0075|0.03\nfx.EUR|0.08",
    "kinds": "Ccy|Kind|Vol|Unit|MR\nEUR|Spread|20|bp|0.1\nEUR|Rate|0.75|%|0.03\nEUR|FX|8|%",
    "sections": "Spreads\nCurrency|Vol (bp)|MR\nEUR|20|0.1\nInterest rate factors\nEUR|75|0.03\n\n"
    "FX\nCurrency|Vol (%)\nEUR|8",
    "wide": "Currency|Spread vol (bp)|Spread MR|Rate vol (bp)|Rate MR|FX vol (%)\nEUR|20|0.1|75|0.03|8",
    "turned": "|EUR|EUR rate|EURUSD\nVolatility|20bp|75bp|8%\nMean reversion (%)|10|3",
    "long": "Factor|Parameter|Value\nEUR|Vol|20bp\n|MR|0.1\nEUR rate|Vol|75bp\n|MR|0.03\nEURUSD|Vol|8%",
    "pairs": "EUR volatility|20|bp\nEUR mean reversion|0.1\nEUR rate vol|75 bp\nEUR rate kappa|0.03\n"
    "Volatility of EURUSD|8%",
    "own names": "factors.EUR.volatility|0.002\nfactors.EUR.mean_reversion|0.1\n"
    "rates.EUR.volatility|0.0075\nrates.EUR.mean_reversion|0.03\nfx.EUR.volatility|0.08",
    "title": "Volatilities in bp, FX in %\nAs of|2026-03-16\n#|Factor|Vol|MR|Source\n"
    "1|EUR|20|0.1|history\n2|EUR rate|75|0.03\n3|USDEUR|8",
    "units row": "Factor|Vol|MR\n|bp|per year\nEUR|20|0.1\nEUR rate|75|0.03\nEUR FX|8%",
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_one_model_gives_that_model(read, layout):
    answer = read(LAYOUTS[layout])
    assert (answer["model"], answer["warnings"]) == (ONE, [])


@pytest.mark.parametrize(
    "sheet",
    [
        TABLE + "\n|EUR|GBP\nEUR|1|-0.5\nGBP|-0.5|1",
        TABLE + "Correlation matrix\n|EUR spread|GBP spread\nEUR|1|-50%\nGBP||1",
        TABLE + "\nCorrelations (%)\nFactor|EUR|GBP\nEUR|100\nGBP|(50)|100",
        TABLE + "\n|EUR\nGBP|-0.5",
        TABLE + "\nPair|Correlation\nEUR/GBP|-0.5",
        TABLE + "\nFactor 1|Factor 2|Rho\nGBP|EUR|-0.5",
        TABLE + "\nCorrelations\nEUR|GBP|-0.5",
        TABLE + "Correlation of EUR and GBP|-0.5",
        "Correlation|EUR|GBP\nEUR|1|-0.5\n\n" + TABLE,
        "Factor|Vol (bp)|MR|||EUR|GBP\nEUR|20|0.1||EUR|1|-0.5\nGBP|18|0.2||GBP|-0.5|1",
        "Factor|Vol (bp)|MR|EUR|GBP\nEUR|20|0.1|1\nGBP|18|0.2|-0.5|1",
    ],
    ids=range(11),
)
def test_a_correlation_is_read_from_a_matrix_or_a_list(read, sheet):
    pair = {"between": ["EUR", "GBP"], "value": -0.5}
    assert read(sheet)["model"] == {"factors": SPREADS, "correlations": [pair]}


def test_an_inverted_pair_reverses_its_correlation_and_its_range(read):
    sheet = "Pair|Vol\nEURUSD|8%\nUSDJPY|10%\nUSDCHF|9%\n\nFactor|With|Correlation|Low|High\n"
    answer = read(sheet + "EURUSD|USDJPY|-0.4|-0.6|-0.1\nUSDJPY|USDCHF|0.5")
    assert answer["model"]["correlations"] == [
        {"between": ["fx.EUR", "fx.JPY"], "value": 0.4, "range": [0.1, 0.6]},
        {"between": ["fx.JPY", "fx.CHF"], "value": 0.5},
    ]
    assert [each["code"] for each in answer["warnings"]] == ["convention_assumed"]
    assert "way of the quote" in read(sheet + "EUR FX|JPY FX|0.4", 422)["message"]


@pytest.mark.parametrize(
    "sheet",
    [
        "Factor|Vol (bp)|Low|High|MR|Low|High\nEUR|20|15|25|0.1|0.05|0.2",
        "Factor|Low|Vol (bp)|High|Low|MR|High\nEUR|15|20|25|0.05|0.1|0.2",
        "Factor|Vol (bp)|MR|Vol min|Vol max|MR min|MR max\nEUR|20|0.1|15|25|0.05|0.2",
        "Factor|Volatility (bp)|||Mean reversion\n|Base|Low|High|Base|Low|High\nEUR|20|15|25|0.1|0.05|0.2",
        "Factor|Vol|Vol range|MR|MR range\nEUR|20bp|15-25 bp|0.1|0.05 to 0.2",
        "Factor|Parameter|Value|Unit|Low|High\nEUR|Vol|20|bp|15|25\nEUR|MR|0.1|per year|0.05|0.2",
        "|EUR\nVolatility (bp)|20\nLow|15\nHigh|25\nMean reversion|0.1\nLow|0.05\nHigh|0.2",
    ],
    ids=range(7),
)  # fmt: skip
def test_each_end_of_a_range_finds_its_parameter(read, sheet):
    ranges = {"EUR": factor([0.0015, 0.0025], [0.05, 0.2])}
    assert read(sheet)["model"] == {"factors": {"EUR": SPREADS["EUR"]}, "ranges": ranges}


def test_a_longer_half_life_is_a_slower_mean_reversion(read):
    model = read(
        "Factor|Vol|Half-life|Low|High\nEUR|20bp|5Y|2|10",
        mapping="Low=half-life low,High=half-life high",
    )["model"]
    assert math.exp(-5 * model["factors"]["EUR"]["mean_reversion"]) == pytest.approx(0.5)
    slow, fast = model["ranges"]["EUR"]["mean_reversion"]
    assert (math.exp(-10 * slow), math.exp(-2 * fast)) == pytest.approx((0.5, 0.5))


@pytest.mark.parametrize(
    ("sheet", "pillars", "warned"),
    [
        ("Factor|Vol 0-2Y (bp)|Vol 2-10Y|MR\nEUR|30|20|0.1", ["2Y", "10Y"], False),
        ("Factor|Vol up to 2Y (bp)|Vol 2Y+ (bp)|MR\nEUR|30|20|0.1", ["2Y", "50Y"], False),
        ("Factor|Until|Vol (bp)|MR\nEUR|10Y|20|0.1\n|18 months|30", ["18M", "10Y"], False),
        ("Factor|From|Vol (bp)|MR\nEUR|0|30|0.1\nEUR|2Y|20|0.1", ["2Y", "50Y"], False),
        ("Factor|To|Vol (bp)|MR\nEUR|16-Mar-2028|30|0.1\nEUR|16-Mar-2036|20", ["2028-03-16", "2036-03-16"], False),
        ("Factor|MR\nEUR|0.1\n\nVolatilities in bp\nUntil|EUR\n2|30\n10|20", [2, 10], False),
        ("Factor|MR\nEUR|0.1\n\nVolatility (bp)|2Y|10Y\nEUR|30|20", ["2Y", "10Y"], True),
    ],
    ids=range(7),
)  # fmt: skip
def test_a_volatility_by_period_holds_up_to_each_pillar(read, sheet, pillars, warned):
    answer = read(sheet)
    by_period = {"pillars": pillars, "values": [0.003, 0.002]}
    assert answer["model"] == {"factors": {"EUR": factor(by_period, 0.1)}}
    assert [each["code"] for each in answer["warnings"]] == ["convention_assumed"] * warned


@pytest.mark.parametrize(
    ("sheet", "option", "value", "model"),
    [
        ("Factor|Vol|MR\nEUR|0.2|0.1", "unit", "percent", {"factors": {"EUR": SPREADS["EUR"]}}),
        ("Factor|Vol (bp)\nEURUSD|8", "fx_unit", "percent", {"fx": ONE["fx"]}),
        ("Factor|Vol\nEURUSD|8%", "currency", "EUR", {"fx": {"USD": {"volatility": 0.08}}}),
        ("Factor|Vol|Speed\nEUR|20bp|0.1", "mapping", "Speed=mean reversion", {"factors": ONE["factors"]}),
        ("Factor|Vol|MR\nEUR|20bp|10", "mapping", "MR=MR %", {"factors": ONE["factors"]}),
        ("Factor|Vol|MR\nESTR|75bp|0.03", "mapping", "ESTR=EUR rate", {"rates": ONE["rates"]}),
        ("Factor|Vol|MR\nEUR basis|20bp|0.1", "mapping", "EUR basis=EUR", {"factors": ONE["factors"]}),
        ("Rates in bp\nFactor|Vol|MR\nEUR|75bp|0.03", "mapping", "EUR=EUR rate", {"rates": ONE["rates"]}),
        ("Factor|Vol|MR|Low|High\nEUR|20bp|0.1|0|0.3", "mapping", "Low=ignore,column E=ignore", {"factors": ONE["factors"]}),
        ("Factor|Vol|MR|Daily vol\nEUR|20bp|0.1|1bp", "mapping", "Daily vol=ignore", {"factors": ONE["factors"]}),
    ],
    ids=range(10),
)  # fmt: skip
def test_a_doubt_is_refused_under_the_option_that_settles_it(read, sheet, option, value, model):
    unset = {"currency": ""} if option == "currency" else {}
    assert read(sheet, 422, **unset)["field"] == option
    answer = read(sheet, **{option: value})
    assert (answer["model"], answer["warnings"]) == (model, [])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("USD|90|0.03", "the market's own currency"),
        ("EURGBP|8%", "not a rate against USD"),
        ("EUR-USD|20bp", "stands for a spread"),
        ("EURUSD|8%|0.1", "an FX rate has none"),
        ("CHF|10", '"CHF" has no mean reversion'),
        ("CHF||0.1", '"CHF" has no volatility'),
        ("CHF|#REF!|0.1", "not a number"),
        ("CHF|-10|0.1", "negative"),
        ("CHF|0.002|0.1", "Check its unit"),
        ("CHF|10%|0.1", "Check its unit"),
        ("CHF|10|0|1", "no heading"),
        ("EUR|21|0.1", "differs from cell B2"),
        ("\nCurrency|EUR", "the market's is USD"),
        ("\n|EUR|GBP\nEUR|1|0.5\nGBP|0.4|1", "differs from cell C6"),
        ("\n|EUR|GBP\nEUR|0.9|0.5", "with itself"),
        ("\n|EUR\nGBP|50", "from -1 to 1"),
        ("\n|EUR\nJPY|0.5", '"JPY" is not among'),
        ("\nCovariances\n|EUR\nGBP|0.0001", "covariances"),
        ("EURUSD|8%\n\n|EUR spread\nEURUSD|0.2", "no quanto drift"),
        ("CHF|9|0\n\n|EUR|GBP\nGBP|0.9\nCHF|0.9|-0.9", "eigenvalue is -0.8"),
        ("\nFactor|Vol low (bp)\nEUR|10", "has no other"),
        ("\nFactor|Vol low (bp)|Vol high\nEUR|30|10", "above its high end"),
        ("\nFactor|Vol 0-2Y (bp)|Vol 5-10Y|MR\nCHF|30|20|0", "does not start where"),
        ("\nFactor|Vol 5Y (bp)\nEUR|30", "has one by period"),
        ("\nDaily volatilities", "another scale"),
    ],
)
def test_what_would_be_another_model_is_refused(read, rows, words):
    assert words in read(TABLE + rows, 422)["message"]


@pytest.mark.parametrize(
    "body",
    [
        (FILES / "history.csv").read_bytes(),
        (FILES / "curves.csv").read_bytes(),
        "Spreads for the volatility and mean reversion\nDate,1Y\n45000,1\n45001,2",
        "Volatility, weekly\nDate,1Y\n2026-01-05,1\n2026-01-12,2\n2026-01-19,2",
        "",
    ],
    ids=range(5),
)
def test_a_history_is_sent_to_its_own_import(load, body):
    error = load("model", body, 422, currency="USD")
    assert error["field"] == "layout"
    assert "/v1/imports/history" in error["message"]


def test_a_refusal_shows_the_table(client):
    problem = client.post("/v1/imports/model", content="Ours\nFactor,Vol,MR\nEUR,20,0.1").json()
    assert problem["table"]["headings"] == ["Factor", "Vol", "MR"]
    assert problem["table"]["rows"] == [["EUR", "20", "0.1"]]


def test_a_curves_name_stays_as_it_is_written(read):
    names = ["High yield", "UST 5Y", "Gilts 10y+", "<b>Corp</b>"]
    model = read(TABLE + "".join(f"{name}|5|0\n" for name in names) + "Fit curves|No")["model"]
    assert (list(model["factors"])[2:], model["fit_curves"]) == (names, False)


def test_an_unused_option_and_an_unusual_volatility_are_warned_of(read):
    answer = read(TABLE + "CHF|500|0", unit="bp")
    assert {each["code"] for each in answer["warnings"]} == {"check_units", "field_ignored"}


def test_decimal_commas_are_read(load):
    body = "Faktor;Volatilität (bp);Kappa\nEUR;20,0;0,100\nGBP;18;0,2".encode("cp1252")
    assert load("model", body)["model"] == {"factors": SPREADS}


@pytest.mark.parametrize("writer", [as_xlsx, as_xls])
def test_a_workbooks_number_formats_give_units(load, writer):
    rows = [
        [Stored("Factor"), Stored("Volatility"), Stored("Mean reversion")],
        [Stored("EUR"), Stored(20, '0" bp"'), Stored(0.1, "0%")],
        [Stored("EUR rate"), Stored(0.0075, "0.00%"), Stored(0.03)],
        [Stored("EURUSD"), Stored(0.08, "0%")],
    ]
    assert load("model", writer({"Model": rows}), currency="USD")["model"] == ONE


def test_a_sheet_past_the_limit_is_refused(read):
    assert "300 factors" in read(TABLE + "".join(f"C{k}|5|0\n" for k in range(299)), 422)["message"]
    assert "20,000 cells" in read(TABLE + "EUR|20|0.1\n" * 7000, 422)["message"]
