"""What every answer shares: warnings, or the problem that stands in for it."""

from collections.abc import Iterable
from functools import partial
from operator import is_
from typing import Annotated, NamedTuple

from pydantic import ConfigDict, Field

from app.schemas.fields import Schema
from engines.notices import Notice


class Answer(Schema):
    """Clients should ignore fields that they do not know, since later releases add some."""

    model_config = ConfigDict(extra="ignore", json_schema_serialization_defaults_required=True)

    def as_json(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self)


class Written(NamedTuple):
    """An answer that was put together as JSON, piece by piece."""

    content: bytes
    warnings: list["Caveat"]

    def as_json(self) -> bytes:
        return self.content


class Caveat(Answer):
    """A warning: the answer stands, but read this before relying on it."""

    code: str
    """A stable name for programs, such as `extrapolated` or `tolerance_not_met`."""
    message: str
    """What happened, for people."""


def caveats(notices: Iterable[Notice]) -> list[Caveat]:
    return [Caveat(code=notice.code, message=notice.message) for notice in dict.fromkeys(notices)]


class FieldError(Answer):
    field: str
    """The dotted path of the field, such as `market.curves.EUR.discount_factors.2`."""
    message: str
    """What is wrong, and how to mend it."""


class TablePreview(Answer):
    """The start of an imported table, so that a page can ask its user what the columns hold."""

    sheet: str | None
    """A workbook's sheet."""
    header_row: int | None
    """The row of headings, counted from 1; null if none was found."""
    headings: list[str]
    """One for each column from A on, up to 100; none if no header was found."""
    rows: list[list[str]]
    """The first ten rows beneath them, as text."""


class Problem(Answer):
    """A refusal, as in RFC 9457."""

    type: str
    """A stable URI for the kind of problem."""
    title: str
    """The kind of problem, in words."""
    status: int
    """The HTTP status code."""
    detail: str
    """What went wrong this time."""
    errors: list[FieldError]
    """For bad input, each field to mend."""
    table: Annotated[TablePreview | None, Field(exclude_if=partial(is_, None))] = None
    """Only where an import refuses a table."""
