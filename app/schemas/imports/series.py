"""Importing curves and histories: the options, and the answers."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.schemas.answers import Answer
from app.schemas.calibration import HistoryInput
from app.schemas.fields import Name
from app.schemas.imports.files import AnyCase, DateOrder, FileRead, Imported, TableOptions, Unit
from app.schemas.market import MarketInput
from app.schemas.times import ValuationDate
from engines.market.curve import Compounding

Kind = Literal["discount_factors", "zero_rates", "zero_spreads", "forward_rates", "forward_spreads"]
RateDayCount = Literal["ACT/365F", "ACT/360"]


def _day_count(value: object) -> object:
    text = value.strip().upper() if isinstance(value, str) else value
    return "ACT/365F" if text == "ACT/365" else text


class FileOptions(TableOptions):
    """What a file of curves or histories may leave open."""

    columns: Annotated[str, Field(max_length=5000)] | None = None
    """The headings of the columns to read, or the curves of a long file, separated by commas."""
    name: Name | None = None
    """A name for the file's only curve."""
    compounding: Annotated[Compounding, AnyCase] | None = None
    """How rates compound, where the file does not say or is in doubt. Default: `continuous`."""
    day_count: Annotated[RateDayCount, BeforeValidator(_day_count)] | None = None
    """How rates accrue, where the file does not say or is in doubt. Default: `ACT/365F`."""
    header_row: Annotated[int, Field(ge=1, le=10**8)] | None = None
    """The row of headings, counted from 1, if another is taken for it."""
    first_row: Annotated[int, Field(ge=2, le=10**8)] | None = None
    """The first row of data, if rows of other numbers lie between it and the headings."""

    def chosen_columns(self) -> list[str] | None:
        return [part.strip() for part in (self.columns or "").split(",") if part.strip()] or None


class CurvesOptions(FileOptions):
    currency: Name | None = None
    """The currency that the curves discount, such as `USD`."""
    valuation_date: ValuationDate | None = None
    """Today, as an ISO date, where the file does not give it."""
    values: Annotated[Kind, AnyCase] | None = None
    """What the numbers are, where they are not plainly discount factors and no heading says."""
    base: Name | None = None
    """The name of the reference curve, if none is named as `currency` is."""


class HistoryOptions(FileOptions):
    values: Annotated[Literal["zero_rates", "zero_spreads", "discount_factors"], AnyCase] | None = (
        None
    )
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
    compounding: Compounding | None = None
    """How they compound; null for discount factors."""
    day_count: RateDayCount | None = None
    """How they accrue; null for discount factors."""


class ReadAs(FileRead):
    """How the file was read. Check it."""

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


class CurvesImported(Imported):
    read_as: ReadAs
    """How the file was read."""
    market: MarketInput
    """Ready to paste into a request."""


class HistoriesImported(Imported):
    read_as: ReadAs
    """How the file was read."""
    histories: dict[str, HistoryInput]
    """Ready to paste into a calibration request."""
