"""The rates of floating periods that have begun or are fixed.

A rate that the trade states comes first, then the market's fixings, then any estimate.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engines.market.calendars import from_serial
from engines.market.currencies import Index, Market
from engines.market.dates import DAYS_A_YEAR
from engines.market.day_counts import year_fractions
from engines.numerics import ONE_DAY, Array, Indices, Mask
from engines.portfolio.book import Source
from engines.portfolio.booking.accruals import Accruals, Singles
from engines.portfolio.booking.catalogue import COMPOUNDED, Catalogue
from engines.portfolio.booking.faults import Faults
from engines.portfolio.booking.history import DailyRate, fixings_on
from engines.portfolio.leg_table import LegTable


class Fixings(NamedTuple):
    """Where past rates are found.

    Attributes:
        estimate: Whether a curve's first forward stands in for what the market's fixings lack.
    """

    market: Market | None = None
    estimate: bool = False


class KnownRates:
    """For each single period, on a notional of 1.

    Attributes:
        interest: What has been earned so far.
        rates: Or the rate for the whole period.
        growing: What still earns the floating rate.
        estimated: What the payment gains for each unit of the fixings that are estimated.
        assumed: The table's rows in which a running period's rate stands in for an ended one's.
    """

    def __init__(
        self,
        table: LegTable,
        catalogue: Catalogue,
        accruals: Accruals,
        singles: Singles,
        today: int,
    ) -> None:
        self._table, self._catalogue, self._singles, self._today = table, catalogue, singles, today
        at, count = singles.periods, len(singles.rows)
        self._starts, self._ends = accruals.starts[at], accruals.ends[at]
        self._fixings, self._styles = accruals.fixings[at], accruals.styles[at]
        self._paid_for, self._lacking = accruals.fractions[at], accruals.fixings[at]
        self._day_counts = catalogue.styles.rate_day_counts[self._styles]
        self._fractions = year_fractions(self._day_counts, self._starts, self._ends)
        self.interest, self.rates, self.estimated = np.zeros((3, count))
        self.growing = table.floats[singles.rows].astype(float)
        self.sources = np.full(count, Source.NONE, np.intp)
        self.assumed: Indices = np.zeros(0, np.intp)

    def find(self, fixings: Fixings, faults: Faults) -> None:
        """Fill the attributes in. A period that is left with no rate is a fault."""
        self._find(fixings, faults)
        # Interest accrues in the rate's own day count, and is paid in the leg's.
        (at,) = np.nonzero((self._paid_for != self._fractions) & (self._fractions > 0))
        for earned in (self.interest, self.growing, self.estimated):
            earned[at] *= self._paid_for[at] / self._fractions[at]

    def _find(self, fixings: Fixings, faults: Faults) -> None:
        today, ended = self._today, self._ends <= self._today
        self._take(Source.UNPAID_RATE, ended)
        self._take(Source.CURRENT_FIXING, self._singles.current)
        self._accrue((self._starts < today) & ~ended)
        if not (self._open & (self._fixings <= today)).any():
            return
        self._look_up(fixings.market, Source.HISTORY)
        self._stand_in(ended)
        if fixings.estimate:
            self._look_up(fixings.market, Source.ESTIMATE)
        (left,) = np.nonzero(self._open & (self._fixings < today))
        faults.add_all(self._singles.rows[left], lambda k: self._fault(left[k], fixings.market))

    @property
    def _open(self) -> Mask:
        return np.asarray((self.growing > 0) & (self.sources == Source.NONE))

    def _stated(self, source: Source) -> Array:
        return self._table.stated(source.name.lower())[self._singles.rows]

    def _take(self, source: Source, where: Mask) -> None:
        """Take a stated rate for the whole of these periods."""
        rates = self._stated(source)
        chosen = where & self._open & ~np.isnan(rates)
        self.rates[chosen], self.growing[chosen], self.sources[chosen] = rates[chosen], 0.0, source

    def _accrue(self, running: Mask) -> None:
        rates = self._stated(Source.ACCRUED_RATE)
        (at,) = np.nonzero(running & self._open & ~np.isnan(rates))
        so_far = year_fractions(
            self._day_counts[at], self._starts[at], np.full(len(at), self._today)
        )
        self._earn(at, rates[at] * so_far, Source.ACCRUED_RATE)

    def _earn(self, at: Indices, interest: Array, source: Source) -> None:
        self.interest[at], self.sources[at] = interest, source
        self.growing[at] = (1 + interest) * (self._ends[at] > self._today)

    def _stand_in(self, ended: Mask) -> None:
        """The rate stated for the running period serves an ended one that has no other."""
        rows, stated = self._singles.rows, (Source.CURRENT_FIXING, Source.ACCRUED_RATE)
        claimed, before = rows[np.isin(self.sources, stated)], self._open
        for source in stated:
            self._take(source, ended)
        self.assumed = np.intersect1d(rows[before & ~self._open], claimed)

    def _look_up(self, market: Market | None, source: Source) -> None:
        styles, today = self._catalogue.styles, self._today
        for style, at in self._by_style(self._open & (self._fixings <= today)):
            index = self._catalogue.indices[styles.curves[style]]
            history = market.fixings.get(index) if market else None
            estimates = market if source == Source.ESTIMATE else None
            if styles.days_ahead[style] != COMPOUNDED:
                rates = fixings_on(history, self._fixings[at])
                if estimates:
                    lengths = (self._ends[at] - self._starts[at]) / DAYS_A_YEAR
                    rates = _first_growth(estimates, index, lengths) / np.maximum(
                        self._fractions[at], ONE_DAY
                    )
                    rates[self._fixings[at] == today] = np.nan
                at, rates = at[~np.isnan(rates)], rates[~np.isnan(rates)]
                self.rates[at], self.growing[at], self.sources[at] = rates, 0.0, source
                self.estimated[at] = self._fractions[at] * bool(estimates)
            elif len(at := at[self._starts[at] < today]):
                year, one_day = int(styles.days_a_year[style]), np.array([1 / DAYS_A_YEAR])
                stand_in = year * _first_growth(estimates, index, one_day)[0] if estimates else 0.0
                rate = DailyRate(history, int(styles.fixing_calendars[style]), year, stand_in)
                found = rate.accrued(
                    self._catalogue.days, self._starts[at], np.minimum(self._ends[at], today)
                )
                self._lacking[at], whole = found.first_lacking, found.lacking == 0
                chosen = whole | bool(estimates)
                self._earn(at[chosen], found.interest[chosen], source)
                self.estimated[at[chosen]] = (found.lacking * (1 + found.interest))[chosen]

    def _by_style(self, chosen: Mask) -> Iterator[tuple[int, Indices]]:
        (at,) = np.nonzero(chosen)
        at = at[self._styles[at].argsort(kind="stable")]
        styles, firsts = np.unique(self._styles[at], return_index=True)
        return zip(styles.tolist(), np.split(at, firsts[1:]), strict=False)

    def _fault(self, k: int, market: Market | None) -> tuple[str, str]:
        """The field to give, and the message, for one single period."""
        styles, style = self._catalogue.styles, self._styles[k]
        index = self._catalogue.indices[styles.curves[style]]
        period = f"The period from {from_serial(int(self._starts[k]))} to "
        period += str(from_serial(int(self._ends[k])))
        day, term = from_serial(int(self._lacking[k])), styles.days_ahead[style] != COMPOUNDED
        place = f"market.fixings.{index.name}"
        if market and index in market.fixings:
            history = f"add the rate of {day}, which {place} lacks"
            history += "" if term else '; or set fixing to "advance", if this is a term rate'
        else:
            history = f"put the {'fixing of' if term else 'daily fixings from'} {day} in {place}"
        others = f'{history}; or set missing_fixings to "estimate".'
        if self._ends[k] <= self._today:
            message = f"{period} has ended and is not yet paid. Give its rate."
            return "unpaid_rate", f"{message} Or {others}"
        if not self._singles.current[k]:
            return "fixing", f"{period} is already fixed, so {others}"
        if term:
            return "current_fixing", f"{period} is already fixed. Give its rate. Or {others}"
        return "accrued_rate", (
            f"{period} is running. Give accrued_rate, the compounded rate so far, or "
            f"current_fixing, a rate that was fixed in advance. Or {others}"
        )


def _first_growth(market: Market, index: Index, lengths: Array) -> Array:
    """The interest on 1 over each length of time from today."""
    return np.expm1(market.projection(index).integral(lengths))
