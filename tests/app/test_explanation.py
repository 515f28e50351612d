"""An amendment term by term: the shares, against closed forms and separate amendments."""

import csv
import math
from itertools import combinations

import pytest
from fastapi.testclient import TestClient
from pytest import approx

from app.main import create_app
from app.runtime.settings import Settings
from tests.app.explained import MARKET, RATES, SPREADS, amendment, flows, shares

USD = {"eligible": ["USD"]}
NAMES = ["USD", "EUR", "GBP", "CORP"]
SWAP = {
    "id": "swap", "type": "swap", "side": "payer", "notional": 1e8, "fixed_rate": 0.03,
    "start": 0, "end": 5,
}  # fmt: skip


def worth(rate):
    return 1e8 * math.exp(-5 * rate)


def shapley(terms, compensation):
    """By the textbook's formula, from the compensation for each set of terms."""
    n = len(terms)
    sets = [frozenset(s) for size in range(n + 1) for s in combinations(terms, size)]
    found = {s: compensation(s) if s else 0.0 for s in sets}
    return {
        term: sum(
            math.factorial(len(s)) * math.factorial(n - len(s) - 1) * (found[s | {term}] - found[s])
            for s in sets
            if term not in s
        )
        / math.factorial(n)
        for term in terms
    }


def by_separate_amendments(post, before, edits, **more):
    """The answer with every edit, and Shapley values from an amendment for each set of them."""

    def answer(chosen, explained):
        after = dict(before)
        for term in sorted(chosen, key=str):
            for field, value in edits[term].items():
                after[field] = after.get(field, {}) | value if isinstance(value, dict) else value
        return post("amendments", amendment(before, after, include_explanation=explained, **more))

    return answer(edits, True), shapley(list(edits), lambda s: answer(s, False)["compensation"])


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_there_is_no_explanation_unless_it_is_asked_for(post):
    request = amendment(USD, {"eligible": ["EUR"]}, include_explanation=False)
    assert post("amendments", request)["explanation"] is None


def test_a_collateral_and_a_margin_share_their_overlap_equally(post):
    after = {"eligible": ["USD", "CORP"], "margins": {"USD": 0.0015}, "rounding": 1e4}
    answer = post("amendments", amendment(USD, after))
    bond, margin = worth(0.03) - worth(0.032), worth(0.03) - worth(0.0315)
    terms = ("eligible", "CORP"), ("margins", "USD"), ("rounding", None)
    assert list(shares(answer)) == list(terms)
    for field, expected in {
        "compensation": [bond - margin / 2, margin / 2, 0],
        "alone": [bond, margin, 0],
        "last": [bond - margin, 0, 0],
    }.items():
        assert list(shares(answer, field).values()) == approx(expected, abs=1e-4)
    assert answer["explanation"]["terms"][1]["changes"] == [
        {"field": "margins", "collateral": "USD", "before": 0.0, "after": 0.0015}
    ]


def test_a_threshold_and_a_margin_match_the_closed_form(post):
    def value(terms):
        rate, threshold = 0.03 - 0.001 * ("margin" in terms), 2e7 * ("threshold" in terms)
        return worth(rate) - (0.038 - rate) * threshold * -math.expm1(-5 * rate) / rate

    before = USD | {"funding_curve": "FUNDING"}
    after = before | {"margins": {"USD": -0.001}, "thresholds": {"theirs": 2e7}}
    expected = shapley(["margin", "threshold"], lambda terms: value(()) - value(terms))
    assert shares(post("amendments", amendment(before, after))) == approx(
        {
            ("margins", "USD"): expected["margin"],
            ("thresholds.theirs", None): expected["threshold"],
        },
        abs=1,
    )


def test_shares_on_curves_are_the_shapley_values_of_separate_amendments(post):
    before = {"eligible": ["USD", "EUR"], "margins": {"USD": -0.0005}}
    edits = {
        ("eligible", "GBP"): {"eligible": ["USD", "EUR", "GBP"], "haircuts": {"GBP": 0.02}},
        ("margins", "EUR"): {"margins": {"EUR": 0.001}},
        ("margin_day_count", None): {"margin_day_count": "ACT/360"},
        ("floor", None): {"floor": 0.0305},
    }
    answer, expected = by_separate_amendments(post, before, edits, model=SPREADS)
    assert shares(answer) == approx(expected, abs=1e-4)
    assert (answer["explanation"]["method"], answer["explanation"]["valuations"]) == ("shapley", 16)


@pytest.mark.parametrize(
    "edits",
    [
        {
            ("thresholds.theirs", None): {"thresholds": {"theirs": 2e6}},
            ("thresholds.ours", None): {"thresholds": {"ours": "unlimited"}},
            ("margins", "EUR"): {"margins": {"EUR": 0.002}},
        },
        {
            ("substitution", None): {"substitution": False},
            ("margins", "EUR"): {"margins": {"EUR": 0.002}},
        },
    ],
)
def test_simulated_shares_are_within_their_errors_of_separate_amendments(post, edits):
    before = {"eligible": ["USD", "EUR"], "funding_curve": "FUNDING"}
    more = {"model": RATES, "trades": [SWAP | {"fixed_rate": 0.025}], "calls_per_year": 4}
    market = MARKET | {"valuation_date": "2026-03-16"}
    answer, expected = by_separate_amendments(
        post, before, edits, market=market, simulation={"paths": 2048}, **more
    )
    assert answer["explanation"]["paths"] == answer["simulation"]["paths"]
    for term, error in shares(answer, "error").items():
        assert abs(shares(answer)[term] - expected[term]) <= error + answer["error"]
        assert error < 0.2 * max(map(abs, expected.values()))


def test_games_that_are_solved_exactly_give_exact_shares(post):
    edits = {
        ("substitution", None): {"substitution": False},
        ("margins", "EUR"): {"margins": {"EUR": 0.001}},
    }
    answer, expected = by_separate_amendments(
        post, {"eligible": ["USD", "EUR"]}, edits, model=SPREADS, calls_per_year=2
    )
    assert answer["method_after"] == "no_substitution"
    assert shares(answer) == approx(expected, abs=1e-4)


def test_spelling_order_and_defaults_are_no_change(post):
    after = {
        "eligible": ["eur", "USD"], "margins": {"EUR": 0}, "haircuts": {"usd": 0},
        "they_post": ["USD", "EUR"], "thresholds": {"ours": 0}, "funding_curve": "USD",
        "substitution": {"theirs": True, "ours": True}, "minimum_transfer": {"theirs": 0},
    }  # fmt: skip
    assert shares(post("amendments", amendment({"eligible": ["USD", "EUR"]}, after))) == {}


TWO = {"eligible": ["USD", "EUR"]}
FUNDED = {"funding_curve": "FUNDING"}
LOCKED = {"substitution": False}


@pytest.mark.parametrize(
    ("before", "after", "terms"),
    [
        (USD, {"eligible": ["EUR"]}, {("eligible", "EUR, USD")}),
        (TWO, {"eligible": ["USD", "GBP"]}, {("eligible", "EUR"), ("eligible", "GBP")}),
        (USD, TWO | {"floors": {"EUR": 0}, "we_post": ["USD"]}, {("eligible", "EUR")}),
        (TWO | {"they_post": ["USD"], "we_post": ["USD"]}, TWO, {("eligible", "EUR")}),
        (TWO | {"we_post": ["USD"]}, TWO | {"we_post": ["EUR"]}, {("we_post", "EUR, USD")}),
        (
            USD | {"floors": {"USD": 0}},
            USD | {"fixed_rates": {"USD": 0.02}},
            {("fixed_rates + floors", "USD")},
        ),
        (
            USD | FUNDED | {"collateral_ratio": 0.8},
            USD | FUNDED | {"thresholds": {"theirs": 1e7}},
            {("collateral_ratio + thresholds.theirs", None)},
        ),
        (
            USD,
            USD | FUNDED | {"thresholds": {"theirs": 1e7, "ours": 5e6}},
            {(f"thresholds.{party} + funding_curve", None) for party in ("theirs", "ours")},
        ),
        (
            TWO,
            TWO | LOCKED | {"initial_collateral": {"EUR": 1e7}},
            {("substitution + initial_collateral", None)},
        ),
        (
            TWO | LOCKED | {"initial_collateral": {"EUR": 1e7}},
            USD | LOCKED | {"initial_collateral": {"USD": 1e7}},
            {("eligible + initial_collateral", "EUR")},
        ),
    ],
)
def test_what_cannot_change_apart_is_one_term(post, before, after, terms):
    assert set(shares(post("amendments", amendment(before, after)))) == terms


def many_margins():
    """Nine terms: a margin and a haircut on each of four collaterals, and the ratio."""
    before = {"eligible": NAMES} | FUNDED
    margins = dict(zip(NAMES, (0.003, 0.0035, 0.001, -0.001), strict=True))
    after = before | {"margins": margins, "haircuts": dict.fromkeys(NAMES, 0.05)}
    return before, after | {"collateral_ratio": 0.9}


def test_many_terms_are_averaged_over_some_orders_and_their_reverses(post):
    before, after = many_margins()
    answer, undone = (post("amendments", amendment(*p)) for p in ((before, after), (after, before)))
    assert (answer["explanation"]["method"], answer["explanation"]["orders"]) == ("orders", 32)
    assert "explanation_simplified" in codes(answer)
    assert sum(shares(answer).values()) == approx(answer["compensation"], abs=1e-6)
    assert shares(answer) == approx({k: -x for k, x in shares(undone).items()}, abs=1e-6)


def with_budget(seconds):
    return TestClient(create_app(Settings(work_budget_seconds=seconds)))


def test_a_small_budget_groups_terms_by_field():
    answer = with_budget(0.1).post("/v1/amendments", json=amendment(*many_margins())).json()
    assert answer["explanation"]["grouped"]
    assert {term for term, _ in shares(answer)} == {"margins", "haircuts", "collateral_ratio"}
    assert "grouped by field" in answer["explanation"]["warnings"][0]["message"]


def test_a_budget_that_nothing_fits_refuses_the_flag():
    response = with_budget(0.01).post("/v1/amendments", json=amendment(*many_margins()))
    assert response.status_code == 422
    assert response.json()["errors"][0]["field"] == "include_explanation"


def test_auto_values_a_mixture_that_the_engine_cannot(post):
    request = amendment(TWO, {"eligible": ["USD", "GBP"]}, model=SPREADS)
    answer = post("amendments", request | {"engine": {"method": "ci"}})
    assert "mixture_not_valued" in codes(answer)
    assert shares(answer) == approx(shares(post("amendments", request)), rel=0.1)
    assert set(shares(answer, "error").values()) == {None}


def test_terms_are_joined_if_the_model_cannot_value_a_mixture(post):
    model = SPREADS | {
        "rates": {"EUR": {"volatility": 0.01, "mean_reversion": 0.03}},
        "correlations": [{"between": ["rates.EUR", "GBP"], "value": 0.3}],
    }
    before, after = TWO | {"floors": {"EUR": 0}}, {"eligible": ["USD", "GBP"]}
    trades = [flows((5, 1e8))[0] | {"currency": "GBP"}]
    answer = post("amendments", amendment(before, after, model=model, trades=trades))
    assert shares(answer) == {("eligible", "EUR, GBP"): approx(answer["compensation"])}
    assert "mixture_not_valued" in codes(answer)


def test_a_book_with_nothing_left_to_pay_has_shares_of_zero(post):
    after = TWO | FUNDED | LOCKED | {"thresholds": {"theirs": 1e7}}
    market = MARKET | {"valuation_date": "2026-03-16"}
    request = amendment(USD, after, market=market, trades=flows(("2025-01-01", 1e8)))
    assert set(shares(post("amendments", request)).values()) == {0}


def test_a_batch_explains_the_items_that_ask(post):
    request = amendment(USD, TWO | {"margins": {"USD": -0.002}})
    item = {field: value for field, value in request.items() if field != "market"}
    items = [item, item | {"include_explanation": False}]
    first, second = post("amendments/batch", {"market": MARKET, "items": items})["results"]
    assert first["explanation"] == post("amendments", request)["explanation"]
    assert second["explanation"] is None


def test_the_table_has_each_term_with_its_values(client, post):
    after = USD | FUNDED | {"margins": {"USD": -0.001}, "thresholds": {"theirs": "unlimited"}}
    request = amendment(USD, after)
    text = client.post("/v1/amendments?format=csv", json=request).text
    header, *rows = csv.reader(text.splitlines())
    assert header[:5] == ["term", "collateral", "before", "after", "compensation"]
    assert [row[:4] for row in rows] == [
        [
            "thresholds.theirs + funding_curve",
            "",
            "thresholds.theirs 0",
            "thresholds.theirs unlimited; funding_curve FUNDING",
        ],
        ["margins", "USD", "0.0", "-0.001"],
    ]
    assert [float(row[4]) for row in rows] == list(shares(post("amendments", request)).values())
