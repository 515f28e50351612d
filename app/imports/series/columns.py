"""The columns of values: each one's curve and pillar by its headings, and which are read."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress

from app.checks.codes import Code
from app.imports.files.reading import ignored
from app.imports.files.sheet import column_letters
from app.imports.findings import Findings
from app.imports.series import clues
from app.imports.series.headings import Heading, heading_of
from app.imports.series.keys import Columns
from app.imports.tables import cells, numbers
from app.imports.tables.column import Column
from app.imports.tables.evidence import Nearness, Remark, nearest
from app.problems import InputError, listing, quote
from app.schemas.market import fold


@dataclass(frozen=True, eq=False)
class Series:
    """A column of values.

    Attributes:
        heading: Its headings, taken together.
        pillar_label: What labels the row in which its pillar is written, such as "months".
        others: What those further lines of headings name that differ from column to column.
        remarks: Its headings, for what they say of kinds and units.
    """

    column: Column
    heading: Heading
    pillar_label: str
    others: tuple[str, ...]
    remarks: list[Remark]

    @classmethod
    def all_of(cls, block: Columns) -> list["Series"]:
        corner = block.corner()
        label = block.heading(corner) if corner else ""
        table = block.table
        values = [column.place for column in table.holding("numbers")]
        curves = [{heading_of(line.texts[k]).curve for k in values} for line in table.lines]
        varying = [len(named) > 1 and None not in named for named in curves]
        return [cls._of(column, block, label, varying) for column in block.holding("numbers")]

    @classmethod
    def _of(
        cls, column: Column, columns: Columns, key_heading: str, varying: list[bool]
    ) -> "Series":
        """`varying` is whether each further line names several things across the table."""
        table = columns.table
        heading = heading_of(table.main[column.place])
        remarks, label = table.headings(column), key_heading
        lines = [(heading_of(line.texts[column.place]), line.label) for line in table.lines]
        for other, other_label in lines if heading.pillar is None else []:
            bare = numbers.is_number(other.pillar or "")
            if other.pillar and (not bare or cells.heads_times(other_label)):
                heading = heading._replace(pillar=other.pillar, is_prose=other.is_prose)
                label = other_label
                break
        if column in columns.renamed:
            remarks.append(Remark(columns.renamed[column], "the mapping", Nearness.MAPPING))
            given = heading_of(columns.renamed[column])
            kept = heading.curve if heading.pillar and not given.curve else given.curve
            heading = given._replace(curve=kept) if given.pillar or given.name else heading
        if heading.says:
            remarks.append(Remark(heading.says, "the series code, for", Nearness.HEADING))
        others = tuple(other.curve or "" for other, _ in compress(lines, varying))
        return cls(column, heading, label, others, remarks)

    def is_called(self, text: str) -> bool:
        names = self.column.heading, self.heading.name, self.heading.curve
        letters = f"column {column_letters(self.column.place)}"
        return fold(text) in (fold(name) for name in (*names, letters) if name)


def form_stated(remarks: list[Remark]) -> str | None:
    """The form that a column's own headings or cells state, if they state just one."""
    found = nearest(c for remark in remarks for c in clues.form_clues(remark) if c.is_close)
    return found[0].value if len(found) == 1 else None


def unreadable_form(remarks: list[Remark], history: bool) -> str | None:
    """Why such values are not read, if they are not."""
    form = form_stated(remarks)
    unread = (clues.FX, clues.FORWARD) if history else (clues.FX, clues.PAR)
    return f"holds {form}" if form in unread else None


def unwanted(series: list[Series], history: bool, chosen: bool) -> dict[Column, str]:
    """Why some columns of numbers are no part of a curve. Those `chosen` by name may be."""
    forms = {form_stated(each.remarks) for each in series}
    beside_curves = bool(forms & {clues.ZERO, clues.DISCOUNT})
    reasons = {}
    for each in series:
        heading, form = each.heading, form_stated(each.remarks)
        if reason := unreadable_form(each.remarks, history):
            reasons[each.column] = reason
        elif chosen:
            continue
        elif heading.is_another_quantity and not form:
            reasons[each.column] = "holds another quantity than rates"
        elif beside_curves and (form == clues.PAR or (heading.may_be_a_quote and not form)):
            reasons[each.column] = "holds quotes"
    return reasons


def named(series: list[Series], across: bool) -> tuple[list[Series], list[str]]:
    """With each curve's name in `heading.name`; and any words that were not used for it.

    `across` is whether the pillars are in the headings. Further lines add to the names where they
    give currencies, or are needed to tell the columns apart.
    """
    names = [(s.heading.curve if across else s.heading.name) or "" for s in series]
    if not across and len(series) > 1:  # beside a column of pillars, "6M" is a name
        names = [name or s.heading.pillar or "" for s, name in zip(series, names, strict=True)]
    unused: list[str] = []
    prose = all(s.heading.is_prose for s in series) and len({*names}) == 1
    codes = len({*names}) == len(names) and all(
        not heading_of(s.column.heading).pillar and any(map(str.isdigit, name))
        for s, name in zip(series, names, strict=True)
    )
    if across and (prose or codes) and any(names):
        unused = list(dict.fromkeys(names))
        names = [" ".join(cells.currencies_in(name)[:1]) for name in names]
    for line in zip(*(s.others for s in series), strict=True):
        points = Counter(
            (fold(name), s.heading.pillar, form_stated(s.remarks))
            for s, name in zip(series, names, strict=True)
        )
        coded = not any(names) and all(map(cells.currencies_in, line))
        heads_the_block = len({*line}) == 1 and not any(map(cells.currencies_in, names))
        if coded or heads_the_block or max(points.values()) > 1 or not (across or any(names)):
            names = [f"{more} {name}".strip() for name, more in zip(names, line, strict=True)]
    return [
        replace(s, heading=s.heading._replace(name=name or None))
        for s, name in zip(series, names, strict=True)
    ], unused


def sort_chosen(
    chosen: list[str], blocks: list[Columns], findings: Findings
) -> tuple[list[str], set[str]]:
    """The option `columns`, as headings of values and as the folded names of a long file's
    curves."""
    if not chosen:
        return [], set()
    series = [each for block in blocks for each in Series.all_of(block)]
    texts = [c for block in blocks for c in block.holding("text")]
    labels = {
        fold(name): name
        for c in texts
        for text in c.texts[:1000]
        for name in (heading_of(text).name, text)
        if name
    }
    others = {fold(c.heading): block.contents[c] for block in blocks for c in block.contents}
    headings = [text for text in chosen if any(s.is_called(text) for s in series)]
    curves = {fold(text) for text in chosen if text not in headings} & labels.keys()
    rest = [text for text in chosen if text not in headings and fold(text) not in curves]
    if unknown := [text for text in rest if fold(text) not in others]:
        known = listing([*(s.column.heading for s in series), *labels.values()], most=60)
        raise InputError("columns", f"{quote(unknown[0])} is not in the file, which has {known}.")
    if not headings and not curves:
        mend = "All of those are read: name the ones that are wanted."
        findings.notices.append(
            ignored("columns", "it names no column of values and no curve", mend)
        )
    elif unread := [t for t in rest if others[fold(t)] not in ("dates", "tenors") and not curves]:
        message = (
            f"In the option columns, {listing(unread)} is ignored: no values are read from it."
        )
        findings.notices.append(
            Code.FIELD_IGNORED.notice(f"{message} Leave it out, or name one column of values.")
        )
    return headings, curves
