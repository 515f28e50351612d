"""A CSA from a table of terms. In these sheets a bar stands for the tab of a paste from Excel."""

import json

import pytest

from app.schemas.csa import CsaInput
from benchmarks.cases import ROOT
from benchmarks.layouts.saving import Stored, as_xls, as_xlsx

EXAMPLE = (ROOT / "examples/files/csa.csv").read_bytes()
HEAD = "Term|Value\nBase currency|USD\nEligible collateral|USD, EUR, UST\nFunding curve|FUNDING\n"
PLAIN = {"eligible": ["USD", "EUR", "UST"], "funding_curve": "FUNDING", "substitution": True}


@pytest.fixture
def read(load):
    def send(sheet, status=200, **options):
        return load("csa", sheet.replace("|", "\t"), status, **{"currency": "USD"} | options)

    return send


def meaning(csa):
    """With every default spelled out, and no term that is zero."""
    terms = CsaInput.model_validate(csa).model_dump()
    return terms | {k: {n: v for n, v in terms[k].items() if v} for k in ("margins", "haircuts")}


def codes(answer):
    return {point["code"] for point in answer["to_confirm"]}


def test_the_example_gives_both_its_columns_with_nothing_to_confirm(load):
    before, after = (load("csa", EXAMPLE, column=c, currency="USD") for c in ("before", "Proposed"))
    assert before["csa"] == {
        "eligible": ["USD", "EUR", "GBP"],
        "margins": {"EUR": -0.001},
        "funding_curve": "FUNDING",
        "substitution": True,
        "margin_day_count": "ACT/360",
        "thresholds": {"theirs": 10e6, "ours": 0},
        "minimum_transfer": 500_000,
    }
    assert (after["csa"]["eligible"], after["csa"]["minimum_transfer"]) == (["USD"], 250_000)
    assert "margins" not in after["csa"]
    for answer in (before, after):
        assert answer["warnings"] == answer["to_confirm"] == []
        assert answer["read_as"]["columns"] == ["Current", "Proposed"]
    cell = {"source": "B8 (Their threshold)", "text": "10m", "field": "thresholds.theirs"}
    assert cell in before["read_as"]["terms"]


@pytest.mark.parametrize(
    "sheet",
    [
        "Term|Now|Offer\nEligible|USD, EUR|USD\nMTA|1m|2m",
        "CSA|Eligible|MTA\nNow|USD, EUR|1m\nOffer|USD|2m",
    ],
)
def test_several_columns_are_a_question_whose_choices_head_the_preview(client, read, sheet):
    problem = client.post("/v1/imports/csa", content=sheet.replace("|", "\t")).json()
    assert problem["errors"][0]["field"] == "column"
    assert problem["table"]["headings"] == ["Term", "Now", "Offer"]
    assert problem["table"]["rows"] == [["Eligible", "USD, EUR", "USD"], ["MTA", "1m", "2m"]]
    assert read(sheet, column="offer")["csa"] == {"eligible": ["USD"], "minimum_transfer": 2e6}


@pytest.mark.parametrize(
    ("headings", "column", "chosen"),
    [
        ("Before|After", "after", "EUR"),
        ("Amended|In force", "before", "EUR"),
        ("Existing CSA|Counterparty proposal", "after", "EUR"),
        ("New|Current (2019)", "after", "USD"),
        ("Our proposal|Their proposal", "after", None),
        ("English law|New York law", "after", None),
        ("2019|2026", "2026", "EUR"),
        ("Now|Offer", "column C", "EUR"),
    ],
)
def test_before_and_after_match_a_heading_if_only_one_fits(read, headings, column, chosen):
    answer = read(f"Term|{headings}\nEligible|USD|EUR", 200 if chosen else 422, column=column)
    assert answer["csa"]["eligible"] == [chosen] if chosen else answer["field"] == "column"


# One CSA, as different desks would lay it out.
ONE = {
    "eligible": ["USD", "EUR", "UST"],
    "margins": {"EUR": -0.001},
    "haircuts": {"UST": 0.02},
    "thresholds": {"theirs": 10e6, "ours": "unlimited"},
    "funding_curve": "F",
}
TERMS = "Their threshold|10m\nOur threshold|Unlimited\nFunding curve|F\n"
SCHEDULE = "Collateral|Margin (bp)|Valuation percentage\nUSD cash||100\nEUR|-10|100\nUST||98\n"
LAYOUTS = {
    "no header": f"Eligible collateral|USD, EUR, UST\nEUR margin|-10 bp\nUST haircut|2%\n{TERMS}",
    "schedule above": f"{SCHEDULE}\nTerm|Value\n{TERMS}",
    "schedule below": f"Term|Value\n{TERMS}\nSchedule\n{SCHEDULE}",
    "no gap": SCHEDULE + TERMS,
    "side by side": "Term|Value||Asset|Spread|Haircut\nTheir threshold|10m||USD\n"
    "Our threshold|Unlimited||EUR|-0.1%\nFunding curve|F||UST||2%",
    "schedule turned": f"Term|USD|EUR|UST\nMargin (bp)|0|-10\nHaircut|||2%\n\nTerm|Value\n{TERMS}",
    "turned": "Eligible|Their threshold|Our threshold|EUR margin|UST haircut|Funding curve\n"
    "USD, EUR, UST|10m|Unlimited|-10bp|2%|F",
    "by party": f"Term|Us|Them\nThreshold|Infinity|10,000,000\nFunding curve|F\n\n{SCHEDULE}",
    "row for a party": f"Party|Threshold\nUs|Unlimited\nThem|$10MM\n\nFunding|F\n\n{SCHEDULE}",
    "sections": "Eligible|USD, EUR, UST\nFunding curve|F\nThresholds\nOurs|Never posts\nTheirs|10m\n"
    "Haircuts\nUST|2%\nEUR\nMargin|-10bp",
    "units and notes": "#|Term|Value|Unit|Notes\n1|Eligible|USD; EUR; UST||para 11\n"
    "2|EUR spread|-10|bp\n3|UST valuation|98|%\n4|Counterparty's threshold|10|USD m\n"
    "5|Threshold (us)|unlimited\n6|Funding curve|F",
    "titles for units": "All amounts in USD millions; margins in bp\nTerm|Value\n"
    "Eligible|USD/EUR/UST\nMargin on EUR cash|(10)\nHaircut on UST|2\nThreshold|Us: unlimited; "
    "Them: 10\nFunding curve|F",
    "list downwards": f"Term|Value\nEligible|USD\n|EUR\n|UST\nMargins|EUR -10bp\nHaircuts|UST 2%\n{TERMS}",
    "list across": f"Eligible|USD|EUR|UST\nEUR interest|€STR - 10 bps\nUST haircut|2%\n{TERMS}",
    "one way": f"Posted by|Counterparty\nTheir threshold|10 million\nFunding curve|F\n\n{SCHEDULE}",
    "two lists": "Eligible currencies|Cash (US dollars, Euro)\nEligible securities|UST\n"
    f"Interest rate|SOFR flat; ESTR minus 0.10%\nUST haircut|2%\n{TERMS}",
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_one_csa_gives_that_csa(read, layout):
    assert meaning(read(LAYOUTS[layout])["csa"]) == meaning(ONE)


@pytest.mark.parametrize(
    "sheet",
    [
        "Current CSA\nEligible|USD, EUR\nEUR margin|-10bp\n\nProposed CSA\nEligible|USD, EUR\nEUR margin|-5bp",
        "Term|Current||Term|Proposed\nEligible|USD, EUR||Eligible|USD, EUR\nEUR margin|-10bp||EUR margin|-5bp",
        "Collateral|Current margin (bp)|Proposed margin (bp)\nUSD|0|0\nEUR|-10|-5",
        "CSA|Collateral|Margin\nCurrent|USD|0\n|GBP|1bp\nProposed|USD|0\n|EUR|-5bp",
        "Term|Before|After\nEligible|USD, EUR, GBP|USD, EUR\n\nCurrency|Margin\nEUR|-5bp\nGBP|1bp",
        "Term|Current||Proposed\n|Us|Them|Us|Them\nEligible|USD|USD|USD, EUR|USD, EUR\nEUR margin|||-5bp|-5bp",
        "Term|Current|Proposed\nEligible|USD, EUR|unchanged\nEUR margin|-5bp|same",
    ],
    ids=range(7),
)  # fmt: skip
def test_the_proposal_is_found_however_two_csas_share_a_sheet(read, sheet):
    expected = {"eligible": ["USD", "EUR"], "margins": {"EUR": -0.0005}}
    assert meaning(read(sheet, column="after")["csa"]) == meaning(expected)


@pytest.mark.parametrize(
    ("row", "terms"),
    [
        ("EUR interest|ESTR - 10bp, floored at 0%", {"margins": {"EUR": -0.001}, "floors": {"EUR": 0}}),
        ("EUR interest|Fixed 0.5%", {"fixed_rates": {"EUR": 0.005}}),
        ("Margin|-5 basis points", {"margins": {"USD": -0.0005, "EUR": -0.0005}}),
        ("UST margin (%)|0.05", {"margins": {"UST": 0.0005}}),
        ("Negative interest|No", {"floors": {"USD": 0, "EUR": 0}}),
        ("Negative interest|Yes", {}),
        ("EUR floor|none", {}),
        ("Market currency floor|0.25%", {"floor": 0.0025}),
        ("Day count|Actual/360", {"margin_day_count": "ACT/360"}),
        ("UST valuation|0.97", {"haircuts": {"UST": 0.03}}),
        ("UST repo haircut|1.5%", {"repo_haircuts": {"UST": 0.015}}),
        ("Collateral ratio|80%", {"collateral_ratio": 0.8}),
        ("Threshold|2.5mn", {"thresholds": {"theirs": 2.5e6, "ours": 2.5e6}}),
        ("Threshold (we receive)|5m", {"thresholds": {"theirs": 5e6}}),
        ("Our independent amount|2m", {"independent_amount": -2e6}),
        ("Independent amount held|2m", {"independent_amount": 2e6}),
        ("Their IA|3m\nOur IA|1m", {"independent_amount": 2e6}),
        ("Their MTA|250k\nOur MTA|100,000", {"minimum_transfer": {"theirs": 250e3, "ours": 100e3}}),
        ("Rounding|nearest 10,000", {"rounding": 10_000}),
        ("They may post|USD", {"they_post": ["USD"]}),
        ("Substitution|With consent", {"substitution": False}),
        ("Consent to substitution|Required", {"substitution": False}),
        ("Consent to substitution|No", {}),
        ("Substitution|Counterparty only", {"substitution": {"theirs": True, "ours": False}}),
        ("USD balance (we post)|4m", {"initial_collateral": {"USD": -4e6}}),
        ("Governing law|English\nCross default|n/a\nFX haircut|0%", {}),
    ],
)  # fmt: skip
def test_a_term_in_a_desks_words(read, row, terms):
    assert meaning(read(HEAD + row)["csa"]) == meaning(PLAIN | terms)


EVERY_FIELD = {
    "eligible": ["USD", "EUR", "Bund 5y"],
    "margins": {"EUR": -0.001, "Bund 5y": 0.0002},
    "floor": -0.005,
    "collateral_ratio": 0.9,
    "funding_curve": "FUNDING",
    "substitution": {"theirs": False, "ours": True},
    "initial_collateral": {"EUR": 5e6},
    "floors": {"EUR": 0.001},
    "fixed_rates": {"USD": 0.01},
    "haircuts": {"Bund 5y": 0.6},
    "repo_haircuts": {"Bund 5y": 0.01},
    "margin_day_count": "ACT/360",
    "thresholds": {"theirs": 1e6, "ours": 500.0},
    "independent_amount": -20_000.0,
    "they_post": ["USD", "EUR"],
    "we_post": ["USD", "Bund 5y"],
    "minimum_transfer": {"theirs": 200.0, "ours": 100.0},
    "rounding": 10.0,
}


def test_every_field_can_be_given_under_its_own_name(read):
    assert EVERY_FIELD.keys() == CsaInput.model_fields.keys()
    dotted = {}
    for field, value in EVERY_FIELD.items():
        parts = value.items() if isinstance(value, dict) else [("", value)]
        dotted |= {f"{field}.{key}".strip("."): part for key, part in parts}
    rows = (f"{k}|{', '.join(v) if isinstance(v, list) else v}" for k, v in dotted.items())
    answer = read("\n".join(rows))
    assert answer["csa"] == EVERY_FIELD
    assert [term["field"] for term in answer["read_as"]["terms"]] == list(dotted)
    as_json = "\n".join(f"{field}|{json.dumps(value)}" for field, value in EVERY_FIELD.items())
    assert read(as_json)["csa"] == EVERY_FIELD


@pytest.mark.parametrize(
    ("row", "option", "value", "terms"),
    [
        ("EUR margin|-10", "unit", "bp", {"margins": {"EUR": -0.001}}),
        ("UST haircut|0.5", "haircut_unit", "percent", {"haircuts": {"UST": 0.005}}),
        ("Their threshold|10", "amounts_in", "millions", {"thresholds": {"theirs": 1e7}}),
        ("MTA|1,250m", "decimal", "comma", {"minimum_transfer": 1.25e6}),
        ("Party A threshold|5m", "party", "B", {"thresholds": {"theirs": 5e6}}),
        ("Bank threshold|5m", "party", "bank", {"thresholds": {"ours": 5e6}}),
        ("Trigger|5m", "mapping", "Trigger=our threshold", {"thresholds": {"ours": 5e6}}),
        ("Cross default|5m", "mapping", "Cross default=ignore", {}),
        ("Funding spread|50bp", "mapping", "row 5=ignore", {}),
        ("CHF margin|5bp", "mapping", "A5=EUR margin", {"margins": {"EUR": 0.0005}}),
        ("Haircut|2%", "mapping", "Haircut=UST haircut", {"haircuts": {"UST": 0.02}}),
        ("FX haircut|8%", "mapping", "FX haircut=ignore", {}),
        ("Floor|0%", "mapping", "Floor=interest floor", {"floors": {"USD": 0, "EUR": 0}}),
        ("EUR rate|0.5%", "mapping", "EUR rate=EUR fixed rate", {"fixed_rates": {"EUR": 0.005}}),
        ("CSA type|One-way", "mapping", "CSA type=ignore", {}),
        ("The threshold is 10m for both", "mapping", "A5=ignore", {}),
        ("|10m", "mapping", "B5=ignore", {}),
    ],
)  # fmt: skip
def test_a_doubt_is_refused_under_the_option_that_settles_it(read, row, option, value, terms):
    assert read(HEAD + row, 422)["field"] == option
    answer = read(HEAD + row, **{option: value})
    assert meaning(answer["csa"]) == meaning(PLAIN | terms)
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Threshold|#REF!", "not a number"),
        ("Threshold|=B2*2", "formula with no result"),
        ("Our threshold|-5m", "negative"),
        ("Threshold|5%|x", "no heading"),
        ("MTA|1m\nMinimum transfer amount|2m", "differs from cell B5"),
        ("MTA|500M\nThreshold|10MM", "may be in thousands"),
        ("Threshold (m)|10000000", "when read in millions"),
        ("Threshold (EUR)|GBP 5m", "its label says EUR"),
        ("UST haircut (%)|0.02", "may be a decimal"),
        ("UST valuation|105%", "from 0 to 99%"),
        ("UST floor|0%", "applies to cash"),
        ("EUR floor|Yes", "at what rate"),
        ("EUR margin|-5bp\nEUR interest|ESTR - 10bp", "differs from"),
        ("We may post|JPY", "not eligible"),
        ("Eligible currencies|USD", "differ on"),
        ("Substitution|Sometimes", "neither yes nor no"),
        ("Day count|30/360", "neither ACT/360"),
        ("MTA|unchanged", "none before it"),
    ],
)
def test_a_bad_cell_is_refused_by_its_address(read, row, words):
    error = read(HEAD + row, 422)
    assert error["field"] == "file"
    assert words in error["message"]
    assert error["message"].startswith("Cell ")


@pytest.mark.parametrize("listed", ["USD, EUR (floored at 0)", "all but GBP", "+ EUR", "Cash"])
def test_a_list_that_is_more_than_names_is_refused(read, listed):
    assert read(f"Eligible collateral|{listed}", 422)["message"].startswith("Cell B1")


@pytest.mark.parametrize(
    ("row", "code", "field"),
    [
        ("Their threshold|10m if rated A", "amount_unclear", "thresholds.theirs"),
        ("Their threshold|N/A", "amount_unclear", "thresholds.theirs"),
        ("Independent amount|2m", "amount_unclear", "independent_amount"),
        ("EUR balance held|2m", "amount_unclear", "initial_collateral.EUR"),
        ("Their threshold|€5m", "fx_rate_needed", "thresholds.theirs"),
        ("Their EUR margin|-5bp", "differs_by_party", "margins.EUR"),
        ("EUR interest|Euribor 3M", "index_not_overnight", "margins.EUR"),
        ("UST haircut|98%", "valuation_unclear", "haircuts.UST"),
        ("Substitution (ours)|No", "substitution_unknown", "substitution"),
    ],
)
def test_what_the_table_cannot_settle_is_null(read, row, code, field):
    required = [(p["code"], p["field"]) for p in read(HEAD + row)["to_confirm"] if p["required"]]
    assert required == [(code, field)]


def test_a_term_that_no_value_includes_is_to_be_confirmed(read):
    rows = "Valuation frequency|Weekly\nInitial margin|5m\n* Thresholds go on a downgrade"
    assert codes(read(HEAD + rows)) >= {"valuation_frequency", "initial_margin", "free_text"}
    assert "valuation_frequency" not in codes(read(HEAD + "Valuation frequency|Daily"))


def test_a_missing_funding_curve_is_open_until_the_option_names_one(read):
    sheet = "Eligible|USD\nThreshold|1m"
    assert read(sheet)["csa"]["funding_curve"] is None
    assert read(sheet, funding_curve="F")["csa"]["funding_curve"] == "F"
    overruled = read(HEAD, funding_curve="F")
    assert [each["code"] for each in overruled["warnings"]] == ["file_overruled"]


def test_amounts_are_in_the_base_currency_unless_they_name_one(read):
    sheet = "Base currency|EUR\nEligible|EUR\nTheir threshold|10m\nOur threshold|$2m\nFunding|F"
    answer = read(sheet, fx_rates="EURUSD=1.25")
    assert answer["csa"]["thresholds"] == {"theirs": 12.5e6, "ours": 2e6}
    assert (answer["currency"], answer["read_as"]["base_currency"]) == ("USD", "EUR")


@pytest.mark.parametrize(("blank", "size"), [("unchanged", 1e6), ("none", None)])
def test_a_blank_beside_a_current_term_is_a_question(read, blank, size):
    sheet = "Term|Current|Proposed\nEligible|USD, EUR|USD\nMTA|1m"
    assert read(sheet, 422, column="after")["field"] == "blank"
    assert read(sheet, column="after", blank=blank)["csa"].get("minimum_transfer") == size


def test_a_tick_that_is_not_repeated_is_the_same_question(read):
    sheet = "Collateral|Current|Proposed\nUSD|Yes|Yes\nEUR|Yes|No\nGBP|Yes"
    assert '"GBP"' in read(sheet, 422, column="after")["message"]
    assert read(sheet, column="after", blank="unchanged")["csa"]["eligible"] == ["USD", "GBP"]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("Term|Current|Option 1|Option 2\nEligible|USD, EUR|USD|same", "may mean as under"),
        ("Term|Current|Option 1|Option 2\nEligible|USD|USD|USD\n\nCollateral|Current haircut|Proposed haircut\nUSD|1%|2%", "same headings"),
    ],
)  # fmt: skip
def test_a_third_column_never_borrows_in_doubt(read, sheet, words):
    assert words in read(sheet, 422, column="Option 2")["message"]


PARTIES = """Party A|Acme Bank
Party B|Beta Fund

Term|Party A|Party B
Threshold|1m|5m
Independent amount|0|2m
Funding curve|F

Eligible collateral|Party A|Party B|Valuation percentage
USD cash|X|X|100%
Gilts|X||97%"""


@pytest.mark.parametrize("party", ["A", "party a", "PARTY_1", "Acme"])
def test_the_option_party_says_whose_each_election_is(read, party):
    answer = read(PARTIES, party=party)
    assert answer["csa"]["thresholds"] == {"ours": 1e6, "theirs": 5e6}
    assert (answer["csa"]["independent_amount"], answer["csa"]["they_post"]) == (2e6, ["USD"])
    assert (answer["read_as"]["we"], answer["warnings"]) == ("Party A: Acme Bank", [])


def test_the_other_party_sees_the_mirror_and_a_sheet_may_say_which_we_are(read):
    for answer in (read(PARTIES, party="B"), read(f"We are|Party B\n{PARTIES}")):
        assert answer["csa"]["thresholds"] == {"ours": 5e6, "theirs": 1e6}
        assert (answer["csa"]["independent_amount"], answer["csa"]["we_post"]) == (-2e6, ["USD"])
    assert read(f"We are|Party B\n{PARTIES}", 422, party="A")["field"] == "party"
    assert read(PARTIES, 422, party="Gamma")["field"] == "party"


def test_a_schedule_gives_each_currency_its_own_floor_and_day_count(read):
    sheet = "Currency|Index|Spread (bp)|Floor|Day count\nEUR|ESTR|-36|0%|ACT/360\nGBP|SONIA|-5|None|ACT/365"
    csa = read(sheet)["csa"]
    assert csa["margins"] == pytest.approx({"EUR": -0.00365, "GBP": -0.0005})
    assert (csa["floors"], csa["margin_day_count"]) == ({"EUR": 0}, "ACT/365F")


@pytest.mark.parametrize(
    ("sheet", "haircuts"),
    [
        ("Type|Currency|Maturity|Haircut\nCash|EUR\nBond|EUR|0-5y|2%\n|EUR|5-10y|4%", {"EUR Bond 0-5y": 0.02, "EUR Bond 5-10y": 0.04}),
        ("Currency|Haircut\nCash\nEUR|0\nGovernment bonds\nEUR|2%", {"EUR Government bonds": 0.02}),
        ("Collateral|Currency|Haircut\nCash|EUR\nGovts|EUR|2%\nGovts|GBP|3%", {"EUR Govts": 0.02, "GBP Govts": 0.03}),
    ],
)  # fmt: skip
def test_a_bond_in_a_currency_is_never_taken_for_its_cash(read, sheet, haircuts):
    answer = read(sheet)
    assert meaning(answer["csa"])["haircuts"] == haircuts
    kinds = {name: each["kind"] for name, each in answer["collateral"].items()}
    assert kinds == {"EUR": "cash"} | dict.fromkeys(haircuts, "security")


def test_a_lone_word_in_a_schedule_is_not_dropped_as_a_title(read):
    sheet = "Collateral|Haircut\nUSD|0\n{}\n\nTerm|Value\nMTA|1m"
    assert read(sheet.format("GBP"))["csa"]["eligible"] == ["USD", "GBP"]
    assert read(sheet.format("Gilts"), 422)["field"] == "mapping"


def test_a_continental_file_has_its_own_marks_and_code_page(load):
    text = "Term;Wert\nEligible;USD, EUR\nEUR margin;-0,125%\nThreshold;10.000.000 €\nMTA;500.000"
    csa = load("csa", text.encode("cp1252"), currency="EUR")["csa"]
    assert (csa["margins"], csa["minimum_transfer"]) == ({"EUR": -0.00125}, 500_000)
    assert csa["thresholds"]["ours"] == 10e6


@pytest.mark.parametrize("writer", [as_xlsx, as_xls])
def test_a_workbooks_number_formats_give_units_multiples_and_currencies(load, writer):
    rows = [
        ("Base currency", "USD"), ("Eligible", "USD, EUR, UST"), ("EUR margin", -10, '0" bp"'),
        ("UST valuation", 0.975, "0.0%"), ("Their threshold", 12.5e6, '0.0,,"m"'),
        ("Our threshold", 4e6, "[$€-407] #,##0"), ("MTA", 0.5, '"£"0.0"m"'),
        ("Rounding", 10_000, "[$-409]#,##0"),
    ]  # fmt: skip
    body = writer({"CSA": [[Stored(label), Stored(*value)] for label, *value in rows]})
    csa = load("csa", body, fx_rates="EUR=1.25,GBP=1.5")["csa"]
    assert (csa["margins"], csa["haircuts"]) == ({"EUR": -0.001}, {"UST": 0.025})
    assert csa["thresholds"] == {"theirs": 12.5e6, "ours": 5e6}
    assert (csa["minimum_transfer"], csa["rounding"]) == (750_000, 10_000)


def test_what_is_not_used_is_listed(read):
    sheet = "Acme CSA\nTerm|Current|Proposed|Notes\nEligible|USD, EUR|USD|asked for\nEUR margin|-1bp|-2bp"
    listed = " ".join(read(sheet, column="after")["read_as"]["left_out"])
    assert [word for word in ("Acme", "asked for", '"Current"', "-2bp") if word not in listed] == []


@pytest.mark.parametrize("name", ["quotes.csv", "history.csv", "model.csv", "trades.csv"])
def test_another_kind_of_table_is_refused(load, name):
    assert load("csa", (ROOT / "examples/files" / name).read_bytes(), 422)["field"] in (
        "file",
        "mapping",
    )


def test_a_sheet_or_an_amount_past_the_limit_is_refused(read):
    assert "2,000 cells" in read(HEAD + "MTA|1m\n" * 1000, 422)["message"]
    assert "40,000 characters" in read(HEAD + ("a" * 250 + "\n") * 200, 422)["message"]
    assert "over the limit" in read("Eligible|USD\nMTA|1e30", 422, currency="")["message"]
