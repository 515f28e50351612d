"""CDM agreements, as changes to the example."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import changed

EXAMPLE = json.loads((Path(__file__).parents[3] / "examples/files/agreement.json").read_text())
CHOICE = "agreementTerms.agreement.creditSupportAgreementElections"
LEGACY = "CreditSupportAgreementLegacyElections"
ELECTIONS = EXAMPLE["agreementTerms"]["agreement"]["creditSupportAgreementElections"][LEGACY]
THRESHOLD = "creditSupportObligations.threshold.partyElection"
SCHEDULE = "creditSupportObligations.eligibleCreditSupport.partyElection"
BOND = f"{SCHEDULE}.0.eligibleCollateral.1"
VALUATION = f"{BOND}.treatment.valuationTreatment"
RATES = "distributionAndInterestPayment.interestParameters"
FLOATING = f"{RATES}.0.interestCalculationParameters.floatingRate"
INDEX = f"{FLOATING}.rateOption.value.FloatingRateIndex.floatingRateIndex"
EURO = ELECTIONS["distributionAndInterestPayment"]["interestParameters"][0]
BUND = "GERMANY_TO_5Y"


def agreement(changes=None, form=LEGACY, outer=None):
    return changed(EXAMPLE, {CHOICE: {form: changed(ELECTIONS, changes or {})}, **(outer or {})})


@pytest.fixture
def read(load):
    def send(changes=None, form=LEGACY, outer=None, party="PARTY_1", **options):
        return load("csa", json.dumps(agreement(changes, form, outer)), party=party, **options)

    return send


def points(answer, code):
    return [point for point in answer["to_confirm"] if point["code"] == code]


def money(value, currency="EUR"):
    return {"value": value, "unit": {"currency": {"value": currency}}}


def line(criteria, percentage=100, included=True):
    treatment = {"isIncluded": included, "valuationTreatment": {"marginPercentage": percentage}}
    return {
        "collateralCriteria": {"AllCriteria": {"allCriteria": criteria}},
        "treatment": treatment,
    }


def cash_in(currency):
    return [{"AssetType": {"assetType": "CASH"}}, {"CurrencyCodeEnum": currency}]


def fixed(currency, rate, days="ACT_360", **more):
    terms = {"fixedRate": rate, "dayCountFraction": days}
    return {"currency": currency, "interestCalculationParameters": terms, **more}


def test_the_example_gives_its_terms(read):
    answer = read(their_rating="A1", funding_curve="FUNDING")
    assert answer["csa"] == {
        "eligible": ["EUR", "USD", BUND],
        "margins": {"EUR": -0.001},
        "funding_curve": "FUNDING",
        "substitution": False,
        "floors": {"EUR": 0},
        "haircuts": {BUND: 0.03},
        "margin_day_count": "ACT/360",
        "thresholds": {"ours": 4e6, "theirs": 2.5e6},
        "independent_amount": 0,
        "they_post": ["EUR", "USD"],
        "minimum_transfer": {"ours": 200_000, "theirs": 125_000},
        "rounding": 5000,
    }
    assert answer["warnings"] == []


@pytest.mark.parametrize("party", ["PARTY_2", "party2", "illustrative fund"])
def test_the_other_party_has_the_mirror_image(read, party):
    csa = read(party=party, our_rating="AA-")["csa"]
    assert (csa["thresholds"], csa["we_post"]) == ({"ours": 6e6, "theirs": 4e6}, ["EUR", "USD"])


@pytest.mark.parametrize("options", [{}, {"party": "Illustrative"}, {"party": "?"}])
def test_the_party_is_never_assumed(load, options):
    error = load("csa", json.dumps(EXAMPLE), 422, **options)
    assert error["field"] == "party"
    assert 'PARTY_1 ("Illustrative Bank") or PARTY_2 ("Illustrative Fund")' in error["message"]


@pytest.mark.parametrize(
    ("compare", "rating", "amount"),
    [("LOWEST", "AA-,A1", 2.5e6), ("HIGHEST", "AA-,A1", 6e6), ("AVERAGE", "AA-,A1", None), ("AVERAGE", "s&p:A+,moodys:A1", 2.5e6), ("LOWEST", "BBB", None), ("LOWEST", "AA-,Baa1", None), ("LOWEST", "fitch:A", None)],
)  # fmt: skip
def test_ratings_settle_an_amount_only_if_the_table_does(read, compare, rating, amount):
    answer = read({f"{THRESHOLD}.1.ratingsBased.compare": compare}, their_rating=rating)
    assert answer["csa"]["thresholds"]["theirs"] == amount


@pytest.mark.parametrize(("rates", "amount"), [("USD=0.8", 4e6), ("EUR/USD=1.25", 4e6), ("GBP=1.2", None)])  # fmt: skip
def test_a_foreign_amount_needs_its_rate(read, rates, amount):
    answer = read({f"{THRESHOLD}.0.fixedAmount.amount": money(5e6, "USD")}, fx_rates=rates)
    assert answer["csa"]["thresholds"]["ours"] == amount


def test_amounts_come_in_the_markets_currency(read):
    answer = read(currency="usd", fx_rates="EUR=1.1")
    assert (answer["currency"], answer["csa"]["thresholds"]["ours"]) == ("USD", 4.4e6)


@pytest.mark.parametrize(("party", "held"), [("PARTY_1", 700), ("PARTY_2", -700)])
def test_independent_amounts_net_to_what_we_hold(read, party, held):
    elections = [
        {"party": role, "isApplicable": True, "fixedAmount": money(size)}
        for role, size in [("PARTY_2", 1000), ("PARTY_1", 300)]
    ]
    changes = {"creditSupportObligations.independentAmount": {"partyElection": elections}}
    assert read(changes, party=party)["csa"]["independent_amount"] == held


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({f"{THRESHOLD}.0": {"party": "PARTY_1", "other": "As agreed"}}, "thresholds.ours", "amount_unclear"),
        ({f"{THRESHOLD}.0.infinity": True}, "thresholds.ours", "amount_unclear"),
        ({f"{THRESHOLD}.0.fixedAmount.amount": money(5, "NA")}, "thresholds.ours", "currency_unknown"),
        ({f"{SCHEDULE}.0.eligibleCollateral": []}, "thresholds.ours", "direction_unknown"),
        ({f"{SCHEDULE}.0.eligibleCollateral.0.treatment.valuationTreatment.marginPercentage": 99}, "haircuts.USD", "differs_by_party"),
        ({VALUATION: ...}, f"haircuts.{BUND}", "valuation_unclear"),
        ({VALUATION: {"haircutPercentage": 2}}, f"haircuts.{BUND}", "valuation_unclear"),
        ({VALUATION: {"marginPercentage": 104}}, f"haircuts.{BUND}", "valuation_unclear"),
        ({"creditSupportObligations.fxHaircut": "0% for cash, else 8%"}, f"haircuts.{BUND}", "fx_haircut_open"),
        ({INDEX: "EUR_EURIBOR"}, "margins.EUR", "index_not_overnight"),
        ({INDEX: "EUR_EURO_STR_TERM"}, "margins.EUR", "index_not_overnight"),
        ({INDEX: "USD_SOFR"}, "margins.EUR", "index_not_overnight"),
        ({f"{FLOATING}.spreadSchedule.price.value.value": -0.1}, "margins.EUR", "rate_implausible"),
        ({f"{FLOATING}.spreadSchedule.price.value.datedValue": [{"value": 0.002}]}, "margins.EUR", "interest_unclear"),
        ({RATES: [EURO, fixed("EUR", 0.01)]}, "margins.EUR", "interest_unclear"),
        ({RATES: [fixed("EUR", 0.02), fixed("EUR", 0.01, postingParty="PARTY_2")]}, "fixed_rates.EUR", "differs_by_party"),
    ],
)  # fmt: skip
def test_what_the_file_cannot_settle_is_null_until_the_user_does(read, changes, field, code):
    term, key = field.split(".")
    answer = read(changes)
    assert answer["csa"][term][key] is None
    assert any(p["required"] and p["field"] == field for p in points(answer, code))
    assert field in answer["warnings"][0]["message"]
    assert read(changes, terms=f"{field}=0.004")["csa"][term][key] == 0.004


@pytest.mark.parametrize(
    ("treatment", "haircut"),
    [({"marginPercentage": 0.95}, 0.05), ({"marginPercentage": 1.25}, 0.2), ({"marginPercentage": 1}, 0), ({"haircutPercentage": 0.02, "additionalHaircutPercentage": 0.01, "fxHaircutPercentage": 0.08}, 0.11)],
)  # fmt: skip
def test_each_way_to_state_a_valuation_becomes_a_haircut(read, treatment, haircut):
    assert read({VALUATION: treatment})["csa"].get("haircuts", {}).get(BUND, 0) == haircut


@pytest.mark.parametrize(("currency", "haircut"), [("JPY", 0.12), ("USD", 0.04)])
def test_the_standard_fx_haircut_falls_on_bonds_outside_the_eligible_currencies(
    read, currency, haircut
):
    bond = line([{"AssetType": {"assetType": "SECURITY"}}, {"CurrencyCodeEnum": currency}], 96)
    answer = read({BOND: bond}, "CreditSupportAgreementVariationMarginElections")
    assert answer["csa"]["haircuts"] == {f"SECURITY_{currency}": haircut}


def test_a_line_for_one_currency_overrides_or_excludes_it(read):
    def both(extra):
        cash = line([{"AssetType": {"assetType": "CASH"}}])
        return read({f"{SCHEDULE}.{n}.eligibleCollateral": [extra, cash] for n in (0, 1)})["csa"]

    assert both(line(cash_in("USD"), 92))["haircuts"] == {"USD": 0.08}
    assert both(line(cash_in("USD"), included=False))["eligible"] == ["EUR"]


def test_alternatives_of_one_kind_have_a_name_each(read):
    issuers = [{"IssuerName": {"issuerName": {"name": each}}} for each in ("Österreich", "KfW")]
    criteria = [{"AssetType": {"assetType": "SECURITY"}}, {"AnyCriteria": {"anyCriteria": issuers}}]
    assert read({BOND: line(criteria)})["csa"]["eligible"][2:] == ["OSTERREICH", "KFW_BONDS"]


def test_too_many_names_are_narrowed_by_an_option(read):
    issuers = [[{"IssuerName": {"issuerName": {"name": f"Land {n}"}}}] for n in range(13)]
    changes = {f"{SCHEDULE}.0.eligibleCollateral": [line(each) for each in issuers]}
    assert read(changes)["csa"]["eligible"] is None
    assert read(changes, eligible="eur, LAND_3")["csa"]["we_post"] == ["LAND_3"]


def test_settling_a_margin_loses_no_floor_or_fixed_rate(read):
    steps = {f"{FLOATING}.spreadSchedule.price.value.datedValue": [{"value": 0.002}]}
    assert read(steps, terms="margins.EUR=0")["csa"]["floors"] == {"EUR": 0}
    csa = read({RATES: [EURO, fixed("EUR", 0.01)]}, terms="margins.EUR=0,floors.EUR=none")["csa"]
    assert (csa["fixed_rates"], "floors" in csa) == ({"EUR": None}, False)


def test_mixed_day_counts_are_put_on_one(read):
    csa = read({RATES: [fixed("EUR", 0.036), fixed("USD", 0.01, "ACT_365_FIXED")]})["csa"]
    assert csa["margin_day_count"] == "ACT/365F"
    assert csa["fixed_rates"] == pytest.approx({"EUR": 0.0365, "USD": 0.01})


def test_a_single_posting_party_leaves_the_other_unlimited(read):
    csa = read({"singlePostingParty": {"party": "PARTY_2"}}, their_rating="A")["csa"]
    assert (csa["thresholds"], csa["eligible"]) == (
        {"ours": "unlimited", "theirs": 0},
        ["EUR", "USD"],
    )


@pytest.mark.parametrize(
    ("law", "kind", "right"),
    [("GBEN", "ANNEX", False), ("USNY", "ANNEX", True), ("GBEN", "DEED", None), ("JP", "ANNEX", None)],
)  # fmt: skip
def test_with_no_election_only_a_printed_default_gives_the_right(read, law, kind, right):
    outer = {
        "legalAgreementIdentification.governingLaw": law,
        "legalAgreementIdentification.agreementName.creditSupportAgreementType": f"CREDIT_SUPPORT_{kind}",
    }
    assert read(outer=outer)["csa"]["substitution"] is right
    chosen = read(outer=outer, substitution="ours")["csa"]["substitution"]
    assert chosen == {"ours": True, "theirs": False}


def test_elections_that_conflict_leave_the_right_open(read):
    elections = [
        {"party": "PARTY_1", "needsConsent": False, "legacyConsent": "CONSENT_REQUIRED"},
        {"party": "PARTY_2", "needsConsent": False},
    ]
    changes = {"substitution": {"partyElection": elections}}
    assert read(changes)["csa"]["substitution"] == {"ours": None, "theirs": True}
    assert read(changes, substitution="ours", status=422)["field"] == "substitution"


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"additionalBespokeTerms": "Interest is halved"}, "free_text", "Interest is halved"),
        ({"novelClause": False}, "unknown_term", "novelClause"),
        ({f"{FLOATING}.multiplier": 2}, "unknown_term", "multiplier"),
        ({f"{FLOATING}.capRateSchedule": {"price": {"value": 0.04}}}, "not_modelled", "0.04"),
        ({f"{FLOATING}.compressibleSpread": True}, "not_modelled", "only while"),
        ({f"{FLOATING}.negativeInterest": ...}, "floor_unknown", "negative interest"),
        ({f"{RATES}.0.interestCalculationParameters.withholdingTaxRate": 0.3}, "not_modelled", "0.3"),
        ({f"{BOND}.treatment.concentrationLimit": [{"percentageLimit": 0.25}]}, "not_modelled", "0.25"),
        ({f"{THRESHOLD}.0.fixedAmount.event": ["EVENT_OF_DEFAULT"]}, "zero_event", "EVENT_OF_DEFAULT"),
        ({"conditionsPrecedent": {"event": ["RATINGS_DOWNGRADE"]}}, "rating_trigger", "DOWNGRADE"),
        ({"creditSupportObligations.rounding.returnAmount": 100}, "roundings_differ", "100"),
        ({RATES: [fixed("CHF", 0)]}, "interest_unused", "CHF"),
    ],
)  # fmt: skip
def test_what_no_value_includes_is_listed(read, changes, code, words):
    assert any(words in point["message"] for point in points(read(changes), code))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_of_any_kind_reads_alike(load, read, encoding):
    assert (
        load("csa", json.dumps(EXAMPLE).encode(encoding), party="PARTY_1")["csa"] == read()["csa"]
    )


def test_the_serialisation_with_types_and_data_reads_alike(load, read):
    text = json.dumps(changed(EXAMPLE, {CHOICE: {"@type": f"cdm.csa.{LEGACY}", **ELECTIONS}}))
    text = text.replace('{"value": "', '{"@data": "').replace("PARTY_", "Party")
    assert load("csa", text, party="PARTY_1")["csa"] == read()["csa"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (agreement(form="CreditSupportAgreementInitialMarginElections"), "initial margin agreement"),
        (agreement(outer={"legalAgreementIdentification.agreementName.agreementType": "MASTER_AGREEMENT"}), "MASTER_AGREEMENT"),
        ({"trade": {"id": 1}}, 'it has "trade"'),
        ([EXAMPLE, EXAMPLE], "one agreement"),
        (agreement({f"{THRESHOLD}.0.fixedAmount.amount.value": -1}), "partyElection.0.fixedAmount.amount.value: -1 is negative"),
        (agreement({f"{THRESHOLD}.0.fixedAmount.amount.value": float("nan")}), "NaN is not a number"),
        (agreement({f"{THRESHOLD}.1.party": "PARTY_1"}), "two elections"),
        (agreement({"baseAndEligibleCurrency.baseCurrency": ...}), "base currency is missing"),
        (agreement({"creditSupportObligations.fxHaircut": "0% " * 2000}), "over 5,000 characters"),
        ({"a": [0] * 60_000}, "over 50,000 values"),
        ('{"a":' * 100 + "1" + "}" * 100, "nested over"),
        ("[" * 100_000, "not JSON"),
        ("party,threshold", "neither"),
    ],
    ids=range(13),
)  # fmt: skip
def test_another_or_a_broken_document_is_refused_by_name(load, body, words):
    text = body if isinstance(body, str) else json.dumps(body)
    assert words in load("csa", text, 422, party="PARTY_1")["message"]


@pytest.mark.parametrize(
    ("option", "value"),
    [("their_rating", "A "), ("their_rating", "good"), ("terms", "thresholds.ours=1"), ("terms", "thresholds.theirs=-1"), ("terms", "thresholds.theirs=nan"), ("eligible", "GOLD"), ("eligible", BUND), ("fx_rates", "USD=0"), ("fx_rates", "GBPUSD=1.3")],
)  # fmt: skip
def test_a_bad_option_is_refused_by_name(read, option, value):
    foreign = {"creditSupportObligations.rounding.currency": "USD"}
    assert read(foreign, status=422, **{option: value})["field"] == option


def test_an_option_with_no_use_is_warned_of(read):
    warnings = read(our_rating="A")["warnings"]
    assert any(w["code"] == "field_ignored" and "our_rating" in w["message"] for w in warnings)


def paths(node, path=()):
    members = node.items() if isinstance(node, dict) else enumerate(node)
    for key, child in members:
        yield ".".join(map(str, (*path, key)))
        if isinstance(child, dict | list):
            yield from paths(child, (*path, key))


ODD = [..., None, True, "", "x", 0, -1, 1e308, 10**400, float("inf"), [], [[1]], {}, {"value": []}]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(list(paths(EXAMPLE))), st.sampled_from(ODD))
def test_any_value_anywhere_is_read_or_refused(client, path, value):
    body = json.dumps(changed(EXAMPLE, {path: value}))
    response = client.post("/v1/imports/csa?party=PARTY_1&their_rating=A1", content=body)
    assert response.status_code in (200, 422)
