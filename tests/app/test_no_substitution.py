import math

import numpy as np
import pytest

from app.schemas.examples import NO_SUBSTITUTION
from tests.helpers import changed, flows

SWAP = NO_SUBSTITUTION["swap"]["value"]
FREE = {"eligible": ["A", "B"]}
STUCK = FREE | {"substitution": False}
FACTOR = {"volatility": 0.003, "mean_reversion": 0.1}


def market(spreads, rate=0.0):
    curve = {"pillars": list(range(1, len(spreads) + 1)), "forward_spreads": spreads}
    return {"market": {"currency": "A", "curves": {"A": {"flat_rate": rate}, "B": curve}}}


@pytest.mark.parametrize(
    ("exposure", "spreads", "held", "value", "with_substitution"),
    [
        ([1, 1], [0.01, -0.03], {}, 0, -0.01),
        ([1, 1], [0.02, -0.01], {}, -0.01, -0.02),
        ([1], [0.01], {"A": 1, "B": 1}, 0, -0.01),
        ([1], [0.01], {"B": 2}, -0.01, -0.01),
        ([2, 1], [-0.01, 0.03], {}, -0.01, -0.03),
        ([1, -1], [0.01, 0.02], {}, 0.01, 0.01),
    ],
)
def test_the_six_games_that_can_be_played_by_hand(
    post, exposure, spreads, held, value, with_substitution
):
    profile = {"times": list(range(len(exposure) + 1)), "values": exposure}
    answer = post(
        "no-substitution",
        market(spreads) | {"csa": FREE | {"initial_collateral": held}, "exposure": profile},
    )
    assert answer["value"] == pytest.approx(value, abs=1e-17)
    assert answer["value_with_substitution"] == pytest.approx(with_substitution, abs=1e-17)
    assert -np.dot(answer["allocations"]["B"], spreads) == pytest.approx(value, abs=1e-17)


def test_the_curve_blends_what_is_held_and_is_the_bases_while_nothing_is(post):
    profile = {"times": [1, 2, 3, 4], "values": [1, 4, 0]}
    request = market([0, 0.03, -0.01, 0.05], rate=0.02) | {"csa": FREE, "exposure": profile}
    answer = post("no-substitution", request)
    assert answer["allocations"] == {"A": [0, 3, 0], "B": [1, 1, 0]}
    assert answer["forward_rates"] == pytest.approx([0.05, 0.0175, 0.02])
    assert answer["discount_factors"] == pytest.approx(
        np.exp(-np.cumsum([0.02, 0.05, 0.0175, 0.02]))
    )
    assert answer["value"] == pytest.approx(-0.03 * math.exp(-0.04) + 0.01 * math.exp(-0.06))


def test_the_exposure_of_trades_is_their_forward_value(post):
    request = market([0.01] * 3, rate=0.05) | {"csa": FREE, "calls_per_year": 1}
    answer = post("no-substitution", request | {"trades": [flows("a", (1.5, -30), (3, 100))]})
    assert answer["times"] == [0, 1, 1.5, 2, 3]
    values = [
        100 * math.exp(-0.05 * (3 - t)) - 30 * math.exp(-0.05 * (1.5 - t)) * (t < 1.5)
        for t in (0, 1, 1.5, 2)
    ]
    assert answer["exposure"] == pytest.approx(values)


def test_losing_substitution_has_the_price_of_being_stuck(post):
    """B is posted once for two years, so the flow is discounted on B's curve."""
    request = market([0.02, -0.01]) | {
        "before": FREE,
        "after": STUCK,
        "trades": [flows("a", (2, 1e6))],
    }
    answer = post("amendments", request)
    assert answer["compensation"] == pytest.approx(1e6 * (math.exp(-0.02) - math.exp(-0.01)))
    assert (answer["payer"], answer["method_after"]) == ("us", "no_substitution")
    swapped = post("amendments", request | {"before": STUCK, "after": FREE})
    assert swapped["compensation"] == -answer["compensation"]
    in_a = post("amendments", request | {"after": STUCK | {"initial_collateral": {"A": 1e6}}})
    assert in_a["pv_after"] == 1e6


@pytest.mark.parametrize("model", [None, {"factors": {"B": FACTOR}}])
def test_substitution_is_worth_nothing_while_one_collateral_leads(post, model):
    request = market([0.1] * 10, 0.02) | {
        "model": model,
        "trades": [flows("a", (4, 5e5), (10, 1e6))],
    }
    for before in (FREE, STUCK, {"eligible": ["B"], "substitution": False}):
        answer = post("amendments", request | {"before": before, "after": STUCK})
        assert answer["compensation"] == pytest.approx(0, abs=0.05)


def test_the_error_covers_an_exposure_that_grows_at_the_collaterals_own_rate(post):
    """On the base the exposure is flat, so B is posted once. In truth it grows by 2% in the first
    year, and that part is posted in A, which earns 1% more in the second."""
    request = market([0.02, -0.01]) | {"before": {"eligible": ["A"]}, "after": STUCK}
    answer = post("amendments", request | {"trades": [flows("a", (2, 1e6))], "calls_per_year": 1})

    def value_if(share_of_b):
        return 1e6 * math.exp(-0.02 + 0.01 * share_of_b)

    assert answer["pv_after"] == pytest.approx(value_if(1))
    miss = value_if(1) - value_if(math.exp(-0.02))
    assert miss < answer["error"] < 1.5 * miss


@pytest.mark.parametrize("model", [None, {"factors": {"B": FACTOR}}])
def test_naming_another_base_moves_the_figure_by_less_than_its_error(post, model):
    curves = {
        "A": {"flat_rate": 0.04}, "C": {"flat_rate": 0.036},
        "B": {"pillars": [5, 15, 30], "forward_rates": [0.046, 0.035, 0.043]},
    }  # fmt: skip
    request = {"model": model, "before": {"eligible": ["A"]}, "after": STUCK, "calls_per_year": 2}
    request["trades"] = [flows("a", (12, -4e7), (30, 1e8))]
    first, second = (
        post("amendments", request | {"market": {"currency": "X", "base": base, "curves": curves}})
        for base in ("AC" if model else "AB")
    )
    moved = abs(first["compensation"] - second["compensation"])
    assert 100 < moved < min(first["error"], second["error"])
    assert model or first["error"] < 0.1 * abs(first["compensation"])


@pytest.mark.parametrize("rest", [(30, 1.0), (30, -1.0), (3, 1.0), (11, -1.0)])
def test_the_split_by_trade_is_continuous_as_a_book_nets_to_nothing(post, rest):
    request = market([0.004] * 10 + [-0.003] * 20, 0.04) | {"before": FREE, "after": STUCK}

    def split(size):
        trades = [flows("long", (30, 1e8)), flows("hedge", (30, -1e8)), flows("rest", (rest[0], rest[1] * size))]  # fmt: skip
        answer = post("amendments", request | {"trades": trades, "calls_per_year": 1})
        shares = [trade["compensation"] for trade in answer["trades"]]
        assert sum(shares) == pytest.approx(answer["compensation"], abs=1e-6)
        assert sum(trade["intrinsic"] for trade in answer["trades"]) == pytest.approx(answer["intrinsic"], abs=1e-6)  # fmt: skip
        return max(map(abs, shares))

    assert split(0) == pytest.approx(0, abs=1e-6)
    assert all(split(size) < size for size in (1, 1e3, 1e6))


def test_trades_that_do_not_net_are_each_discounted_on_the_books_curve(post):
    trades = [flows("short", (1, 1e6)), flows("long", (2, 3e6))]
    request = market([0.02, -0.01]) | {"before": FREE, "after": STUCK, "trades": trades}
    answer = post("amendments", request | {"calls_per_year": 1, "include_flows": True})
    expected = [1e6 * math.exp(-0.02), 3e6 * math.exp(-0.01)]
    assert [trade["pv_after"] for trade in answer["trades"]] == pytest.approx(expected)
    assert [trade["flows"][0]["pv_after"] for trade in answer["trades"]] == pytest.approx(expected)


def test_without_substitution_the_value_lies_between_free_choice_and_none(post):
    request = changed(SWAP, {"csa": ...})
    csa = {"eligible": ["USD", "EUR"]}
    stuck = post("amendments", request | {"before": csa, "after": csa | {"substitution": False}})
    alone = post("amendments", request | {"before": csa, "after": {"eligible": ["USD"]}})
    assert alone["compensation"] < stuck["compensation"] < -stuck["error"]
    game = post("no-substitution", request | {"csa": csa})
    assert stuck["pv_after"] - alone["pv_after"] == pytest.approx(game["value"], rel=0.03)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"csa.eligible": ["USD", "EUR", "GBP"]}, "csa.eligible"),
        ({"csa.floor": 0}, "csa.floor"),
        ({"csa.fixed_rates.USD": 0.04}, "csa.fixed_rates"),
        ({"csa.haircuts.EUR": 0.1}, "csa.haircuts"),
        ({"csa.repo_haircuts.EUR": 0.1}, "csa.repo_haircuts"),
        ({"csa.collateral_ratio": 0.5, "csa.funding_curve": "GBP"}, "csa.collateral_ratio"),
        ({"csa.thresholds.theirs": 1e6, "csa.funding_curve": "GBP"}, "csa.thresholds"),
        ({"csa.substitution": {"ours": True, "theirs": False}}, "csa.substitution"),
        ({"model.factors.USD": FACTOR, "model.rates": ...}, "model.factors.USD"),
        ({"model.rates.USD": FACTOR}, "model.rates.USD"),
        ({"model.factors.EUR.volatility": {"pillars": [1, 2], "values": [0.001, 0.002]}}, "model.factors.EUR.volatility"),
        ({"csa": {"eligible": ["EUR", "GBP"]}}, "model.factors.GBP.mean_reversion"),
    ],
)  # fmt: skip
def test_what_the_exact_method_cannot_take_is_simulated_unless_it_was_asked_for(post, refusal, changes, field):  # fmt: skip
    request = changed(SWAP, changes) | {"simulation": {"paths": 256}, "calls_per_year": 1}
    assert "Use method auto" in refusal("no-substitution", request | {"method": "exact"})[field]
    assert post("no-substitution", request)["method"] == "simulation"
    csas = {"csa": ..., "before": {"eligible": ["USD"]}, "after": {"substitution": False} | request["csa"]}  # fmt: skip
    assert post("amendments", changed(request, csas))["method_after"] == "no_substitution_simulation"  # fmt: skip


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"csa.initial_collateral.USD": -1}, "csa.initial_collateral"),
        ({"csa.initial_collateral.GBP": 1}, "csa.initial_collateral.GBP"),
        ({"csa.eligible": ["USD", "EUR", "GBP"], "csa.they_post": ["USD", "GBP"]}, "csa.initial_collateral.EUR"),
    ],
)  # fmt: skip
def test_a_balance_that_cannot_be_held_is_refused_on_both_routes(refusal, changes, field):
    request = changed(SWAP, changes)
    assert field in refusal("no-substitution", request)
    amendment = changed(request, {"csa": ..., "before": {"eligible": ["USD"]}, "after": request["csa"] | {"substitution": False}})  # fmt: skip
    assert field.replace("csa.", "after.") in refusal("amendments", amendment)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"exposure": ...}, "exposure"),
        ({"trades": [flows("a", (1, 1))]}, "exposure"),
        ({"exposure.times": [0, 1]}, "exposure.values"),
        ({"exposure.times": [0, 2, 1]}, "exposure.times.2"),
        ({"exposure": ..., "trades": [flows("a", (-1, 1))]}, "trades"),
    ],
)
def test_a_bad_exposure_is_named(refusal, changes, field):
    assert field in refusal(
        "no-substitution", changed(NO_SUBSTITUTION["exposure"]["value"], changes)
    )


def test_a_curve_or_risk_without_substitution_is_refused(refusal):
    assert "csa.substitution" in refusal("curves", market([0.01]) | {"csa": STUCK})
    request = market([0.01]) | {"before": FREE, "after": STUCK, "trades": [flows("a", (1, 1))]}
    assert "after.substitution" in refusal("amendments/risk", request)


def test_one_collateral_has_no_game_so_its_volatility_may_change_by_period(post):
    factor = FACTOR | {"volatility": {"pillars": [1, 2], "values": [0.001, 0.002]}}
    request = market([0.01, 0.03]) | {"model": {"factors": {"B": factor}}}
    csas = {"before": {"eligible": ["A"]}, "after": {"eligible": ["B"], "substitution": False}}
    answer = post("amendments", request | csas | {"trades": [flows("a", (2, 1e6))]})
    assert answer["pv_after"] == pytest.approx(1e6 * math.exp(-0.04))
