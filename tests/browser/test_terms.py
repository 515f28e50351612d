"""The controls of the CSAs and the model."""

import json

from playwright.sync_api import expect

from app.schemas.csa import CsaInput
from app.schemas.model import ModelInput

# Text in a box of each kind, and the value that it means. None is text that is refused.
TYPED = [
    ("amount()", "1,250,000", 1.25e6), ("amount()", "1 250 000", 1.25e6), ("amount()", "2.5bn", 2.5e9), ("amount()", "(5m)", -5e6), ("amount()", "−10K", -1e4),
    ("amount()", "1,25", None), ("amount()", "1.000.000", None), ("amount()", "0,500", None), ("amount()", "5 dollars", None), ("amount()", "1e999", None), ("amount(0)", "-1", None),
    ("percent()", "3.9", 0.039), ("percent()", "3.9%", 0.039), ("percent()", "25 bp", 0.0025), ("percent()", "3,125", None), ("percent()", "390", None),
    ("basisPoints()", "-10", -0.001), ("basisPoints()", "0.2%", 0.002), ("basisPoints()", "10m", None), ("count()", "2.5", None),
    ("threshold", "Unlimited", "unlimited"), ("threshold", "none", None), ("time", "10", 10), ("time", "10Y", "10Y"),
    ("byTenor(basisPoints(), 'values')", "2Y 30, 10Y 20", {"pillars": ["2Y", "10Y"], "values": [0.003, 0.002]}),
    ("byTenor(basisPoints(), 'values')", "20 bp", 0.002), ("byTenor(basisPoints(), 'values')", "2Y 30,5", None), ("byTenor(basisPoints(), 'values')", "1 000", None),
]  # fmt: skip


def test_typed_figures_mean_what_a_desk_means_or_are_refused(example):
    names = "amount, percent, basisPoints, count, threshold, time, byTenor, isUnread"
    cases = ", ".join(f"[{codec}, {json.dumps(text)}]" for codec, text, _ in TYPED)
    script = f"""async () => {{
        const {{ {names} }} = await import("./workbench/core/codecs.js");
        return [{cases}].map(([codec, text]) => [codec.read(text), codec.read(codec.show(codec.read(text)))].map((it) => (isUnread(it) ? null : it)));
    }}"""
    assert example.page.evaluate(script) == [[value, value] for _, _, value in TYPED]


def test_every_term_of_a_csa_and_of_the_model_has_a_control(example):
    bench, page, after = example, example.page, example.after
    bench.go("csas")
    bench.box("EUR: eligible", after).check()
    bench.box("GBP: eligible", after).check()
    bench.select("EUR: posted by", "Them", after)
    bench.select("GBP: posted by", "Us", after)
    bench.select("Who may substitute", "Only we", after)
    bench.select("Funding curve", "FUNDING", after)
    bench.select("Margins and floors accrue", "ACT/360", after)
    for label, text in {
        "EUR: margin, bp": "-10", "EUR: floor, %": "0", "GBP: fixed rate, %": "1.5", "GBP: haircut, %": "8", "GBP: repo haircut, %": "2",
        "Their threshold, USD": "unlimited", "Our threshold, USD": "5m", "Independent amount, USD": "-1m", "Their minimum transfer, USD": "250k",
        "Our minimum transfer, USD": "500k", "Rounding, USD": "10,000", "Share collateralised, %": "100", "Floor on all, in USD, %": "-0.5", "EUR held today, USD": "3m",
    }.items():  # fmt: skip
        bench.box(label, after).fill(text)
    bench.go("model")
    page.get_by_text("Ranges of the correlations").click()
    page.get_by_text("Simulation and other settings").click()
    for label, text in {
        "EUR spread: volatility": "2Y 30, 10Y 20", "GBP spread: range of volatility: Low": "10", "GBP spread: range of volatility: High": "25",
        "EUR FX: range of volatility: Low": "6", "EUR FX: range of volatility: High": "11", "Range of EUR spread with GBP spread: Low": "0.2",
        "Range of EUR spread with GBP spread: High": "0.9", "Paths of a simulated exposure": "512", "Its steps a year": "2", "Its seed": "7", "Calls a year": "4",
        "Maturity buckets end at": "5Y, 10Y",
    }.items():  # fmt: skip
        bench.box(label).fill(text)
    bench.select("Fit today's curves", "No")
    bench.select("Control variate", "No")
    bench.select("Method", "Monte Carlo")
    bench.box("Paths").fill("16,384")

    saved = json.loads(bench.download("Save").read_text())
    csa, model = saved["proposals"][0]["csa"], saved["model"]["model"]
    assert csa == {
        "eligible": ["USD", "EUR", "GBP"], "they_post": ["USD", "EUR"], "we_post": ["USD", "GBP"], "substitution": {"theirs": False, "ours": True},
        "funding_curve": "FUNDING", "margin_day_count": "ACT/360", "margins": {"EUR": -0.001}, "floors": {"EUR": 0}, "fixed_rates": {"GBP": 0.015},
        "haircuts": {"GBP": 0.08}, "repo_haircuts": {"GBP": 0.02}, "thresholds": {"theirs": "unlimited", "ours": 5e6}, "independent_amount": -1e6,
        "minimum_transfer": {"theirs": 25e4, "ours": 5e5}, "rounding": 1e4, "collateral_ratio": 1, "floor": -0.005, "initial_collateral": {"EUR": 3e6},
    }  # fmt: skip
    assert (
        csa.keys() == CsaInput.model_fields.keys()
        and model.keys() == ModelInput.model_fields.keys()
    )
    assert model["factors"]["EUR"]["volatility"] == {
        "pillars": ["2Y", "10Y"],
        "values": [0.003, 0.002],
    }
    assert model["ranges"] == {
        "GBP": {"volatility": [0.001, 0.0025]},
        "fx.EUR": {"volatility": [0.06, 0.11]},
    }
    assert (model["correlations"][0], model["fit_curves"]) == (
        {"between": ["EUR", "GBP"], "value": 0.6, "range": [0.2, 0.9]},
        False,
    )
    assert saved["settings"] == {
        "simulation": {"paths": 512, "steps_per_year": 2, "seed": 7, "control_variate": False},
        "calls_per_year": 4, "buckets": ["5Y", "10Y"], "engine": {"method": "mc", "paths": 16384},
    }  # fmt: skip


def test_what_is_unticked_or_cleared_leaves_the_request_and_comes_back(example):
    bench = example
    bench.go("csas")
    bench.box("GBP: margin, bp", bench.before).fill("5")
    bench.box("GBP: eligible", bench.before).uncheck()
    bench.go("model")
    bench.box("GBP spread: volatility").fill("")
    bench.box("GBP spread: mean reversion").fill("")
    request = bench.request()
    assert request["before"] == {"eligible": ["USD", "EUR"], "margins": {}}
    assert "GBP" not in request["model"]["factors"] and len(request["model"]["correlations"]) == 4
    bench.go("csas")
    bench.box("GBP: eligible", bench.before).check()
    expect(bench.box("GBP: margin, bp", bench.before)).to_have_value("5")
    expect(bench.verdict).to_have_text("Not priced")  # GBP now needs its volatility again


def test_a_mistake_is_told_at_its_control_and_goes_when_it_is_mended(example):
    bench, figure = example, example.verdict.inner_text()
    bench.go("model")
    volatility = bench.box("EUR spread: volatility")
    volatility.fill("5000")
    bench.expect_problem(volatility, "the most is 2000 bp")
    expect(bench.verdict).to_have_text("Not priced")
    volatility.fill("20")
    expect(bench.verdict).to_have_text(figure)

    bench.go("csas")  # this one only the service knows
    bench.box("Our threshold, USD", bench.after).fill("1m")
    bench.select("Funding curve", "FUNDING", bench.after)
    bench.box("Share collateralised, %", bench.after).fill("50")
    expect(bench.after.locator(".mistake")).to_contain_text(
        "two ways to say what is not collateralised"
    )
    bench.box("Our threshold, USD", bench.after).fill("")
    expect(bench.page.locator(".mistake")).to_have_count(0)
