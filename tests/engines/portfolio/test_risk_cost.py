"""The estimated cost of risk, against a count of the work that it then does."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import auto, intrinsic, mc, methods
from engines.market.currencies import Currency, Index
from engines.market.curve import Curve
from engines.portfolio.booking import book_of
from engines.portfolio.risk import Exposure, pinned
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, Cashflows, Swap
from engines.portfolio.valuation import Valuation

MARKET = Market(
    {name: Curve.flat(0.01) for name in "ABCDEFPQ"},
    "A",
    currencies={"C": Currency(overnight=Curve.flat(0.0))},
)
SHAPES = [("AB", "", 1), ("ABC", "P", 3), ("ABCDEF", "PQ", 2)]


def exposure(eligible, projections, buckets, flows=1):
    swaps = [Swap(1.0, 0.0, 45_002, 45_367, OVERNIGHT_CONVENTIONS["GBP"], p) for p in projections]
    book = book_of([Cashflows(np.linspace(2, 3, flows).tolist(), [1.0] * flows), *swaps], 45_000)
    model = FactorModel({name: Factor(0.002, 0.1) for name in eligible[1:]})
    ends = np.linspace(0, 3, buckets + 1)[1:]
    csa = Csa(tuple(eligible), fixed_rates={"C": 0.0} if "C" in eligible else {})
    return Exposure(book, MARKET, model, csa, intrinsic.Options(), 3.0, ends, False)


def calls(monkeypatch, owner, name, risk):
    """How often a function is called for every sensitivity."""
    made, function = [], getattr(owner, name)
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, lambda *given: made.append(1) or function(*given))
        for curve in MARKET.curves:
            risk.delta(curve)
        risk.overnight_delta("C")
        for factor in risk.factors:
            risk.vega(factor)
            risk.mean_reversion(factor)
        for pair in combinations(risk.factors, 2):
            risk.correlation(*pair)
    return len(made)


@pytest.mark.parametrize("shape", SHAPES)
def test_by_a_dear_method_risk_costs_as_much_as_the_curves_that_it_solves(monkeypatch, shape):
    cheap = exposure(*shape)
    dear = replace(cheap, options=mc.Options(paths=10**9))
    rates = cheap.csa.rates(MARKET, cheap.model).on(cheap._template)
    solves = calls(monkeypatch, methods, "solve", cheap)
    assert dear.cost() == pytest.approx(solves * mc.cost(rates, 3.0, dear.options), rel=1e-4)


def test_each_flow_costs_the_same_in_every_valuation_whatever_the_csa(monkeypatch):
    prices = [
        (exposure(*shape, flows=1 + more).cost() - exposure(*shape).cost())
        / (more * calls(monkeypatch, Valuation, "of", exposure(*shape)))
        for shape, more in zip(SHAPES, (10, 100, 1000), strict=True)
    ]
    assert 1e-8 < prices[0] < 1e-6
    assert prices == pytest.approx([prices[0]] * 3)


def test_risk_pins_the_method_that_meets_three_times_the_tolerance(monkeypatch):
    asked, solve = [], methods.solve
    monkeypatch.setattr(methods, "solve", lambda *given: asked.append(given[2]) or solve(*given))
    risk = exposure("AB", "", 1)
    pinned(risk.csa.rates(MARKET, risk.model), 3.0, auto.Options(2e-5))
    assert asked[0].tolerance == pytest.approx(6e-5)


def test_what_a_value_does_not_depend_on_has_no_risk_and_costs_no_curve(monkeypatch):
    risk = exposure("AB", "", 2)
    currency = Currency(Curve.flat(0.0), 1.0, {"T": Curve.flat(0.0)})
    factors = {**risk.model.factors, "E": Factor(0.002, 0.1)}
    risk = replace(
        risk, market=replace(MARKET, currencies={"C": currency}), model=FactorModel(factors)
    )
    monkeypatch.setattr(methods, "solve", None)
    assert risk.projection_delta(Index("T", "C")).tolist() == [0, 0]
    assert (risk.vega("E"), risk.mean_reversion("E"), risk.correlation("B", "E")) == (0, 0, 0)
