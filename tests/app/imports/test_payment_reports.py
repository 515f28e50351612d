"""Reports of payments that hold more, or other things, than what will be paid."""

import pytest

from app.imports.catalogue import IMPORTERS
from app.problems import InputError
from app.runtime.settings import Settings

HEADER = "Trade,Pay Date,Ccy,Amount"


def report(headings, *rows):
    return "\n".join([f"{HEADER},{headings}", *(f"A,2027-01-05,USD,{row}" for row in rows)])


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (report("Leg,Pay/Rec", "100,Fixed,Pay", "90,Float,Pay"), "the trade's direction"),
        (report("Leg", "-100,Fixed", "90,Float", "-10,Net"), "a sum"),
        (report("Flow Type", "-100,Interest", "-98,PV"), "a value"),
        (report("Description", "-100,Coupon", "-100,Total"), "a sum"),
        (report("Probability", "-100,50%"), "Probability"),
        (report("Outflow,Inflow", "500,100,20"), "not the net"),
        ("Cumulative cash flows\n" + report("Book", "-100,B"), "cumulative"),
        ("Cash flows in reporting currency (EUR)\n" + report("Book", "-100,B"), "converted"),
        (f"{HEADER}\nPay leg\nA,2027-01-05,USD,9\nReceive leg\nA,2028-01-05,USD,-1", "Pay leg"),
    ],
)
def test_rows_that_may_not_be_payments_list_their_trade(load, text, says):
    answer = load("trades", text)
    assert answer["trades"] == []
    assert says in answer["not_imported"][0]["reason"]


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        (report("Leg,Pay/Rec", "100,Fixed,Pay", "90,Float,Rec"), [-100, 90]),
        (report("Leg", "-10,Net", "5,Fee"), [-10, 5]),
        (report("Outflow,Inflow", "-80,100,20"), [20, -100]),
        (report("Version", "-100,2", "90,2"), [-100, 90]),
    ],
)
def test_reports_that_only_resemble_those_are_read(load, text, amounts):
    assert [flow["amount"] for flow in load("trades", text)["trades"][0]["flows"]] == amounts


@pytest.mark.parametrize(
    "text",
    [
        report("Scenario", "-100,Base", "-120,Up"),
        report("D/C", "-100,D", "120,C"),
        "Trade,Pay Date,Ccy,Base Amount\nA,2027-01-05,USD,-100",
        "Id,Type,Ccy,Side,Amount,Value Date,Maturity\nA,IRS,EUR,Pay,1000000,2027-01-05,2032-01-05",
    ],
)
def test_amounts_that_may_be_something_else_refuse_the_file(load, text):
    assert load("trades", text, 422)["field"] == "mapping"


def test_a_swap_with_one_amount_is_remarked_on(load):
    (warning,) = load("trades", report("Product", "-1000000,IRS"))["warnings"]
    assert "no notional" in warning["message"]


def test_a_report_of_too_many_trades_is_refused(load, monkeypatch):
    monkeypatch.setattr("app.imports.trades.limits.MAX_TRADES", 1)
    assert (
        "2 trades" in load("trades", report("Book", "-1,B\nC,2027-01-05,USD,1,B"), 422)["message"]
    )


def test_too_many_rows_are_refused(load, monkeypatch):
    monkeypatch.setattr("app.imports.trades.limits.MAX_ROWS", 2)
    assert "3 rows" in load("trades", report("Book", "-1,B", "2,B"), 422)["message"]


def test_a_payment_each_way_counts_twice_against_the_limit(load, monkeypatch):
    monkeypatch.setattr("app.imports.trades.limits.MAX_PAYMENTS", 3)
    assert load("trades", report("Book", "-1,B", "2,B", "3,B"))["trades"]
    assert "4 payments" in load("trades", report("Outflow,Inflow", ",1,2", ",3,4"), 422)["message"]


@pytest.mark.parametrize(
    "text",
    [
        report("Book", *["-1,B"] * 2000),
        "Strata Trade Type,Id\n" + "Swap,1\n" * 200,
        "<Portfolio>" + "<Trade></Trade>" * 100 + "</Portfolio>",
    ],
    ids=["payments", "strata", "ore"],
)
def test_the_work_budget_counts_rows_and_trades_as_well_as_bytes(text):
    with pytest.raises(InputError, match="Split the file"):
        IMPORTERS["trades"].run(text.encode(), {}, Settings(work_budget_seconds=0.04))
