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
    chunks: list[bytes] = []
    last_curve: tuple[bytes, ...] = (b"", b"", b"")
    for part in parts:
        if isinstance(part, Curve):
            # Neighbours mostly share their knots and their slopes, which are then hashed once.
            arrays = _canonical(part.knots), _canonical(part.forwards), _canonical(part.slopes)
            pairs = zip(arrays, last_curve, strict=True)
            chunks += [b"" if new == old else new for new, old in pairs]
            last_curve = arrays
        else:
            chunks.append(_canonical(part) if isinstance(part, np.ndarray) else repr(part).encode())
    sizes = f"{RELEASE} {[*map(len, chunks)]}".encode()
    return hashlib.sha256(b"".join([sizes, *chunks])).hexdigest()[:32]


def curve_key(rates: GaussianRates, horizon: float, options: Options) -> str:
    """Everything that a method's result depends on, and nothing else."""
    return digest(
        method_of(options).name, options, horizon, rates.convexity_weight, rates.pivot,
        rates.volatility, rates.mean_reversion, rates.correlation, rates.loadings, rates.drifts,
        *(rates.periods or (None, None)), *rates.curves,
    )  # fmt: skip


def _canonical(values: Array) -> bytes:
    return (values + 0.0).tobytes()  # adding 0 turns -0.0 into 0.0
