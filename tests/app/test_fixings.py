"""The market's fixings, and estimates for those that it lacks."""

import math
import re

import pytest
import QuantLib as ql

from tests.helpers import changed, swap

SOFR_DAYS = ql.Sofr().fixingCalendar().businessDayList(ql.Date(1, 3, 2025), ql.Date(13, 3, 2026))
SOFR = {"dates": [day.ISO() for day in SOFR_DAYS], "rates": [0.04] * len(SOFR_DAYS)}
TERM = {
    "projection": "3M",
    "fixing": "advance",
    "float_frequency": "3M",
    "fixed_day_count": "ACT/360",
}
BOOK = {
    "market": {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.01}, "3M": {"flat_spread": 0.002}},
        "currencies": {"EUR": {"fx_rate": 1.2, "overnight": {"flat_rate": 0.02}}},
        "fixings": {"USD": SOFR, "3M": {"dates": ["2026-01-13"], "rates": [0.045]}},
    },
    "before": {"eligible": ["EUR"]},
    "after": {"eligible": ["USD"]},
    "trades": [swap("daily", "2025-06-16", "5Y"), swap("term", "2025-01-15", "5Y", **TERM)],
    "include_flows": True,
}  # fmt: skip


def first_coupons(answer):
    return [
        next(f["amount_before"] for f in t["flows"] if f["leg"] == "floating")
        for t in answer["trades"]
    ]


def without(*days):
    kept = [day for day in SOFR["dates"] if day not in days]
    return {"dates": kept, "rates": [0.04] * len(kept)}


def grown(rate_on):
    """What 1 has grown to from 16 June 2025 to today, and then grows to by 16 June 2026."""
    days = [day for day in SOFR_DAYS if day >= ql.Date(16, 6, 2025)] + [ql.Date(16, 3, 2026)]
    past = math.prod(1 + rate_on(a.ISO()) * (b - a) / 360 for a, b in zip(days, days[1:], strict=False))  # noqa: RUF007  # fmt: skip
    return past * math.exp(0.03 * 92 / 365)


def test_a_running_period_takes_its_rate_from_the_fixings(post):
    answer = post("amendments", BOOK)
    assert first_coupons(answer) == pytest.approx([1e8 * (grown(lambda day: 0.04) - 1), 1e8 * 0.045 * 90 / 360])  # fmt: skip
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    "changes",
    [
        {"market.fixings.USD": {name: values[::-1] for name, values in SOFR.items()}},
        {"market.fixings.USD": {name: values + values[-5:] for name, values in SOFR.items()}},
        {"market.fixings.USD": {"dates": [*SOFR["dates"], "2026-03-14", "2025-12-25", "2026-03-16"], "rates": SOFR["rates"] + [0.05] * 3}},
        {"market.fixings.USD": ..., "market.fixings. usd": SOFR | {"dates": [f"{day}T00:00:00" for day in SOFR["dates"]]}},
        {"missing_fixings": "estimate"},
    ],
    ids=["newest first", "repeats", "holidays and today", "as exported", "nothing to estimate"],
)  # fmt: skip
def test_a_history_as_people_keep_it_reads_like_a_clean_one(post, changes):
    assert post("amendments", changed(BOOK, changes)) == post("amendments", BOOK)


def test_a_currencys_name_finds_the_base_and_a_shared_name_takes_its_currency(post, refusal):
    body = changed(BOOK, {
        "market.curves.USD": ..., "market.curves.SOFR": {"flat_rate": 0.03}, "market.base": "SOFR", "after.eligible": ["SOFR"],
        "market.currencies.EUR.projections": {"3M": {"flat_rate": 0.02}},
    })  # fmt: skip
    assert refusal("amendments", body)["market.fixings.3M"].endswith(
        'Write one of "USD.3M", "EUR.3M".'
    )
    fixings = body["market"]["fixings"]
    fixings |= {"USD.3M": fixings.pop("3M"), "EUR.3M": {"dates": ["2026-01-13"], "rates": [0.01]}}
    assert first_coupons(post("amendments", body)) == first_coupons(post("amendments", BOOK))


def test_a_rate_on_the_trade_takes_precedence(post):
    answer = post("amendments", changed(BOOK, {"trades.0.accrued_rate": 0.02, "trades.1.current_fixing": 0.01}))  # fmt: skip
    daily = (1 + 0.02 * 273 / 360) * math.exp(0.03 * 92 / 365) - 1
    assert first_coupons(answer) == pytest.approx([1e8 * daily, 1e8 * 0.01 * 90 / 360])


def test_an_unpaid_period_takes_the_fixings_before_the_running_ones_rate(post):
    trades = [swap("a", "2025-03-13", "5Y", accrued_rate=0.01)]
    answer = post("amendments", BOOK | {"trades": trades})
    days = [day for day in SOFR_DAYS if day >= ql.Date(13, 3, 2025)]
    whole = math.prod(1 + 0.04 * (days[k + 1] - days[k]) / 360 for k in range(len(days) - 1))
    assert (first_coupons(answer), answer["warnings"]) == ([pytest.approx(1e8 * (whole - 1))], [])


@pytest.mark.parametrize("where", ["missing_fixings", "market.missing_fixings"])
def test_an_estimate_takes_the_first_forward_for_just_the_days_that_are_absent(post, where):
    absent = ["2025-06-16", "2025-11-26", "2026-03-13"]
    changes = {"market.fixings": {"USD": without(*absent)}, where: "estimate"}
    first = 360 * math.expm1(0.03 / 365)
    daily = grown(lambda day: first if day in absent else 0.04) - 1
    found = first_coupons(post("amendments", changed(BOOK, changes)))
    assert found == pytest.approx([1e8 * daily, 1e8 * math.expm1(0.032 * 90 / 365)])


def test_the_warning_says_what_fifty_basis_points_on_the_estimates_would_move(post):
    answer = post(
        "amendments", changed(BOOK, {"market.fixings": {}, "missing_fixings": "estimate"})
    )
    (warning,) = answer["warnings"]
    higher = {
        "USD": SOFR | {"rates": [360 * math.expm1(0.03 / 365) + 0.005] * len(SOFR_DAYS)},
        "3M": {"dates": ["2026-01-13"], "rates": [4 * math.expm1(0.032 * 90 / 365) + 0.005]},
    }
    moved = post("amendments", changed(BOOK, {"market.fixings": higher}))
    assert warning["code"] == "fixings_estimated"
    assert warning["message"].startswith(
        'trades.0 ("daily"), trades.1 ("term"): fixings of "USD", "3M"'
    )
    figures = [
        float(text.replace(",", "")) for text in re.findall(r"([\d,]+) USD", warning["message"])
    ]
    assert figures[0] == pytest.approx(
        abs(moved["compensation"] - answer["compensation"]), rel=0.003
    )
    assert figures[1] == pytest.approx(moved["pv_after"] - answer["pv_after"], rel=0.01)


def test_every_route_that_takes_trades_can_estimate(post, refusal):
    body = changed(
        BOOK, {"market.fixings": {}, "include_flows": ..., "missing_fixings": "estimate"}
    )
    game = {name: body[name] for name in ("market", "trades", "missing_fixings")} | {"csa": body["after"] | {"initial_collateral": {"USD": 0}}}  # fmt: skip
    item = {name: value for name, value in body.items() if name != "market"}
    answers = [post("amendments/risk", body), post("no-substitution", game)]
    answers += post("amendments/batch", {"market": body["market"], "items": [item]})["results"]
    assert [[w["code"] for w in answer["warnings"]] for answer in answers] == [
        ["fixings_estimated"]
    ] * 3
    overruled = changed(body, {"market.missing_fixings": "estimate", "missing_fixings": "refuse"})
    assert list(refusal("amendments", overruled)) == [
        "trades.0.accrued_rate",
        "trades.1.current_fixing",
    ]
    assert list(refusal("amendments", changed(body, {"trades.0.side": "long"}))) == [
        "trades.0.side"
    ]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"market.fixings.USD": without("2025-11-26", "2026-01-05")}, "trades.0.accrued_rate", "2025-11-26, which market.fixings.USD lacks"),
        ({"market.fixings.USD": without("2026-03-13")}, "trades.0.accrued_rate", "add the rate of 2026-03-13"),
        ({"market.fixings.USD": ...}, "trades.0.accrued_rate", 'daily fixings from 2025-06-16 in market.fixings.USD; or set missing_fixings to "estimate"'),
        ({"market.fixings.3M": ...}, "trades.1.current_fixing", "the fixing of 2026-01-13 in market.fixings.3M"),
        ({"trades.1.fixing": ...}, "trades.1.accrued_rate", 'set fixing to "advance", if this is a term rate'),
        ({"trades.1.start": "2025-12-17", "trades.1.current_fixing": 0.04}, "trades.1.fixing", "2026-03-17 to 2026-06-17 is already fixed, so add the rate of 2026-03-13"),
        ({"market.fixings.SOFR": SOFR}, "market.fixings.SOFR", 'The market has "USD", "3M", "EUR"'),
        ({"market.fixings.usd": SOFR}, "market.fixings.usd", "given twice"),
        ({"market.fixings.3M.rates": [0.04, 0.05]}, "market.fixings.3M.rates", "2 rates for 1 dates"),
        ({"market.fixings.3M.rates": [4.5]}, "market.fixings.3M.rates.0", "write 0.045"),
        ({"market.fixings.3M.dates": ["13/01/2026"]}, "market.fixings.3M.dates.0", "not an ISO date"),
        ({"market.fixings.3M.dates": ["2026-13-01"]}, "market.fixings.3M.dates.0", "not in the calendar"),
        ({"market.fixings.3M.dates": ["2026-03-17"]}, "market.fixings.3M.dates.0", "after the valuation date"),
        ({"market.fixings.3M": {"dates": ["2026-01-13", "2026-01-02", "2026-01-13"], "rates": [0.04, 0.03, 0.05]}}, "market.fixings.3M.dates.2", "listed twice, with 0.04 and 0.05"),
        ({"market.valuation_date": ...}, "market.valuation_date", "Fixings need"),
        ({"missing_fixings": "guess"}, "missing_fixings", "'refuse' or 'estimate'"),
    ],
)  # fmt: skip
def test_a_bad_or_absent_fixing_is_named(refusal, changes, field, words):
    ((found, message),) = refusal("amendments", changed(BOOK, changes)).items()
    assert (found, words in message) == (field, True), message


@pytest.mark.parametrize(("day", "warns"), [(-1, True), (10, True), (0, False)])
def test_a_fixing_of_the_last_year_that_looks_like_percent_is_flagged(post, day, warns):
    body = changed(BOOK, {})
    body["market"]["fixings"]["USD"]["rates"][day] = 0.4
    found = [
        (w["code"], w["message"].split(" is out")[0]) for w in post("amendments", body)["warnings"]
    ]
    assert (
        found
        == [("check_units", f"In market.fixings.USD, the rate of {SOFR['dates'][day]}")] * warns
    )


@pytest.mark.parametrize(("day", "rate"), [("2026-03-16", 0.045), ("2026-03-13", math.expm1(0.032 * 92 / 365) * 360 / 92)])  # fmt: skip
def test_a_term_rate_that_fixes_today_is_the_markets_if_it_is_there_and_else_its_forward(
    post, day, rate
):
    changes = {"market.fixings.3M.dates": [day], "trades": [swap("a", "2026-03-18", "1Y", **TERM)]}
    assert first_coupons(post("amendments", changed(BOOK, changes))) == pytest.approx(
        [1e8 * rate * 92 / 360]
    )
