"""Builders that the tests share."""

import copy
import csv

import numpy as np
import pytest

from benchmarks.cases import MARKET_CASES, SHARED, references
from engines.market.curve import Curve
from engines.model import GaussianRates

BP = 1e-4
CASES = list(dict.fromkeys([*references(), *MARKET_CASES]))


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is outside data, and is not here")
    return SHARED / path


def shared_columns(path):
    with shared(path).open() as file:
        rows = list(csv.DictReader(file))
    return {
        name: [row[name] if name == "date" else float(row[name]) for row in rows]
        for name in rows[0]
    }


def shared_market(day, currency):
    columns = shared_columns(f"data/curves_{day}.csv")
    dates = columns.pop("date")
    curves = {name: {"pillars": dates, "discount_factors": v} for name, v in columns.items()}
    return {"valuation_date": day, "currency": currency, "curves": curves}


def reference(name):
    if name in MARKET_CASES:
        shared("reference/curves.json")
    return references()[name]


def changed(request, changes):
    """A copy with values set at dotted paths; `...` deletes one."""
    result = copy.deepcopy(request)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        node = result
        for key in parents:
            node = node.setdefault(key, {}) if isinstance(node, dict) else node[key]
        if value is ...:
            del node[last]
        else:
            node[last] = copy.deepcopy(value)
    return result


def gaussian(curves, volatility, mean_reversion, correlation=0.0, fitted=True):
    """Rates from flat levels or curves; a number for `correlation` holds for every pair."""
    n = len(curves)
    matrix = np.broadcast_to(np.asarray(correlation, dtype=float), (n, n)).copy()
    np.fill_diagonal(matrix, 1.0)
    return GaussianRates(
        tuple(f"C{i}" for i in range(n)),
        tuple(c if isinstance(c, Curve) else Curve.flat(c) for c in curves),
        np.broadcast_to(volatility, n).astype(float),
        np.broadcast_to(mean_reversion, n).astype(float),
        matrix,
        float(fitted),
    )


def stepped(pillars, forwards):
    return Curve.from_forwards(np.array(pillars, dtype=float), np.array(forwards, dtype=float))


def flows(name, *pairs):
    return {"id": name, "type": "cashflows", "flows": [{"time": t, "amount": a} for t, a in pairs]}


def swap(name, start, end, **terms):
    basics = {"side": "payer", "notional": 1e8, "fixed_rate": 0.04, "start": start, "end": end}
    return {"id": name, "type": "swap"} | basics | terms
