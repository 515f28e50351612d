"""The formats that an answer can take."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.problems import InputError, quote
from app.schemas.fields import Schema, lowered

Format = Literal["json", "csv", "png", "svg", "html", "table", "xlsx", "ore"]

MEDIA_TYPES: dict[Format, str] = {
    "json": "application/json",
    "csv": "text/csv",
    "png": "image/png",
    "svg": "image/svg+xml",
    "html": "text/html",
    "table": "text/plain",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ore": "text/plain",
}
_DRAWN: tuple[Format, ...] = ("json", "csv", "png", "svg")
# By job. Any other has JSON alone over HTTP. Every command also has `table` and `csv`.
FORMATS: dict[str, tuple[Format, ...]] = {
    "market": _DRAWN,
    "curve": (*_DRAWN, "xlsx", "ore"),
    "compare": _DRAWN,
    "no-substitution": _DRAWN,
    "risk": ("json", "csv", "xlsx"),
    "range": (*_DRAWN, "xlsx"),
    "amendment": (*_DRAWN, "html", "xlsx"),
}


class Presentation(Schema):
    format: Annotated[str, BeforeValidator(lowered)] = "json"
    """`csv` gives a table, `xlsx` a workbook, `png` and `svg` a chart, `html` a report, and
    `ore` discount quotes for ORE's market data file."""
    width: Annotated[int, Field(ge=320, le=2000)] = 800
    """The width that a chart is laid out for, in pixels. A PNG has twice as many."""

    def choose(self, offered: tuple[Format, ...]) -> Format:
        for form in offered:
            if form == self.format:
                return form
        raise InputError(
            "format", f"{quote(self.format)} is not offered here. Choose from {', '.join(offered)}."
        )
