"""A book's value on each path, against Hull and White's bond formula applied to each payment."""

import numpy as np
import pytest

from app.schemas.amendments import AmendmentRequest
from app.schemas.reading import validate
from app.schemas.trades import Portfolio
from engines.exposure.book_value import Anchors
from engines.exposure.draws import Points
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Stage

# By currency: the flat overnight rate, its volatility and its mean reversion. The market's is blank.
RATES = {"": (0.035, 0.011, 0.04), "EUR": (0.02, 0.008, 0.15)}
BASIS, SPOT, FX_VOLATILITY = -0.002, 1.1, 0.1
DATES = {"start": "2026-05-06", "end": "6Y"}
SWAP = {"id": "a", "type": "swap", "side": "payer", "notional": 1e8, "fixed_rate": 0.03} | DATES
LEG = DATES | {"frequency": "6M", "exchange_notional": True, "payment_lag_days": 3}
EUROS = {"side": "receive", "currency": "EUR", "notional": 1e8} | LEG
RESETTING = {"side": "pay", "resets_from_leg": 0} | LEG
TRADES = {
    "lagged": SWAP | {"payment_lag_days": 10},
    "running": SWAP | {"start": "2025-11-03", "accrued_rate": 0.04, "currency": "EUR"},
    "term": SWAP | {"fixing": "advance", "float_frequency": "6M", "fixing_days": 5},
    "resetting": {"id": "a", "type": "legs", "legs": [EUROS, RESETTING]},
    "resetting fixed": {
        "id": "a",
        "type": "legs",
        "legs": [EUROS, RESETTING | {"fixed_rate": 0.05}],
    },
}


def simulation_of(trade):
    factors = {name or "USD": {"volatility": v, "mean_reversion": k} for name, (_, v, k) in RATES.items()}  # fmt: skip
    market = {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {"USD": {"flat_rate": RATES[""][0]}, "EUR": {"flat_spread": BASIS}},
        "currencies": {"EUR": {"fx_rate": SPOT, "overnight": {"flat_rate": RATES["EUR"][0]}}},
    }
    model = {"rates": factors, "fx": {"EUR": {"volatility": FX_VOLATILITY}}}
    csas = {"before": {"eligible": ["USD"]}, "after": {"eligible": ["USD"]}}
    request = validate(
        {"market": market, "model": model, "trades": [trade]} | csas, AmendmentRequest
    )
    scene = request.scene()
    return Simulation.of(Portfolio.of(request.trades, scene, None).book, scene.market, scene.model, [])  # fmt: skip


class Path:
    """The textbook quantities, from states on a grid that has every date."""

    def __init__(self, stage, states):
        self.times, self.layout, self.states = stage.times, stage.simulation.layout, states

    def at(self, time, row):
        return self.states[np.abs(self.times - time).argmin(), row]

    def variance(self, name, time):
        _, sigma, k = RATES[name]
        return (sigma / k) ** 2 * (time + 2 * np.expm1(-k * time) / k - np.expm1(-2 * k * time) / (2 * k))  # fmt: skip

    def account(self, name, time):
        integral = self.at(time, self.layout.integral(f"rates.{name or 'USD'}"))
        return np.exp(RATES[name][0] * time + 0.5 * self.variance(name, time) + integral)

    def bond(self, name, time, end):
        rate, _, k = RATES[name]
        convexity = self.variance(name, end - time) - self.variance(name, end) + self.variance(name, time)  # fmt: skip
        x = self.at(time, self.layout.level(f"rates.{name or 'USD'}"))
        return np.exp(-rate * (end - time) + 0.5 * convexity + np.expm1(-k * (end - time)) / k * x)

    def fx(self, name, time):
        if not name:
            return 1.0
        shock = self.at(time, self.layout.fx(name)) - 0.5 * FX_VOLATILITY**2 * time
        return (
            SPOT * self.account("", time) / self.account(name, time) * np.exp(BASIS * time + shock)
        )

    def paid(self, name, time, payment):
        """1 of a currency, under the base collateral."""
        return self.fx(name, time) * self.bond(name, time, payment) * np.exp(bool(name) * BASIS * (payment - time))  # fmt: skip

    def value(self, book, time):
        """The convexity of a payment's few days of lag is left out."""
        found, p = 0.0, book.periods
        for j in np.flatnonzero(p.payments > time + 1e-9):
            counted, name = book.currencies[p.currencies[j]], book.currencies[p.paid_in[j]]
            start, end, payment = max(p.starts[j], 0), p.ends[j], p.payments[j]
            seen = min(time, start if np.isnan(p.fixings[j]) else p.fixings[j])
            if np.isnan(p.fixings[j]) and time > start:
                so_far = self.account(name, min(time, end)) / self.account(name, start)
                growth = so_far / self.bond(name, time, max(time, end))
            else:
                growth = self.bond(name, seen, start) / self.bond(name, seen, end)
            unit, convexity = self.paid(name, time, payment), 1.0
            if counted != name:
                seen = min(time, start)
                unit = unit * self.paid(counted, seen, start) / self.paid(name, seen, start)
                _, sigma, k = RATES[name]  # the bond from the reset on is not under its own measure
                reach = [-np.expm1(-k * span) / k for span in (payment - start, start - seen)]
                convexity = np.exp(-0.5 * reach[0] * (sigma * reach[1]) ** 2)
            plain = (book.known[j] - book.floating[j]) * convexity
            found = found + (plain + book.floating[j] * growth) * unit
        return found


def on_every_date(simulation):
    p = simulation.claims.book.periods
    dates = np.concatenate(([0], p.starts, p.ends, p.payments, p.fixings, np.arange(0.1, 6, 0.37)))
    times = np.unique(dates[(dates >= 0) & (dates <= p.payments.max())])
    return Stage(simulation, times, Anchors(times, 1e-6))


@pytest.mark.parametrize("trade", TRADES.values(), ids=TRADES)
def test_on_every_path_the_value_is_the_bond_formulas(trade):
    """To 6,000 on 100m, where the values' own deviations are in millions. The formula here has no
    convexity of a late payment, and a compounded rate's last days are read from the payment's."""
    stage = on_every_date(simulation_of(trade))
    exposures = stage.draw(Points(0, 0, 0, 32)).exposures
    path, book = Path(stage, exposures.states), stage.simulation.claims.book
    expected = np.array([path.value(book, time) for time in stage.times[:-1]])
    assert expected.std(axis=1).max() > 2e6
    assert np.abs(exposures.values[::2] - expected).max() < 30_000
    assert np.sqrt(np.mean((exposures.values[::2] - expected) ** 2)) < 6000
    assert exposures.discounts == pytest.approx(np.array([1 / path.account("", t) for t in stage.times]))  # fmt: skip


@pytest.mark.parametrize("trade", TRADES.values(), ids=TRADES)
def test_sharing_dates_between_nodes_keeps_the_mean_exposure_over_time(trade):
    """The integral over time of the discounted value has the mean sum of value times maturity."""
    simulation = simulation_of(trade)
    claims, times = simulation.claims, np.linspace(0, simulation.claims.book.horizon, 10)
    stage = Stage(simulation, times, Anchors(times[::2], 1e-6))
    exposures = stage.draw(Points(0, 0, 0, 2**15)).exposures
    found = stage.halves @ (exposures.values * exposures.discounts[stage.nodes]).mean(axis=1)
    expected = (claims.amounts * simulation.prices) @ np.tile(claims.book.periods.payments, 2)
    assert found == pytest.approx(expected, abs=4e4)


@pytest.mark.parametrize("trade", TRADES.values(), ids=TRADES)
def test_the_claims_shares_add_up_to_any_weighted_sum_of_values(trade):
    simulation = simulation_of(trade)
    stage = Stage.on(simulation, simulation.grids(), 0)
    states, value = stage.draw(Points(0, 0, 0, 16)).exposures.states, stage.book_value
    weights, moments = np.random.default_rng(0).normal(size=(1, len(states), 2, 16)), value.no_moments(1)  # fmt: skip
    value.add_moments(states, weights, moments)
    shares = simulation.claims.amounts * simulation.prices * value.by_claim(moments, np.ones(1))
    assert shares.sum() == pytest.approx((weights[0] * value.on(states)).sum(), abs=0.01)
