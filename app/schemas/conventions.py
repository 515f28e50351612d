"""Swap conventions: as users spell them, and as they are shown."""

from functools import lru_cache, partial
from operator import is_
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from app.problems import InputError, listing, quote
from app.schemas.answers import Answer
from app.schemas.fields import lowered
from app.schemas.times import HORIZON
from engines.market import calendars
from engines.market.dates import Tenor
from engines.portfolio.legs import Fixing, LegTerms
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, Conventions

_ONCE = "TERM"
# What a swap in a currency with no overnight conventions here need not state.
_GENERAL = OVERNIGHT_CONVENTIONS["USD"]._replace(
    fixed_day_count="", float_day_count="", calendar="", payment_lag_days=0
)
_CALENDAR_ALIASES = {
    "WEEKENDS_ONLY": "WEEKENDS",
    "US": "UNITED_STATES",
    "UK": "UNITED_KINGDOM",
    "SOFR": "US_SOFR",
} | {currency: rules.calendar for currency, rules in OVERNIGHT_CONVENTIONS.items()}


@lru_cache(maxsize=1024)
def _spelled(text: str) -> str:
    return "_".join(text.upper().replace("-", " ").split())


def _one_of(names: dict[str, Any]) -> Any:
    def check(text: str) -> str:
        if _spelled(text) not in names:
            raise ValueError(f"{quote(text)} is not known. Choose from {listing(names)}.")
        return _spelled(text)

    return AfterValidator(check), Field(max_length=40, json_schema_extra={"enum": [*names]})


@lru_cache(maxsize=1024)
def _calendar(text: str) -> str:
    parts = [_CALENDAR_ALIASES.get(_spelled(part), _spelled(part)) for part in text.split("+")]
    if not set(parts) <= calendars.CALENDARS.keys():
        known = listing(calendars.CALENDARS, most=30)
        raise ValueError(
            f"{quote(text)} is not a calendar. Choose from {known}, or join some with +."
        )
    return "+".join(sorted(set(parts)))


@lru_cache(maxsize=1024)
def _frequency(text: str) -> Tenor | None:
    if _spelled(text) == _ONCE:
        return None
    tenor = Tenor.parse(text.strip())
    if (
        tenor is None
        or bool(tenor.months) == bool(tenor.days)
        or tenor.days % 7
        or tenor.years > HORIZON
    ):
        raise ValueError(
            f'{quote(text)} is not a frequency. Write years, months or weeks, such as "1Y" or '
            f'"3M", or "{_ONCE}" for one period.'
        )
    return tenor


def _checked_frequency(text: str) -> str:
    _frequency(text)
    return text


Frequency = Annotated[str, Field(max_length=20), AfterValidator(_checked_frequency)]
_DAY_COUNT = _one_of(calendars.DAY_COUNTS)
_ADJUSTMENT = _one_of(calendars.ADJUSTMENTS)
_GENERATION = _one_of(calendars.GENERATIONS)
DayCount = Annotated[str, _DAY_COUNT[0], _DAY_COUNT[1]]
Adjustment = Annotated[str, _ADJUSTMENT[0], _ADJUSTMENT[1]]
Generation = Annotated[str, _GENERATION[0], _GENERATION[1]]
Calendar = Annotated[str, Field(max_length=200), AfterValidator(_calendar)]
Side = Annotated[Literal["payer", "receiver"], BeforeValidator(lowered)]


@lru_cache(maxsize=1024)
def conventions_for(currency: str, *given: Any) -> Conventions:
    """`given` follows the fields of Conventions, with None for each that was left out."""
    stated: dict[str, Any] = {
        name: _frequency(value) if name.endswith("frequency") else value
        for name, value in zip(Conventions._fields, given, strict=True)
        if value is not None
    }
    conventions = OVERNIGHT_CONVENTIONS.get(currency.upper(), _GENERAL)._replace(**stated)
    if missing := [name for name, value in conventions._asdict().items() if value == ""]:
        raise InputError(
            missing[0],
            f"There are default conventions for {', '.join(OVERNIGHT_CONVENTIONS)}, but not for "
            f"{quote(currency)}. Give {', '.join(missing)}.",
        )
    for field in ("fixed_frequency", "float_frequency"):
        weekly = (frequency := getattr(conventions, field)) and frequency.days
        if weekly and conventions.date_generation == "THIRD_WEDNESDAY":
            message = 'THIRD_WEDNESDAY rolls once a month at most. Write months, such as "3M".'
            raise InputError(field, message)
    return conventions


def leg_conventions_for(
    currency: str, frequency: str | None, day_count: str | None, *others: Any
) -> Conventions:
    """The same for one leg, as those of a swap whose two legs are alike."""
    try:
        return conventions_for(currency, frequency, frequency, day_count, day_count, *others, False)
    except InputError as error:
        field, message = error.errors[0]
        message = message.replace("fixed_day_count, float_day_count", "day_count")
        raise InputError(field.removeprefix("fixed_"), message) from None


@lru_cache(maxsize=1024)
def on_month_ends(conventions: Conventions) -> Conventions:
    return conventions._replace(end_of_month=True)


_IF_GIVEN = Field(exclude_if=partial(is_, None))


class _Shown(Answer):
    calendar: str
    """The business days."""
    payment_lag_days: int
    """Business days from a period's end to its payment."""
    business_day_convention: str
    """How dates move off holidays."""
    date_generation: str
    """The end that the dates are counted from."""
    end_of_month: bool
    """Whether rolls keep to month ends."""
    currency: Annotated[str | None, _IF_GIVEN] = None
    """The currency of its amounts, if that is not the market's."""
    fixing: Annotated[Literal["advance"] | None, _IF_GIVEN] = None
    """Only for a term rate."""
    fixing_days: Annotated[int | None, _IF_GIVEN] = None
    """Only for a term rate: the business days from its fixing to its period's start."""


class SwapConventions(_Shown):
    """The conventions that a swap was valued with, spelled as in a request."""

    fixed_frequency: str
    """The length of a fixed period."""
    float_frequency: str
    """The length of a floating period."""
    fixed_day_count: str
    """How the fixed rate accrues."""
    float_day_count: str
    """How the floating rate accrues."""
    projection: str
    """The curve that the floating rate is read from."""


class LegConventions(_Shown):
    """The conventions that a leg was valued with, spelled as in a request."""

    frequency: str
    """The length of a period."""
    day_count: str
    """How its rate accrues."""
    projection: str | None
    """The curve that its floating rate is read from; null if it is fixed."""
    compounding: str | None
    """How its fixed rate compounds; null if it floats."""
    exchange_notional: bool
    """Whether its notional is exchanged at both ends."""


@lru_cache(maxsize=1024)
def conventions_used(
    conventions: Conventions, projection: str, currency: str = "", fixing: Fixing | None = None
) -> SwapConventions:
    shown = {
        name: str(value or _ONCE) if name.endswith("frequency") else value
        for name, value in conventions._asdict().items()
    }
    return SwapConventions(**shown, **_unusual(currency, fixing), projection=projection)


@lru_cache(maxsize=1024)
def leg_conventions_used(terms: LegTerms) -> LegConventions:
    shown = {
        "frequency": str(terms.frequency or _ONCE),
        "projection": terms.projection if terms.floats else None,
        "compounding": None if terms.floats else terms.compounding,
    }
    return LegConventions.model_validate(
        terms._asdict() | shown | _unusual(terms.currency, terms.fixing)
    )


def _unusual(currency: str, fixing: Fixing | None) -> dict[str, Any]:
    days = fixing.days_ahead if fixing else None
    when = None if days is None else "advance"
    return {"currency": currency or None, "fixing": when, "fixing_days": days}
