"""The fixings of a file, joined to those that a request's market has."""

from pydantic import model_validator

from app.problems import quote
from app.schemas.fields import Schema
from app.schemas.fixings import FixingsInput
from app.schemas.market import fold
from app.schemas.reading import validate


class _Fixings(Schema):
    fixings: dict[str, FixingsInput]

    @model_validator(mode="after")
    def _paired(self) -> "_Fixings":
        for name, history in self.fixings.items():
            if len(history.dates) != len(history.rates):
                raise ValueError(f"The fixings of {quote(name)} need one rate for each date.")
        return self


def joined_fixings(own: object, given: object) -> object:
    """A rate that both have gets the days of both. The market refuses a day that they differ on."""
    first, second = (validate({"fixings": each}, _Fixings).fixings for each in (own, given))
    joined = {name: history.model_dump() for name, history in first.items()}
    for name, history in second.items():
        key = next((other for other in joined if fold(other) == fold(name)), name)
        both = joined.setdefault(key, {"dates": [], "rates": []})
        both["dates"] += history.dates
        both["rates"] += history.rates
    return joined
