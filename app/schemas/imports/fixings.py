"""The options of an import of past fixings, and its answer."""

import datetime

from app.schemas.answers import Answer
from app.schemas.fields import Name
from app.schemas.fixings import FixingsInput
from app.schemas.imports.files import DateOrder, FileRead, Imported, TableOptions, Unit


class FixingsOptions(TableOptions):
    index: Name | None = None
    """The rate that the file holds, such as `SOFR` or `EURIBOR 6M`, if it does not say. A name
    that is no known index is taken as that of one of your market's curves."""


class RateRead(Answer):
    name: str
    """Its key in `fixings`."""
    source: str
    """The column that it came from, and any name that its rows have."""
    unit: Unit | None
    """The unit of those of its numbers that state none themselves."""
    count: int
    """The number of fixings there."""
    first: datetime.date
    """The date of the earliest."""
    last: datetime.date
    """The date of the latest."""


class FixingsRead(FileRead):
    """How the file was read. Check it."""

    rates: list[RateRead]
    """What was taken from where."""
    date_order: DateOrder | None
    """The order of day, month and year, if any date could be read two ways."""


class FixingsImported(Imported):
    fixings: dict[str, FixingsInput]
    """Ready to be a market's `fixings`. An overnight rate is under its currency's name, and a term
    rate under the name that the import of trades gives its curve."""
    read_as: FixingsRead
    """What was taken from where. Check it."""
