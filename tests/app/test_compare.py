import json

import pytest
from fastapi.testclient import TestClient

from app import cli
from app.main import create_app
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from benchmarks.cases import ROOT
from tests.helpers import BP, changed, reference

THREE = CURVES["three_currencies"]["value"]


def test_every_result_is_what_its_engine_gives_alone(post):
    case = reference("at_the_money")
    answer = post("curves/compare", case.request)
    assert answer["reference"]["zero_rates"] == pytest.approx(case.zero_rates, abs=0.01 * BP)
    assert (len(answer["results"]), answer["skipped"]) == (13, [])
    for result in answer["results"]:
        alone = post("curves", case.request | {"engine": result["engine"]})
        assert result["zero_rates"] == alone["zero_rates"]
        assert result["difference_bp"] == pytest.approx(
            (alone["zero_rates"] - case.zero_rates) / BP, abs=0.01
        )
        assert result["elapsed_ms"] > 0


def test_methods_that_do_not_apply_are_skipped_with_the_reason(post):
    skipped = post("curves/compare", THREE)["skipped"]
    assert [entry["engine"]["method"] for entry in skipped] == ["ci", "ci", "analytic", "analytic"]
    assert all("two collaterals" in entry["reason"] for entry in skipped)


def test_a_method_past_the_budget_is_skipped_and_spoils_no_other():
    client = TestClient(create_app(Settings(work_budget_seconds=0.02)))
    answer = client.post("/v1/curves/compare", json=THREE).json()
    assert any("core-seconds" in entry["reason"] for entry in answer["skipped"])
    assert "projection" in [result["engine"]["method"] for result in answer["results"]]


@pytest.mark.parametrize("method", ["ci", "analytic"])
def test_a_method_that_cannot_names_those_that_can(refusal, method):
    two_and_a_floor = {"csa": {"eligible": ["USD", "EUR"], "floor": 0}, "engine.method": method}
    message = refusal("curves", changed(THREE, two_and_a_floor))["engine.method"]
    assert message.endswith(
        "auto, intrinsic, spot, projection, fd, mc, common_factor, moment_matching."
    )


@pytest.mark.parametrize(("fitted", "codes"), [(True, ["arbitrage"]), (False, [])])
def test_a_discount_factor_above_the_intrinsic_one_is_returned_with_a_warning(post, fitted, codes):
    changes = {
        "market.curves.GBP.flat_spread": 0.04,
        "model.fit_curves": fitted,
        "engine": {"method": "common_factor", "variance": "diffusion"},
    }
    answer = post("curves", changed(reference("at_the_money").request, changes))
    assert answer["discount_factors"][-1] > answer["intrinsic_discount_factors"][-1]
    assert [warning["code"] for warning in answer["warnings"]] == codes


def test_the_command_compares(capsys):
    assert cli.main(["compare", str(ROOT / "examples/curves-compare/thesis.json")]) == 0
    assert len(json.loads(capsys.readouterr().out)["results"]) == 13
