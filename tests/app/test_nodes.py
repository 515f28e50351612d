"""`tenors: "nodes"`, and ORE's discount quotes. tests/client checks them in QuantLib."""

import math
import re
from datetime import date

import numpy as np
import pytest

from app.jobs.nodes import find_nodes
from app.schemas.engine import AutoEngine
from app.schemas.examples import CURVES
from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.market.curve import Curve
from engines.market.nodes import choose_nodes
from tests.helpers import BP, changed

THREE = changed(CURVES["three_currencies"]["value"], {"tenors": "nodes"})
CERTAIN = {
    "market": {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {
            "USD": {"pillars": ["2026-09-16", "2031-03-17", "2076-03-16"], "forward_rates": [0.04, 0.03, 0.045]},
            "EUR": {"pillars": ["2028-01-10", "2076-03-16"], "forward_spreads": [0.002, -0.001]},
        },
    },
    "csa": {"eligible": ["USD", "EUR"]},
    "tenors": "nodes",
}  # fmt: skip


def misses_bp(answer, zero_rates):
    """Of log-linear interpolation, on each day from tomorrow."""
    days = np.arange(1, round(365 * answer["times"][-1]) + 1) / 365
    logs = np.interp(days, answer["times"], np.log(answer["discount_factors"]))
    return np.abs(-logs / days - zero_rates(days)) / BP


def test_without_volatility_the_nodes_are_today_the_kinks_and_the_end(post):
    answer = post("curves", CERTAIN)
    assert answer["dates"] == ["2026-03-16", "2026-09-16", "2028-01-10", "2031-03-17", "2076-03-16"]
    assert answer["discount_factors"][:2] == pytest.approx([1, math.exp(-0.042 * 184 / 365)])
    assert answer["interpolation_error_bp"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("tolerance", [1, 0.1, 0.001])
def test_a_linear_zero_curve_over_a_floor_keeps_a_quarter_of_the_tolerance(post, tolerance):
    """The zero rate is -1% + 0.1% t, so the forward is -1% + 0.2% t and leaves its floor at 5."""
    curve = {"pillars": [0, 100], "zero_rates": [-0.01, 0.09], "interpolation": "linear_zero"}
    request = {
        "market": {"currency": "EUR", "curves": {"EUR": curve}},
        "csa": {"eligible": ["EUR"], "floors": {"EUR": 0.0}},
        "tenors": "nodes",
        "engine": {"tolerance_bp": tolerance},
    }
    answer = post("curves", request)
    worst = misses_bp(answer, lambda t: 0.001 * np.maximum(t - 5, 0) ** 2 / t).max()
    assert answer["times"][-1] == 100
    assert tolerance / 8 < worst <= tolerance / 4
    assert answer["interpolation_error_bp"] == pytest.approx(worst, rel=1e-4)
    assert len(answer["times"]) < 100 / math.sqrt(tolerance)


def test_the_methods_bound_and_the_interpolation_fit_in_the_tolerance(post):
    answer = post("curves", THREE | {"engine": {"tolerance_bp": 0.04}})
    assert max(answer["error_bp"]) <= 0.03
    assert answer["interpolation_error_bp"] <= 0.01
    assert len(answer["times"]) < 120


@pytest.mark.parametrize(("bound", "allowed", "codes"), [(0.099, 0.001, []), (0.11, 0.025, ["tolerance_not_met"])])  # fmt: skip
def test_the_interpolation_makes_do_with_what_the_method_leaves(bound, allowed, codes):
    sloping = Curve(np.zeros(1), np.array([0.02]), np.array([0.001]))
    error = ErrorBound(np.array([10.0]), np.array([bound * BP]))
    curve = CurveEstimate("fd", sloping, Curve.flat(0.0), error, 0.075 * BP)
    nodes = find_nodes(curve, np.arange(3651) / 365, AutoEngine())
    assert allowed / 2 < nodes.error_bp <= allowed
    assert [notice.code for notice in nodes.notices] == codes


def test_a_zigzag_needs_every_point():
    nodes, misses = choose_nodes(np.arange(36_526) % 2.0, np.full(36_526, 0.1))
    assert (len(nodes), misses.max()) == (36_526, 0)


@pytest.mark.parametrize(
    ("fields", "last", "codes"),
    [
        ({}, "2065-02-10", ["extrapolated"]),
        ({"horizon": "30Y"}, "2055-02-10", []),
        ({"horizon": "100Y"}, "2125-02-10", ["extrapolated"]),
        ({"horizon": "2031-07-04", "tenors": " Nodes"}, "2031-07-04", []),
        ({"horizon": 1e-12}, "2025-02-11", []),
        ({"horizon": 0.5}, "2025-08-12", []),
    ],
)
def test_nodes_are_whole_days_up_to_the_horizon(post, fields, last, codes):
    answer = post("curves", THREE | fields)
    days = [(date.fromisoformat(day) - date(2025, 2, 10)).days for day in answer["dates"]]
    assert answer["times"] == [day / 365 for day in sorted(set(days))]
    assert (days[0], answer["dates"][-1]) == (0, last)
    assert [warning["code"] for warning in answer["warnings"]] == codes


def test_a_horizon_also_ends_the_standard_grid(post):
    answer = post("curves", THREE | {"tenors": None, "horizon": "18M"})
    assert answer["dates"][-2:] == ["2026-02-10", "2026-08-10"]
    assert answer["interpolation_error_bp"] is None


def test_batches_and_comparisons_take_nodes(post):
    request = THREE | {"horizon": "2Y"}
    item = {name: request[name] for name in ("csa", "tenors", "horizon")}
    batch = post("curves/batch", {"market": THREE["market"], "model": THREE["model"], "items": [item]})  # fmt: skip
    assert batch["results"] == [post("curves", request)]
    compared = post("curves/compare", CERTAIN | {"horizon": "1Y"})
    assert compared["reference"]["dates"] == ["2026-03-16", "2026-09-16", "2027-03-16"]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"tenors": "5Y"}, "tenors", 'such as ["5Y"], or "nodes"'),
        ({"tenors": ["nodes"]}, "tenors.0", "is not a time"),
        ({"tenors": ["5Y"], "horizon": 10}, "horizon", "ends at its longest"),
        ({"horizon": "2026-03-16"}, "horizon", "is today"),
        ({"horizon": "2020-01-01"}, "horizon", "in the past"),
        ({"horizon": "101Y"}, "horizon", "100 years"),
        ({"ore_curve_id": "A/B"}, "ore_curve_id", "cannot be part of ORE's key"),
        ({"tenors": [0.001]}, "tenors", "a date after the valuation date"),
        ({"market.currency": "US dollar", "market.base": "USD"}, "market.currency", "currency's code"),
        ({"market": {"currency": "USD", "curves": {"USD": {"flat_rate": 0.04}}}}, "market.valuation_date", "are dated"),
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_name(refusal, changes, field, words):
    assert words in refusal("curves?format=ore", changed(CERTAIN, changes))[field]


def ore_lines(client, request):
    """As ORE's CSVLoader splits them: comments, and then the three tokens of each other line."""
    reply = client.post("/v1/curves?format=ore", json=request)
    assert reply.status_code == 200, reply.text
    lines = reply.text.splitlines()
    quotes = [re.split("[,;\t ]+", line) for line in lines if line[0] != "#"]
    return [line for line in lines if line[0] == "#"], quotes


def test_ores_quotes_are_on_the_nodes_unless_tenors_are_given(client, post):
    notes, quotes = ore_lines(client, THREE | {"tenors": None})
    nodes = post("curves", THREE)
    assert [(today, key, float(factor)) for today, key, factor in quotes] == [
        (
            "2025-02-10",
            f"DISCOUNT/RATE/USD/USD-IN-USD-EUR-GBP/{day}",
            pytest.approx(factor, rel=1e-11),
        )
        for day, factor in zip(nodes["dates"][1:], nodes["discount_factors"][1:], strict=True)
    ]
    assert "LogLinear" in notes[0]
    assert notes[1].startswith("# Warning, extrapolated: ")


def test_each_of_ores_factors_is_that_of_its_date(client):
    request = CERTAIN | {"tenors": [0.25, "1M", 0, "2026-04-16"], "ore_curve_id": "Fund_1.a"}
    notes, quotes = ore_lines(client, request)
    assert [(key, float(factor)) for _, key, factor in quotes] == [
        ("DISCOUNT/RATE/USD/Fund_1.a/2026-04-16", pytest.approx(math.exp(-0.042 * 31 / 365), rel=1e-11)),
        ("DISCOUNT/RATE/USD/Fund_1.a/2026-06-15", pytest.approx(math.exp(-0.042 * 91 / 365), rel=1e-11)),
    ]  # fmt: skip
    assert "not held to the tolerance" in notes[0]


def test_a_curves_name_cannot_break_ores_key_or_add_a_line(client):
    name = "b/é;*\n1 X 2"
    request = changed(CERTAIN, {"csa.eligible": [name], "horizon": "60Y"})
    request["market"]["curves"][name] = request["market"]["curves"].pop("EUR")
    notes, quotes = ore_lines(client, request)
    assert {key.rpartition("/")[0] for _, key, _ in quotes} == {"DISCOUNT/RATE/USD/USD-IN-B_____1_X_2"}  # fmt: skip
    assert len(notes) == 2
