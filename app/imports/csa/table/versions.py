"""The CSAs that one sheet holds side by side, and the choice of one."""

import re
from dataclasses import replace

from app.imports.csa.draft import Draft
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.vocabulary import Stage, Term
from app.imports.files.sheet import column_letters, shown
from app.imports.sheets.phrases import FLAGS, Phrases, Words
from app.problems import InputError, Preview, listing, quote
from app.schemas.market import fold

_SAME = Phrases(
    {
        True: "unchanged|same|no change|no changes|not changed|as before|as current|as above|ditto"
        "|same as current|same as before|as existing|as is|idem|unch|keep"
    }
)
_FAMILIES = {
    Term.INTEREST: Term.MARGIN, Term.FIXED_RATE: Term.MARGIN, Term.VALUATION: Term.HAIRCUT,
    Term.CONSENT: Term.SUBSTITUTION, Term.NEGATIVE_INTEREST: Term.FLOOR,
    Term.MARKET_FLOOR: Term.FLOOR, Term.BALANCE: Term.INITIAL_COLLATERAL,
}  # fmt: skip
_PREVIEW_ROWS = 10


def stage_of(heading: str) -> Stage | None:
    stages = Words(re.sub(r"(?i)new (york|zealand)", "", heading)).take(known.STAGES)
    return stages[0] if len(stages) == 1 else None


class Versions:
    """A value with no version holds in all.

    Attributes:
        columns: The headings of the CSAs. If there is one CSA, the heading of its values, if any.
    """

    def __init__(self, entries: list[Entry], neutral: list[str], sheet: str | None) -> None:
        self._sheet = sheet
        spelled: dict[str, str] = {}
        for entry in entries:
            if version := entry.label.version:
                spelled[version] = self._merged(version, entry.block, entries, spelled)
        self._entries = [
            replace(e, label=replace(e.label, version=spelled.get(e.label.version or "")))
            for e in entries
        ]
        self._versions = list(dict.fromkeys(spelled.values()))
        self.columns = self._versions or neutral[:1]

    @staticmethod
    def _merged(version: str, block: int, entries: list[Entry], spelled: dict[str, str]) -> str:
        """One table's "Before" is another's "Current CSA"."""
        if version in spelled:
            return spelled[version]
        beside = {spelled.get(e.label.version or "") for e in entries if e.block == block}
        same = [each for each in spelled.values() if fold(each) == fold(version)]
        stage = stage_of(version)
        alike = {each for each in spelled.values() if stage and stage_of(each) == stage} - beside
        is_plain = len(alike) == 1 and any(map(known.STAGES.of, (version, *alike)))
        return (
            same[0]
            if same
            else alike.pop()
            if is_plain and not any(c.isdigit() for c in version)
            else version
        )

    def choose(self, draft: Draft) -> tuple[str | None, list[Entry]]:
        """The heading that the option `column` names, and the values under it."""
        given = draft.options.column
        if not self._versions:
            if given and fold(given) in map(fold, self.columns):
                draft.option("column")
            self._check_same(self._entries)
            return next(iter(self.columns), None), self._entries
        chosen = self._chosen(draft.option("column"))
        for other in self._versions:
            if other != chosen:
                draft.findings.leave_out(f"The values under {quote(other)}: another CSA")
        self._check_blocks(chosen)
        return chosen, self._completed(chosen, draft)

    def _chosen(self, given: str | None) -> str:
        versions = self._versions
        if given is None and len(versions) == 1:
            return versions[0]
        if given is None:
            raise self._refusal(f"The table has {len(versions)} columns of values.")
        named = [each for each in versions if fold(each) == fold(" ".join(given.split()))]
        named = named or [each for each in versions if stage_of(each) == fold(given)]
        named = named or [v for v in versions if self._letters(v) == {fold(given)}]
        if len(named) != 1:
            raise self._refusal(
                f"{quote(given)} names {len(named) or 'no'} column{'s' * bool(named)} of values."
            )
        return named[0]

    def _letters(self, version: str) -> set[str]:
        return {fold(f"column {column_letters(e.cell.column)}") for e in self._of(version)}

    def _of(self, version: str | None) -> list[Entry]:
        return [entry for entry in self._entries if entry.label.version == version]

    def _refusal(self, message: str) -> InputError:
        """Its preview has a column for each CSA, whichever way the table runs."""
        advice = f"Set column to one of {listing(self._versions, 30)}."
        if not any(map(stage_of, self._versions)) and len(self._versions) == 2:
            advice += " If they are the two parties, say so in mapping, with ours and theirs."
        rows: dict[tuple[str, ...], dict[str | None, str]] = {}
        for entry in self._entries:
            if not entry.is_implied:
                heads = tuple(shown(cell.written) for cell in entry.heads)
                rows.setdefault(heads, {})[entry.label.version] = shown(entry.cell.written)
        lines = [
            [", ".join(heads), *(row.get(each, row.get(None, "")) for each in self._versions)]
            for heads, row in list(rows.items())[:_PREVIEW_ROWS]
        ]
        error = InputError("column", f"{message} {advice}")
        error.table = Preview(self._sheet, None, ["Term", *self._versions], lines)
        return error

    def _check_blocks(self, chosen: str) -> None:
        """Each table with several CSAs must have the chosen one."""
        for block in {entry.block for entry in self._entries}:
            own = [e for e in self._entries if e.block == block and e.label.version]
            versions = list(dict.fromkeys(str(entry.label.version) for entry in own))
            elsewhere = {e.block for v in versions for e in self._of(v)} - {block}
            if (
                len(versions) > 1
                and chosen not in versions
                and (len(self._versions) > len(versions) + 1 or elsewhere)
            ):
                message = f"is in a table of {listing(versions)}, which has no {quote(chosen)}."
                raise own[0].error(f"{message} Give every table the same headings.")

    def _completed(self, chosen: str, draft: Draft) -> list[Entry]:
        """With what "unchanged", and perhaps a blank, take from the current CSA."""
        befores = [each for each in self._versions if stage_of(each) == "before"]
        current = befores[0] if len(befores) == 1 else self._versions[0]
        own = [*self._of(None), *self._of(chosen)]
        if current == chosen:
            self._check_same(own)
            return own
        old = [entry for entry in self._of(current) if not entry.is_implied]
        same = {(e.heads[0].written, e.label): e for e in own if _is_same(e)}
        found = [entry for entry in own if not _is_same(entry)]
        found += [each for e in same.values() for each in self._as_before(e, old, chosen, current)]
        by_family: dict[Term | None, list[Entry]] = {}
        for entry in own:
            by_family.setdefault(_family(entry), []).append(entry)
        for entry in old:
            if entry.term in known.UNVALUED or _is_covered(
                entry, by_family.get(_family(entry), [])
            ):
                continue
            if _stays(entry) or (draft.options.blank == "unchanged" and draft.option("blank")):
                found.append(entry)
            elif not _is_void(entry) and entry.term != Term.FUNDING_CURVE:
                found.append(replace(entry, blank_in=chosen))
        return found

    def _as_before(self, entry: Entry, old: list[Entry], chosen: str, current: str) -> list[Entry]:
        left = self._versions[max(self._versions.index(chosen) - 1, 0)]
        same, beside = (
            [
                e
                for e in each
                if e.heads[0].written == entry.heads[0].written and _is_covered(e, [entry])
            ]
            for each in (old, self._of(left))
        )
        is_named = stage_of(entry.text) == "before"
        if (
            not is_named
            and not all(map(_is_same, beside))
            and [e.text for e in same] != [e.text for e in beside]
        ):
            raise entry.error(
                f"may mean as under {quote(current)} or {quote(left)}. Write the value."
            )
        self._check_same(same)
        return same

    @staticmethod
    def _check_same(entries: list[Entry]) -> None:
        for entry in filter(_is_same, entries):
            raise entry.error(
                "refers to other terms, and there are none before it. Write the value."
            )


def _is_same(entry: Entry) -> bool:
    return (
        entry.term not in known.UNVALUED
        and bool(entry.heads)
        and (bool(_SAME.of(entry.text)) or entry.text in ("=", '"'))
    )


def _stays(entry: Entry) -> bool:
    """Whether a blank beside it can only mean the same."""
    is_default = entry.term == Term.SUBSTITUTION and FLAGS.of(entry.text)
    return bool(is_default) or entry.term in (Term.BASE_CURRENCY, Term.DAY_COUNT)


def _is_void(entry: Entry) -> bool:
    """Whether the CSA would be the same without it."""
    text = entry.text.lower().rstrip("%bps \x01")
    is_zero = text in ("zero", "flat") or (bool(text) and not text.strip("0.,"))
    if entry.term in (Term.SUBSTITUTION, Term.CONSENT, Term.NEGATIVE_INTEREST):
        return False
    is_level = entry.term in (
        Term.FLOOR,
        Term.MARKET_FLOOR,
        Term.FIXED_RATE,
        Term.INTEREST,
        Term.COLLATERAL_RATIO,
    )
    return entry.is_nothing or (is_zero and not is_level)


def _family(entry: Entry) -> Term | None:
    """One term for all the ways to state a thing."""
    return entry.term and _FAMILIES.get(entry.term, entry.term)


def _is_covered(entry: Entry, others: list[Entry]) -> bool:
    """Whether they state the same term, for the same collateral and parties."""
    name = (entry.label.name or "").casefold()
    parties = set()
    for other in others:
        theirs = (other.label.name or "").casefold()
        is_apt = other.text == "yes" or not other.is_implied  # a row says nothing of its ticks
        if is_apt and _family(other) == _family(entry) and (theirs == name or not theirs):
            parties.add(other.label.party)
    is_whole = not parties.isdisjoint([None, "both"]) or len(parties) > 1
    return is_whole or entry.label.party in parties
