"""What a change of CSA moves between the parties."""

import math
from dataclasses import dataclass

import numpy as np

from engines.ctd.estimate import CurveEstimate
from engines.numerics import Array
from engines.portfolio.book import Book


@dataclass(frozen=True, eq=False)
class Amendment:
    """Our value of each trade under the two CSAs.

    Attributes:
        intrinsic: The compensation if today's forwards came true.
        error: A bound on the compensation's error; None if the method has none.
    """

    before: Array
    after: Array
    intrinsic: float
    error: float | None

    @property
    def pv_before(self) -> float:
        return math.fsum(self.before)

    @property
    def pv_after(self) -> float:
        return math.fsum(self.after)

    @property
    def compensation(self) -> float:
        """What we lose by the change, and so should be paid."""
        return self.pv_before - self.pv_after


def amend(book: Book, before: CurveEstimate, after: CurveEstimate) -> Amendment:
    """Value the book on both curves. Passing one curve twice says that the CSAs are the same."""
    times = book.times
    values = [book.by_trade(curve.discount(times)) for curve in (before, after)]
    locked = [
        math.fsum(book.by_trade(curve.intrinsic.discount(times))) for curve in (before, after)
    ]
    error = None
    if before.error is not None and after.error is not None:
        doubt = before.discount_error(times) + after.discount_error(times)
        error = 0.0 if before is after else float(np.abs(book.by_time()) @ doubt)
    return Amendment(values[0], values[1], locked[0] - locked[1], error)
