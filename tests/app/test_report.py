"""The report's page one, terms and charts, against figures from outside the code."""

import base64
import math
import re

import numpy as np
import pytest

from tests.app.report_page import HO_LEE, STILL, amounts, factor, fetch
from tests.helpers import changed, flows

AFTER = 1e8 * math.exp(-0.3)


def before(volatility):
    return 1e8 * math.exp(-0.32 + volatility**2 * 1000 / 6)


def with_range(low, high):
    ranges = {"EUR": {"volatility": [low, high], "mean_reversion": [0, 0]}}
    return changed(HO_LEE, {"model.ranges": ranges})


@pytest.fixture
def report(uncached, request):
    return lambda body: fetch(uncached, body, charts="figures" in request.fixturenames)


def test_page_one_splits_the_compensation_into_intrinsic_and_time_value(report):
    page = report(HO_LEE)["summary"]
    expected = {
        "Value of the trades before the change": before(0.004),
        "Less the value after the change": AFTER,
        "Compensation to Alpha Bank": before(0.004) - AFTER,
        "of which intrinsic, locked in by today's forward rates": before(0) - AFTER,
        "of which time value, due to volatility": before(0.004) - before(0),
    }
    found = {name: amounts(cells)[0] for name, cells in page["values"].rows.items()}
    assert found == pytest.approx(expected, abs=20)
    assert "Between Alpha Bank and Beta Fund, as of 2025-02-10." in page.text


@pytest.mark.parametrize(
    ("amount", "headline"),
    [
        (1e8, "Alpha Bank pays Beta Fund USD 1,466,918"),
        (-1e8, "Beta Fund pays Alpha Bank USD 1,466,918"),
        (10, "Alpha Bank pays Beta Fund USD 0.147"),
        (-10, "Beta Fund pays Alpha Bank USD 0.147"),
        (0, "Neither party pays"),
    ],
)
def test_whoever_loses_by_the_change_is_paid(report, amount, headline):
    """exp(-0.3) - exp(-0.32) is 0.01466918."""
    assert report(STILL | {"trades": [flows("a", (10, amount))]}).all("h1")[0].text == headline


@pytest.mark.parametrize(
    ("high", "payer", "verdict"),
    [
        (0.008, "Alpha Bank", "The same party pays throughout."),
        (0.015, "Beta Fund", "Who pays could change within this range."),
    ],
)
def test_page_one_says_who_pays_at_each_end_of_the_range(report, high, payer, verdict):
    text = report(with_range(0.002, high))["range"].text
    ends = re.findall(r"Best for (\w+ \w+) (\w+ \w+) pays \w+ \w+ USD ([\d,]+)", text)
    best_for, payers, sizes = zip(*ends, strict=True)
    assert (best_for, payers) == (("Beta Fund", "Alpha Bank"), ("Alpha Bank", payer))
    assert amounts(sizes) == pytest.approx([abs(before(v) - AFTER) for v in (0.002, high)], abs=200)
    assert text.endswith(verdict)


def test_a_driver_is_quoted_as_a_desk_would_in_its_table_and_its_chart(report, figures):
    rows = report(with_range(0.002, 0.008))["drivers"].rows
    low, high, *values = rows["EUR spread volatility"]
    assert (low, high) == ("20 bp", "80 bp")
    assert amounts(values) == pytest.approx([before(v) - AFTER for v in (0.002, 0.008)], abs=50)
    labels = [text.get_text() for figure in figures for text in figure.axes[0].texts]
    assert "EUR spread volatility (bp): 20 to 80" in labels


def test_the_error_is_said_to_be_numerical_and_at_about_99_percent(report):
    page = report(changed(HO_LEE, {"before.eligible": ["USD", "EUR"]}))
    assert re.search(r"numerical error is within USD [\d,]+, at about 99% confidence", page.text)
    assert "not the uncertainty of the model" in page.text and "at most" not in page.text


def test_a_report_with_no_model_and_no_bound_says_so(report):
    text = report(STILL | {"engine": {"method": "spot"}}).text
    assert "No curve has any volatility." in text and "so it has no range" in text
    assert "The method chosen gives no estimate of its numerical error." in text


def test_trades_are_listed_by_size_whatever_their_sign(report):
    sizes = [(-1) ** k * k * 1e6 for k in range(1, 13)]
    trades = [flows(f"t{k}", (10, size)) for k, size in enumerate(sizes)]
    rows = report(STILL | {"trades": trades})["trades"].rows
    assert list(rows) == ["Trade", *(f"t{k}" for k in range(11, -1, -1)), "Total"]
    unit = np.array([math.exp(-0.32), math.exp(-0.3), math.exp(-0.32) - math.exp(-0.3)])
    for k, size in enumerate(sizes):
        assert amounts(rows[f"t{k}"]) == pytest.approx(size * unit, abs=0.5)


def test_two_spellings_of_one_csa_change_nothing(report):
    spelled = {"eligible": ["eur", "USD"], "margins": {"USD": 0}, "substitution": {"theirs": True, "ours": True}}  # fmt: skip
    page = report(STILL | {"before": {"eligible": ["USD", "EUR"]}, "after": spelled})
    assert page["changes"].text.endswith("The two CSAs have the same terms.")


FUNDED = {"funding_curve": "GBP"}


@pytest.mark.parametrize("side", ["before", "after"])
@pytest.mark.parametrize(
    ("terms", "rows"),
    [
        ({"margins": {"EUR": -0.00125, "USD": 0.0005}}, {"Interest margin": "EUR: -12.5 bp; USD: 5 bp"}),
        ({"floor": 0, "margin_day_count": "ACT/360"}, {"Floor on the rate earned in USD": "0%", "Day count of margins, floors and fixed rates": "ACT/360"}),
        ({"floors": {"EUR": 0}, "fixed_rates": {"USD": 0.015}}, {"Floor on the currency's own rate": "EUR: 0%", "Fixed interest rate": "USD: 1.5%"}),
        ({"haircuts": {"EUR": 0.08}, "repo_haircuts": {"EUR": 0.025}}, {"Haircut": "EUR: 8%", "Repo market haircut": "EUR: 2.5%"}),
        ({"collateral_ratio": 0.625} | FUNDED, {"Share collateralised": "62.5%", "Funding curve": "GBP"}),
        (FUNDED, {}),
        ({"thresholds": {"theirs": 5e6, "ours": "unlimited"}} | FUNDED, {"Threshold of Beta Fund": "USD 5,000,000", "Threshold of Alpha Bank": "unlimited: never posts", "Funding curve": "GBP"}),
        ({"independent_amount": -2e6} | FUNDED, {"Independent amount": "USD 2,000,000, held by Beta Fund", "Funding curve": "GBP"}),
        ({"they_post": ["EUR"]}, {"Beta Fund may post": "EUR"}),
        ({"we_post": ["USD"]}, {"Alpha Bank may post": "USD"}),
        ({"minimum_transfer": {"theirs": 5e5, "ours": 2e5}, "rounding": 1e4}, {"Minimum transfer by Beta Fund": "USD 500,000", "Minimum transfer by Alpha Bank": "USD 200,000", "Rounding": "USD 10,000"}),
        ({"substitution": {"theirs": True, "ours": False}}, {"Alpha Bank may substitute collateral": "No"}),
        ({"substitution": {"theirs": False, "ours": True}, "initial_collateral": {"EUR": 2.5e6}}, {"Beta Fund may substitute collateral": "No", "Collateral held today": "EUR: USD 2,500,000, held by Alpha Bank"}),
    ],
)  # fmt: skip
def test_a_term_that_changes_has_its_own_row_under_the_csa_that_has_it(report, side, terms, rows):
    both = {"eligible": ["USD", "EUR"]}
    found = report(STILL | {"before": both, "after": both} | {side: both | terms})["changes"].rows
    found.pop("Term", None)
    assert {term: cells[side == "after"] for term, cells in found.items()} == rows


def test_what_a_threshold_is_worth_has_a_row_beside_the_trades(report):
    """10m is funded 10 bp under the collateral's rate for ten years, and the bond is above it."""
    page = report(STILL | {"before": {"eligible": ["USD"], "thresholds": {"theirs": 1e7}} | FUNDED})
    worth = 1e7 * 0.001 * (1 - math.exp(-0.3)) / 0.03
    rows = page["trades"].rows
    assert amounts(rows["Thresholds and independent amounts"]) == pytest.approx([worth, 0, worth], abs=1)  # fmt: skip
    assert amounts(rows["bond"]) == pytest.approx([AFTER, AFTER, 0], abs=1)
    assert page["exposure"].all("img")


def test_the_caveats_give_what_the_figure_leaves_out(report, post):
    stuck = {"eligible": ["USD", "EUR"], "floor": 0, "substitution": False, "minimum_transfer": 1e6}
    request = with_range(0.004, 0.004)
    request |= {"after": stuck, "calls_per_year": 1, "simulation": {"paths": 256}}
    request["trades"] = [flows("bond", (3, -4e7), (10, 1e8))]
    answer, text = post("amendments", request), report(request)["caveats"].text
    assert f"a party could gain about USD {answer['policy_gap']:,.0f}. " in text
    assert f"by up to USD {answer['minimum_transfer_effect']:,.0f} either way" in text


def test_each_chart_is_drawn_for_a_wide_and_for_a_narrow_page(report, figures):
    page = report(HO_LEE)
    assert len(page.all("picture")) == 3
    for picture in page.all("picture"):
        sources = picture.all("img")[0].attributes["src"], picture.all("source")[0].attributes["srcset"]  # fmt: skip
        wide, narrow = (figures[int(base64.b64decode(s.split(",")[1]).split()[1])] for s in sources)
        assert f"max-width: {96 * wide.get_figwidth():.0f}px" in page.source
        assert 96 * narrow.get_figwidth() <= 360  # a phone's width


def test_the_chart_of_the_two_curves_names_each_csas_own(report, figures):
    report(changed(HO_LEE, {"after.eligible": ["GBP"]}))
    axes = next(f.axes[0] for f in figures if f.axes[0].get_ylabel() == "Zero rate, bp")
    legend, by_colour = axes.get_legend(), {line.get_color(): line for line in axes.lines}
    lines = {
        text.get_text(): by_colour[handle.get_color()]
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }
    times, spreads = lines["Before"].get_data()
    assert (times[0], times[-1]) == axes.get_xlim() == (0, 10)
    assert spreads == pytest.approx(20 - 1e4 * 0.004**2 * times**2 / 6, abs=0.05)
    assert lines["After"].get_ydata() == pytest.approx(-10)


@pytest.mark.parametrize(
    ("model", "subjects"),
    [
        ({"factors": {"EUR": factor(0.004), "GBP": factor(0.001)}}, ["EUR spread"]),
        ({"factors": {"USD": factor(0.009), "EUR": factor(0.007)}}, ["USD outright rate", "EUR outright rate"]),
        ({"rates": {"USD": factor(0.009), "EUR": factor(0.006)}, "factors": {"EUR": factor(0.002)}}, ["EUR spread", "USD overnight rate", "EUR overnight rate"]),
    ],
    ids=["spread", "outright", "rates"],
)  # fmt: skip
def test_each_factor_in_use_is_listed_as_what_it_moves(report, model, subjects):
    floors = {"before.floors": {"EUR": 0}} if "rates" in model else {}
    page = report(changed(HO_LEE, {"model": model, "engine.method": "projection"} | floors))
    (table,) = (table for table in page["appendix"].all("table") if "Factor" in table.rows)
    assert list(table.rows)[1:] == subjects


@pytest.mark.parametrize(
    ("fitted", "words"), [(True, "Yes: each collateral"), (False, "No: a curve")]
)
def test_the_appendix_says_whether_each_collateral_reprices_its_curve(report, fitted, words):
    rows = report(changed(HO_LEE, {"model.fit_curves": fitted}))["appendix"].rows
    assert rows["Curves fitted (fit_curves)"][0].startswith(words)
