"""What curves and histories are read as, by all that a file says of them."""

import json
import math

import pytest

from tests.helpers import shared

USD = {"pillars": ["1Y", "5Y"], "zero_rates": [0.04, 0.041]}
SPREADS = {"pillars": ["1Y", "5Y"], "zero_spreads": [0.001, 0.0012]}
LATER = {"pillars": ["2Y", "7Y"], "zero_rates": [0.03, 0.031]}
TWO_ROWS = "\n1Y,4,10\n5Y,4.1,12"
ONE_CURVE = "\n1Y,4\n5Y,4.1"


@pytest.fixture
def curves(load):
    return lambda body, **options: load("curves", body, **{"currency": "USD"} | options)["market"]["curves"]  # fmt: skip


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize(
    "body",
    [
        "Zero curves\ntenor,USD (%),EUR spread (bp)" + TWO_ROWS,
        "Zero rates (%) and spreads (bp)\ntenor,USD,EUR spread" + TWO_ROWS,
        "Zero rates in percent\ntenor,USD,EUR over USD spread in basis points" + TWO_ROWS,
        "tenor,USD zero rate (%),EUR basis (bp)" + TWO_ROWS,
        "tenor,USD,EUR\nType,zero,spread\nUnit,%,bp" + TWO_ROWS,
        ",USD,EUR\ntenor,Zero (%),Zero spread (bp)" + TWO_ROWS,
        "ccy,tenor,type,unit,value\nUSD,1Y,zero,%,4\nEUR,1Y,zero spread,bp,10\nUSD,5Y,zero,%,4.1\nEUR,5Y,zero spread,bp,12",
        "curve,1Y,5Y\nUSD zero (%),4,4.1\nEUR spread (bp),10,12",
        "Tenor,USD zero (%)" + ONE_CURVE + "\n\nTenor,EUR zero spread (bp)\n1Y,10\n5Y,12",
        "USD zero rates (%)\nTenor,Value" + ONE_CURVE + "\nEUR zero spreads (bp)\nTenor,Value\n1Y,10\n5Y,12",
    ],
)  # fmt: skip
def test_a_spread_beside_rates_keeps_its_own_kind_and_unit(curves, body):
    assert curves(body) == {"USD": USD, "EUR": SPREADS}


@pytest.mark.parametrize(
    "body",
    [
        "Tenor,USD,,Tenor,EUR\n1Y,4,,2Y,3\n5Y,4.1,,7Y,3.1",
        "Tenor,USD,Tenor,EUR\n1Y,4,2Y,3\n5Y,4.1,7Y,3.1",
        "USD,Tenor,EUR,Tenor\n4,1Y,3,2Y\n4.1,5Y,3.1,7Y",
        "USD,,,EUR,\nTenor,Rate,,Tenor,Rate\n1Y,4,,2Y,3\n5Y,4.1,,7Y,3.1",
        "Ccy,Tenor,Rate,Ccy,Tenor,Rate\nUSD,1Y,4,EUR,2Y,3\nUSD,5Y,4.1,EUR,7Y,3.1",
        "USD\nTenor,Rate" + ONE_CURVE + "\n\nEUR\nTenor,Rate\n2Y,3\n7Y,3.1",
        "Tenor,Rate\nUSD" + ONE_CURVE + "\nEUR\n2Y,3\n7Y,3.1",
        "Curve,1Y,5Y\nUSD,4,4.1\nCurve,2Y,7Y\nEUR,3,3.1",
    ],
)
def test_each_block_has_its_own_pillars(curves, body):
    assert curves("Zero rates in percent\n" + body) == {"USD": USD, "EUR": LATER}


def test_a_shorter_block_ends_where_its_cells_do(load):
    body = "Tenor,USD zero (%),Tenor,EUR zero (%)\n1Y,4,2Y,3\n5Y,4.1,7Y,3.1\n,,9Y,3.2"
    answer = load("curves", body, currency="USD")
    assert answer["market"]["curves"]["USD"] == USD
    assert answer["market"]["curves"]["EUR"]["zero_rates"] == [0.03, 0.031, 0.032]
    assert answer["read_as"]["left_out"] == []


def test_dates_that_the_tenors_do_not_lead_to_are_another_blocks(curves):
    body = "Zero rates (%)\nTenor,USD,Date,EUR\n1Y,4,2027-03-03,3\n5Y,4.1,2035-03-03,3.1"
    read = curves(body, valuation_date="2025-03-03")
    assert (read["USD"], read["EUR"]["pillars"]) == (USD, ["2027-03-03", "2035-03-03"])


@pytest.mark.parametrize(
    "body",
    [
        "Zero rates (%) for the spread analysis\ntenor,USD" + ONE_CURVE,
        "Zero rates (%) before the 1 bp bump\nShift (bp),0\nSpread,0 bp\ntenor,USD" + ONE_CURVE,
        "Annual report: zero rates (%), derived from discount factors\ntenor,USD" + ONE_CURVE,
        "Forward rates in bp\ntenor,USD zero rate (%)" + ONE_CURVE,
        "Zero rates (%)\ntenor,USD fwd curve" + ONE_CURVE,
        "tenor,USD" + ONE_CURVE + "\nNote: zero rates, in per cent",
        "Tenor,USD zero (%)\n1Y,4\nPage 2\nTenor,USD zero (%)\n5Y,4.1",
        "Zero rates (%)\nTenor,Rate\nShort end\n1Y,4\nLong end\n5Y,4.1",
        "Laufzeit;USD Nullkupon (%)\n1 Jahr;4,00\n5 Jahre;4,10",
        "Term,Unit,USD zero (%)\n12,MO,4\n5,YR,4.1",
        "Zero rates (%), maturity in months\nMaturity,USD\n12,4\n60,4.1",
        "Zero rates (%)\nTenor in months,12,60\nUSD,4,4.1",
        "Tenor,Market Rate,Shift (bp),Zero Rate (%)\n1Y,4.12,0,4\n5Y,3.95,0,4.1",
        "Tenor,Zero (%),Source\n1Y,4,broker\n5Y,4.1,screen",
        "Ｔｅｎｏｒ,USD zero （％）\n１Y,４\n5Y,4.1",
        "Tenor,USD\nScale:,1\nUnit:,Percent\nType:,Zero" + ONE_CURVE,
    ],
)
def test_the_nearest_statement_counts_and_a_stray_word_does_not(curves, body):
    assert curves(body) == {"USD": USD}


@pytest.mark.parametrize(
    ("body", "field", "clues", "value", "expected"),
    [
        ("Zero rates\nShift,0 bp\ntenor,USD" + ONE_CURVE, "unit", ["4.1"], "percent", USD),
        ("Zero rates in bp\nUnit,percent\ntenor,USD" + ONE_CURVE, "unit", ['"Zero rates in bp" says bp', '"Unit: percent" says percent'], "percent", USD),
        ("Zero rates in bp\ntenor,USD" + ONE_CURVE, "unit", ["says bp", "0.0405%"], "percent", USD),
        ("tenor,USD zero (%)\n1Y,0.04\n5Y,0.041", "unit", ['"USD zero (%)" says percent'], "percent", USD | {"zero_rates": [0.0004, 0.00041]}),
        ("tenor,USD zero x100" + ONE_CURVE, "unit", ["another scale"], "percent", None),
        ("Zero rates (%)\nForward rates\ntenor,USD" + ONE_CURVE, "values", ["says zero rates", "says forwards"], "zero_rates", USD),
        ("Curves from FX forwards (%)\ntenor,USD" + ONE_CURVE, "values", ["FX forwards"], "zero_rates", USD),
        ("Par swap rates (%)\ntenor,USD" + ONE_CURVE, "values", ["par rates", "/v1/imports/quotes"], "zero_rates", USD),
        ("Zero rates\ntenor,USD\n1Y,0.96\n5Y,0.82\n10Y,0.67", "values", ["says zero rates", "discount factors"], "discount_factors", None),
        ("tenor,USD\n1Y,0.9\n5Y,0.95\n10Y,1.1\n30Y,1.3", "values", ["cannot be told"], "discount_factors", None),
        ("tenor,USD 3M fwd (%)" + ONE_CURVE, "values", ["one length"], "forward_rates", None),
        ("tenor,Zero (%),DF\n1Y,4,0.96\n5Y,4.1,0.81", "columns", ['"Zero (%)"', '"DF"'], "Zero (%)", USD),
        ("Zero rates (%), annual\ntenor,USD" + ONE_CURVE, "compounding", ["hints at annual"], "annual", USD | {"compounding": "annual"}),
        ("Zero rates (%), compounded monthly\ntenor,USD" + ONE_CURVE, "compounding", ["monthly"], "continuous", USD),
        ("Zero rates (%)\nACT/360\nACT/365\ntenor,USD" + ONE_CURVE, "day_count", ["ACT/360", "ACT/365F"], "act/360", USD | {"day_count": "ACT/360"}),
        ("Zero rates (%)\ntenor,USD\n12,4\n60,4.1", "mapping", ["years, months or days"], "tenor=months", USD),
        ("Zero rates (%)\nKey,USD\n1,4\n5,4.1", "mapping", ["Key=years"], "Key=years", USD | {"pillars": [1, 5]}),
        ("tenor,USD par rate (%)" + ONE_CURVE, "mapping", ["par rates"], "column B=zero rates", None),
        ("Tenor,Zero (%),Group\n1Y,4,a\n5Y,4.1,b", "mapping", ["Group=curve"], "Group=ignore", USD),
        ("Curves (%)\ntenor,USD\n1Y,0.98\n5Y,0.96\n9Y,0.6", "values", ["discount factors"], "zero_rates", None),
        ("tenor,zero spread (bp)\n1Y,10\n5Y,12", "name", ["says spreads", '"USD" is the base'], "EUR", SPREADS),
        ("EUR zero curve (%)\ntenor,rate" + ONE_CURVE, "name", ["speaks of EUR", '"USD"'], "USD", USD),
    ],
)  # fmt: skip
def test_a_conflict_or_a_doubt_is_refused_with_its_clues_and_its_option_settles_it(
    load, curves, body, field, clues, value, expected
):
    error = load("curves", body, 422, currency="USD")
    assert (error["field"], [c for c in clues if c not in error["message"]]) == (field, [])
    (curve,) = curves(body, **{field: value}).values()
    assert expected in (None, curve)


@pytest.mark.parametrize(
    ("body", "field", "options", "expected"),
    [
        ("Zero rates (%)\ntenor,USD,EUR spread" + TWO_ROWS, "unit", {"mapping": "EUR spread=bp"}, SPREADS),
        ("tenor,USD zero (%),EUR spread" + TWO_ROWS, "unit", {"unit": "bp"}, SPREADS),
        ("Zero rates\ntenor,USD (%),EUR (bp)" + TWO_ROWS, "values", {"values": "zero_spreads"}, SPREADS),
        ("Zero spreads\ntenor,USD (%),EUR (%)\n1Y,4,4\n5Y,4.1,4.1", "values", {"values": "zero_rates"}, USD),
        ("Zero rates\ntenor,USD (%),EUR\n1Y,4,0.1\n5Y,4.1,0.12", "unit", {"unit": "percent"}, USD | {"zero_rates": [0.001, 0.0012]}),
    ],
)  # fmt: skip
def test_a_curve_that_is_unlike_the_one_beside_it_is_asked_about(
    load, curves, body, field, options, expected
):
    assert load("curves", body, 422, currency="USD")["field"] == field
    assert curves(body, **options) == {"USD": USD, "EUR": expected}


def test_an_option_overrules_a_title_with_a_warning_and_never_a_heading(load):
    body = "Forward rates (%)\ntenor,USD" + ONE_CURVE
    answer = load("curves", body, currency="USD", values="zero_rates")
    assert (answer["market"]["curves"]["USD"], codes(answer)) == (USD, ["file_overruled"])
    error = load("curves", "tenor,USD fwd (%)" + ONE_CURVE, 422, values="zero_rates")
    assert '"USD fwd (%)" says forwards, but the option "values" says zero' in error["message"]


def discount(post, market, name, time):
    request = {"market": market, "csa": {"eligible": [name]}, "tenors": [time]}
    return post("curves", request)["discount_factors"][0]


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("Zero rates (%) with annual compounding", 1.041**-5),
        ("Zero rates (%)\nCompounding,Semi-annual", 1.0205**-10),
        ("Zero rates (%), ACT/360, simple", 1 / (1 + 0.041 * 5 * 365 / 360)),
        ("Zero rates (%) (continuous, Actual/360)", math.exp(-0.041 * 5 * 365 / 360)),
        ("Zero rates (%)\nDay count,ACT/365F\nCompounding,quarterly", 1.01025**-20),
        ("Zero rates (%), 30/360", math.exp(-0.041 * 5)),
        ("Forward rates (%), compounded annually", 1 / 1.04 / 1.041**4),
        ("Instantaneous forward rates (%)", math.exp(-0.04 - 4 * 0.0405)),
    ],
)
def test_a_stated_convention_gives_its_discount_factor(load, post, title, factor):
    market = load("curves", f"{title}\ntenor,USD{ONE_CURVE}", currency="USD")["market"]
    assert discount(post, market, "USD", 5) == pytest.approx(factor, abs=1e-13)


def test_a_spread_between_annual_rates_is_added_before_they_compound(load, post):
    title = "Zero rates, annually compounded\n"
    market = load("curves", title + "tenor,USD (%),EUR spread (bp)" + TWO_ROWS, currency="USD")["market"]  # fmt: skip
    assert discount(post, market, "EUR", 5) == pytest.approx(1.0422**-5, abs=1e-13)
    alone = title + "tenor,EUR spread (bp)\n1Y,10\n5Y,12"
    assert load("curves", alone, 422, currency="USD")["field"] == "compounding"


def test_a_day_count_that_a_market_lacks_is_refused_where_dates_make_it_matter(load):
    body = "Zero rates (%), 30/360\ntenor,USD" + ONE_CURVE
    assert load("curves", body, 422, valuation_date="2025-03-03")["field"] == "day_count"


def test_forwards_whose_periods_do_not_adjoin_are_refused(load, curves):
    body = "Start,End,USD forward (%)\n2025-03-05,2025-06-05,4\n{},2026-03-05,4.1"
    today = {"valuation_date": "2025-03-03"}
    assert curves(body.format("2025-06-05"), **today)["USD"]["forward_rates"] == [0.04, 0.041]
    error = load("curves", body.format("2025-12-05"), 422, **today)
    assert error["message"].startswith('Row 3, column A ("Start"): This period does not start')


@pytest.mark.parametrize(
    "title", ["Valuation date,03.03.2025", "Curves as of 3 Mar 2025", "COB: 20250303", "Date,45719"]
)
def test_a_title_dates_the_pillars_unless_they_are_tenors_and_it_is_a_sentence(load, title):
    dated = load("curves", f"{title}\nRun on,2025-03-04\nMaturity,USD DF\n2026-03-03,0.96")
    assert (dated["market"]["valuation_date"], dated["warnings"]) == ("2025-03-03", [])
    tenors = load("curves", f"{title}\nTenor,USD DF\n1Y,0.96")
    expected = (None, ["valuation_date_unused"]) if "as of" in title else ("2025-03-03", [])
    assert (tenors["market"].get("valuation_date"), codes(tenors)) == expected


@pytest.mark.parametrize(
    "body",
    [
        "As of 2025-03-03\nDate,USD DF\n2025-03-05,1\n2026-03-05,0.96",
        "Tenor,Start,Maturity,USD DF\n1Y,2025-03-05,2026-03-05,0.96\n2Y,2025-03-05,2027-03-05,0.92\n3Y,2025-03-05,2028-03-05,0.89",
    ],
)  # fmt: skip
def test_a_spot_date_is_not_taken_for_today(load, body):
    assert load("curves", body, 422)["field"] == "valuation_date"


def test_a_tenor_in_a_name_is_no_pillar(load):
    body = "Date,EUR 3M,EUR 6M\n2025-03-03,1,1\n2026-03-03,0.97,0.969"
    market = load("curves", body, currency="EUR")["market"]
    assert {name: c["discount_factors"][1] for name, c in market["curves"].items()} == {"EUR 3M": 0.97, "EUR 6M": 0.969}  # fmt: skip
    bare = body.replace("EUR ", "")
    assert load("curves", bare, 422, currency="EUR")["field"] == "mapping"
    assert [*load("curves", bare, currency="EUR", mapping="Date=maturity")["market"]["curves"]] == ["3M", "6M"]  # fmt: skip


def test_two_curves_with_no_names_are_not_blended(load):
    body = "Tenor,Zero (%),Tenor,Zero (%)\n1Y,4,2Y,3\n5Y,4.1,7Y,3.1"
    assert load("curves", body, 422, currency="USD")["field"] == "mapping"
    named = load("curves", body, currency="USD", mapping="column D=EUR")["market"]["curves"]
    assert named == {"USD": USD, "EUR": LATER}


def test_an_index_divides_a_currencys_rows_and_a_ticker_does_not(curves):
    rows = "\nEUR,{},1Y,0.97\nEUR,{},5Y,0.9\nEUR,{},2Y,0.95\nEUR,{},7Y,0.85\nUSD,{},1Y,0.96\nUSD,{},5Y,0.8"
    by_index = "Ccy,Index,Tenor,DF" + rows.format("OIS", "OIS", "6M", "6M", "OIS", "OIS")
    assert [*curves(by_index)] == ["EUR OIS", "EUR 6M", "USD OIS"]
    assert [*curves("Ccy,Name,Tenor,DF" + rows.format(*"abcdef"))] == ["EUR", "USD"]


def test_the_base_is_the_curve_with_the_currency_in_its_name(load):
    answer = load("curves", "tenor,EUR-ESTR,USD-SOFR\n1Y,0.97,0.96\n5Y,0.9,0.8", currency="USD")
    assert (answer["market"]["base"], codes(answer)) == ("USD-SOFR", ["base_assumed"])


def test_rows_of_parameters_and_pillars_past_the_horizon_are_left_out(load):
    body = ",Menu,Euro\n,LLP,20\n,{},3.3\n,1,0.02\n,5,0.021\n,101,0.03"
    options = {"currency": "EUR", "values": "zero_rates", "mapping": "Menu=years"}
    expected = {"Euro": {"pillars": [1, 5], "zero_rates": [0.02, 0.021]}}
    answer = load("curves", body.format("UFR"), **options)
    assert answer["market"]["curves"] == expected
    assert answer["read_as"]["left_out"][-1] == 'Column C ("Euro"): 1 pillars past 100 years'
    assert "first_row" in load("curves", body.format("Other"), 422, **options)["message"]
    assert load("curves", body.format("Other"), first_row=4, **options)["market"]["curves"] == expected  # fmt: skip


@pytest.mark.parametrize(("start", "column"), [(",", "B"), ("", "A"), ("x,y,", "C")])
def test_numbers_that_may_be_tenors_are_asked_about_by_their_column(load, start, column):
    body = "\n".join(start + row for row in ("Menu,Euro", "1,0.02", "5,0.021", "10,0.03"))
    options = {"currency": "EUR", "values": "zero_rates", "columns": "Euro"}
    message = load("curves", body, 422, **options)["message"]
    assert message.endswith(f'Or if column {column} ("Menu") holds the tenors, say what they count, as in Menu=years.')  # fmt: skip
    (curve,) = load("curves", body, mapping="Menu=years", **options)["market"]["curves"].values()
    assert curve == {"pillars": [1, 5, 10], "zero_rates": [0.02, 0.021, 0.03]}


def test_serial_dates_across_the_top_do_not_count_the_years_that_head_the_tenors(load):
    body = "Zero rates (%)\nYears,45719,45720\n1,4,4.5\n5,4.25,4.75"
    (history,) = load("history", body, name="USD")["histories"].values()
    assert history["dates"] == ["2025-03-03", "2025-03-04"]
    assert (history["tenors"], history["zero_rates"]) == ([1, 5], [[0.04, 0.0425], [0.045, 0.0475]])


def test_the_commas_of_notes_do_not_outvote_semicolons(curves):
    notes = "\nIndicative only, not for trading\nUnaudited, and rounded"
    assert curves("Tenor;USD zero (%)\n1Y;4,0\n5Y;4,1" + notes) == {"USD": USD}


def test_a_value_that_stands_out_is_warned_of_by_its_cell(load):
    answer = load("curves", "tenor,USD zero (%)\n1Y,4\n2Y,0.041\n5Y,4.2")
    assert codes(answer) == ["check_units"]
    assert answer["warnings"][0]["message"].startswith('Row 3, column B ("USD zero (%)"): 0.041')


def test_a_refusal_carries_the_headings_and_the_first_rows(client):
    body = "Rates\n\nDate,A1,A5\n" + "".join(f"2025-03-{day:02},4,4.1\n" for day in range(3, 20))
    table = client.post("/v1/imports/history", content=body).json()["table"]
    assert (table["header_row"], table["headings"]) == (3, ["Date", "A1", "A5"])
    assert (len(table["rows"]), table["rows"][0]) == (10, ["2025-03-03", "4", "4.1"])
    assert "table" not in client.post("/v1/curves", json={}).json()


def test_an_unclosed_quote_does_not_hide_the_rows_after_it(load):
    error = load("curves", 'tenor,USD,note\n1Y,0.96,"a\n5Y,0.8,b\n9Y,0.7,c', 422)
    assert error["message"].startswith("Row 2 opens a quote")


DAYS = "\n2025-03-03,2,2.1\n2025-03-04,2.2,2.3"
HISTORY = {"dates": ["2025-03-03", "2025-03-04"], "tenors": ["1Y", "5Y"], "zero_rates": [[0.02, 0.021], [0.022, 0.023]]}  # fmt: skip
YIELD = '"Yield curve spot rate, {0}-year maturity - made up (YC.X.SR_{0}Y)"'


@pytest.mark.parametrize(
    ("body", "options"),
    [
        ("DATE,DGS1,DGS5" + DAYS, {}),
        ("Date,ZC100YR,ZC500YR" + DAYS, {}),
        ("Date,EUR1Y,EUR_5Y" + DAYS, {}),
        ("Date,EURIBOR 6M 1Y,EURIBOR 6M 5Y" + DAYS, {}),
        (f"Date,{YIELD.format(1)},{YIELD.format(5)}" + DAYS, {}),
        ("About,Yield at 1-year maturity,Yield at 5-year maturity\nMultiplier:,1,1\nPeriod,AB01,AB05" + DAYS, {}),
        ("months:,12,60" + DAYS, {}),
        ("Date,EUR,\n,1Y,5Y" + DAYS, {}),
        ("Date,A1,A5" + DAYS, {"mapping": "A1=1Y,A5=5Y"}),
        ('Date,"A,1",A5' + DAYS, {"mapping": json.dumps({"A,1": "1Y", "column C": "5Y"})}),
        ("Date,BETA0,SVENF01,SVENPY01,SVENY01,SVENY05,5Y5Y\n2025-03-03,9,3,3,2,2.1,3\n2025-03-04,9,3,3,2.2,2.3,3", {}),
        ("Tenor,2025-03-03,2025-03-04\n1Y,2,2.2\n5Y,2.1,2.3", {}),
        ("1Y,,5Y,\nDate,PX_LAST,Date,PX_LAST\n2025-03-03,2,2025-03-04,2.3\n2025-03-04,2.2,2025-03-03,2.1", {}),
        ("As of 2025-03-03\nTenor,EUR\n1Y,2\n5Y,2.1\nAs of 2025-03-04\nTenor,EUR\n1Y,2.2\n5Y,2.3", {}),
        ("date,series,value\n2025-03-03,DGS1,2\n2025-03-03,DGS5,2.1\n2025-03-04,DGS1,2.2\n2025-03-04,DGS5,2.3", {}),
        ("Maturity,Tenor,Curve date,Zero\n2026-03-03,1Y,2025-03-03,2\n2030-03-03,5Y,2025-03-03,2.1\n2026-03-04,1Y,2025-03-04,2.2\n2030-03-04,5Y,2025-03-04,2.3", {}),
        ("DATE,TIME PERIOD,1Y,5Y\n2025-03-03,03 Mar 2025,2,2.1\n2025-03-04,04 Mar 2025,2.2,2.3", {}),
        ("Datum;1 Jahr;5 Jahre\n3. März 2025;2;2,1\n4. März 2025;2,2;2,3", {}),
    ],
)  # fmt: skip
def test_a_history_is_the_same_in_each_publishers_layout(load, body, options):
    assert load("history", body, unit="percent", name="A", **options)["histories"] == {"A": HISTORY}


@pytest.mark.parametrize("heading", ["5Y5Y", "EUR 1Y 5Y", "3M2Y", "10Y fwd", "CPI"])
def test_a_column_that_is_no_zero_rate_is_left_out_of_a_history_with_a_warning(load, heading):
    answer = load("history", f"date,1Y,{heading}" + DAYS, unit="percent", name="A")
    assert (answer["histories"]["A"]["tenors"], codes(answer)) == (["1Y"], ["columns_left_out"])


def test_compounded_rates_in_a_history_are_made_continuous(load):
    history = load("history", "Zero rates (%), annual compounding\ndate,1Y,5Y" + DAYS, name="A")
    assert history["histories"]["A"]["zero_rates"][0] == pytest.approx([math.log(1.02), math.log(1.021)])  # fmt: skip


@pytest.mark.parametrize(
    ("days", "first"),
    [
        ("Jan-24 Feb-24 Mar-24", "2024-01-01"),
        ("2024-01 2024-02 2024-03", "2024-01-01"),
        ("10.02.2025 10.03.2025 10.04.2025", "2025-02-10"),
        ("Jan-24 Jan-25 Jan-26", None),
        ("25-03-03 25-03-04 25-03-13", None),
    ],
)
def test_dates_that_leave_something_out_are_read_only_if_the_rest_settle_it(load, days, first):
    body = "Date,1Y,5Y\n" + "".join(f"{day},2%,3%\n" for day in days.split())
    answer = load("history", body, 200 if first else 422, name="A")
    assert answer["histories"]["A"]["dates"][0] == first if first else days[:6] in answer["message"]


def test_par_yields_in_a_history_are_read_with_a_warning(load):
    body = shared("data/uploads/schlenkrich_USD_2019_2024.csv").read_bytes()
    assert codes(load("history", body)) == ["convention_assumed", "unit_assumed"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_pillar_too_small_to_divide_by_is_refused_quietly(load):
    assert load("curves", "years,USD\n1e-320,0.9\n5,0.8", 422, currency="USD")["field"] == "values"
