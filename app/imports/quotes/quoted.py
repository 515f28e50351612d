"""What every reader of quotes yields, and the account of what is left out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum, auto
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.indices import RateIndex
from app.problems import InputError, listing
from app.schemas.imports.quotes import QuotesOptions
from engines.market.dates import Tenor

_MOST_RUNS, _MOST_REASONS = 20, 5


class Kind(StrEnum):
    """Each is named as its field in a request is."""

    DEPOSIT = auto()
    FUTURES = auto()
    SWAPS = auto()
    SPOT = auto()
    POINTS = auto()
    OUTRIGHTS = auto()
    BASIS = auto()


RATES = frozenset({Kind.DEPOSIT, Kind.SWAPS})
IN_ONE_CURRENCY = RATES | {Kind.FUTURES}


class Place(NamedTuple):
    """Where a quote stands. `column` is a label, and is blank in ORE's file."""

    row: int
    column: str = ""

    def __str__(self) -> str:
        return f"row {self.row}, {self.column}" if self.column else f"row {self.row}"

    def error(self, message: str, option: str = "file") -> InputError:
        return InputError(option, f"R{str(self)[1:]}: {message}")


class Quoted(NamedTuple):
    """One quote of a file.

    Attributes:
        name: A currency, or a pair such as EURUSD.
        maturity: As a request keys it; blank for a spot or a deposit.
        value: As a request states it. `unit` is what the file wrote it in.
        rate: None for FX, and for an overnight rate that the file does not name.
        conventions: Fields of its curve or pair that the file states, as (name, value).
    """

    kind: Kind
    name: str
    maturity: str
    value: float
    unit: str
    place: Place
    rate: RateIndex | None = None
    conventions: tuple[tuple[str, str], ...] = ()

    @property
    def currencies(self) -> frozenset[str]:
        return frozenset((self.name[:3], self.name[-3:]))

    @property
    def projection(self) -> str | None:
        """The name of its term rate's curve, if it is on one."""
        return self.rate.projection if self.rate and not self.rate.is_overnight else None


class UnusableError(Exception):
    """A quote that no curve here is built from, with the reason."""

    def __init__(self, reason: str, matters: bool = True) -> None:
        super().__init__(reason)
        self.matters = matters


@dataclass
class Omissions:
    """The quotes that are left out, by reason."""

    _places: dict[str, list[Place]] = field(default_factory=dict)
    _that_matter: dict[str, None] = field(default_factory=dict)

    def add(self, place: Place, reason: str, matters: bool = True) -> None:
        """It `matters` if it bears on a rate or FX curve, and is then warned of too."""
        self._places.setdefault(reason, []).append(place)
        if matters:
            self._that_matter[reason] = None

    def add_all(self, quotes: Iterable[Quoted], reason: str, matters: bool = True) -> None:
        for each in quotes:
            self.add(each.place, reason, matters)

    def summary(self) -> str:
        """The first few reasons, for a warning or a refusal."""
        reasons = list(self._that_matter or self._places)
        shown = "; ".join(map(self._line, reasons[:_MOST_REASONS]))
        return shown + ("; and more" if len(reasons) > _MOST_REASONS else "")

    def report(self, findings: Findings) -> None:
        reasons = list(self._that_matter | dict.fromkeys(self._places))
        findings.leave_out_all(map(self._line, reasons), len(reasons))
        if self._that_matter:
            message = f"Some quotes are not used, as read_as.left_out lists. {self.summary()}."
            findings.notices.append(Code.QUOTES_LEFT_OUT.notice(message))

    def _line(self, reason: str) -> str:
        return f"{described(self._places[reason])}: {reason}"


def described(places: Iterable[Place]) -> str:
    """Such as `Rows 3-9, 12, column B`."""
    places = list(places)
    rows, runs = sorted({place.row for place in places}), list[list[int]]()
    for row in rows:
        if runs and row == runs[-1][-1] + 1:
            runs[-1][1:] = [row]
        else:
            runs.append([row])
    shown = ["-".join(map(str, run)) for run in runs[:_MOST_RUNS]]
    if len(runs) > _MOST_RUNS:
        shown.append(f"... ({len(rows):,} in all)")
    columns = [label for label in dict.fromkeys(place.column for place in places) if label]
    return f"Row{'s' * (len(rows) > 1)} {', '.join(shown + columns[:_MOST_REASONS])}"


def chosen_date(found: Iterable[date], options: QuotesOptions) -> date:
    """The valuation date, among those that the file gives its quotes."""
    days, given = sorted(set(found), reverse=True), options.valuation_date
    if given and (given in days or not days):
        return given
    if given:
        message = f"The file has no quotes for {given}. It has {listing(days)}."
    elif len(days) == 1:
        return days[0]
    elif days:
        message = f"The file has quotes for {listing(days)}. Set valuation_date to one of them."
    else:
        message = "The file does not give the quotes' date. Set valuation_date."
    raise InputError("valuation_date", message)


def future_key(month: date, options: QuotesOptions) -> str:
    """The month that a three-month future starts in, from the one that it is named for."""
    back = Tenor(months=-3 * (options.futures_month == "end"), days=0)
    return back.after(month).isoformat()[:7]
