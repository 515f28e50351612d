"""Dates as people write them."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

from app.imports.tables.numbers import is_number
from app.schemas.imports import DateOrder
from engines.market.calendars import from_serial

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
# Excel's numbers for the years 1950 to 2199.
SERIALS = range(18_264, 109_575)

_ISO = re.compile(r"(19|2[01])\d\d-\d\d-\d\d", re.ASCII).fullmatch
_CLOCK = re.compile(r",?[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,10})[-/., ]*?(\d\d?|[a-z]{3,10})[-/., ]*?(\d{1,4})\.?", re.ASCII
)
_DECORATION = re.compile(
    r"^'|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th|er)\b| (of|de)(?= )"
)
_MONTH_ALONE = re.compile(
    r"(?P<y>\d{4})[-/ ]?m?(?<=\D)(?P<m>\d\d|[a-z]{3,10})|(?P<n>[a-z]{3,10}|\d\d(?=/\d{4}))"
    r"[-/. ]+(?P<z>\d{4}|\d\d)",
    re.ASCII,
)
_IDEOGRAPHS = {ord("年"): "-", ord("月"): "-", ord("日"): None}
# In English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)


def day(text: str, order: DateOrder, first_year: int, days_offset: int = 0) -> date | None:
    """A date. `order` settles only what the text leaves open; a two-digit year is taken from the
    hundred years that start at `first_year`; `days_offset` is added to a serial number."""
    if _ISO(text):
        return _date(text[:4], text[5:7], text[8:], first_year)
    text = _DECORATION.sub("", _CLOCK.sub("", _plain(text)))
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    elif serial := re.fullmatch(r"(\d{5,6})([.,]\d*)?", text, re.ASCII):
        return from_serial(days) if (days := int(serial[1]) + days_offset) in SERIALS else None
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
    return _date(found["y"], found["m"], found["d"], first_year)


def month(text: str, first_year: int) -> date | None:
    """The first day of a month that is written with no day, such as 2024-02 or Feb-24."""
    match = _MONTH_ALONE.fullmatch(_plain(text))
    if match is None:
        return None
    return _date(match["y"] or match["z"], match["m"] or match["n"], "1", first_year)


def is_date(text: str) -> bool:
    """Whether it is spelled as a date, in some order. A bare serial number is not."""
    spelled = 5 < len(text) < 50 and (not is_number(text) or (len(text) == 8 and text.isdigit()))
    return spelled and any(day(text, order, 2000) for order in ORDERS)


def _plain(text: str) -> str:
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.translate(_IDEOGRAPHS))
        text = "".join(part for part in parts if not unicodedata.combining(part))
    return text.lower()


def _date(year: str, month: str, day: str, first_year: int) -> date | None:
    try:
        number = int(year)
        if len(year) == 2:
            number = first_year + (number - first_year) % 100
        result = date(number, int(month) if month.isdigit() else _month_named(month), int(day))
    except ValueError:
        return None
    return result if 1900 <= number < 2200 else None


@lru_cache(maxsize=256)
def _month_named(start: str) -> int:
    """0 unless just one month's name starts so."""
    months = [k for k, names in enumerate(_MONTHS, 1) if f" {start}" in f" {names}"]
    return months[0] if len(months) == 1 else 0
