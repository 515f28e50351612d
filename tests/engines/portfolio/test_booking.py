"""From trades to a book: conventions, limits, and periods that have begun."""

from datetime import date

import pytest
import QuantLib as ql

from engines.market.calendars import DAY_COUNTS, calendar, serial
from engines.portfolio import booking
from engines.portfolio.booking import book_of
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, BookingError, Cashflows, Swap

START = serial(date(2025, 3, 12))
ANNIVERSARY = serial(date(2026, 3, 12))  # a Thursday, so it is paid on Monday


def swap(end=date(2028, 3, 12), currency="USD", **terms):
    return Swap(100.0, 0.04, START, serial(end), OVERNIGHT_CONVENTIONS[currency], "A", **terms)


@pytest.mark.parametrize(
    ("currency", "index", "lag"),
    [
        ("USD", ql.Sofr, 2), ("EUR", ql.Estr, 1), ("GBP", ql.Sonia, 0), ("JPY", ql.Tonar, 2),
        ("CHF", ql.Saron, 2), ("CAD", ql.Corra, 1), ("AUD", ql.Aonia, 2),
    ],
)  # fmt: skip
def test_an_overnight_swap_is_annual_on_its_indexs_days_and_paid_after_its_lag(
    currency, index, lag
):
    terms, today = OVERNIGHT_CONVENTIONS[currency], START - 2
    assert DAY_COUNTS[terms.float_day_count] == index().dayCounter()
    decade = ql.Date(START), ql.Date(START + 3650)
    assert calendar(terms.calendar).holidayList(*decade) == index().fixingCalendar().holidayList(
        *decade
    )
    paid = index().fixingCalendar().advance(ql.Date(ANNIVERSARY), lag, ql.Days).serialNumber()
    book = book_of([swap(date(2026, 3, 12), currency)], today)
    assert book.times == pytest.approx([(paid - today) / 365])


def test_the_trade_that_takes_a_book_past_its_periods_is_named_and_copies_are_free(monkeypatch):
    monkeypatch.setattr(booking, "MAX_PERIODS", 50)
    first, second = swap(date(2055, 3, 12)), swap(date(2056, 3, 12))
    assert book_of([first] * 5, START).size == 5
    with pytest.raises(BookingError, match="over 50 periods") as refusal:
        book_of([first, first, second], START)
    assert (refusal.value.index, refusal.value.field) == (2, "end")


def test_a_refusal_reads_as_its_first_fault_and_lists_as_many_as_were_asked_for():
    trades = [Cashflows([1], [1]), swap(), swap(), swap()]
    for options, places in (((), [1]), ((2,), [1, 2]), ((9,), [1, 2, 3])):
        with pytest.raises(BookingError, match="2025-03-12 to 2026-03-12 is running") as refusal:
            book_of(trades, START + 30, *options)
        assert (refusal.value.index, refusal.value.field) == (1, "accrued_rate")
        assert [error.index for error in refusal.value.errors] == places


@pytest.mark.parametrize(
    ("today", "trade", "assumed"),
    [
        (ANNIVERSARY + 1, swap(accrued_rate=0.05), True),
        (ANNIVERSARY, swap(current_fixing=0.05), True),
        (ANNIVERSARY, swap(accrued_rate=0.05), False),
        (ANNIVERSARY, swap(date(2026, 3, 12), accrued_rate=0.05), False),
        (ANNIVERSARY + 1, swap(date(2026, 3, 12), current_fixing=0.05), False),
        (ANNIVERSARY + 1, swap(accrued_rate=0.01, unpaid_rate=0.05), False),
    ],
)
def test_an_unpaid_periods_rate_is_assumed_only_if_a_running_one_also_claims_it(today, trade, assumed):  # fmt: skip
    book = book_of([trade], today)
    first = book.periods.payments.argmin()
    assert (book.known[first], book.floating[first]) == pytest.approx((365 / 360, 0))
    assert [notice.code for notice in book.notices] == ["unpaid_rate_assumed"] * assumed


@pytest.mark.parametrize(("count", "rest"), [(10, ""), (11, " and 1 more"), (23, " and 13 more")])
def test_ten_trades_with_an_assumed_rate_are_named_and_the_rest_are_counted(count, rest):
    (notice,) = book_of([swap(accrued_rate=0.05)] * count, ANNIVERSARY + 1).notices
    assert f"trades.8, trades.9{rest}, a period" in notice.message


def test_one_trade_with_an_assumed_rate_is_named_alone():
    (notice,) = book_of([swap(accrued_rate=0.05)], ANNIVERSARY + 1).notices
    assert notice.message.startswith("In trades.0, a period")


def test_a_refusal_of_several_trades_has_the_first_ones_message():
    later = swap()._replace(start=START + 7)
    with pytest.raises(BookingError, match=r"^The period from 2025-03-12"):
        book_of([swap(), later], START + 30, 2)


def test_a_period_with_a_long_lag_is_kept_until_it_is_paid():
    terms = OVERNIGHT_CONVENTIONS["USD"]._replace(payment_lag_days=30)
    trade = swap(date(2026, 3, 12), unpaid_rate=0.05)._replace(conventions=terms)
    paid = ql.Sofr().fixingCalendar().advance(ql.Date(ANNIVERSARY), 30, ql.Days).serialNumber()
    assert book_of([trade], paid - 1).times == pytest.approx([1 / 365])
    assert book_of([trade], paid).horizon == 0


def test_the_count_of_flows_is_one_for_each_leg_and_period_still_to_pay():
    book = book_of([swap(), Cashflows([-1, 0, 0.5, 2], [1, 2, 3, 4])], START - 2)
    assert book.flow_count == len(book.rows()[0]) == 2 * 3 + 2
