"""Numbers as people write them."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.imports.files.sheet import SHOWN_IN_PERCENT
from app.schemas.imports import Unit

SCALES: dict[Unit, float] = {"decimal": 1.0, "percent": 100.0, "bp": 10_000.0}
# The words for each unit in a heading.
UNITS: dict[str, Unit] = {
    "%": "percent", "pct": "percent", "percent": "percent", "percentage": "percent",
    "bp": "bp", "bps": "bp", "decimal": "decimal", "decimals": "decimal",
}  # fmt: skip
MISSING = frozenset(
    [
        "", "-", "--", "---", "\u2013", "\u2014", ".", "..", "...", "na", "n/a", "#n/a", "#n/a n/a",
        "#na", "#nv", "n.a.", "n.a", "nd", "nan", "null", "none", "\\n",
    ]
)  # fmt: skip

_NUMBER = re.compile(
    r"'?(?P<open>\()?(?P<sign>[-+\u2212\u2013])? ?(?P<digits>\d[\d.,'\u2019 ]*?|[.,]\d+)"
    r"(?P<power>e[-+]?\d{1,3})?"
    rf" ?(?P<unit>%|bps?|{SHOWN_IN_PERCENT})?(?(open)\)(?P<outside>%)?|(?P<trailing>-)?)",
    re.IGNORECASE | re.ASCII,
)
_UNITS: dict[str, Unit] = {"%": "percent", "bp": "bp", "bps": "bp", SHOWN_IN_PERCENT: "decimal"}
_DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,'\u2019 ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.'\u2019 ]\d{3})+)(,\d*)?"),
}
_PLAIN = re.compile(r"-?\d{1,30}(?:\.\d+)?", re.ASCII).fullmatch


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_formula(text: str) -> bool:
    """Whether it is a formula that has no result."""
    return len(text) > 1 and text[0] == "="


def decimal_marks(text: str) -> set[str]:
    """The decimal marks under which this is a number."""
    match = _NUMBER.fullmatch(text)
    return {mark for mark, form in _DIGITS.items() if match and form.fullmatch(match["digits"])}


def is_number(text: str) -> bool:
    return bool(_PLAIN(text) or decimal_marks(text))


def are_plain(texts: Sequence[str]) -> NDArray[np.bool_]:
    """Which are bare digits with at most a decimal point, as most of a long file's are."""
    return np.fromiter(map(bool, map(_PLAIN, texts)), bool, len(texts))


def are_numbers(texts: Sequence[str]) -> NDArray[np.bool_]:
    found = are_plain(texts)
    others = np.flatnonzero(~found)
    found[others] = [is_number(texts[place]) for place in others.tolist()]
    return found


def number(text: str, mark: str) -> tuple[float, Unit | None] | None:
    """The number as written, and its unit if the cell states one."""
    if mark == "." and _PLAIN(text):
        return float(text), None
    match = _NUMBER.fullmatch(text)
    if match is None or not _DIGITS[mark].fullmatch(match["digits"]):
        return None
    digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(mark, ".")
    negative = match["open"] or match["trailing"] or (match["sign"] or "+") != "+"
    value = float(digits + (match["power"] or ""))
    unit = _UNITS.get((match["unit"] or match["outside"] or "").lower())
    return (-value if negative else value, unit) if math.isfinite(value) else None


def as_decimal(value: float, unit: Unit) -> float:
    """So that 5.6% is 0.056, and not the float beside it."""
    return value if unit == "decimal" else float(f"{value / SCALES[unit]:.15g}")
