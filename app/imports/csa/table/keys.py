"""What the headings over a table's columns of values say: which CSA, party or collateral."""

import re
from dataclasses import replace
from typing import NamedTuple

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.labels import Label, Labels
from app.imports.csa.table.names import name_of
from app.imports.csa.table.vocabulary import HEADINGS, Heading
from app.imports.files.sheet import shown
from app.imports.sheets.cells import Cell, Row, spread
from app.imports.sheets.phrases import Words

_BRACKETED = re.compile(r"(.*?) ?(?:[(\[]([^()]*)[)\]]| (in .*))")
_NUMBERED = re.compile(r"(option|proposal|scenario|draft|alternative|version|case|v) ?\w\b", re.I)


class Key(NamedTuple):
    """A column's headings, and what they say of its values."""

    label: Label
    heads: tuple[Cell, ...]


def headings_by_column(headers: list[Row]) -> dict[int, tuple[Cell, ...]]:
    if len(headers) == 2:
        upper = spread(headers[0], headers[1])
        headers = [
            {k: c for k, c in upper.items() if k in headers[1] or k in headers[0]},
            headers[1],
        ]
    columns = sorted({column for row in headers for column in row})
    return {k: tuple(row[k] for row in headers if k in row) for k in columns}


def role_of(heads: tuple[Cell, ...]) -> Heading | None:
    return next(filter(None, (HEADINGS.of(cell.text) for cell in reversed(heads))), None)


def keys_of(columns: dict[int, tuple[Cell, ...]], labels: Labels, by_name: bool) -> dict[int, Key]:
    """For columns of values. With `by_name`, a heading that is not known names a collateral."""
    said = {cell: labels.read(cell.text) for heads in columns.values() for cell in heads}
    keys = {}
    for column, heads in columns.items():
        label = Label()
        for cell in heads:
            label = label.over(_label_of(cell, said, labels, by_name))
        keys[column] = Key(label, heads)
    versions = {key.label.version for key in keys.values()} - {None}
    if len(keys) > 1 and versions:  # "Value" beside "Proposed" is a CSA too
        for column, key in keys.items():
            if not key.label.version and not key.label.party and not key.label.name:
                keys[column] = Key(
                    replace(key.label, version=shown(key.heads[0].written)), key.heads
                )
    elif len(versions) == 1 and not _names_version(str(*versions)):
        keys = {k: Key(replace(key.label, version=None), key.heads) for k, key in keys.items()}
    return keys


def _names_version(text: str) -> bool:
    return bool(Words(text).take(known.STAGES) or _NUMBERED.match(text))


def _label_of(cell: Cell, said: dict[Cell, Label | None], labels: Labels, by_name: bool) -> Label:
    label, text = said[cell], shown(cell.text)
    if label and not label.term and label.party:
        # "Our proposal" is a whole CSA, where "Proposed, ours" is one party's half of one.
        pair = [
            each for each in said.values() if each and each.party and each.version == label.version
        ]
        if not label.version or (len(pair) > 1 and "proposal" not in text.lower()):
            return replace(label, name=None, currency=label.currency or label.name)
    if by_name:
        return label if label and not label.term else Label(name=name_of(cell, text))
    if label and not (label.term or label.version or label.name):
        return label
    match = _BRACKETED.fullmatch(text)
    inner = (
        labels.read(match[2] or match[3] or "") if match and "only" not in text.lower() else None
    )
    inner = inner if inner and not inner.term else Label()
    is_neutral = HEADINGS.of(match[1] if match and inner != Label() else text) == "value"
    units = Label(unit=inner.unit, multiple=inner.multiple, currency=inner.currency or inner.name)
    if label and label.multiple:
        units = replace(label, party=None, term=None, name=None)
    return replace(units, version=None if is_neutral else text)
