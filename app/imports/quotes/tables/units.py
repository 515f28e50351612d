"""The units of a table's rates and spreads: by the clues, and by what a market could be."""

from dataclasses import dataclass, field
from datetime import date
from typing import cast

from app.checks.codes import Code
from app.checks.units import level_notices
from app.imports.files.reading import ignored
from app.imports.quotes.quoted import Kind, Place, Quoted, described
from app.imports.tables.evidence import Clue, Nearness, nearest
from app.imports.tables.numbers import SCALES, as_decimal
from app.problems import InputError
from app.schemas.imports import Unit
from app.schemas.imports.quotes import QuotesOptions
from engines.market.dates import Tenor
from engines.notices import Notice

# Some rate of a curve is this far from 0. Where or when rates have stayed near 0, it is the second.
_LOWEST_PEAK, _LOWEST_PEAK_NEAR_ZERO = 15e-4, 0.5e-4
_LAST_YEAR_NEAR_ZERO, _NEAR_ZERO = 2022, ("JPY", "CHF")
# The widest of a column's basis spreads lies between these.
_NARROWEST, _WIDEST = 0.25e-4, 150e-4
_HIGHEST_YIELD = 0.15


@dataclass(eq=False)
class Series:
    """Numbers as written, which share a unit: one curve's rates, or one column's basis spreads.

    Attributes:
        close: The statement about these very numbers, if any.
        far: Those that may be meant for others, such as a title's.
    """

    close: Clue | None
    far: list[Clue]
    quotes: list[Quoted] = field(default_factory=list)

    @property
    def is_basis(self) -> bool:
        return self.quotes[0].kind is Kind.BASIS

    @property
    def peak(self) -> float:
        return max((each.value for each in self.quotes), key=abs)

    def refusal(self, clues: str) -> InputError:
        option, what = ("basis_unit", "basis") if self.is_basis else ("unit", "rates")
        where = described(each.place for each in self.quotes)
        message = f"{where}: the largest of the {what} is {self.peak:g}, and {clues}."
        return InputError(option, f"{message} Set {option} to decimal, percent or bp.")


class Units:
    def __init__(self, series: list[Series], today: date, options: QuotesOptions) -> None:
        self._today, self._options = today, options
        self._rates = [each for each in series if not each.is_basis]
        self._spreads = [each for each in series if each.is_basis]
        self._used: set[str] = set()
        self._by_sizes: dict[tuple[str, Unit], list[Place]] = {}
        self.notices: list[Notice] = []

    def settle(self) -> dict[Series, Unit]:
        stated = {each: unit for each in self._rates if (unit := self._rate_unit(each))}
        found = stated | self._by_size([s for s in self._rates if s not in stated], stated)
        in_decimals = set(found.values()) == {"decimal"}
        found |= {each: self._basis_unit(each, in_decimals) for each in self._spreads}
        for (option, taken), places in self._by_sizes.items():
            message = f"{described(places)}: read as {taken}, by their size."
            self.notices.append(Code.UNIT_ASSUMED.notice(f"{message} Set {option} to confirm it."))
        for option in ("unit", "basis_unit"):
            if getattr(self._options, option) and option not in self._used:
                self.notices.append(ignored(option, "the file leaves it nothing to settle"))
        return found

    def _option(self, name: str) -> Unit | None:
        self._used.add(name)
        return cast(Unit | None, getattr(self._options, name))

    def _could_be(self, series: Series, unit: str) -> bool:
        scale = SCALES.get(cast(Unit, unit))
        if scale is None:
            return False
        peak, currency = abs(series.peak) / scale, series.quotes[0].name
        if series.is_basis:
            return not peak or (peak >= _NARROWEST and (peak <= _WIDEST or unit == "bp"))
        near_zero = self._today.year <= _LAST_YEAR_NEAR_ZERO or currency in _NEAR_ZERO
        floor = _LOWEST_PEAK_NEAR_ZERO if near_zero else _LOWEST_PEAK
        odd = any(level_notices([each.value / scale for each in series.quotes], "", currency))
        return not odd and (peak >= floor or not peak)

    def _stated(self, series: Series, clue: Clue, option: str) -> Unit:
        """A clue's unit, unless the numbers belie it. Then the option settles it."""
        in_cell = clue.remark.nearness is Nearness.CELL and clue.about == "number"
        if in_cell or self._could_be(series, clue.value):
            return cast(Unit, clue.value)
        if unit := self._option(option):
            return unit
        raise series.refusal(f"{clue}, which hardly fits a market")

    def _rate_unit(self, series: Series) -> Unit | None:
        if series.close:
            return self._stated(series, series.close, "unit")
        clues = nearest(clue for clue in series.far if clue.about != "spread")
        # Beside a basis that has no unit of its own, "bp" is more likely meant for that.
        for_basis = any(not each.close for each in self._spreads) and self._could_be(
            series, "percent"
        )
        if self._options.unit and not (self._options.unit == "bp" and for_basis):
            return self._given_rate_unit(series)
        clues = [c for c in clues if not (for_basis and c.value == "bp" and c.about is None)]
        if len(clues) > 1:
            raise series.refusal(", but ".join(map(str, clues[:2])))
        return self._stated(series, clues[0], "unit") if clues else None

    def _given_rate_unit(self, series: Series) -> Unit | None:
        unit = self._option("unit")
        if unit and not self._could_be(series, unit):
            where = described(each.place for each in series.quotes)
            size = 100 * as_decimal(series.peak, unit)
            message = f"{where}: with unit set to {unit}, the largest rate is {size:g}%. Check it."
            self.notices.append(Code.CHECK_UNITS.notice(message))
        return unit

    def _by_size(self, bare: list[Series], stated: dict[Series, Unit]) -> dict[Series, Unit]:
        """The one unit that fits all the rates that have no clue. It is never bp."""
        units: set[Unit] = {"decimal", "percent"}
        for each in bare:
            units = {unit for unit in units if self._could_be(each, unit)}
            if not units:
                raise each.refusal("nothing states their unit, and none fits all the file's rates")
            if _look_like_factors(each):
                raise each.refusal(
                    "they fall from 1 as discount factors do, which /v1/imports/curves reads"
                )
        if len(units) > 1 and len(set(stated.values())) == 1:
            units = units & set(stated.values()) or units
        if bare and len(units) > 1:
            raise bare[0].refusal("nothing says whether that is a decimal or in percent")
        return {each: self._assumed(each, min(units)) for each in bare}

    def _basis_unit(self, series: Series, rates_in_decimals: bool) -> Unit:
        if series.close:
            return self._stated(series, series.close, "basis_unit")
        if self._options.basis_unit:
            return self._option("basis_unit") or self._options.basis_unit
        own = nearest(clue for clue in series.far if clue.about == "spread")
        if len(own) > 1:
            raise series.refusal(", but ".join(map(str, own[:2])))
        if own:
            return self._stated(series, own[0], "basis_unit")
        fits = {unit for unit in SCALES if self._could_be(series, unit)}
        given = self._options.unit
        if given in fits and given and (given == "bp" or "unit" not in self._used):
            return self._option("unit") or given
        shared = {given} if given else {c.value for c in series.far if c.about is None}
        siblings = {each.close.value for each in self._spreads if each.close}
        if "bp" in fits and (len(fits) == 1 or ("bp" in shared | siblings and shared <= {"bp"})):
            return "bp" if shared == {"bp"} else self._assumed(series, "bp")
        if "decimal" in fits and (len(fits) == 1 or rates_in_decimals):
            return "decimal" if shared == {"decimal"} else self._assumed(series, "decimal")
        if fits == shared == {"percent"}:
            return self._assumed(series, "percent")
        also = f", since {min(map(str, shared))} may be meant only for the rates" if shared else ""
        raise series.refusal(f"its unit is in doubt{also}")

    def _assumed(self, series: Series, unit: Unit) -> Unit:
        places = self._by_sizes.setdefault(("basis_unit" if series.is_basis else "unit", unit), [])
        places += [each.place for each in series.quotes]
        return unit


def _look_like_factors(series: Series) -> bool:
    dated = [(t.years, each.value) for each in series.quotes if (t := Tenor.parse(each.maturity))]
    fits = [
        (1 - _HIGHEST_YIELD) ** years <= value <= 1.01**years
        for years, value in dated
        if years < 100
    ]
    ends = [value for _, value in sorted(dated)]
    return (
        len(dated) > 1 and all(fits) and (ends[-1] < ends[0] or min(ends) > 0.97) and ends[0] > 0.5
    )
