"""Answers as workbooks, read back by openpyxl."""

import io
import json
from datetime import datetime

import openpyxl
import pytest

from app.cli import main
from benchmarks.cases import ROOT
from tests.helpers import changed

HOSTILE = ["=1+1", "+A1", "@SUM(A1)", "<r><t>x</t></r>", "007", "2025-03-03", "http://a.invalid", " a&b "]  # fmt: skip


def example(path):
    return json.loads((ROOT / "examples" / f"{path}.json").read_text())


@pytest.fixture
def workbook(client):
    def send(route, request):
        response = client.post(f"/v1/{route}?format=xlsx", json=request)
        assert response.status_code == 200, response.text
        assert response.headers["content-disposition"].endswith('.xlsx"')
        return openpyxl.load_workbook(io.BytesIO(response.content))

    return send


def leaves(node, path=()):
    """Every number, date and text of an answer, by its path."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, (*path, key))
    elif node is not None:
        yield path, node


def read_back(book):
    """The workbook's cells, by the paths that their sheets, headings and rows spell."""
    found = {}
    for sheet in book:
        name, (header, *rows) = sheet.title.lower().replace(" ", "_"), sheet.values
        for k, row in enumerate(rows):
            cells = dict(zip(header, row, strict=True))
            if name == "summary":
                found[tuple(row[0].split("."))] = row[1]
            elif name == "flows":
                trade = [cell.value for cell in book["Trades"]["A"][1:]].index(cells.pop("id"))
                place = [other[0] for other in rows[:k]].count(row[0])
                found |= {("trades", trade, "flows", place, f): v for f, v in cells.items()}
            elif name == "changes":  # each term of these examples is one field
                found |= {("explanation", "terms", k, name, 0, f): v for f, v in cells.items()}
            elif name in ("curve", "buckets", "exposure"):
                found |= {(name,) * (name == "exposure") + (f, k): v for f, v in cells.items()}
            elif header[0] == "name":
                found[name, row[0]] = row[1]
            elif header[0] == "buckets":
                assert cells.pop("buckets") == book["Buckets"]["A"][k + 1].value
                split = name == "projection_delta"
                found |= {(name, *(f.split(".") if split else [f]), k): v for f, v in cells.items()}
            else:
                start = ("explanation", "terms") if name == "explanation" else (name,)
                for field, value in cells.items():
                    steps = (int(step) if step.isdigit() else step for step in field.split("."))
                    found[*start, k, *steps] = value
    return {
        path: value.date().isoformat() if isinstance(value, datetime) else value
        for path, value in found.items()
        if value is not None
    }


@pytest.mark.parametrize(
    ("route", "path", "more"),
    [
        ("curves", "curves/thesis", {"market.valuation_date": "2026-03-16"}),
        ("amendments", "amendments/several_currencies", {"include_flows": True, "include_explanation": True}),
        ("amendments", "amendments/one_way", {"include_exposure": True}),
        ("amendments/risk", "amendments/several_currencies", {}),
        ("amendments/range", "amendments/swap_book", {}),
    ],
)  # fmt: skip
def test_every_figure_and_date_is_in_the_workbook_as_it_is_in_the_json(
    post, workbook, route, path, more
):
    request = changed(example(path), more)
    answer, book = post(route, request), workbook(route, request)
    cells = read_back(book)
    figures = {
        path: value
        for path, value in leaves(answer)
        if not {"conventions", "legs"} & {*path}
        and (not isinstance(value, str) or not isinstance(path[-1], int) or "dates" in path)
    }
    assert len(figures) > 20
    assert {path: cells.get(path) for path in figures} == {
        path: pytest.approx(value, rel=1e-15, abs=0) if isinstance(value, float) else value
        for path, value in figures.items()
    }
    extra = {path[:2] for path, value in cells.items() if path not in figures and not isinstance(value, str)}  # fmt: skip
    assert extra <= {("trades", len(answer.get("trades", [])))}
    dates = [cell for sheet in book for row in sheet for cell in row if str(cell.value)[:3] in ("202", "203")]  # fmt: skip
    assert not [cell for cell in dates if cell.data_type == "s"]


def test_the_trades_and_the_thresholds_own_row_add_up_to_the_compensation(post, workbook):
    request = changed(example("amendments/one_way"), {"before.thresholds.ours": 5e6})
    header, *rows = workbook("amendments", request)["Trades"].values
    assert rows[-1][0] == "(thresholds and independent amounts)"
    total = sum(row[header.index("compensation")] for row in rows)
    assert total == pytest.approx(post("amendments", request)["compensation"], rel=1e-12)


def test_users_text_stays_text(workbook):
    flows = [{"time": 5, "amount": 1e6}]
    trades = [{"id": name, "type": "cashflows", "flows": flows} for name in HOSTILE]
    market = {
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.03}, "=X": {"flat_spread": 0.001}},
    }
    request = {"market": market, "before": {"eligible": ["USD"]}, "after": {"eligible": ["=X"]}}
    ids = workbook("amendments", request | {"trades": trades})["Trades"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in ids] == [
        (name, "s", None) for name in HOSTILE
    ]
    heading = workbook("amendments/risk", request | {"trades": trades})["Delta"][1]
    assert ("=X", "s") in [(cell.value, cell.data_type) for cell in heading]


def test_the_command_writes_the_routes_workbook_by_the_files_extension(client, tmp_path):
    file = ROOT / "examples/amendments/swap_book.json"
    assert main(["amendment", str(file), "--output", str(tmp_path / "a.xlsx")]) == 0
    reply = client.post("/v1/amendments?format=xlsx", content=file.read_bytes())
    assert (tmp_path / "a.xlsx").read_bytes() == reply.content
