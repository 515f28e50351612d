"""A row for each payment."""

import pytest

FLOWS = [{"time": "2030-06-17", "amount": -1250.5}, {"time": "2031-06-17", "amount": 2000}]
TRADE = {"id": "A", "type": "cashflows", "currency": "GBP", "flows": FLOWS}


def table(headings, first, second):
    return f"Trade,Pay Date,Ccy,{headings}\nA,2030-06-17,GBP,{first}\nA,2031-06-17,GBP,{second}\n"


@pytest.mark.parametrize(
    "columns",
    [
        ("Amount", "(1250.50)", "2000"),
        ("Cash Flow", "1250.5-", "+2000"),
        ("Amount", '"-£1,250.50"', "£2k"),
        ("Amount (000s)", "-1.2505", "2"),
        ("Amount,Pay/Rec", "1250.5,Pay", "2000,Rec"),
        ("Amount,Direction", "-1250.5,Out", "2000,In"),
        ("Amount,Type", "1250.5,Pay", "2000,Receive"),
        ("Pay,Receive", "1250.5,", ",2000"),
        ("Outflow,Inflow,Net Amount", "(1250.5),0,-1250.5", "-,2000,2000"),
        ("PV,Amount (USD),Amount", "-1,-1600,-1250.5", "1,2600,2000"),
        (
            "Product,Notional,Rate,Start,End,Amount",
            "Inflation swap,1e6,2,2029-06-17,2030-06-17,-1250.5",
            "Inflation swap,1e6,2,2030-06-17,2031-06-17,2000",
        ),
    ],
    ids=str,
)
def test_payments_are_the_same_however_they_are_signed(load, columns):
    answer = load("trades", table(*columns).encode())
    assert (answer["trades"], answer["warnings"]) == ([TRADE], [])
    assert answer["read_as"]["layout"] == "payments"


def test_trades_come_in_the_order_of_their_first_payments(load):
    text = "id,date,ccy,amount\nZ,2030-01-15,USD,-5\nA,2030-01-15,EUR,6\nZ,2031-01-15,JPY,700\n"
    first, second = load("trades", text)["trades"]
    assert (first["id"], first["currency"], second["id"]) == ("Z", "USD", "A")
    assert first["flows"][1] == {"time": "2031-01-15", "amount": 700, "currency": "JPY"}


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        (("Amount", "-5", "tbc"), 'Row 3, column D ("Amount"): "tbc"'),
        (("Amount", "-5", ""), "blank"),
        (("Amount,Side", "5,Pay", "-5,Pay"), "negative"),
        (("Amount,Side", "5,Pay", "5,Dr"), "not a direction"),
        (("Amount,Status", "-5,Live", "5,Cancelled"), "Cancelled"),
        (("Amount,Product", "-5,Swaption", "5,Swaption"), "underlying"),
    ],
)
def test_one_bad_payment_lists_its_whole_trade(load, columns, says):
    answer = load("trades", table(*columns))
    assert answer["trades"] == []
    assert says in answer["not_imported"][0]["reason"]


def test_amounts_that_are_all_positive_are_never_received_in_silence(load):
    plain = table("Amount", "5", "6")
    assert [each["code"] for each in load("trades", plain)["warnings"]] == ["check_side"]
    for two_legs in (table("Amount,Leg", "5,1", "6,2"), plain.replace("2031", "2030")):
        assert load("trades", two_legs, 422)["field"] == "positive_means"
    paid = load("trades", plain, positive_means="pay")
    assert ([flow["amount"] for flow in paid["trades"][0]["flows"]], paid["warnings"]) == (
        [-5, -6],
        [],
    )


def test_a_present_value_is_no_amount(load):
    assert "amount" in load("trades", table("PV", "-5", "6"), 422)["message"]


def test_a_payment_with_no_id_refuses_the_file(load):
    text = table("Amount", "-5", "6") + ",2032-06-17,GBP,7\n"
    assert "Row 4" in load("trades", text, 422)["message"]


def test_a_total_with_a_date_is_no_payment(load):
    text = table("Amount", "-1250.5", "2000") + "A Total,2031-06-17,GBP,749.5\n"
    assert load("trades", text)["trades"] == [TRADE]


def test_floating_payments_are_said_to_be_taken_as_known(load):
    (warning,) = load("trades", table("Amount,Leg", "-5,Fixed", "6,Float"))["warnings"]
    assert "floating" in warning["message"]


def test_a_lone_column_of_outflows_is_paid(load):
    flows = load("trades", table("Outflow", "5", "6"))["trades"][0]["flows"]
    assert [flow["amount"] for flow in flows] == [-5, -6]


def test_an_amount_that_a_comma_splits_refuses_the_file(load):
    assert "Row 3" in load("trades", table("Amount,Note", "-5,x", "1,250,"), 422)["message"]


def test_a_footer_under_the_amounts_is_a_note_and_a_stray_amount_is_not(load):
    rows = ",Amount,Trade,Pay Date,Ccy\n,-1250.5,A,2030-06-17,GBP\n,2000,A,2031-06-17,GBP\n"
    answer = load("trades", rows + ",Page 1 of 1,,,\n")
    assert answer["trades"] == [TRADE]
    assert 'Row 4: a note, "Page 1 of 1"' in answer["read_as"]["left_out"]
    assert "Row 4" in load("trades", rows + ",GBP 2 mm,,,\n", 422)["message"]


def test_reports_of_two_days_are_not_added_together(load):
    text = table("Amount,As of", "-5,2026-03-13", "5,2026-03-16")
    assert "several dates" in load("trades", text, 422)["message"]


def test_two_decimal_marks_leave_a_number_in_doubt(load):
    text = table("Amount", '"-5,25"', '"2,000"') + "B,2031-06-17,GBP,12.5\n"
    assert load("trades", text, 422)["field"] == "decimal"
