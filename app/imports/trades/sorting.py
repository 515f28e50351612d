"""From a file's entries to the trades that are imported, and the list of those that are not."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from app.checks.codes import Code
from app.imports.files.reading import ignored
from app.imports.findings import Findings
from app.imports.trades.entries import Entry
from app.imports.trades.validation import Validator
from app.problems import InputError, listing, quote
from app.runtime.cancellation import checkpoint
from app.schemas.fields import MAX_TRADES
from app.schemas.imports.trades import NotImported
from app.schemas.market import fold
from engines.notices import Notice

_AT_ONCE = 200


def of_netting_set(entries: Iterable[Entry], name: str | None, findings: Findings) -> list[Entry]:
    """The entries of the netting set that is chosen, or all of them."""
    counts: Counter[str | None] = Counter()
    chosen: list[Entry] = []
    wanted = name and fold(name)
    for entry in chain.from_iterable(_in_chunks(entries)):
        counts[entry.netting_set] += 1
        if not wanted or not entry.netting_set or fold(entry.netting_set) == wanted:
            chosen.append(entry)
        if len(chosen) > MAX_TRADES:
            message = f"The file has over {MAX_TRADES:,} trades, which is the most in a request."
            raise InputError("file", f"{message} Split it, or set netting_set.")
    if not counts:
        raise InputError("file", "The file has no trades.")
    names = {fold(each): each for each in counts if each}
    if name is None:
        if len(names) > 1:
            findings.notices.append(_mixed(list(names.values())))
        return chosen
    if not names:
        findings.notices.append(ignored("netting_set", "the file names none, nor a counterparty"))
        return chosen
    if wanted not in names:
        known = listing(names.values(), 30)
        raise InputError("netting_set", f"{quote(name)} is not in the file, which has {known}.")
    for other, count in counts.items():
        if other and fold(other) != wanted:
            findings.leave_out(f"Netting set {quote(other)}: not chosen, with {count:,} trade(s)")
    doubt = f"It names no netting set, so it may not be in {quote(name)}. Give it one."
    return [each if each.netting_set else Entry(each.id, reason=doubt) for each in chosen]


def sorted_out(
    entries: list[Entry], rows: Mapping[str, int], findings: Findings
) -> tuple[list[dict[str, Any]], list[NotImported]]:
    """Each entry goes to just one of the two lists. `rows` says where a table has each id."""
    validator = Validator()
    trades, listed = [], []
    for some in _in_chunks(_with_own_ids(entries)):
        faults = validator.faults([entry.trade for entry in some])
        for place, (name, trade, reason, _) in enumerate(some):
            if fault := faults.get(place):
                reason = f"Row {rows[name]}, {fault}" if name in rows else fault
            if trade is None or reason:
                listed.append(NotImported(id=name, reason=reason or "It could not be read."))
            else:
                trades.append(trade)
    if listed:
        first = listing([each.id for each in listed[:4]], 3)
        findings.notices.append(
            Code.TRADES_NOT_IMPORTED.notice(
                f"Not imported: {len(listed):,} of {len(entries):,} trades ({first}). The book is "
                "incomplete without them, and not_imported says why."
            )
        )
    return trades, listed


def _with_own_ids(entries: list[Entry]) -> Iterator[Entry]:
    """A copy of a trade is listed. So is each of several that differ but share an id, since they
    may be its legs or its versions."""
    firsts: dict[str, Entry] = {}
    clashing = {each.id for each in entries if firsts.setdefault(each.id, each) != each}
    for entry in entries:
        is_first = firsts.pop(entry.id, None) is not None
        if entry.trade is not None and entry.id in clashing:
            reason = (
                "The file has this id more than once, with different terms: as legs, versions or "
                "separate trades. State the trade once, or give each its own id."
            )
            yield Entry(entry.id, reason=reason)
        elif entry.trade is not None and not is_first:
            reason = (
                "It repeats an earlier trade, id and all. If it is another, give it its own id."
            )
            yield Entry(entry.id, reason=reason)
        else:
            yield entry


def _in_chunks(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    entries = iter(entries)
    while some := list(islice(entries, _AT_ONCE)):
        checkpoint()
        yield some


def _mixed(names: list[str]) -> Notice:
    return Code.NETTING_SETS_MIXED.notice(
        f"The file has {len(names):,} netting sets or counterparties ({listing(names[:6], 5)}), "
        "and all are imported. A CSA covers one: set netting_set to choose it."
    )
