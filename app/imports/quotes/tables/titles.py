"""What a table's titles add to its headings: a date, and what the headings leave unsaid."""

import re
from collections.abc import Iterable, Iterator
from datetime import date

from app.imports.quotes.tables.vocabulary import Facet, Word, Words, values, words_of
from app.imports.tables import dates
from app.imports.tables.evidence import Remark
from app.problems import InputError, quote
from app.schemas.imports import DateOrder

FIRST_YEAR = 1980
SUBJECTS = (Facet.CURRENCY, Facet.PAIR, Facet.INDEX)

_DATE = re.compile(
    r"(?<![\w/.])(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ T]\d\d:[\d:]+)?|(?:19|20)\d{6}"
    r"|\d\d?(?:st|nd|rd|th|\.)?[- /]?[^\W\d_]{3,10}\.?[- /,]{0,2}(?:\d{4}|\d\d)"
    r"|[^\W\d_]{3,10}\.? \d\d?(?:st|nd|rd|th)?[,;:]? \d{4})(?![^\W_])"
)
# What stands before a date that is not the quotes' own.
_OTHER_DATE = re.compile(
    r"\b(spot|settle\w*|value|print\w*|generated|created|exported|saved|run|previous)\b"
    r"( date| on| at)?\W*$",
    re.IGNORECASE,
)
_KINDS = (Facet.INSTRUMENT, Facet.OVERNIGHT)
_FX = {"points", "outrights", "forward"}


def split_dates(text: str, order: DateOrder | None) -> tuple[str, list[date]]:
    """The text less its dates, and those of them that may be the quotes' own."""
    found: list[date] = []

    def take(match: re.Match[str]) -> str:
        spelled = re.sub(r"[;:] ", " ", match[0])
        usual = dates.ORDERS[: 1 if "." in spelled else 2]
        orders = (order,) if order else usual
        days = sorted({*filter(None, (dates.day(spelled, o, FIRST_YEAR) for o in orders))})
        if days and not _OTHER_DATE.search(text[: match.start()]):
            if len(days) > 1:
                message = f"{quote(spelled)} is {days[0]} or {days[1]}."
                raise InputError("date_order", f"{message} Set date_order to dmy or mdy.")
            found.append(days[0])
        return " " if days else match[0]

    return _DATE.sub(take, text), found


def known_words(texts: Iterable[str]) -> Words:
    """Those that may say what is quoted."""
    wanted = (*SUBJECTS, *_KINDS, Facet.TENOR, Facet.UNUSABLE, Facet.DAY_COUNT)
    found = (word for text in texts for word in words_of(_DATE.sub(" ", text)))
    return tuple(w for w in found if w.facet in wanted)


def divides(note: str) -> bool:
    """Whether a note among the quotes says what the next ones are."""
    return bool(known_words([note]) or _DATE.search(note))


def family(word: Word) -> Word:
    """Points, outrights and forwards are one family."""
    return Word(Facet.INSTRUMENT, "forward") if word.value in _FX else word


def alarms(remarks: Iterable[Remark], spoken: set[Word], has_fx: bool) -> Iterator[str]:
    """What titles speak of that no column accounts for, and that the rates may be instead."""
    for remark in remarks:
        for word in known_words([remark.text]):
            if word.facet is Facet.UNUSABLE and word not in spoken:
                yield f"{remark} speaks of {word.value}"
            elif word.value in ("forward", "spread", "spot") and not has_fx:
                yield f"{remark} speaks of {word.value} rates, and the file has no FX quotes"


def completed(own: Words, title: Words, spoken: set[Word], labelled: bool) -> Words:
    """A quote's words, and those of the title that it lacks.

    Args:
        spoken: The families of the table's own words. In a title, these are about other quotes.
        labelled: Whether a column gives the rows' currencies, so that a blank there is a gap.
    """
    subjects = [word for word in title if word.facet in SUBJECTS]
    if any(word.facet is Facet.INDEX for word in subjects):
        subjects += [word for word in title if word.facet is Facet.TENOR]
    kinds = _kinds(own, [w for w in title if w.facet in _KINDS and w.value != "spot"], spoken)
    facets = {word.facet for word in own}
    if facets.isdisjoint(SUBJECTS):
        if labelled:
            return own
        stated = [word for word in title if word.facet is Facet.DAY_COUNT]
        return (*own, *kinds, *subjects, *stated)
    # Under "USD OIS", a column headed EUR is not known to be OIS.
    unsure = kinds and facets.isdisjoint((Facet.INDEX, Facet.PAIR))
    return (*own, *kinds, *(subjects if unsure else ()))


def _kinds(own: Words, offered: list[Word], spoken: set[Word]) -> list[Word]:
    named, facets = {*values(own, Facet.INSTRUMENT)}, {word.facet for word in own}
    kinds = [word for word in offered if family(word) not in spoken]
    if named - {"swaps"} or Facet.OVERNIGHT in facets or "pips" in values(own, Facet.UNIT):
        return []
    if Facet.PAIR in facets:
        return [word for word in kinds if word.value in {*_FX, "basis"}]
    if Facet.INDEX in facets:
        alone = len({*offered} - {Word(Facet.INSTRUMENT, "swaps")}) == 1 and not named
        return [word for word in kinds if alone and word.value in ("basis", "futures")]
    return [word for word in kinds if not named or word.facet is Facet.OVERNIGHT]
