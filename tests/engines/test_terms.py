"""Laws of the CSA's terms, which hold exactly in the model and so within each error bound."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import auto, fd, mc, methods, projection
from engines.market.currencies import Currency
from tests.helpers import stepped

TIMES = np.array([0.1, 1.0, 3.7, 12.0])
CASH = ("USD", "EUR", "CHF")
ROUNDING = 1e-13

every_method = pytest.mark.parametrize(
    "options",
    [auto.Options(seconds=0.2), projection.Options(), mc.Options(paths=1, steps_per_year=2)],
    ids=lambda options: methods.method_of(options).name,
)


def curves(low, high):
    return st.lists(st.floats(low, high), min_size=3, max_size=3).map(lambda f: stepped([1, 5, 9], f))  # fmt: skip


def factors(highest):
    volatilities = st.lists(st.sampled_from([0.0]) | st.floats(0.0005, highest), min_size=1, max_size=3)  # fmt: skip
    speeds = st.sampled_from([0.0, 1e-8]) | st.floats(0.01, 1)
    return st.builds(Factor.by_period, st.just([0.5, 4, 8]), volatilities, speeds)


@st.composite
def scenes(draw):
    """Three currencies and a funding curve, whose rates and spreads share three shocks."""
    base = draw(curves(-0.005, 0.03))
    spreads = {name: base + draw(curves(-0.004, 0.004)) for name in (*CASH[1:], "F")}
    currencies = {name: Currency(draw(curves(-0.01, 0.02))) for name in CASH[1:]}
    rates = {name: f"rates.{name}" for name in CASH}
    moving = {name: draw(factors(0.01)) for name in rates.values()}
    moving |= {name: draw(factors(0.005)) for name in spreads}
    shocks = np.random.default_rng(draw(st.integers(0, 99))).normal(size=(len(moving), 3))
    shocks /= np.linalg.norm(shocks, axis=1, keepdims=True)
    correlations = {
        frozenset((first, second)): float(shocks[i] @ shocks[j])
        for i, first in enumerate(moving)
        for j, second in enumerate([*moving][:i])
    }
    market = Market({"USD": base, **spreads}, "USD", "USD", currencies)
    return market, FactorModel(moving, correlations, True, rates)


floors = st.dictionaries(st.sampled_from(CASH), st.floats(-0.005, 0.01), min_size=1)


def solve(csa, market, model, options, currency=None):
    curve = methods.solve(csa.rates(market, model, currency), 12, options)
    return curve.zero_rate(TIMES), curve.error.at(TIMES) + ROUNDING


def assert_same(first, second):
    assert (np.abs(first[0] - second[0]) <= first[1] + second[1]).all()


def apart(model, names):
    """With no correlation between `names` and the other factors."""
    pairs = {pair: value for pair, value in model.correlations.items() if len(pair & names) != 1}
    return replace(model, correlations=pairs)


@every_method
@given(scenes())
def test_an_independent_rate_factor_does_not_move_an_unfloored_curve(options, scene):
    market, model = scene
    csa = Csa(CASH, haircuts={"EUR": 0.1}, funding_curve="F", collateral_ratio=0.8)
    with_rates = solve(csa, market, apart(model, set(model.rates.values())), options)[0]
    assert with_rates == pytest.approx(solve(csa, market, replace(model, rates={}), options)[0], abs=1e-12)  # fmt: skip


@every_method
@given(scenes())
def test_a_rate_factor_that_is_all_but_independent_all_but_drops_out(options, scene):
    """At a correlation of 1e-9 it stays among the factors, so the method itself must see to it."""
    market, model = scene
    model = apart(model, {"rates.USD"})
    woken = replace(model, correlations={**model.correlations, frozenset(("rates.USD", "EUR")): 1e-9})  # fmt: skip
    assert_same(*(solve(Csa(CASH), market, each, options) for each in (model, woken)))


@every_method
@given(scenes())
def test_a_floor_far_below_changes_nothing(options, scene):
    floored = Csa(CASH, floors=dict.fromkeys(CASH, -0.9))
    assert_same(solve(floored, *scene, options), solve(Csa(CASH), *scene, options))


@every_method
@given(scenes(), floors, st.floats(0, 0.005))
def test_a_higher_floor_never_raises_the_discount_factor(options, scene, low, rise):
    high = {name: floor + rise for name, floor in low.items()}
    rates = [solve(Csa(CASH, floors=each), *scene, options) for each in ({}, low, high)]
    for (lower, bound), (higher, other) in zip(rates, rates[1:], strict=False):  # noqa: RUF007
        assert (higher >= lower - bound - other).all()


@every_method
@given(scenes(), floors, st.sampled_from([0.0, 0.1]))
def test_no_haircut_beyond_the_repo_markets_changes_nothing(options, scene, floors, haircut):
    csa, both = Csa(CASH, floors=floors), dict.fromkeys(CASH, haircut)
    cut = replace(csa, haircuts=both, repo_haircuts=both, funding_curve="F")
    assert (solve(cut, *scene, options)[0] == solve(csa, *scene, options)[0]).all()


@pytest.mark.parametrize("options", [auto.Options(), projection.Options(), fd.Options(), mc.Options(paths=1)], ids=str)  # fmt: skip
@given(scenes(), st.floats(0.001, 0.008), st.lists(st.floats(0.01, 15), min_size=1, max_size=4, unique=True))  # fmt: skip
def test_one_volatility_repeated_over_pillars_equals_the_number(
    options, scene, volatility, pillars
):
    """Merged, it is the same factor. Left in periods, it takes the methods' other path."""
    market, model = scene
    number = Factor(volatility, 0.1)
    assert Factor.by_period(sorted(pillars), [volatility] * len(pillars), 0.1) == number
    periods = Factor(volatility, 0.1, tuple((end, volatility) for end in sorted(pillars)))
    other, pair = Factor(0.004, 0.3), {frozenset(CASH[1:]): model.correlation(*CASH[1:])}
    models = (FactorModel({"EUR": each, "CHF": other}, pair) for each in (number, periods))
    assert_same(*(solve(Csa(CASH), market, each, options) for each in models))


@every_method
@given(scenes(), st.sampled_from(CASH))
def test_any_single_cash_collateral_reprices_its_curve_at_any_correlation(options, scene, name):
    """Also beside floors and another collateral that are out of reach, when a method must run."""
    expected = scene[0].curves[name].zero_rate(TIMES)
    assert solve(Csa((name,)), *scene, options)[0] == pytest.approx(expected, abs=1e-15)
    crowded = Csa((name, "F"), margins={"F": -0.9}, floors={name: -0.9})
    assert solve(crowded, *scene, options)[0] == pytest.approx(expected, abs=1e-8)


@every_method
@given(scenes(), st.sampled_from(CASH[1:]))
def test_a_currencys_own_cash_reprices_its_overnight_curve(options, scene, name):
    market, model = scene
    crowded = Csa((name, "USD"), margins={"USD": -0.9})
    found = solve(crowded, market, apart(model, set(model.rates.values())), options, name)[0]
    assert found == pytest.approx(market.overnight(name).zero_rate(TIMES), abs=1e-8)
