"""Python's, NumPy's and pandas' values as JSON and CSV, and JSON files as values.

Neither library is imported here: whoever holds one of their values has done that.
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from collateral_choice.base import Record
from collateral_choice.fields import LISTS_OF_OBJECTS, MAPS_OF_NUMBERS

_PLAIN = frozenset({str, float, int, bool, type(None)})


def is_a(value: object, library: str, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


def is_frame(value: object) -> bool:
    return is_a(value, "pandas", "DataFrame")


def plain(value: Any, path: str) -> Any:
    """A copy that JSON can hold, of the value at a request's dotted `path`.

    A missing number stays NaN, which the service refuses by name. Null would be a default.
    """
    if type(value) in _PLAIN:
        return value
    if isinstance(value, Record):
        return value.to_dict()
    field = path.rpartition(".")[2]
    if isinstance(value, Mapping) or (field in MAPS_OF_NUMBERS and is_a(value, "pandas", "Series")):
        return _object(value.items(), path)
    if is_frame(value):
        if field in LISTS_OF_OBJECTS:
            return records(value, path)
        if field == "zero_rates":  # of a history, which has a row for each date
            return plain(value.to_numpy(), path)
        return _object(_with_named_index(value).items(), path)
    if is_a(value, "numpy", "ndarray") and not value.ndim:
        return plain(value[()], path)
    if is_a(value, "pandas", "Series"):
        value = value.array  # which, unlike the series, yields 32-bit numbers as they are
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        if isinstance(value, set | frozenset):
            raise TypeError(f"{path}: a set has no order. Give a list.")
        return [plain(each, f"{path}.{place}") for place, each in enumerate(value)]
    return _single(value, path)


def _object(pairs: Iterable[tuple[Any, Any]], path: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        name = key if type(key) is str else str(_single(key, path))
        if name in found:
            raise ValueError(f"{path}: {name!r} is given twice, and one would be lost. Keep one.")
        found[name] = value if type(value) in _PLAIN else plain(value, f"{path}.{name}")
    return found


def _single(value: Any, path: str) -> Any:
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return math.nan
    if is_a(value, "numpy", "datetime64"):
        return _single(value.astype("datetime64[us]").item() or math.nan, path)
    if isinstance(value, datetime):  # a time of day is kept, for the service to refuse
        return (value.date() if value.time() == time() else value).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if is_a(value, "QuantLib", "Date"):
        return value.ISO()
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bool) or is_a(value, "numpy", "bool_"):
        return bool(value)
    if is_a(value, "numpy", "floating"):
        return float(str(value))  # 0.039 in 32 bits stays 0.039
    if isinstance(value, Real | Decimal) and not is_a(value, "numpy", "timedelta64"):
        return int(value) if isinstance(value, Integral) else float(value)
    raise TypeError(
        f"{path}: a {type(value).__name__} cannot be sent. Give a number, text, a date, a list or "
        "a dict."
    )


def is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def records(frame: Any, path: str) -> list[dict[str, Any]]:
    """An object for each row, without its empty cells.

    pandas makes floats of whole numbers in a column with gaps, so they are made whole again.
    """
    columns = _object(_with_named_index(frame).items(), path)
    return [
        {
            name: int(cell) if isinstance(cell, float) and cell.is_integer() else cell
            for name, cell in zip(columns, row, strict=True)
            if not is_missing(cell)
        }
        for row in zip(*columns.values(), strict=True)
    ]


def _with_named_index(frame: Any) -> Any:
    """An index with a name is data, unless a column repeats it."""
    named = [n for n in frame.index.names if n is not None and n not in frame.columns]
    return frame.reset_index(named) if named else frame


def as_csv(frame: Any) -> bytes:
    """The index is written too, unless it only numbers the rows."""
    frame = _with_named_index(frame)
    labels = frame.index.names == [None] and frame.index.dtype.kind not in "iu"
    return str(frame.to_csv(index=labels, lineterminator="\n")).encode()


def read_json(content: bytes, file: Path) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise ValueError(f"{key!r} is given twice, and one would be lost. Keep one")
        return found

    try:
        return json.loads(content, object_pairs_hook=without_repeats)
    except ValueError as error:
        raise ValueError(f"{file} cannot be read as JSON: {error}.") from None
