"""A trade's terms, read by name. One that is never read keeps the trade from being imported."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import TypeVar

from app.imports.trades.entries import NotImportedError
from app.problems import quote
from engines.market.calendars import CURRENCY_CODES

_Value = TypeVar("_Value")

# Within QuantLib's dates, with room for a roll or a lag at either end.
_YEARS = range(1950, 2150)
_MOST_DAYS = 30
_CURRENCIES = CURRENCY_CODES | {"CNH"}
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0"), False
)


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A name, whatever its case and spacing."""
    return "".join(text.casefold().replace("_", " ").split())


def spellings(meanings: Mapping[_Value, str]) -> dict[str, _Value]:
    """Each meaning by the keys of its names, which are given with commas between."""
    return {key(name): value for value, names in meanings.items() for name in names.split(",")}


ADJUSTMENTS = spellings(
    {
        "FOLLOWING": "F, Following",
        "MODIFIED_FOLLOWING": "MF, Modified Following, ModFollowing, ModifiedF",
        "PRECEDING": "P, Preceding",
        "MODIFIED_PRECEDING": "MP, Modified Preceding, ModPreceding, ModifiedP",
        "UNADJUSTED": "U, Unadjusted, None, NoAdjust, Indiff",
    }
)


class Terms(ABC):
    """Each method raises NotImportedError, with the term's place, for what it cannot read."""

    @abstractmethod
    def text(self, name: str) -> str:
        """Blank if the term is absent. From now on it counts as read."""

    @abstractmethod
    def place(self, name: str) -> str:
        """Where the user finds the term."""

    @abstractmethod
    def to_number(self, text: str) -> float | None: ...

    @abstractmethod
    def to_date(self, text: str) -> date | None: ...

    def fault(self, name: str, message: str) -> NotImportedError:
        return NotImportedError(f"{self.place(name)}: {message}")

    def required(self, name: str) -> str:
        if text := self.text(name):
            return text
        raise self.fault(name, "It is missing, and is never guessed. Give it.")

    def choice(
        self, name: str, known: Mapping[str, _Value], default: _Value | None = None
    ) -> _Value:
        text = self.required(name) if default is None else self.text(name)
        found = known.get(key(text)) if text else default
        if found is None:
            raise self.fault(name, f"{quote(text)} is not known, or cannot be valued here.")
        return found

    def flag(self, name: str, default: bool | None = False) -> bool:
        return self.choice(name, _FLAGS, default)

    def only(self, name: str, feature: str, *harmless: str) -> None:
        """Refuse any value but these, as bringing in a feature."""
        if (text := self.text(name)) and key(text) not in map(key, harmless):
            raise self.unvalued(name, feature)

    def unvalued(self, name: str, feature: str) -> NotImportedError:
        return self.fault(name, f"We do not value {feature}.")

    def number(self, name: str, text: str | None = None) -> float:
        """`text` is for a term that is one of a list."""
        text = self.required(name) if text is None else text
        if (value := self.to_number(text)) is None:
            raise self.fault(name, f"{quote(text)} is not a number.")
        return value

    def size(self, name: str) -> float:
        if (value := self.number(name)) <= 0:
            raise self.fault(name, f"{value:g} is not above 0, so the direction is in doubt.")
        return value

    def days(self, name: str, default: int = 0, sign: int = 1) -> int:
        """A count of days, which the file writes with this sign."""
        if not (text := self.text(name)):
            return default
        count = sign * self.number(name, text.upper().removesuffix("D"))
        if count not in range(_MOST_DAYS + 1):
            raise self.fault(name, f"{quote(text)} is not from 0 to {sign * _MOST_DAYS} days.")
        return int(count)

    def day(self, name: str, text: str | None = None) -> date:
        text = self.required(name) if text is None else text
        if (day := self.to_date(text)) is None or day.year not in _YEARS:
            message = f"{quote(text)} is not a date from {_YEARS[0]} to {_YEARS[-1]}."
            raise self.fault(name, message)
        return day

    def optional_day(self, name: str) -> date | None:
        return self.day(name) if self.text(name) else None

    def currency(self, name: str) -> str:
        # GBp, with a small p, is pence.
        text = self.required(name)
        if text.upper() not in _CURRENCIES or not (text.isupper() or text.islower()):
            raise self.fault(name, f"{quote(text)} is not a currency's code.")
        return text.upper()

    def calendar(self, name: str, known: Mapping[str, str], default: str) -> str:
        """Several may be joined by commas or plus signs."""
        if not (text := self.text(name)):
            return default
        parts = {known.get(key(part), "") for part in text.replace(",", "+").split("+")}
        if "" in parts:
            raise self.fault(name, f"We do not have the holidays of {quote(text)}.")
        return "+".join(sorted(parts))
