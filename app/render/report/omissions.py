"""The trades under the CSA that a report's figures leave out."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from app.render.report.markup import Cell, Node, joined, name, words
from app.render.report.trades import MOST_TRADES
from app.schemas.amendments import OmittedTrade

_MOST_ON_PAGE_ONE = 10


class Omissions(NamedTuple):
    """How many there are, and their ids: the `first` few, and those `listed` in the appendix."""

    number: Node
    first: Cell
    listed: Cell

    @classmethod
    def of(cls, request: Node) -> "Omissions | None":
        omitted = request["not_imported"]
        if not omitted:
            return None
        return cls(
            omitted.derived(len(omitted.value), f"count{omitted.path}"),
            _ids(omitted, _MOST_ON_PAGE_ONE, ", and others that the appendix lists"),
            _ids(omitted, MOST_TRADES, ", and others that the request's file lists"),
        )


def _ids(omitted: Node, most: int, rest: str) -> Cell:
    ids = joined(trade["id"] for trade in islice(omitted, most))
    return words("{}{}", ids, rest * (len(omitted.value) > most))


def reasons(omitted: Sequence[OmittedTrade]) -> Iterator[Cell]:
    """For the internal copy."""
    for trade in omitted[:MOST_TRADES]:
        if trade.reason:
            yield words("<b>{}.</b> {}", name(trade.id), name(trade.reason))
