"""ORE's netting sets. The meanings are those of its user guide and its collateral account."""

from pathlib import Path

import pytest

EXAMPLE = (Path(__file__).parents[3] / "examples/files/netting.xml").read_text()
PAY_SPREAD = "SpreadPay>0.0005", "SpreadPay>0.002"


@pytest.fixture
def read(load):
    def send(*edits, netting_set="FUND", **options):
        text = EXAMPLE
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        return load("csa", text, netting_set=netting_set, **options)

    return send


def codes(answer):
    return {point["code"] for point in answer["to_confirm"]}


def test_pay_is_ours_and_the_spread_comes_off_the_index(read):
    answer = read(substitution="both", funding_curve="FUNDING")
    assert answer["csa"] == {
        "eligible": ["USD", "GBP"],
        "margins": {"USD": -0.0005},
        "funding_curve": "FUNDING",
        "substitution": True,
        "thresholds": {"ours": 2e6, "theirs": 750_000},
        "independent_amount": 300_000,
        "minimum_transfer": {"ours": 250_000, "theirs": 50_000},
    }
    assert codes(answer) == {"spread_sign", "no_interest_rate", "margin_period_of_risk"}


def test_substitution_is_open_only_if_there_is_a_choice(read):
    assert read()["csa"]["substitution"] is None
    assert "substitution" not in read(("<Currency>GBP</Currency>", ""))["csa"]


@pytest.mark.parametrize(
    ("direction", "thresholds", "margin"),
    [
        ("CallOnly", {"ours": "unlimited", "theirs": 750_000}, -0.0005),
        ("PostOnly", {"ours": 2e6, "theirs": "unlimited"}, -0.002),
        ("Bilateral", {"ours": 2e6, "theirs": 750_000}, None),
    ],
)
def test_only_the_spread_of_a_party_that_posts_counts(read, direction, thresholds, margin):
    csa = read((">Bilateral<", f">{direction}<"), PAY_SPREAD)["csa"]
    assert (csa["thresholds"], csa["margins"]["USD"]) == (thresholds, margin)


def test_an_inactive_csa_is_never_called(read):
    assert read(netting_set="CORPORATE")["csa"]["eligible"] is None
    answer = read(netting_set="CORPORATE", currency="USD", funding_curve="FUNDING")
    never = {"ours": "unlimited", "theirs": "unlimited"}
    assert answer["csa"] == {"eligible": ["USD"], "funding_curve": "FUNDING", "thresholds": never}
    assert codes(answer) == {"csa_inactive"}


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (("USD-SOFR", "USD-LIBOR-3M"), "index_not_overnight"),
        (("USD-SOFR", "USD-SOFR-3M"), "index_not_overnight"),
        (("USD-SOFR", "USD-FedFunds"), "index_basis"),
        (("0.0005", "0.5"), "rate_implausible"),
        (("FIXED", "PERCENT"), "amount_unclear"),
        (("<Index>", "<Haircut>0.1</Haircut><Index>"), "unknown_term"),
        (("<ThresholdPay>", '<ThresholdPay currency="JPY">'), "unknown_term"),
        (("<Index>", "<ApplyInitialMargin>Y</ApplyInitialMargin><Index>"), "initial_margin"),
        (("<Index>", "<MarginingFrequency><CallFrequency>1W</CallFrequency></MarginingFrequency><Index>"), "valuation_frequency"),
        (("<CSACurrency>USD</CSACurrency>", ""), "currency_assumed"),
        (("<ThresholdPay>2000000</ThresholdPay>", ""), "form_default"),
        (("<Currency>USD</Currency>", ""), "interest_unused"),
    ],
)  # fmt: skip
def test_what_is_assumed_or_not_modelled_is_listed(read, edit, code):
    assert code in codes(read(edit))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("2000000", "2,000"), 'CSADetails.ThresholdPay: "2,000" is not a number'),
        (("2000000", "1e999"), "too large"),
        ((">Bilateral<", ">Both<"), "CallOnly or PostOnly"),
        (("<Index>", "<ThresholdPay>1</ThresholdPay><Index>"), "Keep one"),
        (("CORPORATE", "FUND"), "defined twice"),
        (("NettingSetDefinitions", "Portfolio"), '"Portfolio"'),
        (("<!--", "<!DOCTYPE a><!--"), "DOCTYPE"),
    ],
)
def test_a_bad_file_is_refused_by_its_element(read, edit, words):
    assert words in read(edit, status=422)["message"]


@pytest.mark.parametrize("options", [{}, {"netting_set": "BANK"}])
def test_one_of_several_netting_sets_must_be_named(load, options):
    error = load("csa", EXAMPLE, 422, **options)
    assert error["field"] == "netting_set"
    assert '"FUND", "CORPORATE"' in error["message"]
