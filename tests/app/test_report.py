"""The report's figures and words, each read from its own cell."""

import base64
import html
import math
import re

import numpy as np
import pytest

from tests.helpers import changed, flows


def factor(volatility, mean_reversion=0.0):
    return {"volatility": volatility, "mean_reversion": mean_reversion}


# With one collateral whose curve is its expected path, Ho and Lee give every figure.
REQUEST = {
    "market": {
        "valuation_date": "2025-02-10",
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.002}, "GBP": {"flat_spread": -0.001}},
        "currencies": {"EUR": {"overnight": {"flat_rate": 0.02}}},
    },
    "model": {"factors": {"EUR": factor(0.004)}, "fit_curves": False},
    "before": {"eligible": ["EUR"]},
    "after": {"eligible": ["USD"]},
    "trades": [flows("bond", (10, 1e8))],
}  # fmt: skip
PLAIN = changed(REQUEST, {"model": ...})
AFTER = 1e8 * math.exp(-0.3)


def before(volatility):
    return 1e8 * math.exp(-0.32 + volatility**2 * 1000 / 6)


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def section(page, heading):
    if heading is None:
        return page.split("<header>")[1].split("</header>")[0]
    return page.split(f"<h2>{heading}</h2>")[1].split("</section>")[0]


def table(page, heading):
    """The cells of each row by its first, with the header's row among them."""
    rows = re.findall(r"<tr>(.*?)</tr>", section(page, heading), re.DOTALL)
    cells = [[words(cell) for cell in re.findall(r"<t[hd]\b.*?</t[hd]>", row)] for row in rows]
    return {first: rest for first, *rest in cells}


def amounts(cells):
    return [float(cell.replace(",", "")) for cell in cells]


@pytest.fixture
def report(uncached, figures):
    def fetch(request):
        response = uncached.post("/v1/amendments?format=html", json=request)
        assert response.status_code == 200, response.text
        return response.text

    return fetch


def test_the_headline_splits_the_compensation_into_intrinsic_and_time_value(report):
    page = report(REQUEST)
    expected = {
        "Value of the trades before": before(0.004),
        "Value of the trades after": AFTER,
        "Compensation to us": before(0.004) - AFTER,
        "of which intrinsic, locked in by today's forwards": before(0) - AFTER,
        "of which time value, due to volatility": before(0.004) - before(0),
    }
    found = {name: amounts(cells)[0] for name, cells in table(page, None).items()}
    assert found == pytest.approx(expected, abs=20)
    assert "as of 2025-02-10" in page


@pytest.mark.parametrize(
    ("amount", "headline"),
    [
        (1e8, "We pay the counterparty USD 1,466,918"),
        (-1e8, "The counterparty pays us USD 1,466,918"),
        (10, "We pay the counterparty USD 0.147"),
        (-10, "The counterparty pays us USD 0.147"),
        (0, "Neither party pays"),
    ],
)
def test_whoever_loses_by_the_change_is_paid(report, amount, headline):
    """exp(-0.3) - exp(-0.32) is 0.01466918."""
    assert f"<h1>{headline}</h1>" in report(PLAIN | {"trades": [flows("a", (10, amount))]})


def test_the_scenarios_halve_and_double_every_volatility(report):
    rows = table(report(REQUEST), "If volatility differs")
    assert list(rows) == ["Every volatility", "Half", "As given", "Double"]
    found = amounts(rows[name][0] for name in ("Half", "As given", "Double"))
    assert found == pytest.approx([before(v) - AFTER for v in (0.002, 0.004, 0.008)], abs=50)


def test_a_scenario_that_overflows_is_said_to_be_past_the_limits(report):
    """The discount factor is exp(s^2 T^3 / 6): exp(267) as given, and exp(1067) at double."""
    changes = {"model.factors.EUR.volatility": 0.04, "trades": [flows("a", (100, 1))]}
    rows = table(report(changed(REQUEST, changes)), "If volatility differs")
    assert rows["Double"] == ["Past the service's limits"] != rows["Half"]


def test_the_ten_largest_trades_are_listed_by_size_whatever_their_sign(report):
    sizes = [(-1) ** k * k * 1e6 for k in range(1, 13)]
    trades = [flows(f"t{k}", (10, size)) for k, size in enumerate(sizes)]
    page = report(PLAIN | {"trades": trades})
    rows = table(page, "Largest trades")
    assert rows.pop("Trade") == ["Compensation", "Before", "After"]
    assert list(rows) == [f"t{k}" for k in range(11, 1, -1)]
    unit = np.array([math.exp(-0.32) - math.exp(-0.3), math.exp(-0.32), math.exp(-0.3)])
    for name, cells in rows.items():
        assert amounts(cells) == pytest.approx(sizes[int(name[1:])] * unit, abs=0.5)
    assert "10 of 12," in page


def test_plain_csas_have_only_the_rows_that_every_csa_has(report):
    assert table(report(PLAIN), "The two CSAs") == {
        "Term": ["Before", "After"],
        "Eligible collateral": ["EUR", "USD"],
        "Margins": ["None", "None"],
        "Floor": ["None", "None"],
        "Collateralised": ["100%", "100%"],
        "Substitution": ["Allowed", "Allowed"],
    }


@pytest.mark.parametrize("side", ["before", "after"])
@pytest.mark.parametrize(
    ("terms", "rows"),
    [
        ({"margins": {"EUR": -0.00125, "USD": 0.0005}}, {"Margins": "EUR -12.5 bp, USD +5 bp", "Their day count": "ACT/365F"}),
        ({"floor": 0.0125}, {"Floor": "1.25%", "Their day count": "ACT/365F"}),
        ({"floor": 0, "margin_day_count": "ACT/360"}, {"Floor": "0%", "Their day count": "ACT/360"}),
        ({"floors": {"EUR": -0.0025}}, {"Floors on own rates": "EUR -0.25%", "Their day count": "ACT/365F"}),
        ({"fixed_rates": {"USD": 0.015}, "margin_day_count": "ACT/360"}, {"Fixed interest": "USD 1.5%", "Their day count": "ACT/360"}),
        ({"haircuts": {"EUR": 0.08}}, {"Haircuts": "EUR 8%", "Funded on": "USD"}),
        ({"repo_haircuts": {"EUR": 0.025}, "funding_curve": "GBP"}, {"Repo haircuts": "EUR 2.5%", "Funded on": "GBP"}),
        ({"collateral_ratio": 0.625, "funding_curve": "GBP"}, {"Collateralised": "62.5%", "Funded on": "GBP"}),
        ({"funding_curve": "GBP", "margin_day_count": "ACT/360"}, {}),
        ({"thresholds": {"theirs": 5e6, "ours": 1e6}, "funding_curve": "GBP"}, {"Their threshold": "5,000,000", "Our threshold": "1,000,000", "Collateralised": "Beyond the thresholds", "Funded on": "GBP"}),
        ({"thresholds": {"ours": "unlimited"}, "funding_curve": "GBP"}, {"We post": "Nothing", "Our threshold": "Unlimited", "Collateralised": "Beyond the thresholds", "Funded on": "GBP"}),
        ({"independent_amount": -2e6, "funding_curve": "GBP"}, {"Independent amount": "2,000,000, in their favour", "Funded on": "GBP"}),
        ({"they_post": ["EUR"]}, {"They post": "EUR"}),
        ({"minimum_transfer": {"theirs": 5e5, "ours": 2e5}, "rounding": 1e4}, {"Their minimum transfer": "500,000", "Our minimum transfer": "200,000", "Rounding": "10,000", "Funded on": "USD"}),
        ({"substitution": {"theirs": True, "ours": False}}, {"Substitution": "Allowed to them alone. Held today: None"}),
        ({"substitution": {"theirs": False, "ours": True}}, {"Substitution": "Allowed to us alone. Held today: None"}),
        ({"substitution": False}, {"Substitution": "Not allowed. Held today: None"}),
        ({"substitution": False, "initial_collateral": {"EUR": 2.5e6}}, {"Substitution": "Not allowed. Held today: 2,500,000 of EUR"}),
    ],
)  # fmt: skip
def test_a_term_is_shown_in_its_own_row_under_the_csa_that_has_it(report, side, terms, rows):
    both = {"eligible": ["USD", "EUR"]}
    page = report(PLAIN | {"before": both, "after": both} | {side: both | terms})
    found = table(page, "The two CSAs")
    column = found.pop("Term").index(side.title())
    assert {term: cells[column] for term, cells in found.items() if len(set(cells)) > 1} == rows


def test_what_a_threshold_is_worth_has_a_row_beside_the_trades(report):
    """10m is funded 10 bp under the collateral's rate for ten years, and the bond is above it."""
    funded = {"eligible": ["USD"], "thresholds": {"theirs": 1e7}, "funding_curve": "GBP"}
    page = report(PLAIN | {"before": funded})
    worth = 1e7 * 0.001 * (1 - math.exp(-0.3)) / 0.03
    rows = table(page, "Largest trades")
    assert amounts(rows["Thresholds and independent amounts"]) == pytest.approx([worth, worth, 0], abs=1)  # fmt: skip
    assert amounts(rows["bond"]) == pytest.approx([0, AFTER, AFTER], abs=1)
    assert "<img" in section(page, "Exposure")


def test_the_header_gives_what_the_figure_leaves_out(report, post):
    stuck = {"eligible": ["USD", "EUR"], "floor": 0, "substitution": False, "minimum_transfer": 1e6}
    request = REQUEST | {"after": stuck, "calls_per_year": 1, "simulation": {"paths": 256}}
    request["trades"] = [flows("bond", (3, -4e7), (10, 1e8))]
    answer, header = post("amendments", request), words(section(report(request), None))
    assert f"a party could gain about USD {answer['policy_gap']:,.0f}. " in header
    assert f"by up to USD {answer['minimum_transfer_effect']:,.0f} either way" in header


def test_each_section_has_its_chart_for_a_wide_and_for_a_narrow_page(report, figures):
    page = report(PLAIN)
    for heading, title in (("The two CSAs", "Discount rate"), ("By maturity", "We pay")):
        sources = dict(re.findall(r'(src|srcset)="data:[^,]*,([^"]*)"', section(page, heading)))
        wide, narrow = (
            figures[int(base64.b64decode(sources[name]).split()[1])] for name in ("src", "srcset")
        )
        assert 96 * wide.get_figwidth() == pytest.approx(int(re.search(r"body \{.*?max-width: (\d+)", page)[1]))  # fmt: skip
        assert 96 * narrow.get_figwidth() <= 360  # a phone's width
        assert wide.axes[0].get_title("left").startswith(title)


def test_the_chart_of_the_two_curves_names_each_csas_own(report, figures):
    report(changed(REQUEST, {"after.eligible": ["GBP"]}))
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
    ("model", "rows"),
    [
        ({"factors": {"EUR": factor(0.00425, 0.125), "GBP": factor(0.001)}}, {"EUR spread": ["42.5", "0.125"]}),
        (
            {"factors": {"USD": factor(0.009, 0.03), "EUR": factor(0.007, 0.05)}},
            {"USD outright rate": ["90", "0.03"], "EUR outright rate": ["70", "0.05"]},
        ),
        (
            {"rates": {"USD": factor(0.009, 0.03), "EUR": factor(0.006, 0.02)}, "factors": {"EUR": factor(0.002, 0.1)}},
            {"EUR spread": ["20", "0.1"], "USD overnight rate": ["90", "0.03"], "EUR overnight rate": ["60", "0.02"]},
        ),
        (
            {"factors": {"EUR": factor({"pillars": [2, 5.5, 10], "values": [0.003125, 0.0025, 0.002]}, 0.1)}},
            {"EUR spread": ["31.25 until year 2 25 until year 5.5 then 20", "0.1"]},
        ),
    ],
    ids=["spread", "outright", "rates", "by period"],
)  # fmt: skip
def test_each_factor_in_use_is_listed_as_what_it_moves(report, model, rows):
    floors = {"before.floors": {"EUR": 0}} if "rates" in model else {}
    request = changed(REQUEST, {"model": model, "engine.method": "projection"} | floors)
    found = table(report(request), "How to reproduce it")
    assert found == {"Factor": ["Volatility, bp", "Mean reversion"]} | rows


def test_only_correlations_between_factors_in_use_are_listed(report):
    pairs = {("USD", "EUR"): 0.625, ("EUR", "GBP"): 0.25}
    model = {
        "factors": dict.fromkeys(("USD", "EUR", "GBP"), factor(0.005, 0.1)),
        "correlations": [{"between": pair, "value": value} for pair, value in pairs.items()],
    }
    assert "<p>Correlations: EUR with USD 0.625.</p>" in report(REQUEST | {"model": model})


@pytest.mark.parametrize("fitted", [True, False])
def test_the_report_says_whether_each_collateral_reprices_its_curve(report, fitted):
    page = report(changed(REQUEST, {"model.fit_curves": fitted}))
    assert ("Each collateral alone reprices its curve." in page) is fitted
    assert ("fit_curves is false" in page) is not fitted


def test_a_report_with_no_model_and_no_bound_says_so(report):
    page = report(PLAIN | {"engine": {"method": "spot"}})
    assert "No curve has any volatility." in page
    assert "The method used has no error bound." in page


def test_the_hash_ignores_the_order_of_keys_and_whether_flows_are_listed(report):
    curves = dict(reversed(PLAIN["market"]["curves"].items()))
    other = changed(PLAIN, {"market.curves": curves, "include_flows": True})
    assert report(other).split("<code>")[1] == report(PLAIN).split("<code>")[1]
