"""Warnings about a request for sticky collateral."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.checks.units import spread_notices, volatility_notices
from engines.notices import Notice
from engines.posting.sticky import Sticky


def sticky_notices(problem: Sticky) -> Iterator[Notice]:
    yield from volatility_notices("The spread", problem.volatility)
    yield from spread_notices("The spread", max(problem.initial, problem.mean, key=abs))
    if not problem.mean_reversion and problem.mean not in (0, problem.initial):
        yield Code.FIELD_IGNORED.notice(
            "spread.mean is ignored, since nothing pulls the spread to it while "
            "spread.mean_reversion is 0. Give a mean reversion, or set it to spread.initial."
        )
