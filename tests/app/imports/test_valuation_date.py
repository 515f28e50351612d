"""The day that a file of curves is for, when only its tenors and their dates show it."""

import pytest


def beside_tenors(ends):
    return "Term,Date,USD zero (%)\n" + "".join(f"{t},{end},4\n" for t, end in ends.items())


LEAP = {"1Y": "2025-02-28", "2Y": "2026-03-02", "5Y": "2029-02-28", "7Y": "2031-02-28"}


@pytest.mark.parametrize(
    ("ends", "today"),
    [
        (LEAP | {"6M": "2024-08-29"}, "2024-02-29"),
        (LEAP | {"6M": "2024-08-28"}, "2024-02-28"),
        # The 14th is a Saturday in three of these months.
        ({"1M": "2025-02-14", "5M": "2025-06-16", "13M": "2026-02-16", "14M": "2026-03-16", "1Y": "2026-01-14"}, "2025-01-14"),
    ],
)  # fmt: skip
def test_today_is_the_day_from_which_the_tenors_lead_to_their_dates(load, ends, today):
    answer = load("curves", beside_tenors(ends), currency="USD")
    assert answer["market"]["valuation_date"] == today
    assert [warning["code"] for warning in answer["warnings"]] == ["valuation_date_inferred"]


def test_tenors_that_lead_to_their_dates_from_two_days_ask_which(load):
    assert load("curves", beside_tenors(LEAP), 422, currency="USD")["field"] == "valuation_date"
