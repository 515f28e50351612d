"""The names that a sheet gives to the parties, and which of them we are."""

from dataclasses import dataclass, field, replace

from app.imports.csa.draft import Draft, Side
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.blocks import is_value
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.labels import Labels
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.cells import Cell, Row
from app.imports.sheets.phrases import Words
from app.problems import InputError, listing, quote

_PAIRS = (("Party A", "Party B"), ("Bank", "Client"), ("ours", "theirs"))
_OTHER = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
_LETTERS = {"a": "Party A", "1": "Party A", "b": "Party B", "2": "Party B"}


@dataclass
class Parties:
    """Who is who.

    Attributes:
        names: The role, or the side, that goes by each name.
        same: Pairs of roles or sides that are one party.
    """

    names: dict[str, str] = field(default_factory=dict)
    same: list[tuple[str, str]] = field(default_factory=list)

    def side_of(self, role: str) -> Side | None:
        ours, theirs = self._with("ours"), self._with("theirs")
        return "ours" if role in ours else "theirs" if role in theirs else None

    def label(self, side: Side) -> str | None:
        """Its role and its name, as far as they are known."""
        roles = self._with(side)
        names = [name for name, role in self.names.items() if role in roles]
        return ": ".join([*sorted(roles - {side})[-1:], *names[:1]]) or None

    def resolve(self, role: str, cited: str, draft: Draft) -> str:
        """`ours`, `theirs` or `both`."""
        if role == "both" or (side := self.side_of(role)):
            return role if role == "both" else str(side)
        choices = [each for pair in _PAIRS if role in pair for each in pair]
        named = [f"{each}{self._named(each)}" for each in choices]
        message = f"{cited} is of {role}, and nothing says whether that is us."
        raise InputError("party", f"{message} Set party to {' or '.join(named)}.")

    def sided(self, entries: list[Entry], draft: Draft) -> list[Entry]:
        """With every role turned into a side."""
        labels, found = Labels(self.names), []
        for entry in entries:
            label, text = entry.label, entry.text
            if label.party and entry.term not in known.UNVALUED:
                label = replace(label, party=self.resolve(label.party, entry.cited, draft))
            if entry.term in (Term.POSTED_BY, Term.SUBSTITUTION, Term.CONSENT):
                role = labels.party(text) or (
                    entry.term == Term.POSTED_BY and _LETTERS.get(text.lower())
                )
                text = self.resolve(role, entry.cited, draft) if role else text
            found.append(replace(entry, label=label, text=text))
        return found

    def _named(self, role: str) -> str:
        names = [name for name in self.names if self.names[name] == role]
        return f" ({quote(names[0])})" if names else ""

    def _with(self, side: str) -> set[str]:
        pairs = [*self.same, *((_OTHER[a], _OTHER[b]) for a, b in self.same)]
        found = {side}
        for _ in _PAIRS:
            found |= {role for pair in pairs if not found.isdisjoint(pair) for role in pair}
        return found


def find_parties(rows: list[Row], draft: Draft) -> tuple[list[Row], Parties]:
    """The other rows, and what such rows as `Party A | Acme` and the option `party` say."""
    parties, labels, kept = Parties(), Labels({}), []
    is_under_term, last = False, 0
    for row in rows:
        cells = list(row.values())
        # Under a title such as Thresholds, a party's row holds its value.
        if len(cells) < 3 and labels.term(cells[-1].text) and not is_value(cells[-1].text):
            is_under_term = labels.term(cells[-1].text) not in known.UNVALUED | {Term.FUNDING_CURVE}
        elif not labels.party(cells[0].text) or cells[0].row > last + 2:
            is_under_term = False
        last = cells[0].row
        if not is_under_term and _introduces(cells, parties, labels):
            number = next(iter(row.values())).row
            draft.findings.leave_out(f"Row {number}: says who a party is")
        else:
            kept.append(row)
    for cell in (cell for row in kept for cell in row.values()):
        found = Words(cell.text).take(known.PARTIES)
        if len(found) == 2 and (side := labels.party(cell.text)) in ("ours", "theirs"):
            parties.same += [(role, str(side)) for role in found if role in _OTHER]
    if parties.side_of("theirs") == "ours":
        raise InputError("file", "The sheet says that both parties are us, or both them. Mend it.")
    if (given := draft.options.party) is not None:
        _take_option(given, parties, kept, draft)
    return kept, parties


def _introduces(cells: list[Cell], parties: Parties, labels: Labels) -> bool:
    if len(cells) == 1:
        texts = [part.strip() for part in cells[0].text.split(":", 1)]
    else:
        texts = [cells[0].text, *dict.fromkeys(cell.text for cell in cells[1:])]
    if len(texts) != 2:
        return False
    head, name = texts
    role = "ours" if known.TERMS.of(head) == Term.OUR_ROLE else labels.party(head)
    if role not in _OTHER:
        return False
    if other := labels.party(name) or _LETTERS.get(name.lower() * name.isalpha()):
        is_link = other in _OTHER and other not in (role, _OTHER[role])
        parties.same += [(role, other)] * is_link
        return is_link
    if not _is_name(name, labels):
        return False
    if (earlier := parties.names.setdefault(name, role)) != role:
        parties.same.append((earlier, role))
    return True


def _is_name(text: str, labels: Labels) -> bool:
    return (
        text[:1].isalpha()
        and not is_value(text)
        and not labels.term(text)
        and not known.HEADINGS.of(text)
    )


def _take_option(given: str, parties: Parties, rows: list[Row], draft: Draft) -> None:
    role = _LETTERS.get(given.strip().lower()) or Labels(parties.names).party(given)
    starts = [r for name, r in parties.names.items() if name.lower().startswith(given.lower())]
    role = role or (starts[0] if len(set(starts)) == 1 else None)
    cells = (cell.text for row in rows for cell in row.values())
    has_roles = parties.names or any(
        {*Words(t).take(known.PARTIES)} - {"ours", "theirs", "both"} for t in cells
    )
    if not has_roles:
        return
    draft.options_used.add("party")
    if role not in _OTHER:
        choices = listing(["Party A", "Party B", *parties.names])
        raise InputError(
            "party", f"{quote(given)} is no party in this file. Choose from {choices}."
        )
    if parties.side_of(str(role)) == "theirs":
        message = f"The file says that {quote(given)} is the counterparty."
        raise InputError("party", f"{message} Leave the option out, or mend the file.")
    parties.same.append((str(role), "ours"))
