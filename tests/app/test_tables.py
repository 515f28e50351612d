"""Answers as tables: each figure under its own heading, and how a terminal shows it."""

import json
import math

import pytest

from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.render.tables import Table, money, tabulate
from app.render.text import as_csv, as_text
from app.runtime.settings import Settings
from app.schemas import examples
from app.schemas.answers import Caveat
from tests.helpers import flows

MARKET = {
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"pillars": [1, 2], "forward_spreads": [0.02, -0.01]}},
}  # fmt: skip
BOTH = {"eligible": ["USD", "EUR"]}
TERMS = {"before": BOTH, "after": {"eligible": ["USD"]}, "trades": [flows("a", (2, 1e6))]}
BEFORE, AFTER = 1e6 * math.exp(-0.08), 1e6 * math.exp(-0.06)


def answer_to(job, request):
    return JOBS[job].run(json.dumps(request).encode(), Pricer(Settings())).answer


def tabled(job, request):
    """The summary, and each column by its heading."""
    table = tabulate(answer_to(job, request))
    columns = map(list, zip(*table.rows, strict=True))
    return table.summary, dict(zip(table.header, columns, strict=True))


def close(columns):
    return {name: pytest.approx(values, abs=1e-9, rel=1e-6) for name, values in columns.items()}


@pytest.mark.parametrize(
    ("amount", "text"),
    [(1234567.8, "1,234,568"), (-1234.4, "-1,234"), (100.4, "100"), (99.44, "99.4"), (-0.012345, "-0.0123"), (0.0, "0"), (-0.0, "0")],
)  # fmt: skip
def test_money_is_in_whole_units_or_to_three_digits(amount, text):
    assert money(amount) == text


def test_a_curves_table_has_a_row_for_each_tenor_and_no_dates_without_a_valuation_date():
    _, columns = tabled("curve", {"market": MARKET, "csa": BOTH, "tenors": [0.5, 1.6]})
    assert columns == close(
        {
            "time": [0.5, 1.6], "discount_factor": [math.exp(-0.025), math.exp(-0.068)],
            "zero_rate": [0.05, 0.0425], "forward_rate": [0.05, 0.03], "adjustment_bp": [200, 125],
            "intrinsic_bp": [200, 125], "time_value_bp": [0, 0], "error_bp": [0, 0],
        }
    )  # fmt: skip


@pytest.mark.parametrize(
    ("method", "bound"),
    [("auto", "Numerical error, at about 99%: 0"), ("intrinsic", "This method has no error bound")],
)
def test_an_amendments_table_says_who_pays_and_has_a_row_for_each_trade(method, bound):
    summary, columns = tabled("amendment", {"market": MARKET, "engine": {"method": method}} | TERMS)
    change = BEFORE - AFTER
    assert summary == [
        f"We pay the counterparty USD {-change:,.0f}",
        f"Compensation: {change:,.0f}, of which intrinsic {change:,.0f} and time value 0",
        bound,
    ]
    assert columns.pop("id") == ["a"]
    assert columns == close({"pv_before": [BEFORE], "pv_after": [AFTER], "compensation": [change], "intrinsic": [change], "time_value": [0]})  # fmt: skip


def test_a_table_of_swaps_ends_with_their_par_rates():
    _, columns = tabled("amendment", examples.AMENDMENTS["swap_book"]["value"])
    assert list(columns)[-3:] == ["time_value", "par_rate_before", "par_rate_after"]


def test_a_plans_table_has_a_row_for_each_period():
    exposure = {"times": [0, 1, 2], "values": [1, 4]}
    _, columns = tabled("no-substitution", {"market": MARKET, "csa": BOTH, "exposure": exposure})
    assert columns == close(
        {
            "start": [0, 1], "end": [1, 2], "exposure": [1, 4], "balance USD": [0, 3],
            "balance EUR": [1, 1], "forward_rate": [0.05, 0.0275],
            "discount_factor_at_end": [math.exp(-0.05), math.exp(-0.0775)],
        }
    )  # fmt: skip


def test_a_table_of_risk_has_a_row_for_each_curve_and_bucket():
    """EUR is cheapest in the first year and USD in the second, and EUR is quoted over USD."""
    _, columns = tabled("risk", {"market": MARKET, "buckets": [1, 2]} | TERMS)
    keys = zip(columns["measure"], columns["curve"], columns["bucket_end"], strict=True)
    before, after = 1e-4 * BEFORE, 1e-4 * AFTER
    assert dict(zip(keys, columns["change"], strict=True)) == close(
        {
            ("delta", "USD", 1): after, ("delta", "USD", 2): after - before,
            ("delta", "EUR", 1): -before, ("delta", "EUR", 2): 0,
            ("base_delta", None, 1): after - before, ("base_delta", None, 2): after - before,
        }
    )  # fmt: skip


def test_a_convexity_table_counts_its_items_from_1():
    _, columns = tabled("convexity", examples.CONVEXITY["uncollateralised_fra"]["value"])
    options = [f"{kind} {k}" for kind in ("call", "put") for k in (1, 2, 3)]
    assert columns["item"] == ["adjusted_forward", "contribution 1", *options]
    assert columns["value"][0] == pytest.approx(0.03 + columns["value"][1])


def test_a_calibrations_table_has_each_estimate_inside_its_interval():
    _, columns = tabled("calibrate", examples.CALIBRATIONS["two_spreads"]["value"])
    assert columns["parameter"] == ["volatility", "mean_reversion"] * 2 + ["correlation"]
    rows = zip(columns["low_95"], columns["value"], columns["high_95"], strict=True)
    assert all(low <= value <= high for low, value, high in rows)


def test_a_batchs_table_has_each_curves_last_adjustment_or_its_problem():
    items = [{"csa": BOTH, "tenors": [0.5, 1.6, 2]}, {"csa": {"eligible": ["CHF"]}}]
    _, columns = tabled("curve-batch", {"market": MARKET, "items": items})
    assert (columns["item"], columns["last_adjustment_bp"]) == ([0, 1], [pytest.approx(100), None])
    assert [problem is None for problem in columns["problem"]] == [True, False]


def test_at_a_terminal_numbers_are_set_right_text_left_and_an_empty_column_is_left_out():
    rows = [("a", None, 1234.6, "x"), ("longer", None, -2.0, "yy"), ("c", None, None, "")]
    table = Table(["One", "Two"], ["id", "empty", "value", "note"], rows)
    assert as_text(table, [Caveat(code="extrapolated", message="Mind.")]).decode().split("\n") == [
        "One",
        "Two",
        "",
        "id      value  note",
        "a       1,235  x",
        "longer     -2  yy",
        "c",
        "",
        "Warning, extrapolated: Mind.",
        "",
    ]


@pytest.mark.parametrize(
    ("heading", "value", "text"),
    [
        ("time", 1.23456, "1.235"),
        ("start", 1.23456, "1.235"),
        ("bucket_end", 1.23456, "1.235"),
        ("error_bp", -1e-9, "0.000"),
        ("elapsed_ms", 1234.5, "1234.500"),
        ("discount_factor_at_end", 0.1234567, "0.123457"),
        ("value", 999.5, "999.500000"),
        ("value", 1000.0, "1,000"),
        ("value", -1000.4, "-1,000"),
    ],
)
def test_a_columns_digits_suit_what_it_holds(heading, value, text):
    assert as_text(Table([], [heading], [(value,)]), []).decode().split() == [heading, text]


def test_a_table_with_no_rows_is_its_summary():
    assert as_text(Table(["Nothing"], ["id"], []), []) == b"Nothing\n"


@pytest.mark.parametrize(
    ("cell", "content"),
    [("e", b"id\r\ne\r\n"), ("é", b"\xef\xbb\xbfid\r\n\xc3\xa9\r\n"), ("\tx", b"id\r\n'\tx\r\n")],
)
def test_a_csv_has_a_byte_order_mark_only_if_it_is_not_ascii(cell, content):
    assert as_csv(Table(["Left out"], ["id"], [(cell,)])) == content
