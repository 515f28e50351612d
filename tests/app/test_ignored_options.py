"""Fields of imports, calibrations and sticky collateral that are honoured, or else named."""

import io
import json
import math

import openpyxl
import pytest

from benchmarks.cases import ROOT
from tests.helpers import changed

FACTORS = "tenor,USD\n1Y,0.96\n5Y,0.82\n10Y,0.67\n"
RATES = "tenor,USD zero rate (%),EUR zero rate (%),remark\n1Y,4,3,a\n5Y,4.1,3.1,\n"
HISTORY = "date,1Y,5Y\n2025-01-02,{},{}\n"


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["tenor", "USD zero rate"], ["1Y", 0.04], ["5Y", 0.041]):
        book.active.append(row)
    for cell in ("B2", "B3"):
        book.active[cell].number_format = "0.00%"
    book.save(content)
    return content.getvalue()


def ignored(answer):
    return [each["message"] for each in answer["warnings"] if each["code"] == "field_ignored"]


@pytest.fixture
def imported(client):
    def send(route, file, **options):
        response = client.post(f"/v1/imports/{route}", content=file, params=options)
        assert response.status_code == 200, response.text
        return response.json()

    return send


@pytest.mark.parametrize(
    ("file", "option", "value", "warns"),
    [
        (FACTORS, "unit", "percent", True),
        (FACTORS, "unit", "decimal", False),
        (FACTORS, "base", "SOFR", True),
        (FACTORS, "base", "usd", False),
        (FACTORS, "encoding", "cp1250", False),
        (RATES, "columns", "tenor", True),
        (RATES, "columns", "USD,remark", True),
        (RATES, "columns", "tenor,USD", False),
        (RATES, "unit", "percent", False),
        (workbook(), "encoding", "cp1250", True),
        (workbook(), "unit", "bp", True),
        (workbook(), "unit", "percent", False),
    ],
    ids=lambda value: "file" if len(str(value)) > 20 else None,
)
def test_an_option_that_the_file_has_no_use_for_is_named(imported, file, option, value, warns):
    messages = ignored(imported("curves", file, currency="USD", **{option: value}))
    assert [f"option {option}" in message for message in messages] == [True] * warns


def test_discount_factors_may_be_in_percent(imported):
    answer = imported(
        "curves", "tenor,USD\n5Y,82\n10Y,67\n", values="discount_factors", unit="percent"
    )
    assert answer["market"]["curves"]["USD"]["discount_factors"] == [0.82, 0.67]
    assert ignored(answer) == []


@pytest.mark.parametrize(
    ("cells", "options", "warns"),
    [
        ((96, 82), {"unit": "percent"}, 0),
        (("96%", "82%"), {}, 0),
        ((0.96, 0.82), {"unit": "bp"}, 1),
    ],
)
def test_a_history_of_discount_factors_reads_units_as_curves_do(imported, cells, options, warns):
    answer = imported("history", HISTORY.format(*cells), values="discount_factors", **options)
    (rates,) = answer["histories"]["curve"]["zero_rates"]
    assert rates == pytest.approx([-math.log(0.96), -math.log(0.82) / 5])
    assert len(ignored(answer)) == warns


def test_a_tenor_too_sparse_to_fit_is_named(post):
    request = json.loads((ROOT / "examples/calibrations/two_spreads.json").read_text())
    assert ignored(post("calibrations", request)) == []
    name, history = next(iter(request["histories"].items()))
    history["tenors"].append("47Y")
    history["zero_rates"] = [[*row, None] for row in history["zero_rates"]]
    (message,) = ignored(post("calibrations", request))
    assert message.startswith(f'In histories.{name}.tenors, the fit ignores "47Y":')


def test_a_mean_that_nothing_reverts_to_is_named(post):
    request = json.loads((ROOT / "examples/sticky/half_a_year.json").read_text()) | {
        "switch_rate": 0
    }
    assert ignored(post("sticky", request)) == []
    (message,) = ignored(post("sticky", changed(request, {"spread.mean_reversion": 0})))
    assert message.startswith("spread.mean is ignored")
