"""Curve requests whose zero rates were solved outside this project.

The synthetic cases are in tests/data. The two on market data are not ours to ship, and are
read from `../shared` where that folder exists.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from app.schemas.curves import CurveRequest
from app.schemas.reading import validate
from engines.csa import Csa
from engines.model import GaussianRates
from engines.numerics import Array

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
MARKET_CASES = ("market_2016", "market_2025")


@dataclass(frozen=True)
class Reference:
    name: str
    request: dict[str, Any]
    zero_rates: Array
    uncertainty_bp: Array

    @property
    def times(self) -> Array:
        return np.array(self.request["tenors"], dtype=float)


@cache
def references() -> dict[str, Reference]:
    files = (ROOT / f"tests/data/{name}_curves.json" for name in ("reference", "terms"))
    cases = [case for file in files for case in json.loads(file.read_text())]
    if (shared := SHARED / "reference/curves.json").exists():
        cases += [case for case in json.loads(shared.read_text()) if case["name"] in MARKET_CASES]
    return {
        case["name"]: Reference(
            case["name"],
            case["request"],
            np.array(case["zero_rates"]),
            np.array(case["uncertainty_bp"]),
        )
        for case in cases
    }


class Resolved:
    """A request's engine values. Each call of `rates` starts afresh, so nothing is reused."""

    def __init__(self, request: dict[str, Any]) -> None:
        parsed = validate(request, CurveRequest)
        self.scene = parsed.scene()
        self.csa: Csa = self.scene.csa(parsed.csa, "csa")
        self.currency = self.scene.flow_currency(parsed.currency, self.csa, "currency")
        self.times = parsed.times(self.scene, self.csa)
        self.horizon = float(np.ceil(self.times.max()))

    def rates(self) -> GaussianRates:
        return self.csa.rates(self.scene.market, self.scene.model, self.currency)


@cache
def threshold_books() -> dict[str, dict[str, Any]]:
    """Amendments that have no curve, each with its compensation by finite differences."""
    cases = json.loads((ROOT / "tests/data/threshold_books.json").read_text())
    return {case["name"]: case for case in cases}


def random_exposure_games() -> list[dict[str, Any]]:
    """Games without substitution whose exposure moves, each with its value on a grid."""
    return list(json.loads((ROOT / "tests/data/random_exposure_games.json").read_text()))
