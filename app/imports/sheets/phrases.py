"""Taking known phrases out of a label, so that every word of it is accounted for."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Generic, TypeVar

from app.imports.tables.cells import CURRENCIES
from app.imports.tables.numbers import UNITS
from app.schemas.imports import Unit
from engines.market.calendars import CURRENCY_CODES

Meaning = TypeVar("Meaning")

_WORD = re.compile(r"[^\W_]+(?:['\u2019]s\b)?|[%$€£¥]")
_CURRENCY_NAMES = {
    "USD": "us dollar|us dollars|u s dollar|u s dollars|us $",
    "EUR": "euro|euros|€",
    "GBP": "sterling|pound sterling|pounds sterling|british pound|british pounds|£",
    "JPY": "yen|japanese yen",
    "CHF": "swiss franc|swiss francs",
    "CAD": "canadian dollar|canadian dollars",
    "AUD": "australian dollar|australian dollars",
}


class Phrases(Generic[Meaning]):
    """Each meaning's spellings, separated by bars, in lower case and without punctuation."""

    def __init__(self, spellings: Mapping[Meaning, str]) -> None:
        self.meanings = {
            tuple(phrase.split()): meaning
            for meaning, phrases in spellings.items()
            for phrase in phrases.split("|")
        }
        self.longest = max(map(len, self.meanings))
        self.first_words = {words[0] for words in self.meanings}

    def of(self, text: str) -> Meaning | None:
        """The meaning of a whole text."""
        return Words(text).whole(self)


class Words:
    """The words of a label that are not yet understood."""

    def __init__(self, text: str) -> None:
        self._text = text
        # `meanReversion` is two words. The mark keeps each word's place in the text.
        self._spans = [
            (match.start() + part.start(), match.start() + part.end())
            for match in _WORD.finditer(text)
            for part in re.finditer(r".+?(?:(?<=[a-z]{2})(?=[A-Z][a-z])|$)", match[0])
        ]
        self._whole = (self._spans[0][0], self._spans[-1][1]) if self._spans else (0, 0)
        self.left = [_plain(text[start:end]) for start, end in self._spans]

    def whole(self, phrases: Phrases[Meaning]) -> Meaning | None:
        return phrases.meanings.get(tuple(self.left))

    def take(self, phrases: Phrases[Meaning]) -> list[Meaning]:
        """Remove each of these phrases, the longest first, and give their distinct meanings."""
        found: list[Meaning] = []
        if phrases.first_words.isdisjoint(self.left):
            return found
        for size in range(min(phrases.longest, len(self.left)), 0, -1):
            place = 0
            while place + size <= len(self.left):
                meaning = phrases.meanings.get(tuple(self.left[place : place + size]))
                if meaning is None:
                    place += 1
                else:
                    found.append(meaning)
                    del self.left[place : place + size], self._spans[place : place + size]
        return list(dict.fromkeys(found))

    def take_currencies(self) -> list[str]:
        found = self.take(_NAMED)
        for place in reversed(range(len(self.left))):
            if code := _code(self._text[slice(*self._spans[place])]):
                found.insert(0, code)
                del self.left[place], self._spans[place]
        return list(dict.fromkeys(found))

    def trim(self, words: frozenset[str]) -> None:
        """Remove these from both ends."""
        for end in (0, -1):
            while self.left and self.left[end] in words:
                del self.left[end], self._spans[end]

    @property
    def rest(self) -> str:
        """The text from the first word that is left to the last, as it was written."""
        if not self._spans:
            return ""
        start, end = self._spans[0][0], self._spans[-1][1]
        is_first, is_last = start == self._whole[0], end == self._whole[1]
        text = self._text[0 if is_first else start : None if is_last else end].rstrip(" :*")
        return text + ")" * (text.count("(") > text.count(")"))


def _plain(word: str) -> str:
    parts = unicodedata.normalize("NFKD", re.sub(r"['\u2019]s$", "", word.casefold()))
    return "".join(part for part in parts if not unicodedata.combining(part))


def _code(word: str) -> str | None:
    """In lower case, only a code that is no common word."""
    return word.upper() if word in CURRENCY_CODES or word.upper() in CURRENCIES else None


def currency_named(text: str) -> str | None:
    """The currency that a whole text names."""
    return _code(text.strip()) or _NAMED.of(text)


_NAMED = Phrases(_CURRENCY_NAMES)
_MORE_UNITS = {"bp": ["basis points", "basis point"], "percent": ["per cent"], "decimal": []}
UNIT_PHRASES = Phrases[Unit](
    {
        unit: "|".join([word for word in UNITS if UNITS[word] == unit] + _MORE_UNITS[unit])
        for unit in UNITS.values()
    }
)
FLAGS = Phrases(
    {
        True: "yes|y|true|1|x|ja|oui|wahr|vrai|allowed|permitted|applicable|applies|eligible",
        False: "no|n|false|0|nein|non|falsch|faux|not allowed|not permitted|prohibited|none"
        "|not eligible|ineligible",
    }
)
# What heads a column of remarks.
NOTES = (
    "note|notes|comment|comments|remark|remarks|description|source|reference|ref|rationale"
    "|explanation|status|owner|kommentar|bemerkung|commentaire"
)
