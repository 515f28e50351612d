"""Warnings about imported trades: each is given once, with the trades that it applies to."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from app.checks.codes import Code
from app.imports.indices import RateIndex
from app.imports.trades.entries import Entry, NotImportedError
from app.problems import listing
from engines.notices import Notice


class Remark(NamedTuple):
    code: Code
    message: str


FIXINGS_OF_STUBS = Remark(
    Code.CONVENTION_ASSUMED,
    "A stub on a term rate is valued at the curve's forward over the stub's own dates, and not "
    "over the index's whole tenor.",
)
RESETS = Remark(
    Code.CONVENTION_ASSUMED,
    "A notional resets at the FX rate for each period's start. Once a period has begun, add "
    "current_notional to its leg, since the file does not hold it.",
)


def curve_needed(index: RateIndex) -> Remark:
    message = f'The market needs a curve named "{index.projection}" in {index.currency}.'
    if index.was_overnight_rate:
        message += (
            f" If your overnight curve in {index.currency} is that rate's, give it again under "
            "this name, or remove projection from the trades."
        )
    return Remark(Code.PROJECTION_NEEDED, message)


class Remarks:
    """Makes entries, and gathers what is remarked of those that are imported."""

    def __init__(self) -> None:
        self._trades: dict[Remark, list[str]] = defaultdict(list)

    def entry(
        self, name: str, netting_set: str | None, read: Callable[[list[Remark]], dict[str, Any]]
    ) -> Entry:
        """`read` gives the trade but for its id, and adds to the list that it is passed."""
        remarks: list[Remark] = []
        try:
            trade = {"id": name} | read(remarks)
        except NotImportedError as error:
            return Entry(name, reason=str(error), netting_set=netting_set)
        for remark in dict.fromkeys(remarks):
            self._trades[remark].append(name)
        return Entry(name, trade, netting_set=netting_set)

    def notices(self) -> Iterator[Notice]:
        for (code, message), names in self._trades.items():
            yield code.notice(f"{message} For {len(names):,} trade(s): {listing(names[:4], 3)}.")
