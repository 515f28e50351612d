"""Amendments in which a CSA without substitution is played on paths."""

import math

import pytest

from app.schemas.examples import NO_SUBSTITUTION
from tests.helpers import changed, flows

GAME = NO_SUBSTITUTION["cross_currency"]["value"]
FREE, STUCK = {"eligible": ["USD", "EUR"]}, GAME["csa"] | {"substitution": False}
LOSS = changed(GAME, {"csa": ..., "before": FREE, "after": STUCK, "calls_per_year": 4})
FEW = {"simulation": {"paths": 2048}}


def test_a_flow_is_discounted_at_what_its_collateral_earns(post):
    """C earns the most over both years, and is posted once. With substitution B is for the first."""
    spreads = {"B": [0.02, -0.01], "C": [-0.01, 0.025]}
    curves = {name: {"pillars": [1, 2], "forward_spreads": own} for name, own in spreads.items()}
    request = {
        "market": {"currency": "A", "curves": {"A": {"flat_rate": 0.0}} | curves},
        "before": {"eligible": ["A", "B", "C"]},
        "after": {"eligible": ["A", "B", "C"], "substitution": False},
        "trades": [flows("a", (2, 1e6))],
    }
    answer = post("amendments", request)
    assert answer["pv_before"] == pytest.approx(1e6 * math.exp(-0.045))
    assert answer["pv_after"] == pytest.approx(1e6 * math.exp(-0.015))
    in_b = post("amendments", changed(request, {"after.initial_collateral.B": 1e6}))
    assert in_b["pv_after"] == pytest.approx(1e6 * math.exp(-0.01))


def test_to_first_order_the_compensation_is_the_games_value(post):
    """On a hundredth of the spread nothing compounds, and at no interest nothing accrues."""
    small = {
        "market.curves": {"USD": {"flat_rate": 0.0}, "EUR": {"flat_spread": 5e-6}},
        "market.currencies.EUR.overnight.flat_rate": 0.0,
        "model.factors.EUR.volatility": 3e-5,
        "calls_per_year": 4,
        "simulation.paths": 32768,
    }
    game = post("no-substitution", changed(GAME, small))
    answer = post("amendments", changed(LOSS, small | {"before.eligible": ["USD"]}))
    assert answer["compensation"] == pytest.approx(-game["value"], rel=0.02)
    assert answer["compensation"] == pytest.approx(-game["value"], abs=answer["error"] + game["error"])  # fmt: skip
    assert answer["method_after"] == "no_substitution_simulation"
    assert answer["policy_gap"] == pytest.approx(game["policy_gap"], rel=0.2)
    assert answer["warnings"] == []


def test_the_parts_add_up_and_the_reverse_amendment_has_the_other_sign(post):
    request = LOSS | FEW | {"trades": [*GAME["trades"], flows("fee", (4, 5e6))]}
    answer = post("amendments", request)
    for parts in ("trades", "by_maturity", "by_currency"):
        assert sum(part["compensation"] for part in answer[parts]) == pytest.approx(answer["compensation"])  # fmt: skip
    used = answer["simulation"]
    errors = [used[f"{kind}_error"] for kind in ("sampling", "step", "regression", "plan")]
    assert min(errors[0], errors[3]) > 0
    assert sum(errors) <= answer["error"] < 1.2 * sum(errors)
    reverse = post("amendments", request | {"before": STUCK, "after": FREE})
    assert reverse["compensation"] == pytest.approx(-answer["compensation"])
    assert post("amendments", request | {"before": STUCK})["compensation"] == 0


def test_each_partys_right_is_worth_something_to_that_party(post):
    request = changed(LOSS, {"trades.0.sell.amount": 1.2e8, "after.initial_collateral": {"USD": 0}})

    def loss(theirs, ours):
        rights = {"after.substitution": {"theirs": theirs, "ours": ours}}
        return post("amendments", changed(request | FEW, rights))

    their_loss, our_loss, both = loss(False, True), loss(True, False), loss(False, False)
    assert (their_loss["payer"], our_loss["payer"]) == ("us", "counterparty")
    assert min(-their_loss["compensation"], our_loss["compensation"]) > 30_000
    total = their_loss["compensation"] + our_loss["compensation"]
    assert both["compensation"] == pytest.approx(total, abs=both["error"])
    assert loss(True, True)["compensation"] == 0


def test_under_a_threshold_a_collateral_that_leads_makes_the_right_worthless(post):
    terms = {"thresholds": {"theirs": 2e7, "ours": 5e6}, "funding_curve": "F"}
    request = changed(
        LOSS | FEW,
        {
            "market.curves.F": {"flat_spread": 0.006},
            "market.curves.EUR.flat_spread": 0.015,
            "before": FREE | terms,
            "after": STUCK | terms | {"initial_collateral": {"EUR": 9e6}},
        },
    )
    assert post("amendments", request)["compensation"] == pytest.approx(0, abs=300)
    in_dollars = post("amendments", changed(request, {"after.initial_collateral": {"USD": 9e6}}))
    assert in_dollars["compensation"] < -50_000


def test_a_tighter_tolerance_applies_to_a_game_too(post):
    usual, tight = (post("amendments", LOSS | {"engine": {"tolerance_bp": bp}}) for bp in (0.1, 0.02))  # fmt: skip
    assert usual["simulation"]["tolerance"] == pytest.approx(0.02 * 4.8e5, rel=0.1)
    assert tight["simulation"]["tolerance"] == pytest.approx(usual["simulation"]["tolerance"] / 5)
    assert tight["simulation"]["sampling_error"] < tight["simulation"]["tolerance"] < 2500
