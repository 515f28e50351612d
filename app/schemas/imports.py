"""The options of an import, and its answer."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.schemas.answers import Answer, Caveat
from app.schemas.calibration import HistoryInput
from app.schemas.fields import Name, Schema, lowered
from app.schemas.market import MarketInput
from app.schemas.times import ValuationDate

Kind = Literal["discount_factors", "zero_rates", "zero_spreads", "forward_rates", "forward_spreads"]
Unit = Literal["decimal", "percent", "bp"]
DateOrder = Literal["dmy", "mdy", "ymd"]
_AnyCase = BeforeValidator(lowered)


class FileOptions(Schema):
    """What a file may leave open. A refusal names the option that it needs."""

    unit: Annotated[Unit, _AnyCase] | None = None
    """The unit of rates and spreads, where no cell, heading or title states it."""
    columns: Annotated[str, Field(max_length=5000)] | None = None
    """The headings of the columns to read, or the curves of a long file, separated by commas."""
    date_order: Annotated[DateOrder, _AnyCase] | None = None
    """The order of day, month and year, where no date settles it."""
    sheet: Name | None = None
    """The name of the worksheet, if several hold tables."""
    name: Name | None = None
    """A name for the file's only curve."""
    decimal: Annotated[Literal["point", "comma"], _AnyCase] | None = None
    """The decimal mark, where no number settles it."""
    encoding: Name | None = None
    """The code page of a text file that is neither Unicode nor Windows-1252, such as `cp1250`."""

    def chosen_columns(self) -> list[str] | None:
        return [part.strip() for part in (self.columns or "").split(",") if part.strip()] or None


class CurvesOptions(FileOptions):
    currency: Name | None = None
    """The currency that the curves discount, such as `USD`."""
    valuation_date: ValuationDate | None = None
    """Today, as an ISO date, where the file does not give it."""
    values: Annotated[Kind, _AnyCase] | None = None
    """What the numbers are, where they are not plainly discount factors and no heading says."""
    base: Name | None = None
    """The name of the reference curve, if none is named as `currency` is."""


class HistoryOptions(FileOptions):
    values: (
        Annotated[Literal["zero_rates", "zero_spreads", "discount_factors"], _AnyCase] | None
    ) = None
    """What the numbers are. Default: zero rates or spreads, which calibrate alike."""


class ColumnRead(Answer):
    heading: str
    """The column's heading."""
    name: str
    """The curve that its values went to."""
    values: Kind
    """What they were read as."""
    unit: Unit
    """The unit that they were stored in."""


class ReadAs(Answer):
    """How the file was read. Check it."""

    format: Literal["csv", "xlsx"]
    """The kind of file."""
    sheet: str | None
    """A workbook's sheet."""
    encoding: str | None
    """A text file's encoding."""
    delimiter: str | None
    """What separates a text file's cells."""
    decimal: Literal["point", "comma"]
    """The decimal mark."""
    header_row: int
    """The row of headings, counted from 1."""
    name_column: str | None
    """The heading of the column that names curves, in a long file."""
    date_column: str | None
    """The heading of the column that dates the observations."""
    pillar_column: str | None
    """The heading of the column of pillars or tenors; null if they are in the header."""
    columns: list[ColumnRead]
    """The columns of values."""
    values: Kind | None
    """What the values were read as; null if the columns differ."""
    unit: Unit | None
    """The unit that they were stored in; null if the columns differ."""
    date_order: DateOrder | None
    """The order of day, month and year; null if no date could be read two ways."""
    left_out: list[str]
    """Each row, column or cell that was not used, and why. Blank rows are not listed."""


class _Imported(Answer):
    read_as: ReadAs
    """How the file was read."""
    warnings: list[Caveat]
    """What was assumed."""

    def as_json(self) -> bytes:
        """A curve shows only the fields of its own form."""
        return self.__pydantic_serializer__.to_json(self, exclude_unset=True)


class CurvesImported(_Imported):
    market: MarketInput
    """Ready to paste into a request."""


class HistoriesImported(_Imported):
    histories: dict[str, HistoryInput]
    """Ready to paste into a calibration request."""
