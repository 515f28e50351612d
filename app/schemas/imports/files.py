"""What the options and the answers of every import share."""

import re
from typing import Annotated, Literal

import jiter
from pydantic import AfterValidator, BeforeValidator, Field

from app.problems import quote
from app.schemas.answers import Answer, Caveat
from app.schemas.fields import Name, Schema, lowered

FileFormat = Literal["csv", "xlsx", "xls", "xml", "json"]
Unit = Literal["decimal", "percent", "bp"]
Multiple = Literal["units", "thousands", "millions", "billions"]
DateOrder = Literal["dmy", "mdy", "ymd"]
AnyCase = BeforeValidator(lowered)

_PAIR = re.compile(r"([^=]+)=([^=,;]+)(?:[,;]|$)")


def pairs_in(text: str) -> dict[str, str]:
    """Those of an option such as `a=b,c=d`, or of a JSON object, whose keys may hold any text."""
    pairs: list[tuple[str, str]] = []
    if text.lstrip().startswith("{"):
        given = jiter.from_json(text.encode(), catch_duplicate_keys=True)
        pairs = [(key, str(value)) for key, value in given.items()]
    else:
        end = 0
        while match := _PAIR.match(text, end):
            pairs.append((match[1], match[2]))
            end = match.end()
        if rest := text[end:].strip():
            raise ValueError(f"{quote(rest)} is no pair. Write a=b, with commas between pairs.")
    found = {key.strip(): value.strip() for key, value in pairs}
    if len({key.casefold() for key in found}) < len(pairs):
        raise ValueError("Something is given twice on the left of =. Keep one.")
    return found


def _checked_pairs(text: str) -> str:
    pairs_in(text)
    return text


Pairs = Annotated[str, Field(max_length=20_000), AfterValidator(_checked_pairs)]


def _currency_code(text: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise ValueError(f"{quote(text)} is not a currency's code. Write one such as EUR.")
    return text.upper()


CurrencyCode = Annotated[Name, AfterValidator(_currency_code)]


class SheetOptions(Schema):
    """What a file may leave open. A refusal names the option that it needs."""

    sheet: Name | None = None
    """The name of the worksheet, if several hold tables."""
    encoding: Name | None = None
    """The code page of a text file that is neither Unicode nor Windows-1252, such as `cp1250`."""


class TableOptions(SheetOptions):
    unit: Annotated[Unit, AnyCase] | None = None
    """The unit of rates and spreads, where no cell or heading states it."""
    date_order: Annotated[DateOrder, AnyCase] | None = None
    """The order of day, month and year, where no date settles it."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """The decimal mark, where no number settles it."""
    mapping: Pairs | None = None
    """What columns hold, as `heading=meaning` with commas between, or as a JSON object. A column
    may be named by its letter, as `column C`. The meaning `ignore` leaves it out."""


class FileRead(Answer):
    """How the file was read. Check it."""

    format: FileFormat
    """The kind of file."""
    sheet: str | None
    """A workbook's sheet."""
    encoding: str | None
    """A text file's encoding."""
    delimiter: str | None
    """What separates a text file's cells."""
    left_out: list[str]
    """Each row, column, cell or word that was not used, and why. Blank rows are not listed."""


class TermRead(Answer):
    """One cell of a sheet of terms or parameters, and what it gave."""

    source: str
    """Where the cell is, and what heads it: `B4 (Their threshold)`."""
    text: str
    """What it says."""
    field: str
    """The dotted path of what it gave, such as `thresholds.theirs` or `factors.EUR.volatility`."""


class Imported(Answer):
    warnings: list[Caveat]
    """What was assumed."""

    def as_json(self) -> bytes:
        """What is ready to paste shows only the fields that the file gave."""
        return self.__pydantic_serializer__.to_json(self, exclude_unset=True)
