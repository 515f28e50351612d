"""The published agreements against their model-labelled terms, from both parties' sides."""

import json
import re

import pytest

from tests.helpers import shared

# For each entry of a sample's must_report, in order: a point's code, and a pattern in its message.
FREE_TEXT = "free_text", "independent amount has free text"
ENGLISH = "substitution_default", "English annex.*needs consent"
JOINED = "criteria_joined", "AnyCriteria.*AllCriteria"
BY_ROLE = "party_order", "PARTY_2 comes first"
REPORTS = {
    "01-1994-NY-Law-CSA": [("rating_needed", "50,000,000 at.*5,000,000 at"), ("interest_currency", "no currency.*USD"), ("valuation_assumed", "100 is assumed"), ("consent_conflict", "PARTY_2.*CONSENT_REQUIRED.*never posts"), BY_ROLE],
    "02-1995-Eng-Law-CSA": [("no_interest_rate", "GBP"), ("fixed_rate", "USD cash earns a fixed 0"), FREE_TEXT, ENGLISH, JOINED],
    "03-1995-Eng-Law-CSD": [("no_interest_rate", "EUR"), FREE_TEXT],
    "05-1995-Eng-Law-CSA": [("fx_rate_needed", "threshold is USD 1,000,000.*EUR"), ("fixed_rate", "EUR cash earns a fixed 0"), ("interest_unused", "postingParty.*no rate"), ("empty_band", "10Y to 10Y"), ENGLISH, JOINED, ("valuation_frequency", "WEEKLY")],
    "07-1994-NY-Law-CSA": [("free_text", "notional.*0.05")],
    "08-1994-NY-Law-CSA": [FREE_TEXT, ("asset_type", "OTHER")],
    "01-2016-NY-Law-VM-CSA": [("fx_haircut_open", "no currency.*8%"), ("major_currencies", "11 currencies")],
    "03-2016-NY-Law-VM-CSA": [],
    "04-2016-NY-Law-VM-CSA": [("currency_unknown", '"NA" 0'), ("consent_needed", "6 collaterals")],
    "05-2016-NY-Law-VM-CSA": [],
    "06-2016-Eng-Law-VM-CSA": [("no_interest_rate", "USD"), ENGLISH],
    "10-2016-Eng-Law-VM-CSA": [("free_text", "fxHaircut.*0%"), BY_ROLE],
}  # fmt: skip
SIDES = {"PARTY_1": {"we": "ours", "they": "theirs"}, "PARTY_2": {"we": "theirs", "they": "ours"}}
each_sample = pytest.mark.parametrize("name", REPORTS)
each_party = pytest.mark.parametrize("party", SIDES)


def expected(name):
    return json.loads(shared("data/cdm/expected.json").read_text())["samples"][f"{name}.json"]


@pytest.fixture
def sample(load):
    return lambda name, **options: load(
        "csa", shared(f"data/cdm/{name}.json").read_bytes(), **options
    )


def amount(stated, base):
    if stated == "infinite":
        return "unlimited"
    known = "amount" in stated and (stated["currency"] == base or stated["amount"] == 0)
    return stated["amount"] if known else None


@each_sample
@each_party
def test_amounts_and_rights_are_those_of_the_party(sample, name, party):
    answer, terms = sample(name, party=party), expected(name)
    csa, base, read = answer["csa"], terms["base_currency"], answer["read_as"]
    assert (answer["currency"], read["form"], read["law"]) == (base, terms["form"], terms["law"])
    assert csa["rounding"] == terms["rounding"]["delivery"]
    held = {SIDES[party][who]: each["amount"] for who, each in terms["independent_amount"].items()}
    assert csa["independent_amount"] == held["theirs"] - held["ours"]
    for who, side in SIDES[party].items():
        assert csa["thresholds"][side] == amount(terms["threshold"][who], base)
        assert csa["minimum_transfer"][side] == amount(terms["minimum_transfer"][who], base)
        needs = terms["needs_consent"][who] if terms["needs_consent"] else terms["law"] == "GBEN"
        right = csa["substitution"]
        assert (right[side] if isinstance(right, dict) else right) is not needs


@each_sample
@each_party
def test_collateral_and_its_interest_are_as_labelled(sample, name, party):
    answer, terms = sample(name, party=party), expected(name)
    csa, collateral = answer["csa"], answer["collateral"]
    cash, bonds = csa["eligible"][: len(terms["cash"])], csa["eligible"][len(terms["cash"]) :]
    assert cash == terms["cash"]
    assert not {"they_post", "we_post", "margins"} & csa.keys()
    for bond, stated in zip(bonds, terms["securities"], strict=True):
        assert {key: collateral[bond][key] for key in stated} == stated
        assert csa.get("haircuts", {}).get(bond, 0) == pytest.approx(1 - stated["valuation"])
    for currency, stated in terms["interest"].items():
        stated = stated or {}
        assert collateral[currency]["index"] == stated.get("index")
        assert csa.get("floors", {}).get(currency) == stated.get("floor")
        assert csa.get("fixed_rates", {}).get(currency) == stated.get("fixed_rate")
        assert currency not in csa.get("haircuts", {})
        if stated:
            assert (csa["margin_day_count"] == "ACT/360") == (stated["day_count"] == "ACT_360")


@each_sample
@each_party
def test_every_point_that_must_be_reported_is(sample, name, party):
    points = sample(name, party=party)["to_confirm"]
    for (code, pattern), label in zip(REPORTS[name], expected(name)["must_report"], strict=True):
        assert any(p["code"] == code and re.search(pattern, p["message"]) for p in points), label
    assert "unknown_term" not in {point["code"] for point in points}


def amendment(answer):
    """From plain cash to the imported CSA, on a market that has each of its names."""
    base, names = answer["currency"], answer["collateral"]
    foreign = [name for name in names if names[name]["kind"] == "cash" and name != base]
    spreads = {name: {"flat_spread": 0.001} for name in [*names, "FUNDING"]}
    market = {
        "currency": base,
        "curves": spreads | {base: {"flat_rate": 0.03}},
        "currencies": {name: {"overnight": {"flat_rate": 0.02}} for name in foreign},
    }
    trade = {"id": "flow", "type": "cashflows", "flows": [{"time": 1, "amount": -2e7}]}
    return {"market": market, "before": {"eligible": [base]}, "after": answer["csa"], "trades": [trade]}  # fmt: skip


@pytest.mark.parametrize(
    ("path", "options"),
    [
        *[(f"cdm/{name}.json", {"party": party}) for name in REPORTS for party in SIDES],
        ("trades/ore_netting_one_way.xml", {"terms": "margins.EUR=-0.0001"}),
        ("trades/ore_netting_threshold.xml", {"netting_set": "CPTY_A"}),
        ("trades/ore_netting_threshold.xml", {"netting_set": "CPTY_B"}),
    ],
)
def test_an_amendment_takes_a_csa_only_once_it_is_settled(load, post, refusal, path, options):
    body = shared(f"data/{path}").read_bytes()
    first = load("csa", body, **options)
    required = {point["option"] for point in first["to_confirm"] if point["required"]}
    if required:
        assert all(field.startswith("after.") for field in refusal("amendments", amendment(first)))
    answers = {"our_rating": "A+", "their_rating": "A+", "fx_rates": "USD=0.9", "funding_curve": "FUNDING"}  # fmt: skip
    settled = load("csa", body, **options, **{option: answers[option] for option in required})
    assert settled["warnings"] == []
    assert "compensation" in post("amendments", amendment(settled))


@pytest.mark.parametrize(
    ("rating", "threshold"),
    [("AA-", 50e6), ("Aa3", 50e6), ("A+", 5e6), ("A2", 5e6), ("A-", 0), ("AAA,A2", 5e6), ("C", 0)],
)
def test_a_rating_picks_its_band(sample, rating, threshold):
    answer = sample("01-1994-NY-Law-CSA", party="Zenith Capital Holdings", our_rating=rating)
    assert answer["csa"]["thresholds"] == {"ours": threshold, "theirs": "unlimited"}


def test_a_spread_of_a_hundred_percent_is_left_open(load):
    answer = load("csa", shared("data/trades/ore_netting_one_way.xml").read_bytes())
    assert answer["csa"]["margins"] == {"EUR": None}
    assert answer["csa"]["thresholds"] == {"theirs": 100_000, "ours": "unlimited"}
