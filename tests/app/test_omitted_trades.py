"""A figure for part of a book says so in every format."""

import csv
import io

import openpyxl
import pytest

from tests.app.report_page import STILL, fetch

IDS = ["<script>alert(1)</script>", "=1+1", "OPT-3"]
PRIVATE = "Row 7: the note says <b>hold firm</b>"
PART = STILL | {"not_imported": [{"id": each, "reason": PRIVATE} for each in IDS]}


def body(client, form):
    return client.post(f"/v1/amendments?format={form}", json=PART).raise_for_status()


@pytest.mark.parametrize("route", ["amendments", "amendments/risk", "amendments/range"])
def test_the_figure_is_the_same_and_warns(post, route):
    whole, part = post(route, STILL), post(route, PART)
    assert part["compensation"] == whole["compensation"]
    assert part["warnings"][1:] == whole["warnings"]
    assert part["warnings"][0]["message"].startswith("The figures leave out 3 of 4 trades")


def test_page_one_counts_and_names_them_and_only_the_internal_copy_says_why(client):
    page = fetch(client, PART)
    said = f"leaves out 3 trades that could not be read: {', '.join(IDS)}."
    assert said in page["summary"].text
    assert not page.all("script")
    assert "hold firm" not in page.everything + page.file.decode()
    assert page.embedded["not_imported"] == [{"id": each} for each in IDS]
    assert PRIVATE in fetch(client, PART | {"audience": "internal"})["advice"].text
    assert "part of the book" not in fetch(client, STILL).text


def test_a_long_list_goes_on_in_the_appendix_and_ends_in_the_request(client):
    page = fetch(client, STILL | {"not_imported": [{"id": f"T{k}"} for k in range(1001)]})
    assert "leaves out 1,001 trades" in page["summary"].text
    assert "T9, and others that the appendix lists." in page["summary"].text
    assert "T499, and others that the request's file lists." in page["appendix"].text
    assert len(page.embedded["not_imported"]) == 1001


def test_the_workbook_counts_them_under_the_figure_and_lists_them_as_text(client):
    book = openpyxl.load_workbook(io.BytesIO(body(client, "xlsx").content))
    _, first, second, *_ = book["Summary"].values
    assert (first[0], second[:2]) == ("compensation", ("not_imported", 3))
    cells = book["Not imported"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(each, "s") for each in IDS]
    assert not any("hold firm" in str(row) for sheet in book for row in sheet.values)


def test_the_table_has_a_row_for_each_and_the_chart_has_their_count(client, figures):
    valued, *rest = csv.DictReader(io.StringIO(body(client, "csv").text))
    assert (valued["id"], valued["not_imported"]) == ("bond", "")
    assert [(row["id"].lstrip("'"), row["compensation"], row["not_imported"]) for row in rest] == [
        (each, "", "left out") for each in IDS
    ]
    assert rest[1]["id"] == "'=1+1"
    body(client, "svg")
    assert "leaving out 3 of 4 trades" in " ".join(figures[-1].axes[0].get_title("left").split())
