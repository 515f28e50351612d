"""ORE's report of flows."""

import pytest

from tests.app.imports.ore_files import only_reason, only_trade, warned

HEADER = "#TradeId,Type,CashflowNo,LegNo,PayDate,FlowType,Amount,Currency,CapStrike"
FIXED = "a,Swap,1,0,2027-03-01,Interest,-200.5,EUR,#N/A"


def report(*rows, header=HEADER):
    return "\n".join([header, *rows])


def test_a_trades_rows_are_its_flows_in_their_own_currencies(load):
    answer = load("trades", report(FIXED, "a,Swap,1,1,2020-03-02,Notional,900,USD,#N/A"))
    assert only_trade(answer) == {
        "id": "a",
        "type": "cashflows",
        "currency": "EUR",
        "flows": [
            {"time": "2027-03-01", "amount": -200.5},
            {"time": "2020-03-02", "amount": 900, "currency": "USD"},
        ],
    }
    assert not warned(answer, "flows_frozen")


def test_projected_amounts_are_said_to_be_frozen(load):
    answer = load("trades", report(FIXED, "a,Swap,1,1,2027-03-01,InterestProjected,190,EUR,#N/A"))
    assert '"a"' in warned(answer, "flows_frozen")


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("a,Swaption,1,1,2027-03-01,Interest,5,EUR,#N/A", '"Swaption"'),
        ("a,Swap,1,1,2027-03-01,InterestProjected,5,EUR,0.04", "a cap"),
        ("a,Swap,1,1,2027-03-01,ExpectedFlow,5,EUR,#N/A", "ExpectedFlow"),
        ("a,Swap,1,1,2027-03-01,Interest,#N/A,EUR,#N/A", 'Row 3, column G ("Amount")'),
        ("a,Swap,1,1,soon,Interest,5,EUR,#N/A", "not a date"),
        (FIXED, "twice"),
    ],
)
def test_one_row_in_doubt_keeps_its_whole_trade_out(load, row, says):
    assert says in only_reason(load("trades", report(FIXED, row)))


def test_a_flow_with_no_trade_is_refused(load):
    error = load("trades", report(FIXED, FIXED.removeprefix("a")), 422)
    assert "Row 3" in error["message"]


def test_an_unknown_column_must_be_mapped_away(load):
    body = report(f"{FIXED},0.5", header=f"{HEADER},Probability")
    assert "Probability" in only_reason(load("trades", body))
    assert only_trade(load("trades", body, mapping="Probability=ignore"))["id"] == "a"
