"""Tenors as people write them."""

import re

from engines.market.dates import Tenor

# What a number counts, by each spelling of the period.
PERIODS = {
    spelling: unit
    for unit, spellings in {
        "y": "y yr yrs year years jahr jahre an ans anno anni ano anos año años jaar 年",
        "m": "m mo mos mth mths month months monat monate mois mese mesi mes meses",
        "w": "w wk wks week weeks woche wochen semaine semaines",
        "d": "d day days tag tage jour jours",
    }.items()
    for spelling in spellings.split()
}
_SPELLINGS = "|".join(sorted(PERIODS, key=len, reverse=True))
PERIOD = rf"([0-9]{{1,5}}(?:[.,][0-9]+)?)[ -]?({_SPELLINGS})"
_PERIOD = re.compile(rf"{PERIOD}(?:\(s\))?\.? ?")
_NAMED = {
    **dict.fromkeys(("on", "o/n", "overnight"), "1D"),
    **dict.fromkeys(("tn", "t/n", "tom/next", "tom-next", "tom next"), "2D"),
    **dict.fromkeys(("sn", "s/n", "spot/next", "spot-next", "spot next"), "3D"),
    **dict.fromkeys(("sw", "s/w"), "1W"),
    "today": "0D",
}


def tenor(text: str) -> str | float | None:
    """A tenor such as 1Y6M, from spellings such as "18 Mo"; years, if it has a fraction.

    Overnight, tom-next and spot-next end one, two and three days from today. Each period must be
    shorter than the one before, so 5Y5Y and 3M2Y, which start forward, are no tenors.
    """
    text = text.lower()
    parts = _PERIOD.findall(text) if text[:1].isdigit() else []
    if not parts or _PERIOD.sub("", text):
        return _NAMED.get(text)
    lengths = {PERIODS[unit]: float(count.replace(",", ".")) for count, unit in parts}
    if len(lengths) < len(parts) or [*lengths] != sorted(lengths, key="ymwd".index):
        return None
    months = 12 * lengths.get("y", 0) + lengths.get("m", 0)
    days = 7 * lengths.get("w", 0) + lengths.get("d", 0)
    if months % 1 or days % 1:
        return months / 12 + days / 365
    return str(Tenor(int(months), int(days)))


def is_forward_start(text: str) -> bool:
    """Whether it is two periods, such as 5Y5Y or 3x6: one to wait, and one to run."""
    period = rf"[0-9]{{1,3}} ?(?:{_SPELLINGS})"
    form = rf"{period} ?[x/-]? ?{period}|[0-9]{{1,2}} ?x ?[0-9]{{1,2}}"
    return re.fullmatch(form, text.lower()) is not None and tenor(text) is None


def years(text: str) -> float | None:
    """The length of a tenor, where there is no date to count it from."""
    found = tenor(text)
    period = Tenor.parse(found) if isinstance(found, str) else None
    return period.years if period else found if isinstance(found, float) else None
