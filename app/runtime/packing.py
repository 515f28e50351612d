"""A solved curve as bytes: a checksum, a line of JSON, and plain numbers. Nothing in it can run."""

import hashlib
import json
from dataclasses import astuple

import numpy as np

from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.market.curve import Curve
from engines.notices import Notice

_CHECKSUM_BYTES = 32


def pack(key: str, estimate: CurveEstimate) -> bytes:
    arrays = [
        a
        for c in (estimate.intrinsic, estimate.time_value)
        for a in (c.knots, c.forwards, c.slopes)
    ]
    if estimate.error:
        arrays += [estimate.error.ends, estimate.error.values]
    caveats = [astuple(notice) for notice in estimate.caveats]
    header = [
        estimate.method,
        estimate.tolerance,
        estimate.may_break_bounds,
        caveats,
        [*map(len, arrays)],
    ]
    content = json.dumps(header).encode() + b"\n" + np.concatenate(arrays).astype("<f8").tobytes()
    return _checksum(key, content) + content


def unpack(key: str, data: bytes) -> CurveEstimate:
    """Raises ValueError unless these are the very bytes that were packed under this key."""
    checksum, content = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    if checksum != _checksum(key, content):
        raise ValueError("The checksum does not match.")
    header, _, numbers = content.partition(b"\n")
    method, tolerance, may_break_bounds, caveats, lengths = json.loads(header)
    a = np.split(np.frombuffer(numbers, "<f8").astype(float), np.cumsum(lengths)[:-1])
    error = ErrorBound(a[6], a[7]) if len(a) > 6 else None
    return CurveEstimate(
        method, Curve(a[0], a[1], a[2]), Curve(a[3], a[4], a[5]), error, tolerance,
        may_break_bounds, tuple(Notice(*caveat) for caveat in caveats),
    )  # fmt: skip


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
