"""Pillars from cells or headings. A bare number counts years, unless something says otherwise."""

import re
from collections.abc import Sequence
from datetime import date

from app.imports.tables import dates, numbers, tenors
from app.imports.tables.column import Column, words
from app.imports.tables.evidence import Remark
from app.imports.tables.notation import Notation
from app.problems import InputError, listing, quote

Pillar = date | str | float
# A cell's text, its column and its row.
Place = tuple[str, Column, int]

_TITLED = re.compile(r"\b(?:maturit(?:y|ies)|tenors?|terms?|times?|pillars?)(?: in |: | \()(\w+)")


def period_counted(label: str, titles: Sequence[Remark]) -> str | None:
    """The y, m, w or d that bare numbers count, by their heading or else by a title."""
    titled = [match[1] for title in titles for match in _TITLED.finditer(title.plain)]
    said = words(label)
    if {"fraction", "frac", "yearfrac", "yf"} & {*said}:
        return "y"
    return next((tenors.PERIODS[word] for word in said + titled if word in tenors.PERIODS), None)


def read_pillars(
    places: Sequence[Place], period: str | None, notation: Notation, mend: str
) -> dict[str, Pillar]:
    """Tenors and bare numbers, in the file's order. `mend` names what to map to a period."""
    found: dict[str, Pillar] = {}
    bare: list[float] = []
    for text, column, row in places:
        count = _count(text, period, notation)
        if count is not None and period in (None, "y"):
            found[text] = count
            bare.append(count)
        elif (
            tenor := tenors.tenor(text if count is None else f"{count:.10g}{period}")
        ) is not None:
            found[text] = tenor
        else:
            raise column.error(row, _why_no_tenor(text, notation))
    if period is None and any(bare) and not _are_years(bare, found):
        raise InputError(
            "mapping",
            f"The pillars {listing(found, 8)} may count years, months or days, and nothing says "
            f"which. Set mapping to {mend}=years, or to months or days.",
        )
    return found


def _count(text: str, period: str | None, notation: Notation) -> float | None:
    """Days are whole, so a separator in them marks thousands."""
    if period == "d" and re.fullmatch(r"[1-9]\d?[.,' ]\d{3}", text) and text[-3:] != "000":
        return float(re.sub(r"\D", "", text))
    found = notation.number(text) or numbers.number(text, ".") or numbers.number(text, ",")
    return found[0] if found and found[1] is None else None


def _are_years(bare: list[float], pillars: dict[str, Pillar]) -> bool:
    """Unless they run as months or days do, or break the order of the tenors among them."""
    if len(bare) < len(pillars):
        times = [p if isinstance(p, float) else tenors.years(str(p)) or 0 for p in pillars.values()]
        return times in (sorted(times), sorted(times, reverse=True))
    if any(count % 1 for count in bare):
        return True
    later = {count for count in bare if count > 3}
    monthly = len(later) > 1 and later & {6, 12} and not any(count % 3 for count in later)
    return not monthly and max(bare) <= 100 and (max(bare) < 60 or bool(later & {5, 10, 20}))


def _why_no_tenor(text: str, notation: Notation) -> str:
    if numbers.is_formula(text):
        return notation.why_no_number(text)
    if tenors.is_forward_start(text):
        return f"{quote(text)} starts forward, and a pillar counts from today. Remove it."
    if dates.is_date(text):
        return f"{quote(text)} is a date among tenors. Write all of them one way."
    return (
        f"{quote(text)} is not a tenor. Write one such as 6M or 10Y, or set first_row to where "
        "the data start."
    )
