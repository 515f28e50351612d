"""Single payments: cash flows, and exchanges of notional."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engines.market.business_days import advanced
from engines.market.dates import DAYS_A_YEAR
from engines.numerics import Array, Indices
from engines.portfolio.book import LegKind, Legs, Periods
from engines.portfolio.booking.catalogue import Catalogue
from engines.portfolio.booking.notionals import Notionals
from engines.portfolio.leg_table import LegTable
from engines.portfolio.trades import Cashflows, Trade


class Payments(NamedTuple):
    """Times are in years. The fields are those of `Periods` and `Legs`.

    Attributes:
        starts: When the FX rate of a resetting amount is set. For any other, the payment.
        ends: When the period that such an amount was set for ends.
    """

    owners: Indices
    rows: Indices
    amounts: Array
    starts: Array
    ends: Array
    payments: Array
    currencies: Indices
    paid_in: Indices

    def joined(self, others: "Payments") -> "Payments":
        return Payments._make(map(np.concatenate, zip(self, others, strict=True)))

    def booked(self, first_strip: int) -> tuple[Periods, Legs]:
        """The distinct periods, and legs on their strips, which count from `first_strip`."""
        columns = self.starts, self.ends, self.currencies, self.paid_in, self.payments
        order = np.lexsort(columns)
        fresh = np.ones(len(order), bool)
        fresh[1:] = np.diff(np.array(columns)[:, order]).any(axis=0)
        places, at = np.empty(len(order), np.intp), order[fresh]
        places[order] = np.cumsum(fresh) - 1
        periods = Periods(
            starts=self.starts[at],
            ends=self.ends[at],
            payments=self.payments[at],
            accruals=np.zeros(len(at)),
            curves=np.zeros(len(at), np.intp),
            currencies=self.currencies[at],
            paid_in=self.paid_in[at],
            fixings=np.full(len(at), np.nan),
        )
        nothing = np.zeros(len(order))
        return periods, Legs(
            owners=self.owners,
            strips=first_strip + places,
            kinds=np.where(self.rows < 0, LegKind.CASHFLOW, LegKind.PRINCIPAL),
            constants=self.amounts,
            per_accrual=nothing,
            per_growth=nothing,
            annuities=nothing,
            rows=self.rows,
            notionals=nothing,
            sources=np.zeros(len(order), np.intp),
            estimated=nothing,
        )


def cash_flows(trades: Sequence[Trade], currencies: list[str]) -> Payments:
    """Those after today. A currency that is not yet among `currencies` is added to them."""
    owners: list[int] = []
    times: list[float] = []
    amounts: list[float] = []
    names: list[str] = []
    for index, trade in enumerate(trades):
        if type(trade) is Cashflows:
            owners += [index] * len(trade.times)
            times += trade.times
            amounts += trade.amounts
            names += trade.currencies or [""] * len(trade.times)
    currencies += [name for name in dict.fromkeys(names) if name not in currencies]
    at, places = np.array(times, float), {name: k for k, name in enumerate(currencies)}
    paid_in = np.fromiter(map(places.__getitem__, names), np.intp, len(names))
    columns = np.array(owners, np.intp), np.full(len(at), -1), np.array(amounts, float)
    return Payments._make(column[at > 0] for column in (*columns, at, at, at, paid_in, paid_in))


def exchanges(
    table: LegTable, catalogue: Catalogue, notionals: Notionals, today: int
) -> Payments | None:
    """Each period's notional is lent at its start and repaid at its end, with no payment lag.

    Two such payments on one day are netted, unless they are set by different FX rates. Without
    `exchange_notional`, only a resetting leg makes any: those between its periods.
    """
    at_ends = table.where(lambda terms: terms.exchange_notional)
    (legs,) = np.nonzero(at_ends | table.resets)
    if not len(legs):
        return None
    dates, offsets = catalogue.schedules
    counts = np.diff(offsets)[catalogue.of_leg[legs]] - 1
    # A leg with one notional throughout is lent once, as if for one period.
    spans = np.where(table.resets[legs] | table.uneven[legs], 1, np.maximum(counts, 1))
    loans = counts // spans
    rows, spans, last = (np.repeat(column, loans) for column in (legs, spans, loans - 1))
    ordinals = np.arange(len(rows)) - np.repeat(np.cumsum(loans) - loans, loans)
    schedules = catalogue.of_leg[rows]
    starts = dates[offsets[schedules] + ordinals]
    ends = dates[offsets[schedules] + ordinals + spans]

    amounts, resets = notionals.agreed(rows, ordinals), table.resets[rows]
    is_set = resets & catalogue.progress(schedules, ordinals, starts, ends, today).is_set
    amounts[is_set] = np.copysign(table.stated("current_notional"), table.notionals)[rows[is_set]]
    unpaid = np.copysign(table.stated("unpaid_notional"), table.notionals)[rows]
    amounts = np.where(is_set & (ends <= today) & ~np.isnan(unpaid), unpaid, amounts)
    resets &= ~is_set

    lent = np.where(at_ends[rows] | (ordinals > 0), -amounts, 0.0)
    repaid = np.where(at_ends[rows] | (ordinals < last), amounts, 0.0)
    (netted,) = np.nonzero((ordinals > 0) & ~table.resets[rows])
    repaid[netted - 1] += lent[netted]
    lent[netted] = 0.0

    resetting, settled = catalogue.style_places
    styles = np.where(resets, resetting[schedules], settled[schedules])

    def paid(days: Indices, sums: Array) -> Payments:
        payments = advanced(catalogue.days, days, catalogue.rolls.calendars[schedules], 0)
        times = (np.where(resets, starts, payments), np.where(resets, days, payments), payments)
        columns = (
            table.owners[rows],
            rows,
            sums,
            *((each - today) / DAYS_A_YEAR for each in times),
            catalogue.styles.currencies[styles],
            catalogue.styles.paid_in[styles],
        )
        return Payments._make(column[(payments > today) & (sums != 0)] for column in columns)

    return paid(starts, lent).joined(paid(ends, repaid))
