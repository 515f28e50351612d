"""Whole files of trades: their layout, their ids and netting sets, and what the answer says."""

import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.imports.trades.validation import Validator

HEADER = "Id,Ccy,Side,Notional,Fixed Rate %,Index,Start,End"


def row(name, notional=1_000_000):
    return f"{name},USD,Pay,{notional},3.25,SOFR,2026-03-18,2036-03-18"


def lines(*rows):
    return "\n".join(rows)


def ids(answer, part="trades"):
    return [each["id"] for each in answer[part]]


def warned(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def test_titles_totals_notes_and_repeated_headings_are_listed(load):
    text = lines(
        "Swaps", "As of,2026-03-16", HEADER, row("A"), "Subtotal,,,1000000", HEADER, row("B"),
        ",,,2000000", "Total,USD,,2000000,3.25", "Source: back office, unaudited",
    )  # fmt: skip
    answer = load("trades", text)
    assert (ids(answer), answer["not_imported"]) == (["A", "B"], [])
    assert answer["read_as"]["header_row"] == 3
    assert [each.split(",")[0] for each in answer["read_as"]["left_out"]] == [
        "Row 1: a title", "Row 2: a title", "Row 5: a total", "Row 6: the headings again",
        "Row 8: a total", "Row 9: a total", "Row 10: a note",
    ]  # fmt: skip


def test_a_row_of_units_counts_as_part_of_the_headings(load):
    answer = load("trades", lines(HEADER.replace(" %", ""), ",,,millions,%", row("A", 25)))
    assert (answer["trades"][0]["notional"], answer["warnings"]) == (25e6, [])
    column = {"column": "D", "heading": "Notional", "field": "notional", "unit": "millions"}
    assert answer["read_as"]["columns"][3] == column


@pytest.mark.parametrize(
    ("below", "says"),
    [
        (["Id,Ccy,Side,Notional (m),Fixed Rate %,Index,Start,End", row("B", 5)], "second table"),
        (["Id,Pay Date,Ccy,Amount", "B,2030-01-15,USD,5"], "second table"),
        (["Notionals in thousands", row("B", 50_000)], "change within the table"),
        ([row("B", "1,000")], "more cells than the header"),
    ],
)
def test_rows_that_do_not_fit_the_header_refuse_the_file(load, below, says):
    assert says in load("trades", lines(HEADER, row("A"), *below), 422)["message"]


def test_a_caption_holds_for_the_rows_under_it(load):
    text = lines(HEADER, row("A"), "Terminated trades", row("B"), "New trades", row("C"))
    answer = load("trades", text)
    assert (ids(answer), ids(answer, "not_imported")) == (["A", "C"], ["B"])


def test_a_title_from_the_other_side_needs_the_option(load):
    text = lines("Valuation from the client's perspective", HEADER, row("A"))
    assert load("trades", text, 422)["field"] == "view"
    assert load("trades", text, view="theirs")["trades"][0]["side"] == "receiver"


def test_a_repeated_id_neither_loses_nor_doubles_a_trade(load):
    answer = load("trades", lines(HEADER, row("A"), row("A"), row("B"), row("B", 2_000_000)))
    assert (ids(answer), ids(answer, "not_imported")) == (["A"], ["A", "B", "B"])


def test_a_row_with_no_id_may_continue_the_trade_above(load):
    answer = load("trades", lines(HEADER, row("A"), ",,,800000,,,2028-03-18,", row("B")))
    assert (ids(answer), ids(answer, "not_imported")) == (["B"], ["A", "row 3"])


def test_one_netting_set_can_be_chosen(load):
    text = lines(f"{HEADER},Cpty", row("A") + ",North", row("B") + ",South", row("C") + ",")
    assert "South" in warned(load("trades", text))["netting_sets_mixed"]
    answer = load("trades", text, netting_set="south")
    assert (ids(answer), ids(answer, "not_imported")) == (["B"], ["C"])
    assert "North" in load("trades", text, 422, netting_set="West")["message"]


def test_unknown_columns_and_unused_options_are_named(load):
    answer = load("trades", lines(f"{HEADER},Colour", row("A") + ",red"), buy_means="pay")
    assert answer["read_as"]["left_out"] == ['Column I ("Colour"): not understood']
    assert "Colour" in warned(answer)["columns_left_out"]
    assert "buy_means" in warned(answer)["field_ignored"]


def test_a_refusal_shows_the_table(client):
    response = client.post("/v1/imports/trades", content=lines("Swaps", HEADER, row("A", 5)))
    assert response.json()["table"]["headings"] == HEADER.split(",")


def test_too_many_trades_are_refused(load, monkeypatch):
    monkeypatch.setattr("app.imports.trades.sorting.MAX_TRADES", 1)
    assert "Split it" in load("trades", lines(HEADER, row("A"), row("B")), 422)["message"]


def test_a_workbooks_formats_give_units(load):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(HEADER.split(","))
    book.active.append([7, "USD", "Rec", 25, 0.005, "SOFR", 46099, 49752])
    book.active["D2"].number_format, book.active["E2"].number_format = '0"m"', "0.00%"
    book.save(file)
    (trade,) = load("trades", file.getvalue())["trades"]
    assert (trade["notional"], trade["fixed_rate"], trade["end"]) == (25e6, 0.005, "2036-03-18")


CELLS = st.sampled_from(
    [*HEADER.split(","), *row("A").split(","), "", "Amount", "Pay Date", "Pay", "Receive", "Pair",
     "Rec Index", "Pay Rate", "Buy Ccy", "Sell Amount", "Type", "Total", "%", "-0", "1e999", "Buy",
     "EURUSD", "FX", "Fee", "99999Y", "NaN"]
)  # fmt: skip


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 7), CELLS), max_size=8))
def test_a_damaged_table_is_read_or_refused(client, damage):
    grid = [text.split(",") for text in (HEADER, row("A"), row("B"))]
    for line, column, cell in damage:
        grid[line][column] = cell
    response = client.post("/v1/imports/trades", content=lines(*map(",".join, grid)))
    assert response.status_code in (200, 422)


def test_a_list_of_notionals_must_fit_the_schedule():
    swap = {"id": "A", "type": "swap", "side": "payer", "currency": "EUR", "fixed_rate": 0.03}
    swap |= {"start": "2020-03-18", "end": "3Y"}
    faults = Validator().faults([swap | {"notional": [3e6, 2e6, 1e6][:n]} for n in (3, 2)])
    assert [(place, text.split(":")[0]) for place, text in faults.items()] == [(1, "notional")]
