"""What the text of one cell can mean: a number, a tenor or a date."""

import re
from datetime import date

from app.imports.sheets import SHOWN_IN_PERCENT
from app.schemas.imports import DateOrder, Unit
from engines.market.calendars import from_serial
from engines.market.dates import Tenor

MISSING = frozenset(
    [
        "",
        "-",
        "--",
        "\u2013",
        "\u2014",
        ".",
        "na",
        "n/a",
        "#n/a",
        "#n/a n/a",
        "n.a.",
        "nd",
        "nan",
        "null",
        "none",
        "\\n",
    ]
)
# Excel's numbers for the years 1950 to 2199.
SERIALS = range(18_264, 109_575)

_NUMBER = re.compile(
    rf"'?(?P<open>\()?(?P<sign>[-+\u2212\u2013])? ?(?P<digits>\d[\d.,' ]*?|[.,]\d+)"
    r"(?P<power>e[-+]?\d{1,3})?"
    rf" ?(?P<unit>%|bps?|{SHOWN_IN_PERCENT})?(?(open)\)|(?P<trailing>-)?)",
    re.IGNORECASE | re.ASCII,
)
_UNITS: dict[str, Unit] = {"%": "percent", "bp": "bp", "bps": "bp", SHOWN_IN_PERCENT: "decimal"}
_DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?"),
}
_PERIOD = re.compile(
    r"(\d{1,5}(?:[.,]\d+)?)[ -]?(y(?:ea)?rs?|y|months?|mths?|mos?|m|w(?:ee)?ks?|w|days?|d)\.? ?",
    re.ASCII,
)
_NAMED_TENORS = {"on": "1D", "o/n": "1D", "overnight": "1D", "today": "0D"}
_CLOCK = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/., ]*?(\d\d?|[a-z]{3,9})[-/., ]*?(\d{1,4})\.?", re.ASCII
)
_DECORATION = re.compile(r"^'|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b")
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def digits_of(text: str) -> str | None:
    """The digits and separators of what looks like a number."""
    match = _NUMBER.fullmatch(text)
    return match["digits"] if match and decimal_marks(match["digits"]) else None


def decimal_marks(digits: str) -> set[str]:
    """The decimal marks under which these digits are a number."""
    return {mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)}


def number(text: str, mark: str) -> tuple[float, Unit | None] | None:
    """The number as written, and its unit if the cell states one."""
    match = _NUMBER.fullmatch(text)
    if match is None or not _DIGITS[mark].fullmatch(match["digits"]):
        return None
    digits = match["digits"]
    if not digits.replace(".", "").isdigit() or mark != ".":
        digits = re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")
    negative = match["open"] or match["trailing"] or (match["sign"] or "+") != "+"
    value = float(digits + (match["power"] or ""))
    return -value if negative else value, _UNITS.get((match["unit"] or "").lower())


def tenor(text: str) -> str | float | None:
    """A tenor such as 1Y6M, from spellings such as "18 Mo"; years, if it has a fraction."""
    text = text.lower()
    parts = _PERIOD.findall(text)
    if not parts or _PERIOD.sub("", text):
        return _NAMED_TENORS.get(text)
    lengths = [(float(count.replace(",", ".")), unit[0]) for count, unit in parts]
    months = sum(count * {"y": 12, "m": 1}.get(unit, 0) for count, unit in lengths)
    days = sum(count * {"w": 7, "d": 1}.get(unit, 0) for count, unit in lengths)
    return (
        str(Tenor(int(months), int(days)))
        if not months % 1 + days % 1
        else months / 12 + days / 365
    )


def day(text: str, order: DateOrder, first_year: int) -> date | None:
    """A date. `order` settles only what the text leaves open; a two-digit year is taken from the
    hundred years that start at `first_year`."""
    text = _DECORATION.sub("", _CLOCK.sub("", text.lower()))
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    elif serial := re.fullmatch(r"(\d{5,6})([.,]\d*)?", text, re.ASCII):
        return from_serial(int(serial[1])) if int(serial[1]) in SERIALS else None
    parts = re.findall(r"\d+|[a-z]+", text, re.ASCII) if _DATE.fullmatch(text) else []
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    found = dict(zip(order, parts, strict=True))
    months = [k + 1 for k, name in enumerate(_MONTHS) if name.startswith(found["m"])]
    try:
        year = int(found["y"])
        if len(found["y"]) == 2:
            year = first_year + (year - first_year) % 100
        result = date(year, months[0] if months else int(found["m"]), int(found["d"]))
    except ValueError:
        return None
    return result if 1900 <= year < 2200 else None


def is_date(text: str) -> bool:
    """Whether it is spelled as a date, in some order. A bare serial number is not."""
    spelled = digits_of(text) is None or (len(text) == 8 and text.isdigit())
    return spelled and any(day(text, order, 2000) for order in ("dmy", "mdy", "ymd"))
