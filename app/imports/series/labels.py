"""The columns of text that name each row's curve, or say what its number is."""

from dataclasses import replace
from functools import reduce

import numpy as np

from app.imports.series import clues
from app.imports.series.columns import Series
from app.imports.series.headings import Heading, heading_of, only_describes
from app.imports.series.keys import Columns
from app.imports.tables import cells, tenors
from app.imports.tables.column import Column, paired, words
from app.imports.tables.evidence import Nearness, Remark, unit_clues
from app.problems import InputError
from app.schemas.market import fold

_DESCRIBING_WORDS = {
    "unit", "units", "uom", "type", "kind", "measure", "field", "compounding", "count", "daycount",
    "dcc", "basis", "convention", "description", "desc", "quantity",
}  # fmt: skip
_REMARK_WORDS = {
    "source", "comment", "comments", "note", "notes", "remark", "remarks", "status", "flag",
    "quality", "contributor", "provider", "instrument", "segment",
}  # fmt: skip
_MOST_DESCRIPTIONS = 200


def with_tenors_from_names(columns: Columns) -> Columns:
    """Where each row is named as a heading would be, such as "EUR 5Y" or "DGS10": that column as
    three, of tenors, of curves and of descriptions."""
    coded = [
        column
        for column in columns.holding("text")
        if len(column.texts) <= 10 * _MOST_DESCRIPTIONS
        and all(tenors.tenor(heading_of(text).pillar or "") for text in column.texts if text)
    ]
    if not coded:
        return columns
    column, headings = coded[0], [heading_of(text) for text in coded[0].texts]
    contents = {c: held for c, held in columns.contents.items() if c not in coded}
    contents |= dict.fromkeys(coded[1:], "nothing")
    contents[_recoded(column, column.heading, [h.pillar or "" for h in headings])] = "tenors"
    if any(h.curve for h in headings):
        contents[_recoded(column, "curve", [h.curve or "" for h in headings])] = "text"
    said = [h.says or _description(t, h) for t, h in zip(column.texts, headings, strict=True)]
    if any(said):
        contents[_recoded(column, "kind", said)] = "text"
    return replace(columns, contents=contents)


def _description(text: str, heading: Heading) -> str:
    """A publisher's code has no words of its own."""
    rest = text.replace(heading.curve or "", "").replace(heading.pillar or "", "").strip(" _-")
    return "" if rest == text else rest


def _recoded(column: Column, heading: str, texts: list[str]) -> Column:
    """With other texts in place of its own."""
    distinct, codes = np.unique(texts, return_inverse=True)
    return replace(
        column, heading=heading, texts=distinct.tolist(), codes=codes.astype(np.int32)[column.codes]
    )


def describing(columns: Columns) -> list[Column]:
    """Such as a column of units, or of kinds."""
    found = []
    for column in columns.holding("text"):
        texts = [text for text in column.texts if text]
        headed = {*words(columns.heading(column))} & _DESCRIBING_WORDS
        suits = len(texts) <= _MOST_DESCRIPTIONS and (headed or all(map(only_describes, texts)))
        if suits and any(_says_something(cell_remark(column, text)) for text in texts):
            found.append(column)
    return found


def cell_remark(column: Column, text: str) -> Remark:
    """A period alone, such as "annual", is a compounding only under a heading that says so."""
    labelled = f"{column.heading}: {text}" if "compound" in column.heading.lower() else text
    return Remark(labelled, "the cell", Nearness.CELL)


def _says_something(remark: Remark) -> bool:
    readers = (
        unit_clues, clues.form_clues, clues.level_clues, clues.compounding_clues,
        clues.day_count_clues,
    )  # fmt: skip
    return any(next(read(remark), None) for read in readers)


def naming(
    columns: Columns, series: list[Series], pillars: Column | None, as_of: Column | None
) -> list[Column]:
    """The columns that tell curves apart: one that varies, or else one that is headed as such."""
    keys = [key for key in (pillars, as_of) if key]
    labels = [c for c in columns.holding("text") if not all(map(only_describes, c.texts))]
    if mapped := [c for c in labels if {*words(columns.renamed.get(c, ""))} & cells.NAME_WORDS]:
        return mapped
    headed = [c for c in labels if {*words(c.heading)} & cells.NAME_WORDS or _of_currencies(c)]
    varying = [c for c in headed or labels if len({*map(fold, filter(None, c.texts))}) > 1]
    wide = sum(each.heading.name is not None for each in series)
    if headed and not varying:
        return [] if wide > 1 else headed[:1]
    if headed:
        finer = dict.fromkeys([*headed, *(c for c in labels if "index" in words(c.heading))])
        return [varying[0], *(c for c in finer if _divides(c, varying[0], pillars))]
    # Remarks beside a wide table are text too, but leave most rows blank or name no value column.
    complete = [c for c in varying if all(c.texts) and not {*words(c.heading)} & _REMARK_WORDS]
    if not complete or wide == len(series):
        return []
    described = {*describing(columns)}
    column = next((c for c in complete if c not in described), complete[0])
    if keys and reduce(paired, (key.codes for key in keys)).max() + 1 == len(column.codes):
        if column in described:
            return []
        raise InputError(
            "mapping",
            f"No point is given twice, so {column.label} may name curves, or only remark on one. "
            f"Set mapping to {column.key}=curve, or to {column.key}=ignore.",
        )
    return [column]


def _of_currencies(column: Column) -> bool:
    texts = [text for text in column.texts[:_MOST_DESCRIPTIONS] if text]
    return all(heading_of(text).name in cells.CURRENCIES for text in texts)


def _divides(finer: Column, names: Column, pillars: Column | None) -> bool:
    """Whether it divides a curve into several, as an index does a currency. A ticker, which
    stands for one pillar, does not."""
    if finer is names or (curves := paired(names.codes, finer.codes)).max() < len(names.texts):
        return False
    if pillars is None:
        return True
    first = np.unique(paired(curves, pillars.codes), return_index=True)[1]
    return bool(np.bincount(curves[first]).min() > 1)
