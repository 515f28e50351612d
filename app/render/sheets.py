"""An answer as the tables of a workbook, under the names of its JSON fields."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from app import RELEASE
from app.render.tables import THRESHOLDS, Table, unallocated
from app.schemas.amendments import AmendmentResponse
from app.schemas.curves import CurveResponse

# They hold no figure, and would take more room than all the rest of a large book.
_LEFT_OUT = ("conventions", "legs")
_NESTED = ("flows", "changes")
# Each of a pair of numbers has a column.
_PAIRS = {"range": ("range.0", "range.1")}
_FIRST = ("id", "currency", "start", "end")


def sheets_of(answer: BaseModel) -> dict[str, Table]:
    """By title. Single figures go to the summary, and each list or map has a sheet."""
    summary: list[Sequence[object]] = []
    sheets = {"summary": Table([], ["field", "value", "meaning"], summary)}
    _gather(
        answer, "", "curve" if isinstance(answer, CurveResponse) else "buckets", summary, sheets
    )
    summary.append(("release", RELEASE, "The release of collateral-choice that gave the figures."))
    if isinstance(answer, AmendmentResponse) and (rest := unallocated(answer)):
        trades = sheets["trades"]
        last = [({"id": THRESHOLDS} | rest).get(field) for field in trades.header]
        sheets["trades"] = trades._replace(rows=[*trades.rows, last])
    if isinstance(answer, AmendmentResponse) and answer.not_imported:
        _list_omissions(answer.not_imported, summary, sheets)
    return {name.replace("_", " ").capitalize()[:31]: table for name, table in sheets.items()}


def _list_omissions(
    ids: list[str], summary: list[Sequence[object]], sheets: dict[str, Table]
) -> None:
    """Their count follows the compensation, which is the summary's first row."""
    meaning = (
        "The figures are for part of the book. They leave out this many trades that could not be "
        "read, which the sheet Not imported lists."
    )
    summary.insert(1, ("not_imported", len(ids), meaning))
    sheets["not_imported"] = Table([], ["id"], [[each] for each in ids])


def _gather(
    part: BaseModel,
    path: str,
    title: str,
    summary: list[Sequence[object]],
    sheets: dict[str, Table],
) -> None:
    """`title` is that of the sheet for the part's lists of numbers, which are in step."""
    columns: dict[str, Sequence[object]] = {}
    for name, value in part:
        if path and name == "warnings":
            continue  # the answer's own repeat them
        if name == "not_imported":
            continue  # `_list_omissions` puts it beside the figure
        if isinstance(value, BaseModel):
            _gather(value, f"{path}{name}.", name, summary, sheets)
        elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
            sheets.update(_of_records(title if path else name, value))
        elif isinstance(value, list):
            if value and not columns:
                sheets[title] = Table([], [], [])  # to keep the answer's order
            columns |= {name: value} if value else {}
        elif isinstance(value, dict):
            sheets |= {name: _of_map(name, value, columns)} if value else {}
        elif value is not None:
            meaning = type(part).model_fields[name].description or ""
            summary.append((path + name, value, " ".join(meaning.replace("`", "").split())))
    if columns:
        sheets[title] = Table([], list(columns), zip(*columns.values(), strict=True))


def _of_records(title: str, records: Sequence[BaseModel]) -> Iterator[tuple[str, Table]]:
    """A row for each. Their own records, such as a trade's flows, have a sheet of their own, on
    which each row starts as its owner's does."""
    fields = [field for field in type(records[0]).model_fields if field not in _LEFT_OUT]
    fields.sort(key=lambda field: field not in _FIRST)
    nested = [field for field in fields if field in _NESTED]
    fields = [field for field in fields if field not in nested]
    header = [heading for field in fields for heading in _PAIRS.get(field, (field,))]
    yield title, Table([], header, map(partial(_cells, fields), records))
    keys = [field for field in fields if field in ("id", "term")]
    for field in nested:
        pairs = [(record, each) for record in records for each in getattr(record, field) or ()]
        if pairs:
            names = list(type(pairs[0][1]).model_fields)
            yield field, Table([], [*keys, *names], map(partial(_row, keys, names), pairs))


def _cells(fields: list[str], record: BaseModel) -> list[object]:
    cells: list[object] = []
    for field in fields:
        value = getattr(record, field)
        cells += value if field in _PAIRS else [_cell(value)]
    return cells


def _row(keys: list[str], names: list[str], pair: tuple[BaseModel, BaseModel]) -> list[object]:
    return [*(getattr(pair[0], key) for key in keys), *(_cell(getattr(pair[1], n)) for n in names)]


def _of_map(name: str, values: Mapping[str, Any], beside: Mapping[str, Sequence[object]]) -> Table:
    """A row for each figure; or, for lists, a column for each, after the first list `beside`."""
    flat = dict(_flattened(values))
    if not any(isinstance(value, list) for value in flat.values()):
        return Table([], ["name", name], flat.items())
    keys = next(iter(beside))
    return Table([], [keys, *flat], zip(beside[keys], *flat.values(), strict=True))


def _flattened(values: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{path}{key}.")
        else:
            yield path + key, value


def _cell(value: object) -> object:
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return ", ".join(value)
    if isinstance(value, list | dict | BaseModel):
        return json.dumps(to_jsonable_python(value), ensure_ascii=False)
    return value
