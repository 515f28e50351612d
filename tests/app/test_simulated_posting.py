"""The game without substitution on simulated paths, through its own route."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from app.schemas.examples import NO_SUBSTITUTION
from benchmarks import random_games, simulated_posting
from benchmarks.cases import random_exposure_games
from tests.helpers import changed, flows

FEW = {"calls_per_year": 2, "simulation": {"paths": 1024}}
EXCHANGE = NO_SUBSTITUTION["cross_currency"]["value"] | FEW
BOOK = NO_SUBSTITUTION["three_currencies"]["value"] | FEW
FUNDED = {"market.curves.F": {"flat_spread": 0.006}, "csa.funding_curve": "F"}
FIGURES = ("value", "value_with_substitution", "error", "policy_gap")


@pytest.fixture(scope="module")
def play(post):
    return lambda request, changes=(): post("no-substitution", changed(request, dict(changes)))


def still(spreads, values, **terms):
    """Yearly calls of a given exposure, with no interest on A and no volatility."""
    pillars = list(range(1, len(values) + 1))
    curves = {name: {"pillars": pillars, "forward_spreads": own} for name, own in spreads.items()}
    return {
        "market": {"currency": "A", "curves": {"A": {"flat_rate": 0.0}} | curves},
        "csa": {"eligible": ["A", *(name for name in spreads if name != "F")]} | terms,
        "exposure": {"times": [0, *pillars], "values": values},
    }


def codes(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


@pytest.mark.parametrize("case", random_exposure_games(), ids=lambda case: case["name"])
def test_a_random_exposure_has_the_value_that_a_grid_gives(play, case):
    answer, scale = play(case["request"]), abs(case["value_with_substitution"])
    assert answer["method"] == "simulation"
    for figure in FIGURES[:2]:
        assert answer[figure] == pytest.approx(case[figure], abs=0.005 * scale)
    assert 0 < answer["error"] < 0.005 * scale
    assert 0 <= answer["policy_gap"] < 0.005 * scale


@pytest.mark.parametrize("seed", range(50))
def test_on_a_certain_exposure_the_policies_come_close_to_exact_play(play, seed):
    assert simulated_posting.miss_on_two(seed, play) <= 0.02


def test_small_games_with_three_collaterals_come_close_to_brute_force(play):
    assert max(simulated_posting.miss_on_three(seed, play) for seed in range(50)) <= 0.03


@pytest.mark.parametrize("seed", [15, 43, 383, 1, 2])
@pytest.mark.parametrize("changes", [{"method": "simulation"}, {"model.factors.B": {"volatility": 1e-7, "mean_reversion": 0}}])  # fmt: skip
def test_policies_that_miss_best_play_say_by_how_much(play, seed, changes):
    request = random_games.three_collaterals(seed)
    best = 1e9 * random_games.brute_force(request)
    request["exposure"]["values"] = [1e9 * size for size in request["exposure"]["values"]]
    held = request["csa"]["initial_collateral"]
    held |= {name: 1e9 * size for name, size in held.items()}
    answer = play(request, changes)
    said = re.search(r"by ([\d,]+) A", codes(answer).get("policies_miss", "by 0 A"))[1]
    scale = -answer["value_with_substitution"]
    assert float(said.replace(",", "")) == pytest.approx(abs(answer["value"] - best), abs=0.02 * scale)  # fmt: skip
    assert "policies_miss" not in codes(play(request))


def test_the_answer_names_the_method_that_gave_it(play):
    two = NO_SUBSTITUTION["exposure"]["value"]
    three = still({"B": [0.02, -0.01], "C": [-0.01, 0.025]}, [1, 2])
    assert play(two)["method"] == "exact"
    assert play(NO_SUBSTITUTION["swap"]["value"])["method"] == "grid"
    assert play(three)["method"] == "search"
    for request, value in ((two, -0.01), (three, -0.04)):
        answer = play(request, {"method": "simulation"})
        assert (answer["method"], answer["simulation"]["paths"]) == ("simulation", 1)
        assert answer["value"] == pytest.approx(value)


@pytest.mark.parametrize("method", ["auto", "simulation"])
@pytest.mark.parametrize(
    ("terms", "values", "value", "with_substitution", "funding"),
    [
        # C is posted for both years, and then more of it.
        ({}, [1, 2], -0.04, -0.07, 0),
        # The holder returns C, which would earn the most, and keeps B.
        ({"initial_collateral": {"B": 1, "C": 1}}, [2, 1], 0.0, -0.065, 0),
        ({"they_post": ["A", "B"]}, [1, -2], 0.03, 0.03, 0),
        ({"we_post": ["A", "B"]}, [-1, -1], 0.01, 0.02, 0),
        ({"substitution": {"theirs": True, "ours": False}}, [1, 1], -0.045, -0.045, 0),
        ({"substitution": {"theirs": True, "ours": False}}, [-1, -1], 0.015, 0.045, 0),
        ({"substitution": {"theirs": False, "ours": True}}, [1, 1], -0.015, -0.045, 0),
        # Floored, B earns 2% and then nothing.
        ({"floor": 0.0}, [1, 1], -0.025, -0.045, 0),
        ({"margins": {"B": 0.01}}, [1, 1], -0.03, -0.055, 0),
        # Twice as much C is posted, and the excess is funded at 0.1%.
        ({"haircuts": {"C": 0.5}, "funding_curve": "F"}, [1, 1], -0.028, -0.069, 0),
        ({"thresholds": {"theirs": 1}, "funding_curve": "F"}, [1, 3], -0.05, -0.05, -0.002),
        ({"thresholds": {"ours": "unlimited"}, "funding_curve": "F"}, [1, -3], -0.02, -0.02, 0.003),
        ({"independent_amount": 1, "funding_curve": "F"}, [0, 1], -0.04, -0.07, 0.002),
        ({"collateral_ratio": 0.5, "funding_curve": "F"}, [2, 4], -0.04, -0.07, -0.003),
    ],
)  # fmt: skip
def test_each_term_in_a_game_that_can_be_played_by_hand(play, method, terms, values, value, with_substitution, funding):  # fmt: skip
    spreads = {"B": [0.02, -0.01], "C": [-0.01, 0.025], "F": [0.001, 0.001]}
    answer = play(still(spreads, values, **terms), {"method": method})
    found = answer["value"], answer["value_with_substitution"], answer["funding_value"]
    assert found == pytest.approx((value, with_substitution, funding), abs=1e-9)


@pytest.mark.parametrize("request_", [EXCHANGE, BOOK], ids=["two", "three"])
@pytest.mark.parametrize(
    "extra",
    [
        {"market.curves.X": {"flat_spread": -0.001}},
        {"market.curves.X": {"flat_spread": -0.02}, "model.factors.X": {"volatility": 0.002, "mean_reversion": 0.1}},
        {"market.curves.X": {"flat_spread": 0.0}},
    ],
    ids=["lower", "far lower and moving", "duplicate"],
)  # fmt: skip
def test_a_collateral_that_adds_no_choice_changes_nothing(play, request_, extra):
    plain = play(request_)
    wider = play(request_, extra | {"csa.eligible": ["X", *request_["csa"]["eligible"]]})
    assert [wider[name] for name in FIGURES] == pytest.approx([plain[name] for name in FIGURES])
    assert wider["allocations"] == plain["allocations"] | {"X": [0] * len(plain["exposure"])}


def test_a_balance_split_between_duplicates_is_one_balance(play):
    changes = {"market.curves.X": {"flat_spread": 0.0}, "csa.eligible": ["USD", "EUR", "X"]}
    split = play(EXCHANGE, changes | {"csa.initial_collateral": {"USD": 1e7, "X": 1.97e7}})
    assert split["value"] == pytest.approx(play(EXCHANGE)["value"])


def test_a_collateral_that_is_never_the_cheapest_can_be_the_best_to_be_stuck_with(play):
    spreads = {"B": [0.02, -0.02], "C": [-0.02, 0.02], "D": [0.01, 0.01]}
    answer = play(still(spreads, [1, 1]))
    assert (answer["value"], answer["allocations"]["D"]) == (pytest.approx(-0.02), [1, 1])


def test_the_order_of_the_names_and_a_second_request_change_nothing(uncached):
    requests = BOOK, BOOK, changed(BOOK, {"csa.eligible": ["GBP", "USD", "EUR"]})
    first, *others = (uncached.post("/v1/no-substitution", json=r).json() for r in requests)
    assert [each["value"] for each in others] == pytest.approx([first["value"]] * 2, rel=1e-12)


def test_the_balances_add_up_to_calls_and_puts_on_the_fx_rate(play):
    """What each party posts is an option on the forward's value, struck at its threshold."""
    terms = {"csa.thresholds": {"theirs": 1e7, "ours": 2e6}, "simulation.paths": 16384}
    answer = play(EXCHANGE, FUNDED | terms)
    times = np.array(answer["times"][1:-1])
    left, deviations = 10 - times, 0.09 * np.sqrt(times)
    euros, dollars = 1.1e8 * math.exp(-0.245) * np.exp(0.035 * times), 8e7 * np.exp(-0.035 * left)

    def option(strike, sign):
        d = np.log(euros / strike) / deviations + deviations / 2
        return euros * norm.cdf(sign * d) - strike * norm.cdf(sign * (d - deviations))

    held, posted = (np.sum(list(answer[part].values()), axis=0) for part in ("held", "posted"))
    assert held[1:] == pytest.approx(option(dollars + 1e7, 1), abs=3e4)
    assert posted[1:] == pytest.approx(option(dollars - 2e6, -1), abs=3e4)
    assert answer["exposure"] == pytest.approx(held + posted)
    assert np.sum(list(answer["allocations"].values()), axis=0) == pytest.approx(held + posted)


def test_the_curve_of_a_simulated_game_is_what_its_balances_earn(play):
    request = still({"B": [0.02, -0.01, 0.0], "C": [-0.02, 0.025, 0.0]}, [1, 4, 0])
    answer = play(request, {"market.curves.A.flat_rate": 0.01})
    assert answer["forward_rates"] == pytest.approx([0.03, 0.01 + (0.075 - 0.01) / 4, 0.01])
    assert answer["discount_factors"] == pytest.approx(np.exp(-np.cumsum([0, 0.03, 0.02625, 0.01])))


@settings(max_examples=12)
@given(st.sampled_from(["theirs", "ours"]), st.floats(-0.004, 0.004), st.floats(0, 0.006), st.floats(5e7, 1.5e8))  # fmt: skip
def test_the_only_poster_never_does_better_than_with_substitution(play, never, spread, volatility, strike):  # fmt: skip
    changes = {
        "market.curves.EUR.flat_spread": spread,
        "model.factors.EUR.volatility": volatility,
        "trades.0.sell.amount": strike,
        "csa.thresholds": {never: "unlimited"},
        "csa.initial_collateral": ...,
    }
    answer, sign = play(EXCHANGE, FUNDED | changes), 1 if never == "theirs" else -1
    assert sign * answer["value"] <= sign * answer["value_with_substitution"] + 1e-6
    assert not np.any(list(answer["held" if never == "theirs" else "posted"].values()))


def test_exchanging_the_parties_flips_the_sign(play):
    forward = EXCHANGE["trades"][0]
    terms = {"csa.thresholds.theirs": 5e6, "csa.substitution": {"theirs": False, "ours": True}}
    other = {
        "csa.thresholds.ours": 5e6, "csa.substitution": {"theirs": True, "ours": False},
        "csa.initial_collateral.USD": -2.97e7, "trades.0.buy": forward["sell"], "trades.0.sell": forward["buy"],
    }  # fmt: skip
    ours, theirs = play(EXCHANGE, FUNDED | terms), play(EXCHANGE, FUNDED | other)
    for figure in ("value", "value_with_substitution", "funding_value"):
        assert theirs[figure] == pytest.approx(-ours[figure], rel=1e-9)
    assert theirs["policy_gap"] == pytest.approx(ours["policy_gap"], rel=1e-6)


def test_the_error_covers_other_paths(play):
    fine = play(EXCHANGE, {"simulation.paths": 131072})
    for seed in range(1, 9):
        rough = play(EXCHANGE, {"simulation.seed": seed})
        assert abs(rough["value"] - fine["value"]) < rough["error"] < 0.04 * 4.5e5
        distance = abs(rough["value_with_substitution"] - fine["value_with_substitution"])
        assert distance < rough["simulation"]["error_with_substitution"]


def test_more_calls_give_the_poster_more_of_the_choice(play):
    yearly, monthly = (play(EXCHANGE, {"calls_per_year": n, "simulation.paths": 16384}) for n in (1, 12))  # fmt: skip
    assert monthly["value_with_substitution"] < monthly["value"] < yearly["value"] - 15_000 < -1e5


def test_twelve_collaterals_each_have_a_balance(play):
    names = [f"C{k}" for k in range(10)]
    changes = {f"market.curves.{name}": {"flat_spread": 0.0005} for name in names}
    changes |= {f"model.factors.{name}": EXCHANGE["model"]["factors"]["EUR"] for name in names}
    changes |= {"csa.eligible": ["USD", "EUR", *names], "simulation.paths": 4096}
    answer = play(EXCHANGE, changes)
    alike = [answer["held"][name][-1] for name in ("EUR", *names)]
    assert alike == pytest.approx([np.mean(alike)] * 11, rel=0.35)
    assert answer["value_with_substitution"] < answer["value"] < 2 * play(EXCHANGE)["value"]


def test_too_few_paths_and_payment_dates_that_are_not_calls_are_warned_of(play):
    assert "on 256 paths" in codes(play(BOOK, {"simulation.paths": 1}))["tolerance_not_met"]
    often = flows("often", *((k / 50, 100 * k) for k in range(1, 401)))
    answer = play(EXCHANGE, {"trades": [*EXCHANGE["trades"], often]})
    assert "pay on 401 dates" in codes(answer)["convention_assumed"]
    assert {8.0, 10.0, 7.98} <= set(answer["times"])
    assert 0.02 not in answer["times"]


def test_the_warning_of_a_missing_balance_says_what_it_could_move(play):
    request = still({"B": [0.02, -0.01], "C": [-0.01, 0.025]}, [1e6, 1e6])
    assert "up to 15,000 A" in codes(play(request))["initial_collateral_returned"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"simulation.paths": 2**20}, "simulation.paths"), ({"calls_per_year": 365, "simulation": ...}, "calls_per_year")],
)  # fmt: skip
def test_a_game_past_the_budget_is_refused_by_what_to_cut(on_budget, changes, field):
    response = on_budget(1, "no-substitution", changed(BOOK, changes))
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)
