"""Frames, files, warnings and QuantLib's curves."""

import copy
import io
import math
import pickle
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import QuantLib as ql

from collateral_choice import ServiceWarning, UnreachableError, answers
from tests.helpers import BP, changed

pytestmark = pytest.mark.filterwarnings("ignore::collateral_choice.ServiceWarning")

EUR_AND_GBP = {
    "factors": {
        "EUR": {"volatility": 0.002, "mean_reversion": 0.1},
        "GBP": {"volatility": 0.0018, "mean_reversion": 0.15},
    },
    "correlations": [{"between": ["EUR", "GBP"], "value": 0.5}],
}


def requests(post, example):
    """Curve requests without tenors, by name."""
    three = changed(example("curves/three_currencies"), {"tenors": ...})
    quoted = example("markets/three_currencies")
    from_quotes = {"model": EUR_AND_GBP, "csa": {"eligible": ["USD", "EUR", "GBP"]}}
    market = post("markets", quoted)["market"]
    return {
        "pillars": three,
        "linear_zero": changed(three, {"market.curves.USD.interpolation": "linear_zero"}),
        "quotes": from_quotes | {"market": market},
        "in_euros": from_quotes | {"market": market, "currency": "EUR"},
        "floor": changed(example("curves/floored"), {"market.valuation_date": "2024-02-29"}),
    }


def worst_miss_bp(curve, post, request):
    """Against finite differences on a fine grid, asked for every day of 40 years."""
    today = date.fromisoformat(request["market"]["valuation_date"])
    days = [today + timedelta(k) for k in range(1, 14_611)]
    steps = 512 if len(request["csa"]["eligible"]) == 1 else 96
    engine = {"method": "fd", "space_steps": steps, "steps_per_year": 12}
    reference = post("curves", request | {"tenors": list(map(str, days)), "engine": engine})
    factors = np.array([curve.discount(ql.Date(day.day, day.month, day.year)) for day in days])
    misses = -np.log(factors) / reference["times"] - reference["zero_rates"]
    return np.abs(misses).max() / BP, max(reference["error_bp"])


@pytest.mark.parametrize("name", ["pillars", "linear_zero", "quotes", "in_euros", "floor"])
def test_quantlibs_curve_keeps_the_tolerance_on_every_day_to_40_years(ctd, post, example, name):
    request = requests(post, example)[name]
    curve = ctd.curve(request, tenors="nodes").to_quantlib()
    miss, doubt = worst_miss_bp(curve, post, request)
    print(f"{name}: {len(curve.dates())} nodes miss by {miss:.4f} bp, within {doubt:.4f}")
    assert miss + doubt < 0.1


def test_a_curve_on_other_tenors_gives_quantlib_its_nodes(ctd, example):
    request = example("curves/three_currencies")
    nodes = ctd.curve(request, tenors="nodes")
    answer = ctd.curve(request)
    request["csa"]["eligible"].pop()  # too late to reach the answer
    assert list(answer.to_quantlib().discounts()) == nodes.discount_factors
    assert ctd.curve(request, tenors=["55Y"]).to_quantlib().maxDate() == ql.Date(10, 2, 2080)


def test_quantlibs_curve_ignores_the_evaluation_date_and_does_not_extrapolate(ctd, example):
    before = ql.Settings.instance().evaluationDate
    curve = ctd.curve(
        example("curves/three_currencies"), tenors="nodes", horizon="5Y"
    ).to_quantlib()
    assert ql.Settings.instance().evaluationDate == before != curve.referenceDate()
    assert curve.referenceDate() == ql.Date(10, 2, 2025)
    with pytest.raises(RuntimeError, match="past max curve"):
        curve.discount(ql.Date(11, 2, 2030))


def test_quantlib_gets_no_curve_that_would_be_off_or_undated(connect, ctd, example):
    with connect() as closing:
        sparse = closing.curve(example("curves/three_currencies"))
        nodes = closing.curve(example("curves/three_currencies"), tenors="nodes")
    assert nodes.to_quantlib().maxDate() == ql.Date(10, 2, 2065)
    for curve in (sparse, ctd.curve_batch(example("curves-batch/three_csas")).results[0]):
        with pytest.raises(UnreachableError, match='tenors="nodes"'):
            curve.to_quantlib()
    with pytest.raises(ValueError, match="valuation_date"):
        ctd.curve(example("curves/floored"), tenors="nodes").to_quantlib()


def test_a_curves_frame_has_the_services_figures_and_dates(ctd, post, example):
    request = example("curves/three_currencies")
    frame, expected = ctd.curve(request).to_frame(), post("curves", request)
    assert frame["adjustment_bp"].tolist() == expected["adjustment_bp"]
    assert frame["dates"].dt.year.tolist() == [2026, 2030, 2035, 2055]


def test_an_amendments_frames_add_up_to_its_figure(ctd, example):
    answer = ctd.amendment(example("amendments/swap_book"), include_flows=True, include_explanation=True)  # fmt: skip
    assert answer.to_frame()["id"].tolist() == ["new", "running", "forward"]
    for part in (None, "by_maturity", "by_currency", "explanation"):
        assert answer.to_frame(part)["compensation"].sum() == pytest.approx(answer.compensation)
    by_trade = answer.to_frame("flows").groupby("id")["pv_after"].sum()
    assert by_trade["running"] == pytest.approx(answer.trades[1].pv_after)
    assert list(answer.to_frame("warnings").columns) == ["code", "message"]
    with pytest.raises(ValueError, match="'exposure' is null"):
        answer.to_frame("exposure")
    with pytest.raises(ValueError, match=r"no part 'trade'.*by_maturity"):
        answer.to_frame("trade")


def test_what_thresholds_add_has_a_row_of_its_own(ctd, example):
    answer = ctd.amendment(example("amendments/thresholds"), simulation={"paths": 1})
    shares = answer.to_frame()["compensation"]
    assert len(shares) == len(answer.trades) + 1
    assert shares.iloc[-1] == pytest.approx(answer.threshold_value)


def test_the_risks_frame_has_each_sensitivity_in_its_place(ctd, post, example):
    request = example("amendments-risk/three_currencies")
    frame, expected = ctd.risk(request).to_frame(), post("amendments/risk", request)
    euros = frame[frame["name"] == "EUR"].groupby("risk")
    assert euros.get_group("delta")["value"].tolist() == expected["delta"]["EUR"]
    assert euros.get_group("delta")["bucket"].tolist() == expected["buckets"]
    assert euros.get_group("vega")["value"].tolist() == [expected["vega"]["EUR"]]
    assert frame["value"].iloc[-1] == expected["correlation"][-1]["value"]


def test_a_batch_keeps_its_problems_and_warns_once_for_each_code(ctd, example):
    request = changed(example("curves/three_currencies"), {"csa": ..., "tenors": ...})
    items = [{"csa": {"eligible": [name]}, "tenors": [35]} for name in ("USD", "YEN", "EUR")]
    with pytest.warns(ServiceWarning) as caught:
        batch = ctd.curve_batch(request, items=items)
    assert [each.message.code for each in caught] == ["items_refused", "extrapolated"]
    assert "In item 0 and 1 more" in str(caught[1].message)
    assert [type(r) for r in batch.results] == [answers.CurveResponse, answers.Problem, answers.CurveResponse]  # fmt: skip
    frame = batch.to_frame()
    assert frame["problem"].notna().tolist() == [False, True, False]
    assert math.isnan(frame["zero_rates"][1])


def test_other_formats_are_fetched_and_saved(ctd, client, example, tmp_path):
    request = example("amendments/floor")
    answer = ctd.amendment(request)
    table = pd.read_csv(io.BytesIO(answer.fetch("csv")))
    assert table["compensation"].sum() == pytest.approx(answer.compensation)
    book = openpyxl.load_workbook(answer.save(tmp_path / "a.XLSX"))
    assert book["Summary"]["B2"].value == pytest.approx(answer.compensation)
    assert answer.save(tmp_path / "a.html").read_text().lower().startswith("<!doctype html>")
    assert int.from_bytes(answer.fetch("png", width=400)[16:20]) == 800

    dated = example("curves/three_currencies")
    saved = ctd.curve(dated).save(tmp_path / "quotes.txt", "ore")
    assert saved.read_bytes() == client.post("/v1/curves?format=ore", json=dated).content


def test_a_format_that_cannot_be_had_writes_nothing(ctd, example, tmp_path):
    answer = ctd.convexity(example("convexity/futures"))
    with pytest.raises(ValueError, match=r"'r\.pdf' cannot be written"):
        answer.save(tmp_path / "r.pdf")
    with pytest.raises(ValueError, match="/v1/convexity has no png"):
        answer.save(tmp_path / "r.png")
    assert not list(tmp_path.iterdir())


def test_a_warning_that_only_a_file_has_is_issued(ctd, example):
    answer = ctd.curve(example("curves/three_currencies"), tenors=None)
    assert not answer.warnings
    with pytest.warns(ServiceWarning, match="extrapolated"):
        answer.fetch("ore")


def test_an_answer_is_pickled_without_its_client_and_copied_with_it(ctd, example):
    answer = ctd.curve(example("curves/three_currencies"))
    pickled = pickle.dumps(answer)
    assert pickle.loads(pickled) == answer
    assert b"testserver" not in pickled
    assert copy.deepcopy(answer).fetch("csv") == answer.fetch("csv")
