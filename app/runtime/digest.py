"""Hashes of resolved parameters, for cache keys and ids."""

import hashlib

import numpy as np

from app import RELEASE
from engines.ctd.methods import Options, method_of
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array


def digest(*parts: object) -> str:
    """A hash of the release and of arrays, curves, and values that their repr identifies."""
    state = hashlib.sha256(RELEASE.encode())
    for part in parts:
        if isinstance(part, Curve):
            data = _canonical(np.concatenate((part.knots, part.forwards, part.slopes)))
        else:
            data = _canonical(part) if isinstance(part, np.ndarray) else repr(part).encode()
        state.update(len(data).to_bytes(8))
        state.update(data)
    return state.hexdigest()[:32]


def curve_key(rates: GaussianRates, horizon: float, options: Options) -> str:
    """Everything that a method's result depends on, and nothing else."""
    return digest(
        method_of(options).name, options, horizon, rates.convexity_weight, rates.pivot,
        rates.volatility, rates.mean_reversion, rates.correlation, rates.loadings, rates.drifts,
        *(rates.periods or (None, None)), *rates.curves,
    )  # fmt: skip


def _canonical(values: Array) -> bytes:
    return (values + 0.0).tobytes()  # adding 0 turns -0.0 into 0.0
