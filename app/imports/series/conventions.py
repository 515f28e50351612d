"""How a file's rates compound and accrue."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, cast, get_args

import numpy as np

from app.imports.findings import Findings
from app.imports.series import clues
from app.imports.series.readings import Readings
from app.imports.tables.evidence import Clue, Remark, doubt, settle
from app.schemas.imports.series import FileOptions, RateDayCount
from engines.market.curve import Compounding, accrued_log
from engines.numerics import ONE_DAY, Array

# In these a tenor is as many years as it says, which is how one is read with no valuation date.
_BY_MONTHS = ("30/360", "30E/360", "30U/360", "ACT/ACT", "ACT/365.25")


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

    def day_counts(remark: Remark) -> Iterator[Clue]:
        return (c for c in clues.day_count_clues(remark) if dated or c.value not in _BY_MONTHS)

    def compoundings(remark: Remark) -> Iterator[Clue]:
        """A history's "quarterly" is how often it was observed."""
        return (c for c in clues.compounding_clues(remark) if c.firm or not _is_history(group))

    compounding = _settled(
        group, compoundings, options.compounding, "compounding", Compounding, findings
    )
    day_count = _settled(group, day_counts, options.day_count, "day_count", RateDayCount, findings)
    return [
        Convention(cast(Compounding, how or "continuous"), cast(RateDayCount, days or "ACT/365F"))
        for how, days in zip(compounding, day_count, strict=True)
    ]


def _is_history(group: Sequence[Readings]) -> bool:
    return bool(group[0].days[0] != group[0].days[-1])


def _settled(
    group: Sequence[Readings],
    read: Callable[[Remark], Iterator[Clue]],
    given: str | None,
    option: str,
    choices: object,
    findings: Findings,
) -> list[str | None]:
    known = get_args(choices)
    mend = f"Set {option} to {', '.join(known[:-1])} or {known[-1]}."
    said = [
        (r.column, [c for m in r.remarks for c in read(m) if c.value in known or not given])
        for r in group
    ]
    counted = settle(said, given, option, mend, findings)
    for readings, clue in zip(group, counted, strict=True):
        if clue and clue.value not in known:
            mend = f"Convert the rates, or give discount factors. Or, if one is near enough: {mend}"
            raise doubt(readings.column, f"{clue}, which is not read", option, mend)
    return [clue.value if clue else None for clue in counted]
