"""The warning that a book is valued only in part."""

from collections.abc import Sequence

from app.checks.codes import Code
from app.problems import listing
from engines.notices import Notice

_MOST_NAMED = 5


def trades_left_out(ids: Sequence[str], valued: int) -> list[Notice]:
    """It gives no reason and no file's name, since an answer may go to the counterparty."""
    if not ids:
        return []
    count = f"{len(ids):,} of {len(ids) + valued:,} trades"
    named = listing(ids[: _MOST_NAMED + 1], _MOST_NAMED)
    message = f"The figures leave out {count}, which could not be read ({named})."
    return [Code.TRADES_NOT_IMPORTED.notice(message)]
