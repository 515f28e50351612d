"""Plausible requests that mean other economics are warned of, and sound ones are not."""

import json
import math
import re

import pytest

from app.checks.codes import Code
from app.schemas.examples import AMENDMENTS, CURVES, NO_SUBSTITUTION
from benchmarks.cases import ROOT
from tests.helpers import changed, flows, shared

RATE = {"volatility": 0.008, "mean_reversion": 0.03}
SPREAD = {"volatility": 0.002, "mean_reversion": 0.1}
STILL = {"volatility": 0, "mean_reversion": 0}
SOUND = {
    "market": {
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.02}, "EUR": {"flat_spread": 0}, "CORP": {"flat_spread": 0}, "BANK": {"flat_spread": 0.005}},
        "currencies": {"EUR": {"overnight": {"flat_rate": 0.01}}},
    },
    "model": {"factors": {"EUR": SPREAD}},
    "before": {"eligible": ["USD", "EUR"]},
    "after": {"eligible": ["USD"]},
    "trades": [flows("a", (10, 1e8))],
}  # fmt: skip
OUTRIGHT = {"model.factors": {"USD": RATE, "EUR": {**RATE}}, "model.correlations": [{"between": ["USD", "EUR"], "value": 0.95}]}  # fmt: skip
RATES = {"model.rates": {"USD": RATE, "EUR": {**RATE}}, "model.correlations": [{"between": ["rates.USD", "rates.EUR"], "value": 0.5}]}  # fmt: skip
STUCK = {"before.substitution": False, "before.initial_collateral.USD": 8e7, "calls_per_year": 1}
STUCK["model.rates.USD"] = RATE | {"volatility": 0.0}
FX = {"collateral_rate": {"flat_rate": 0.01}, "foreign_discount": {"flat_rate": 0.01}}


@pytest.fixture
def warnings(post):
    def by_code(changes, request=SOUND, route="amendments"):
        found = {}
        for warning in post(route, changed(request, changes))["warnings"]:
            found[warning["code"]] = found.get(warning["code"], "") + warning["message"]
        return found

    return by_code


def figures(message):
    """The basis points and the amount that a message quotes."""
    match = re.search(r"([\d.]+) bp in the zero rate at [\d.]+ years, or ([\d,]+) ", message)
    return float(match[1]), float(match[2].replace(",", ""))


EXAMPLES = [p for p in sorted(ROOT.glob("examples/*/*.json")) if p.parent.name not in ("files", "curves-compare")]  # fmt: skip


@pytest.mark.parametrize(
    "path",
    [path for path in EXAMPLES if path.parent.name != "trades-check"],  # which gives faults alone
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_no_example_has_a_warning(post, path):
    folder = path.parent.name
    route = folder if folder == "no-substitution" else folder.replace("-", "/")
    answer = post(route, json.loads(path.read_text()))
    assert [w for result in (answer, *answer.get("results", [])) for w in result["warnings"]] == []


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"model": ...}, "no_volatility", 'for the spread of "EUR", so'),
        ({"before.eligible": ["USD", "EUR", "CORP"]}, "no_volatility", 'for the spread of "CORP", so'),
        ({"before.floors.EUR": 0}, "no_volatility", 'for the overnight rate of "EUR", so'),
        ({"after.floors.USD": 0}, "no_volatility", 'for the overnight rate of "USD", so'),
        ({"before.fixed_rates.EUR": 0.01}, "no_volatility", 'for the overnight rate of "EUR", so'),
        ({"before.haircuts.EUR": 0.1, "before.funding_curve": "BANK"}, "no_volatility", 'for the spread of "BANK", so'),
        ({"model": ..., "before.floors.EUR": 0}, "no_volatility", '"EUR", the overnight rate of "EUR"'),
        (OUTRIGHT | {"before.floors.EUR": 0}, "no_volatility", "Move the base's factor"),
        ({"model.factors": {"USD": RATE}}, "curve_frozen", 'none for "EUR". Such a curve stays still while the base moves, so its spread has the base\'s volatility of 80 bp'),
        (OUTRIGHT | {"model.factors.EUR": SPREAD, "model.correlations.0.value": 0}, "check_spread_volatility", '82.5 bp between "EUR" and "USD"'),
        (OUTRIGHT | {"model.factors.EUR.volatility": {"pillars": [1, 2], "values": [0.008, 0]}}, "check_spread_volatility", "80 bp between"),
        (OUTRIGHT | {"model.factors.EUR": STILL}, "check_spread_volatility", "80 bp between"),
        (RATES | {"before.floor": 0}, "floor_in_market_currency", "use before.floors"),
        ({"market.curves.EUR": {"flat_rate": 0.0099}}, "check_fx_adjustment", '"EUR" is 101 bp from the base'),
        ({"market.curves.EUR": {"pillars": [1, 20], "zero_rates": [0.02, 0.0305]}, "trades.0.flows.0.time": 1}, "check_fx_adjustment", "105 bp from the base at 20 years"),
        ({"market.curves.USD.flat_rate": 0.5}, "check_units", "market.curves.USD, 0.5 is read as 50%. Rates are decimals: write 0.005"),
        ({"market.curves.USD": {"pillars": [1, 10], "forward_rates": [-0.2, 0.01]}}, "check_units", "write -0.002 for -0.2%"),
        ({"market.curves.EUR": {"fx_adjusted": {"collateral_rate": {"flat_rate": 0.25}, "foreign_discount": {"flat_rate": 0.25}}}}, "check_units", "EUR.fx_adjusted.foreign_discount"),
        (RATES | {"before.floors.EUR": 0, "market.currencies.EUR.overnight.flat_rate": -0.5}, "check_units", "market.currencies.EUR.overnight"),
        (RATES | {"before.floors.EUR": 0.1}, "check_units", "before.floors.EUR, 0.1 is read as 10%, where rates are near 1%"),
        (RATES | {"before.floors.EUR": -0.05}, "check_units", "write -0.0005"),
        (RATES | {"after.fixed_rates.USD": 0.5}, "check_units", "after.fixed_rates.USD"),
        (RATES | {"after.floor": 0.25}, "check_units", "after.floor, 0.25"),
        ({"before.haircuts.EUR": 0.92}, "check_units", "Write 0.08 for a valuation percentage of 92"),
        (STUCK | {"before.initial_collateral.USD": -8e7}, "initial_collateral_returned", "adds up to -80,000,000 USD, but today's exposure is 81,900,000 USD"),
        (STUCK | {"before.initial_collateral.USD": 81_900}, "initial_collateral_returned", "adds up to 81,900 USD, but today's exposure is 81,900,000 USD. So next to none"),
        (STUCK | {"before.initial_collateral": {}}, "initial_collateral_returned", "before.initial_collateral is missing"),
        ({"before.substitution": False, "before.initial_collateral.USD": 8e7}, "exposure_certain", 'the overnight rate of "USD", so the exposure is taken as'),
        ({"before.funding_curve": "BANK"}, "field_ignored", "before.funding_curve is ignored"),
        ({"before.initial_collateral.USD": 1}, "field_ignored", "before.initial_collateral is ignored"),
        ({"after.fixed_rates.USD": 0, "after.margins.USD": 0.001}, "field_ignored", "after.margins.USD is ignored"),
        ({"after.fixed_rates.USD": 0, "after.floors.USD": 0}, "field_ignored", "after.floors.USD is ignored"),
        ({"after": {"eligible": ["USD"], "floor": 0, "collateral_ratio": 0, "funding_curve": "BANK"}}, "field_ignored", "after.floor is ignored"),
        ({"calls_per_year": 4}, "field_ignored", "calls_per_year is ignored"),
        (STUCK | {"engine.method": "fd"}, "field_ignored", "engine is ignored for before,"),
        ({"model.rates.CORP": RATE}, "field_ignored", "model.rates.CORP is ignored"),
        (RATES | {"before.floors.EUR": 0, "market.currencies.EUR.overnight.interpolation": "linear_zero"}, "field_ignored", "EUR.overnight.interpolation"),
        (RATES | {"before.floors.EUR": 0, "market.currencies.EUR.overnight": {"pillars": [5], "zero_rates": [0.01]}}, "extrapolated", 'overnight curve of "EUR" ends at 5'),
        (RATES | {"before.floors.EUR": 0, "model.correlations": []}, "correlation_assumed", 'for "rates.EUR" with "rates.USD".'),
    ],
)  # fmt: skip
def test_each_doubt_has_its_warning_and_no_other(warnings, changes, code, words):
    found = warnings(changes)
    assert list(found) == [code]
    assert words in found[code]


@pytest.mark.parametrize(
    "changes",
    [
        {}, OUTRIGHT, RATES, STUCK,
        {"model": ..., "before.eligible": ["EUR"]},
        {"model": ..., "engine.method": "intrinsic"},
        {"model.factors.EUR": STILL},
        {"model": ..., "before": {"eligible": ["EUR"], "fixed_rates": {"EUR": 0.05}}},
        RATES | {"before.floors": {"USD": 0, "EUR": -0.005}},
        RATES | {"after.floor": 0.03},
        OUTRIGHT | {"after.floors.USD": 0},
        {"market.curves.EUR": {"flat_rate": 0.011}},
        {"market.curves.EUR.flat_spread": -0.015},
        {"market.curves.EUR": {"fx_adjusted": FX}},
        {"market.curves.CORP": {"flat_rate": 0.04}, "after.eligible": ["CORP"]},
        {"market.currency": "TRY", "market.base": "USD", "market.curves.USD.flat_rate": 0.45},
        STUCK | {"before.initial_collateral.USD": 0},
        STUCK | {"before.initial_collateral": {}, "trades.0": flows("par", (1, -1e8), (10, 1e8 * math.exp(0.18)))},
    ],
)  # fmt: skip
def test_a_sound_request_is_quiet(warnings, changes):
    assert warnings(changes) == {}


def test_no_volatility_quotes_about_what_an_ordinary_one_would_add(post, warnings):
    basis_points, amount = figures(warnings({"model": ...})["no_volatility"])
    worth = post("amendments", SOUND)["compensation"]
    assert amount == pytest.approx(-worth, rel=0.05)
    assert basis_points == pytest.approx(-worth / (1e8 * math.exp(-0.2)) / 10 * 1e4, rel=0.05)


def test_a_floors_missing_volatility_is_not_hidden_by_a_larger_choice(post, warnings):
    floored = {"before.floors.USD": 0, "market.curves.USD.flat_rate": 0.03}
    basis_points, _ = figures(warnings(floored)["no_volatility"])
    alone = changed(SOUND, floored | {"before.eligible": ["USD"], "model.rates.USD": RATE})
    worth = -post("amendments", alone)["compensation"] / (1e8 * math.exp(-0.3)) / 10 * 1e4
    assert basis_points == pytest.approx(worth, rel=0.2)


def test_a_balance_that_is_missing_is_worth_the_spread_that_it_would_forgo(warnings):
    """Held in USD, today's exposure cannot earn EUR's 0.5% for ten years."""
    found = warnings(
        STUCK | {"before.initial_collateral": {}, "market.curves.EUR.flat_spread": 0.005}
    )
    worth = 1e8 * math.exp(-0.2) * 0.005 * sum(math.exp(-0.02 * year) for year in range(1, 11))
    assert f"by up to {round(worth, -4):,.0f} USD" in found["initial_collateral_returned"]


FINE = {"pillars": [1, 2, 3, 4, 10], "forward_rates": [0.01, 0.03, 0.02, 0.03, 0.02]}
COARSE = {"pillars": [2, 4, 10], "forward_rates": [0.02, 0.025, 0.02]}


@pytest.mark.parametrize("other", ["USD", "CORP"])
def test_a_copy_on_fewer_pillars_gains_the_intrinsic_value_that_is_quoted(post, warnings, other):
    """The fine curve is 1% above its mean in the second year, and 0.5% in the fourth."""
    changes = {"market.curves.USD": FINE, "market.curves.EUR": COARSE, "model.factors": {"EUR": STILL, "CORP": STILL}, "before.eligible": [other, "EUR"]}  # fmt: skip
    basis_points, amount = figures(warnings(changes)["pillars_differ"])
    assert basis_points == 15
    assert amount == pytest.approx(-post("amendments", changed(SOUND, changes))["intrinsic"], rel=0.02)  # fmt: skip


@pytest.mark.parametrize(
    "curve",
    [
        FINE | {"forward_rates": [0.02, 0.02, 0.03, 0.01, 0.02]},
        FINE | {"pillars": [1.005, 2.005, 3.005, 4.005, 10.005]},
        COARSE | {"forward_rates": [0.0095, 0.0195, 0.0195]},
        {"pillars": [1.5, 7, 10], "forward_spreads": [0.001, -0.001, 0.001]},
    ],
    ids=["the same pillars", "two days later", "never crossing", "a spread"],
)
def test_pillars_that_add_nothing_are_not_warned_of(warnings, curve):
    assert "pillars_differ" not in warnings({"market.curves.USD": FINE, "market.curves.EUR": curve})


def test_the_game_warns_of_the_options_that_it_has_no_use_for(warnings):
    request = NO_SUBSTITUTION["exposure"]["value"]
    found = warnings({"calls_per_year": 4, "csa.substitution": True}, request, "no-substitution")
    assert "calls_per_year is ignored" in found["field_ignored"]
    assert "csa.substitution is ignored" in found["field_ignored"]
    found = warnings({"simulation.paths": 512}, request, "no-substitution")
    assert "simulation is ignored, since this game is solved exactly" in found["field_ignored"]
    assert list(warnings({"csa.initial_collateral": {"EUR": -1}}, request, "no-substitution")) == ["initial_collateral_returned"]  # fmt: skip


def test_every_route_that_prices_a_csa_carries_the_warnings(post):
    curve = changed(CURVES["three_currencies"]["value"], {"model": ...})
    amendment = changed(AMENDMENTS["three_currencies"]["value"], {"model": ...})
    game = changed(
        NO_SUBSTITUTION["swap"]["value"], {"model.factors": {}, "model.correlations": []}
    )
    answers = [post(route, curve) for route in ("curves", "curves/compare")]
    answers += [post(route, amendment) for route in ("amendments", "amendments/risk")]
    answers += [post("no-substitution", game), *post("curves/batch", {"market": curve["market"], "items": [{"csa": curve["csa"]}]})["results"]]  # fmt: skip
    assert [[w["code"] for w in answer["warnings"]] for answer in answers] == [
        ["no_volatility"]
    ] * 6


def test_the_manual_explains_every_code():
    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    assert [code for code in Code if f"`{code}`" not in manual] == []


@pytest.mark.parametrize("name", ["terms", "pricing"])
def test_the_shared_cases_give_their_values_and_warnings(client, name):
    for case in json.loads(shared(f"cases/{name}.json").read_text()):
        (wanted,), reply = case["accept"], client.post(case["route"], json=case["request"])
        assert reply.status_code == wanted.get("status", 200), case["name"]
        assert re.search(wanted.get("says", ""), reply.text, re.IGNORECASE), case["name"]
        answer = reply.json() if "json" in reply.headers["content-type"] else {}
        codes = {warning["code"] for warning in answer.get("warnings", [])}
        assert codes >= {*wanted.get("warns", [])} and not codes & {*wanted.get("quiet", [])}, case["name"]  # fmt: skip
        for path, value in wanted.get("values", {}).items():
            found = answer
            for step in path.split("."):
                found = found[int(step) if isinstance(found, list) else step]
            expected = pytest.approx(value[0], abs=value[1]) if isinstance(value, list) else value
            assert found == expected, case["name"]
