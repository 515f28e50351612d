"""How a file's rates compound and accrue."""

from collections.abc import Sequence
from typing import NamedTuple, cast, get_args

import numpy as np

from app.imports.findings import Findings
from app.imports.series import clues
from app.imports.series.readings import Readings
from app.imports.tables.evidence import Clue, doubt, settle
from app.schemas.imports.series import FileOptions, RateDayCount
from engines.market.curve import Compounding, accrued_log
from engines.numerics import ONE_DAY, Array

# In these a tenor is as many years as it says, which is how one is read with no valuation date.
_BY_MONTHS = ("30/360", "30E/360", "30U/360", "ACT/ACT", "ACT/365.25")
_CHOICES = {"compounding": get_args(Compounding), "day_count": get_args(RateDayCount)}


class Convention(NamedTuple):
    compounding: Compounding = "continuous"
    day_count: RateDayCount = "ACT/365F"

    def continuous(self, rates: Array, periods: Array) -> Array:
        """The continuous ACT/365F rates that grow as much as these over `periods` of years."""
        if self == Convention():
            return rates
        periods = np.maximum(periods, ONE_DAY)
        accruals = periods * (365 / 360 if self.day_count == "ACT/360" else 1.0)
        return accrued_log(rates, accruals, self.compounding) / periods


def conventions(
    group: Sequence[Readings], options: FileOptions, dated: bool, findings: Findings
) -> list[Convention]:
    """Of rates and spreads. `dated` is whether their times count from a valuation date."""
    # A history's "quarterly" is how often it was observed.
    history = group[0].days[0] != group[0].days[-1]
    periods = [
        [c for c in r.clues(clues.compounding_clues) if c.firm or not history] for r in group
    ]
    counts = [
        [c for c in r.clues(clues.day_count_clues) if dated or c.value not in _BY_MONTHS]
        for r in group
    ]
    compounding = _settled(group, periods, options, "compounding", findings)
    day_count = _settled(group, counts, options, "day_count", findings)
    return [
        Convention(cast(Compounding, how or "continuous"), cast(RateDayCount, days or "ACT/365F"))
        for how, days in zip(compounding, day_count, strict=True)
    ]


def _settled(
    group: Sequence[Readings],
    found: list[list[Clue]],
    options: FileOptions,
    option: str,
    findings: Findings,
) -> list[str | None]:
    known, given = _CHOICES[option], getattr(options, option)
    mend = f"Set {option} to {', '.join(known[:-1])} or {known[-1]}."
    said = [
        (readings.column, [clue for clue in each if clue.value in known or not given])
        for readings, each in zip(group, found, strict=True)
    ]
    counted = settle(said, given, option, mend, findings)
    for readings, clue in zip(group, counted, strict=True):
        if clue and clue.value not in known:
            mend = f"Convert the rates, or give discount factors. Or, if one is near enough: {mend}"
            raise doubt(readings.column, f"{clue}, which is not read", option, mend)
    return [clue.value if clue else None for clue in counted]
