import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from engines.posting import exact, lattice
from engines.posting.game import Game, in_order
from engines.posting.no_substitution import Posting


def game(exposure, spreads, held=(0, 0), volatility=0.0, kappa=0.1, per_year=1):
    count = len(exposure)
    arrays = (np.array(values, dtype=float) for values in (exposure, np.full(count, 1 / per_year), np.zeros(count), spreads))  # fmt: skip
    return Game(
        np.arange(count + 1) / per_year,
        *arrays,
        (float(held[0]), float(held[1])),
        volatility,
        kappa,
    )


def brute_force(exposure, spreads, held, unit):
    """Search every allocation in multiples of 1 / unit. We maximise, and they minimise."""

    @cache
    def value(k, a, b):
        if k == len(exposure):
            return 0.0
        size, sign = abs(exposure[k]) * unit, int(np.sign(exposure[k]))
        a, b = (abs(a), abs(b)) if (a + b) * sign > 0 else (0, 0)
        adding = size >= a + b
        moves = [
            (size - new, new)
            for new in range(size + 1)
            if (size - new >= a and new >= b if adding else size - new <= a and new <= b)
        ]
        outcomes = [
            -sign * y / unit * spreads[k] + value(k + 1, sign * x, sign * y) for x, y in moves
        ]
        return max(outcomes) if adding == (sign < 0) else min(outcomes)

    return value(0, held[0] * unit, held[1] * unit)


def assert_obeys_the_rules(played, first, second):
    before = np.array(played.held)
    for now, exposure in zip(np.column_stack((first, second)), played.exposure, strict=True):
        assert now.sum() == pytest.approx(exposure)
        assert (now * np.sign(exposure) >= -1e-9).all()
        if before.sum() * exposure > 0:
            direction = 1 if abs(exposure) >= abs(before.sum()) else -1
            assert (direction * (np.abs(now) - np.abs(before)) >= -1e-9 * abs(exposure)).all()
        before = now


small_games = st.integers(1, 7).flatmap(
    lambda count: st.tuples(
        st.lists(st.integers(-2, 5), min_size=count, max_size=count),
        st.lists(st.integers(-9, 9).map(lambda n: n / 100), min_size=count, max_size=count),
        st.sampled_from([(0, 0), (1, 1), (0, 3), (4, 2), (-1, -2), (2, 0)]),
    )
)


@settings(max_examples=300)
@given(small_games)
def test_small_games_match_a_brute_force_search(case):
    """The best move may be between whole numbers, so the search is in 24ths, and can miss it by a
    48th at each call."""
    played = game(*case)
    posting = Posting.of(played)
    searched = brute_force(*case, unit=24)
    first, second = posting.allocations()
    on_grid = np.allclose(np.concatenate([24 * f.balances % 1 * (1 - 24 * f.balances % 1) for f in exact.earnings(played)]), 0)  # fmt: skip
    slack = 1e-12 if on_grid else np.abs(case[1]).sum() / 48
    assert posting.value == pytest.approx(searched, abs=slack)
    assert_obeys_the_rules(played, first, second)
    assert posting.value == pytest.approx(-second @ played.spreads, abs=1e-15)


def wandering(seed, count, per_year=12):
    rng = np.random.default_rng(seed)
    exposure = 5 + np.cumsum(rng.normal(0, 3 / math.sqrt(count) * 2, count))
    spreads = 0.002 * np.sin(np.arange(count) / count * 14) + rng.normal(0, 0.0005, count)
    return game(exposure, spreads, (2, 1), per_year=per_year)


@pytest.mark.parametrize("seed", range(4))
def test_a_long_plan_obeys_the_rules_and_earns_what_the_induction_promised(seed):
    played = wandering(seed, 1500)
    posting = Posting.of(played)
    assert_obeys_the_rules(played, *posting.allocations())
    starts = np.nonzero(~played.continues | (np.arange(1500) == 0))[0]
    functions = list(exact.earnings(played))
    promised = sum(
        -np.sign(played.exposure[k]) * np.interp(posting.plan.balances[k], *functions[k][:2])
        for k in starts
    )
    assert posting.value == pytest.approx(promised, rel=1e-9)
    assert posting.plan.error == 0


def test_the_stochastic_value_tends_to_the_exact_one():
    played = wandering(1, 120)
    certain = Posting.of(played).value
    for volatility in (1e-3, 1e-6, 1e-9, 1e-12):
        # No one can gain more than the spread's deviation on the whole exposure.
        noisy = replace(played, volatility=volatility)
        assert (
            abs(Posting.of(noisy).value - certain)
            < (noisy.weights * noisy.sizes) @ noisy.deviations
        )


@pytest.mark.parametrize("kappa", [0, 0.3])
def test_one_addition_is_a_bachelier_option_on_the_term_spread(kappa):
    """A unit is added at year 2 and kept for three years."""
    posting = Posting.of(game([0, 0, 1, 1, 1], [0.001] * 5, volatility=0.01, kappa=kappa))
    deviation = 0.01 * (math.sqrt(-math.expm1(-4 * kappa) / (2 * kappa)) * -math.expm1(-3 * kappa) / kappa if kappa else 3 * math.sqrt(2))  # fmt: skip
    expected = -(0.003 * norm.cdf(0.003 / deviation) + deviation * norm.pdf(0.003 / deviation))
    assert posting.value == pytest.approx(expected, rel=3e-4)


def test_the_stochastic_policy_simulated_earns_its_value():
    played = replace(wandering(2, 60, per_year=4), volatility=0.004)
    posting, fine = Posting.of(played), lattice.lattices(played)[0]
    rng, paths = np.random.default_rng(0), 6000
    x, balance, value = np.zeros(paths), np.ones(paths), np.zeros(paths)
    kept, average = math.exp(-0.025), -math.expm1(-0.025) / 0.025
    for k, table in enumerate(fine.tables()):
        balance, change = balance * played.continues[k], played.changes[k]
        high = np.minimum(balance + max(change, 0), played.sizes[k])
        choices = np.linspace(np.maximum(balance + min(change, 0), 0), high, 17)
        z = x * average / played.deviations[k] if k else x
        column = np.abs(z[:, None] - fine.nodes).argmin(axis=1)
        for node in np.unique(column):
            mine = np.nonzero(column == node)[0]
            worth = np.interp(choices[:, mine], table.balances, table.values[:, node])
            balance[mine] = choices[(worth if change >= 0 else -worth).argmax(axis=0), mine]
        # The spread's noise on a balance known beforehand has mean 0, and is taken out.
        earned = (
            balance * (played.spreads[k] + x * average) - posting.plan.balances[k] * x * average
        )
        value -= np.sign(played.exposure[k]) * earned / 4
        shocks = rng.standard_normal(paths // 2)
        x = kept * x + 0.004 * math.sqrt((1 - kept**2) / 0.2) * np.append(shocks, -shocks)
    paired = value.reshape(2, -1).mean(axis=0)
    standard_error = paired.std() / math.sqrt(len(paired))
    assert abs(posting.value - posting.game.value(posting.certain.earnings)) > 20 * standard_error
    assert posting.value == pytest.approx(
        paired.mean(), abs=3 * standard_error + posting.plan.error
    )
    assert_obeys_the_rules(played, *posting.allocations())


@pytest.mark.parametrize(("count", "block"), list(itertools.product([1, 5, 6, 7], [1, 3, 10])))
def test_a_backward_induction_is_replayed_in_order(count, block):
    states = in_order(count, block, lambda k, later: k + (later or 0))
    assert list(states) == [sum(range(k, count)) for k in range(count)]
