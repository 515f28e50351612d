"""What each chart plots, read from its axes, and that it can be read."""

import math
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from app.render import canvas, charts
from app.schemas import examples
from app.schemas.amendments import AmendmentResponse, Bucket
from app.schemas.compare import CompareResponse
from tests.helpers import changed, flows

MARKET = {
    "currency": "USD",
    "curves": {
        "USD": {"flat_rate": 0.03},
        "EUR": {"pillars": [2, 6, 20], "forward_spreads": [0.002, -0.001, 0.004]},
        "GBP": {"flat_spread": -0.003},
    },
}
CURVE = {"market": MARKET, "csa": {"eligible": ["USD", "EUR", "GBP"]}, "tenors": [10]}
AMENDMENT = {"market": MARKET, "before": {"eligible": ["GBP"]}, "after": {"eligible": ["USD"]}, "trades": [flows("a", (1, 1e8))]}  # fmt: skip
# EUR is posted first, and what is called a year later comes in USD.
PLAN = {
    "market": {"currency": "USD", "curves": {"USD": {"flat_rate": 0.02}, "EUR": {"pillars": [2, 3], "forward_spreads": [0.03, -0.01]}}},
    "csa": {"eligible": ["USD", "EUR"]},
    "exposure": {"times": [1, 2, 3], "values": [2e6, 8e6]},
}  # fmt: skip


@pytest.fixture
def chart(uncached, figures):
    def fetch(route, request, width=800):
        response = uncached.post(f"/v1/{route}?format=svg&width={width}", json=request)
        assert response.status_code == 200, response.text
        return figures[-1]

    return fetch


@pytest.fixture
def bars(post):
    """The chart of an amendment with these intrinsic and time values, a year for each pair."""

    def draw(pairs, width=800, years=1.0):
        buckets = [
            Bucket(start=k * years, end=(k + 1) * years, compensation=a + b, intrinsic=a, time_value=b, error=0)
            for k, (a, b) in enumerate(pairs)
        ]  # fmt: skip
        answer = AmendmentResponse(**post("amendments", AMENDMENT) | {"by_maturity": buckets})
        charts.amendment(page := canvas.Canvas(width), answer)
        return page.figure.axes[0]

    return draw


@pytest.fixture(scope="module")
def compared(post):
    request = changed(examples.CURVES["thesis"]["value"], {"tenors": [2, 0.5, 1]})
    return post("curves/compare", request)


def labels(legend):
    return [text.get_text() for text in legend.get_texts()]


def span(area, x):
    """The lowest and the highest point of a filled area above x, to 0.001."""
    (path,) = area.get_paths()
    heights = np.arange(-30, 30, 0.001)
    inside = heights[path.contains_points(np.column_stack((np.full_like(heights, x), heights)))]
    return pytest.approx((inside.min(), inside.max()), abs=0.02) if len(inside) else None


def test_each_collaterals_line_is_its_forward_spread_with_upright_steps(chart):
    spreads = chart("curves", CURVE).axes[0]
    lines = dict(zip(labels(spreads.get_legend()), spreads.lines, strict=True))
    times, euro = lines["EUR"].get_data()
    assert (times[0], times[-1]) == spreads.get_xlim() == (0, 10)
    apart = (times != 2) & (times != 6)
    assert euro[apart] == pytest.approx(np.select([times < 2, times < 6], [20, -10], 40)[apart])
    for knot in (2, 6):
        assert np.sum(np.abs(times - knot) < 1e-6) == 2
    assert lines["USD"].get_ydata() == pytest.approx(0)
    assert lines["GBP"].get_ydata() == pytest.approx(-30)


def test_each_collaterals_row_is_filled_while_it_is_cheapest(chart):
    cheapest = chart("curves", CURVE).axes[1]
    rows = {tick.get_text(): tick.get_position()[1] for tick in cheapest.get_yticklabels()}
    boxes = [path.get_extents() for row in cheapest.collections for path in row.get_paths()]
    found = {
        name: [(box.x0, box.x1) for box in boxes if (box.y0 + box.y1) / 2 == pytest.approx(row)]
        for name, row in rows.items()
    }
    assert found == {"EUR": [(0, 2), (6, 10)], "GBP": [], "USD": [(2, 6)]}
    assert all(0 < box.height < 1 for box in boxes)
    assert cheapest.get_ylim() == (2.5, -0.5)  # the first on top, and each row as high as another


def test_a_curves_time_value_is_drawn_from_its_intrinsic_spread_to_its_total(chart):
    """Unfitted and with no mean reversion, the time value is -s^2 T^2 / 6."""
    model = {"factors": {"GBP": {"volatility": 0.005, "mean_reversion": 0}}, "fit_curves": False}
    request = changed(CURVE, {"model": model, "csa.eligible": ["GBP"], "market.curves.GBP.flat_spread": 0.002})  # fmt: skip
    split = chart("curves", request).axes[2]
    times, total = split.lines[0].get_data()
    assert total == pytest.approx(20 - 0.25 * times**2 / 6, abs=0.02)
    assert labels(split.get_legend()) == ["Total", "Time value", "Intrinsic"]
    time_value, intrinsic = split.collections
    assert (span(time_value, 6), span(intrinsic, 6)) == ((18.5, 20), (0, 20))
    assert split.get_legend().legend_handles[2].get_hatch() == intrinsic.get_hatch() is not None


def test_bars_of_one_sign_are_stacked_and_others_start_from_nothing(bars):
    axes = bars([(3e6, 2e6), (-4e6, -1.5e6), (5e6, -2e6), (-1e6, 2.5e6), (0.25, 0.5)])
    time_value, intrinsic = axes.containers
    assert labels(axes.get_legend()) == ["Total", "Time value", "Intrinsic"]
    assert axes.get_legend().legend_handles[2].get_hatch() == intrinsic[0].get_hatch() is not None
    assert axes.get_ylabel() == "Compensation to us, USD million"
    assert [bar.get_height() for bar in intrinsic] == pytest.approx([3, -4, 5, -1, 2.5e-7])
    assert [bar.get_height() for bar in time_value] == pytest.approx([2, -1.5, -2, 2.5, 5e-7])
    assert [bar.get_y() for bar in time_value] == pytest.approx([3, -4, 0, 0, 2.5e-7])
    totals, zero = axes.lines
    assert totals.get_ydata() == pytest.approx([5, -5.5, 3, 1.5, 7.5e-7])
    assert list(zero.get_ydata()) == [0, 0]
    assert all(0 < bar.get_width() < 1 for bar in axes.patches)


@pytest.mark.parametrize(
    ("pair", "unit", "total"),
    [
        ((900, 99), "USD", 999),
        ((600, 400), "USD thousand", 1),
        ((-999_000, -999), "USD thousand", -999.999),
        ((6e5, 4e5), "USD million", 1),
        ((2e6, -1.5e6), "USD million", 0.5),
        ((-7e8, -3e8), "USD billion", -1),
    ],
)
def test_the_unit_is_that_of_the_largest_amount_drawn(bars, pair, unit, total):
    axes = bars([pair])
    assert axes.get_ylabel() == f"Compensation to us, {unit}"
    assert axes.lines[0].get_ydata() == pytest.approx([total])


def test_a_few_buckets_are_each_labelled_level_with_their_years(bars):
    ticks = bars([(1, 1)] * 3, years=1.26).get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["0–1.3", "1.3–2.5", "2.5–3.8"]
    assert [(tick.get_position()[0], tick.get_rotation()) for tick in ticks] == [(0, 0), (1, 0), (2, 0)]  # fmt: skip


@pytest.mark.parametrize("width", [320, 800, 2000])
def test_many_buckets_are_labelled_aslant_and_only_as_often_as_there_is_room(bars, width):
    ticks = bars([(1, 1)] * 100, width).get_xticklabels()
    assert 45 <= width / len(ticks) < 90
    for tick in ticks:
        place = tick.get_position()[0]
        assert (tick.get_text(), tick.get_rotation()) == (f"{place}–{place + 1}", 45)


def test_the_plan_stacks_the_balances_up_to_the_exposure_over_the_rate_that_they_earn(chart):
    plan, rate = chart("no-substitution", PLAN).axes
    assert labels(plan.get_legend()) == ["USD", "EUR", "Exposure"]
    assert plan.get_ylabel() == "Collateral we hold, USD million"
    dollars, euros = plan.collections
    assert [span(dollars, 1.5), span(euros, 1.5)] == [None, (0, 2)]
    assert [span(dollars, 2.5), span(euros, 2.5)] == [(0, 6), (6, 8)]
    assert dollars.get_hatch() != euros.get_hatch()
    assert (dollars.get_facecolor() != euros.get_facecolor()).any()
    assert plan.lines[0].get_xydata() == pytest.approx(np.array([[1, 2], [2, 8], [3, 8]]))
    assert rate.lines[0].get_ydata() == pytest.approx([5, 1.75, 1.75])
    assert rate.get_xlim() == (1, 3)
    free = -6e4 * math.exp(-0.04)
    stuck = free + 2e4 * math.exp(-0.06)
    title = f"Worth USD {stuck:,.0f}, against {free:,.0f} with substitution"
    assert plan.get_title("left") == title


def test_a_simulated_plan_stacks_what_we_hold_above_zero_and_what_we_post_below(chart, post):
    changes = {"calls_per_year": 1, "trades.0.sell.amount": 1.1e8}
    request = changed(examples.NO_SUBSTITUTION["cross_currency"]["value"], changes)
    answer, (plan, _) = post("no-substitution", request), chart("no-substitution", request).axes
    assert labels(plan.get_legend()) == ["USD", "EUR", "Net"]
    assert plan.get_ylabel() == "Expected balance, USD million"
    held, posted = (np.cumsum([answer[part][name][8] for name in ("USD", "EUR")]) / 1e6 for part in ("held", "posted"))  # fmt: skip
    expected = [(0, held[0]), (posted[0], 0), tuple(held), tuple(posted[::-1])]
    assert [span(area, 8.5) for area in plan.collections] == expected
    assert plan.lines[0].get_ydata()[8] == pytest.approx(answer["exposure"][8] / 1e6)


def test_each_method_is_drawn_by_maturity_and_by_its_worst_error_against_its_time(compared):
    first, second, *_ = compared["results"]
    results = [
        first | {"difference_bp": [-3, 1, 2], "elapsed_ms": 250},
        second | {"difference_bp": [0, 0, 0], "elapsed_ms": 0},
    ]
    charts.comparison(page := canvas.Canvas(800), CompareResponse(**compared | {"results": results}))  # fmt: skip
    by_maturity, by_cost = page.figure.axes
    assert by_maturity.lines[0].get_xydata().tolist() == [[0.5, 1], [1, 2], [2, -3]]
    assert [line.get_xydata().tolist() for line in by_cost.lines] == [[[250, 3]], [[0.001, 0.001]]]
    assert by_cost.get_xlim() == pytest.approx(
        (1e-4, 1e3)
    )  # whole decades, with no point on an edge
    assert (by_maturity.get_xscale(), by_cost.get_xscale()) == ("linear", "log")
    assert by_maturity.yaxis.get_transform().linthresh == 0.1
    assert by_maturity.get_ylabel() == "bp, log scale beyond 0.1"


def test_each_method_has_a_marker_of_its_own_in_both_panels_and_at_every_tenor(compared):
    charts.comparison(page := canvas.Canvas(800), CompareResponse(**compared))
    upper, lower = ([line.get_marker() for line in axes.lines] for axes in page.figure.axes)
    assert upper == lower
    assert len(set(upper)) == len(compared["results"]) == 13
    assert {line.get_markevery() for line in page.figure.axes[0].lines} == {1}


def test_no_two_of_the_first_28_lines_look_alike_and_neighbours_differ_in_dashes_too():
    styles = [(s["color"], s["linestyle"]) for s in map(canvas.line_style, range(28))]
    assert len(set(styles)) == 28
    assert len({dashes for _, dashes in styles[:4]}) == 4


@pytest.mark.parametrize(
    ("name", "label"),
    [("x" * 30, "x" * 30), ("x" * 31, "x" * 29 + "…"), ("_a", " _a"), ("a\nb", "a\\nb")],
)
def test_a_label_is_one_line_of_at_most_30_characters(name, label):
    assert canvas.label_of(name) == label


NAMES = [f"Government bonds {k}" for k in range(12)]
CROWDED = changed(CURVE, {"csa.eligible": NAMES} | {f"market.curves.{name}": {"flat_spread": 1e-4 * k} for k, name in enumerate(NAMES)})  # fmt: skip


@pytest.mark.parametrize("width", [320, 559, 560])
@pytest.mark.parametrize(
    ("route", "request_"),
    [("curves", CURVE), ("curves", CROWDED), ("amendments", AMENDMENT), ("no-substitution", PLAN)],
    ids=["curve", "crowded curve", "amendment", "plan"],
)
def test_titles_and_legends_are_on_the_page_and_hide_no_panel(chart, route, request_, width):
    figure = chart(route, request_, width)
    figure.set_dpi(96)
    FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    beside = [axes.get_legend() for axes in figure.axes if axes.get_legend()]
    assert (bool(figure.legends), bool(beside)) == (width < 560, width >= 560)
    titles = [axes._left_title for axes in figure.axes]
    boxes = [part.get_window_extent() for part in (*figure.axes, *beside, *figure.legends, *titles)]
    assert all(box.x0 >= 0 and box.x1 <= width and 0 <= box.y0 < box.y1 <= figure.bbox.height for box in boxes)  # fmt: skip
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert figure.bbox.height < 1200
    assert all(title.get_text().count("\n") < 3 for title in titles)
    for axes in figure.axes:
        rows = [tick.get_window_extent() for tick in axes.get_yticklabels()]
        assert not any(first.overlaps(second) for first, second in combinations(rows, 2))


def test_dollar_signs_in_a_title_or_on_an_axis_are_not_read_as_mathematics():
    page = canvas.Canvas(800)
    (axes,) = page.panels(200)
    page.describe(axes, *["$\\nosuch{$"] * 3)
    page.figure.draw_without_rendering()
    assert axes.get_title("left") == axes.get_xlabel() == axes.get_ylabel() == "$\\nosuch{$"


def test_a_picture_carries_no_date_and_no_name_of_its_maker():
    assert b"<dc:date>" not in canvas.draw(lambda page: page.panels(100), "svg", 320)
    assert b"Software" not in canvas.draw(lambda page: page.panels(100), "png", 320)


def laid_out(names, width):
    """The boxes of a 300-pixel panel, of its legend, and of each name in it."""
    page = canvas.Canvas(width)
    (axes,) = page.panels(300)
    page.legend(axes, [axes.plot([0, 1])[0] for _ in names], names)
    page.figure.set_dpi(96)
    page.figure.draw_without_rendering()
    legend = axes.get_legend() or page.figure.legends[0]
    texts = [text.get_window_extent() for text in legend.get_texts()]
    return axes.get_window_extent(), legend.get_window_extent(), texts


@pytest.mark.parametrize("width", [320, 420, 550])
@pytest.mark.parametrize("letters", [1, 3, 8, 14, 30])
def test_a_narrow_pages_legend_fills_its_width_with_up_to_four_columns(width, letters):
    _, legend, texts = laid_out(["n" * letters] * 12, width)
    columns = len({round(text.x0) for text in texts})
    assert legend.x0 >= 0 and legend.x1 <= width
    assert columns == 4 or (columns < 4 and legend.width * (columns + 1) / columns > 0.85 * width)


def test_a_long_legend_below_lengthens_the_page_and_takes_nothing_from_the_panel():
    short, long = (laid_out(["n" * 30] * count, 320)[0].height for count in (1, 8))
    assert short <= long < 1.25 * short


def test_a_wide_pages_legend_starts_level_with_the_top_of_its_panel():
    panel, legend, _ = laid_out(["USD", "EUR"], 800)
    assert (legend.x0, legend.y1) == pytest.approx((panel.x1, panel.y1), abs=10)
