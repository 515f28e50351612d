"""From trades to a book."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engines.market.calendars import adjusted, business_days_after, from_serial
from engines.market.dates import DAYS_A_YEAR
from engines.notices import Notice
from engines.numerics import Indices
from engines.portfolio.book import Book, LegKind, Legs, Periods
from engines.portfolio.schedules import Accruals, Roll, Style, accrual
from engines.portfolio.trades import BookingError, Cashflows, Swap, Trade, TradeError

# Counted over distinct schedules. It holds the time to build them to about half a minute.
MAX_PERIODS = 10_000_000
# Term rates fix up to three business days before their period. The rest allows for other holidays.
FIXING_DAYS_AHEAD = 5

_Leg = tuple[int, int, int, float, float, float, float]  # the fields of `Legs`


def book_of(trades: Sequence[Trade], today: int, most_errors: int = 1) -> Book:
    """`today` is the valuation date's serial number, which only swaps need.

    Raises:
        BookingError: With the first `most_errors` trades that cannot be booked.
    """
    swaps = [(index, trade) for index, trade in enumerate(trades) if isinstance(trade, Swap)]
    catalogue = _Catalogue(today)
    schedules = [catalogue.add(index, swap) for index, swap in swaps]
    styles = list(catalogue.styles)
    accruals = Accruals.of(catalogue.generate(), styles, today)
    names = tuple(dict.fromkeys(style.projection for style in styles))
    curves = np.array([names.index(style.projection) for style in styles], np.intp)

    flows = [
        (index, time, amount)
        for index, trade in enumerate(trades)
        if isinstance(trade, Cashflows)
        for time, amount in zip(trade.times, trade.amounts, strict=True)
        if time > 0
    ]
    flow_times, flow_periods = np.unique([time for _, time, _ in flows], return_inverse=True)
    starts, ends, payments = (
        np.append((days - today) / DAYS_A_YEAR, flow_times)
        for days in (accruals.starts, accruals.ends, accruals.payments)
    )
    blank = np.zeros(len(flow_times), np.intp)
    fractions = np.append(accruals.fractions, np.zeros(len(blank)))
    periods = Periods(starts, ends, payments, fractions, np.append(curves[accruals.styles], blank))

    # The strips: each schedule's periods that are neither begun nor fixed, then every period alone.
    first_single = len(catalogue.schedules)
    ahead = accruals.starts[accruals.members] > today
    ahead[accruals.schedules.searchsorted(catalogue.fixed_ahead())] = False
    counts = np.bincount(accruals.schedules[ahead], minlength=first_single)
    singles = np.arange(len(periods.payments))
    members = np.append(accruals.members[ahead], singles)
    offsets = np.cumsum(np.concatenate(([0], counts, np.ones(len(singles), np.intp))))

    writer = _LegWriter(accruals, today, first_single)
    for schedule, period in zip(
        *(part[~ahead].tolist() for part in (accruals.schedules, accruals.members)), strict=True
    ):
        writer.begun.setdefault(schedule, []).append(period)
    errors: list[TradeError] = []
    for (index, swap), (fixed, floating) in zip(swaps, schedules, strict=True):
        try:
            if reason := catalogue.failures.get(fixed) or catalogue.failures.get(floating):
                message = f"Its dates give no schedule ({reason}). Check them against the calendar."
                raise TradeError(index, "end", message)
            writer.add(index, swap, fixed, floating)
        except TradeError as error:
            errors.append(error)
            if len(errors) == most_errors:
                break
    if errors:
        raise BookingError(errors)
    flow_strips = first_single + len(accruals.starts) + flow_periods
    for (index, _, amount), strip in zip(flows, flow_strips.tolist(), strict=True):
        writer.legs.append((index, strip, LegKind.CASHFLOW, amount, 0.0, 0.0, 0.0))

    columns = np.ascontiguousarray(np.array(writer.legs, dtype=float).reshape(-1, 7).T)
    legs = Legs(*columns[:3].astype(np.intp), *columns[3:])
    return Book(len(trades), periods, members, offsets, legs, names, writer.notices())


@dataclass
class _Catalogue:
    """Numbers the distinct schedules of a book, before any is generated.

    Attributes:
        schedules: By roll, style, and whether the first period is fixed though it has not begun.
        failures: For each schedule that could not be generated, the reason.
    """

    today: int
    styles: dict[Style, int] = field(default_factory=dict)
    schedules: dict[tuple[Roll, int, bool], int] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)
    periods: int = 0

    def add(self, index: int, swap: Swap) -> tuple[int, int]:
        """The numbers of a swap's fixed and floating schedules."""
        c = swap.conventions
        fixed_ahead = swap.current_fixing is not None and _starts_soon(swap, self.today)
        numbers = []
        for frequency, day_count in dict.fromkeys(
            ((c.fixed_frequency, c.fixed_day_count), (c.float_frequency, c.float_day_count))
        ):
            roll = Roll(
                swap.start, swap.end, frequency, c.calendar, c.business_day_convention,
                c.date_generation, c.end_of_month, swap.first_regular_date,
                swap.last_regular_date, swap.roll_day,
            )  # fmt: skip
            style = Style(
                day_count,
                c.calendar,
                c.payment_lag_days,
                c.business_day_convention,
                swap.projection,
            )
            key = roll, self.styles.setdefault(style, len(self.styles)), fixed_ahead
            if key not in self.schedules:
                self.schedules[key] = len(self.schedules)
                self.periods += roll.most_periods()
            numbers.append(self.schedules[key])
        if self.periods > MAX_PERIODS:
            message = f"With it the book has over {MAX_PERIODS:,} periods. Split the book."
            raise BookingError([TradeError(index, "end", message)])
        return numbers[0], numbers[-1]

    def generate(self) -> list[tuple[Indices, int]]:
        """Each schedule's dates and style. One that fails has no dates."""
        dates: dict[Roll, Indices] = {}
        for (roll, _, _), number in self.schedules.items():
            try:
                if roll not in dates:
                    dates[roll] = np.array(roll.dates(), np.intp)
            except ValueError as error:
                self.failures[number] = str(error)
        none = np.zeros(0, np.intp)
        return [(dates.get(roll, none), style) for roll, style, _ in self.schedules]

    def fixed_ahead(self) -> list[int]:
        """The schedules whose first period has a known rate, though it has not begun."""
        return [
            n for (_, _, fixed), n in self.schedules.items() if fixed and n not in self.failures
        ]


def _starts_soon(swap: Swap, today: int) -> bool:
    """Whether it starts after today, and so soon that its first rate can have been fixed."""
    calendar = swap.conventions.calendar
    start = adjusted(calendar, swap.conventions.business_day_convention, swap.start)
    return today < start <= business_days_after(calendar, today, FIXING_DAYS_AHEAD)


@dataclass
class _LegWriter:
    """Writes swaps' legs. A period that has begun or is fixed is a leg alone, at its own rate."""

    accruals: Accruals
    today: int
    first_single: int
    begun: dict[int, list[int]] = field(default_factory=dict)
    legs: list[_Leg] = field(default_factory=list)
    assumed: list[int] = field(default_factory=list)

    def add(self, index: int, swap: Swap, fixed: int, floating: int) -> None:
        size, coupon = swap.notional, -swap.notional * swap.fixed_rate
        for strip in (fixed, *(self.first_single + p for p in self.begun.get(fixed, ()))):
            self.legs.append((index, strip, LegKind.FIXED, 0.0, coupon, 0.0, -size))
        self.legs.append(
            (index, floating, LegKind.FLOATING, 0.0, size * swap.float_spread, size, 0.0)
        )
        for period in self.begun.get(floating, ()):
            accrued, rate, growing = self._floating_so_far(index, swap, period, floating)
            per_accrual = size * (rate + swap.float_spread)
            leg = size * accrued, per_accrual, size * growing, 0.0
            self.legs.append((index, self.first_single + period, LegKind.FLOATING, *leg))

    def _floating_so_far(
        self, index: int, swap: Swap, period: int, schedule: int
    ) -> tuple[float, float, float]:
        """For a notional of 1: the interest accrued, any fixed rate, and what is still growing."""
        start, end = int(self.accruals.starts[period]), int(self.accruals.ends[period])
        given = swap.accrued_rate if swap.current_fixing is None else swap.current_fixing
        dates = f"{from_serial(start)} to {from_serial(end)}" if given is None else ""
        if end <= self.today:
            if swap.unpaid_rate is not None:
                return 0.0, swap.unpaid_rate, 0.0
            if given is None:
                message = f"The period from {dates} has ended and is not yet paid. Give its rate."
                raise TradeError(index, "unpaid_rate", message)
            latest = self.begun[schedule][-1]
            if self.accruals.ends[latest] > self.today and (
                self.accruals.starts[latest] < self.today or swap.current_fixing is not None
            ):
                self.assumed.append(index)
            return 0.0, given, 0.0
        if swap.current_fixing is not None:
            return 0.0, swap.current_fixing, 0.0
        if start == self.today:
            return 0.0, 0.0, 1.0
        if given is None:
            raise TradeError(
                index, "accrued_rate",
                f"The period from {dates} is running. Give accrued_rate, the compounded rate so "
                "far, or current_fixing, a rate that was fixed in advance.",
            )  # fmt: skip
        accrued = given * accrual(swap.conventions.float_day_count, start, self.today)
        return accrued, 0.0, 1 + accrued

    def notices(self) -> tuple[Notice, ...]:
        if not self.assumed:
            return ()
        places = ", ".join(f"trades.{index}" for index in self.assumed[:10])
        more = f" and {len(self.assumed) - 10} more" if len(self.assumed) > 10 else ""
        message = (
            f"In {places}{more}, a period has ended and is not yet paid, and the running period's "
            "rate is taken for it. That moves the values, but hardly the compensation. Give "
            "unpaid_rate to settle it."
        )
        return (Notice("unpaid_rate_assumed", message),)
