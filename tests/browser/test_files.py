"""What the workbench asks of a file, and what it keeps."""

import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from benchmarks.cases import ROOT
from tests.browser.workbench import FILES, paid

EUR_CURVES = "tenor;EUR;USD\n1Y;2,2;2,1\n10Y;2,9;2,85\n30Y;3,0;3,05\n"
FLOWS = [["Id", "Payment date", "Amount", "Ccy"], ["A", "2036-03-18", "1000000", "USD"]]
REQUESTS = sorted((ROOT / "examples/amendments").glob("*.json"))


def test_curves_are_asked_about_and_nothing_of_the_example_stays(example):
    bench, page = example, example.page
    bench.go("market")
    bench.drop("desk.csv", EUR_CURVES)
    expect(page.get_by_text("Every value here is illustrative")).to_have_count(0)
    bench.press("Finished curves")
    bench.reload()  # an open question is work too
    expected = {"Currency": "EUR", "The numbers are": "Zero rates", "Rates are in": "Percent"}
    while expected:
        label = page.locator(".answers").get_attribute("aria-label")
        reply = expected.pop(label)
        if label == "Currency":
            page.get_by_role("textbox", name="Currency").fill(reply)
            page.keyboard.press("Enter")
        else:
            bench.press(reply)
        expect(page.get_by_role("group", name=label)).to_have_count(0)
    page.get_by_text("How desk.csv was read").click()
    assert [row[:4] for row in bench.rows("Columns read")] == [
        [name, name, "Zero rates", "percent"] for name in ("EUR", "USD")
    ]
    expect(bench.verdict).to_have_text("Not priced")
    saved = json.loads(bench.download("Save").read_text())
    assert saved["market"]["given"]["currency"] == "EUR" and "curves" not in saved["market"]
    assert [saved[part] for part in ("example", "trades", "before", "model", "report")] == [
        False,
        {"list": []},
        {"csa": {}},
        {"model": {}},
        {},
    ]


def test_a_column_is_mapped_and_unread_trades_stop_the_price_until_they_are_waived(example, api):
    bench, page = example, example.page
    request = bench.request()
    bench.open(request)
    bench.go("trades")
    bench.paste([["Id", "Product", "Ccy", "Pay/Rec", "Qty", "Fixed Rate (%)", "Effective", "Maturity"],
                 ["A", "OIS", "USD", "Pay", "100000000", "3", "2026-03-18", "2036-03-18"],
                 ["B", "Swaption", "USD", "Pay", "50000000", "4", "2027-03-18", "2037-03-18"]])  # fmt: skip
    expect(bench.verdict).to_have_text("Not priced")
    bench.box("What column E holds").fill("notional")
    bench.press("Read with these meanings")
    assert [row[0] for row in bench.rows("Trades that were not read")] == ["B"]
    expect(page.get_by_text("All are sound")).to_be_visible()
    expect(bench.verdict).to_have_text("Not priced")
    bench.box("Value the book without this trade").check()
    swap = {
        "id": "A",
        "type": "swap",
        "currency": "USD",
        "side": "payer",
        "notional": 1e8,
        "fixed_rate": 0.03,
        "start": "2026-03-18",
        "end": "2036-03-18",
    }
    expect(bench.verdict).to_have_text(paid(api("amendments", request | {"trades": [swap]})))

    bench.box("Add to these trades").check()
    bench.paste([FLOWS[0], ["C", *FLOWS[1][1:]]])
    flow = {"id": "C", "type": "cashflows", "flows": [{"time": "2036-03-18", "amount": 1e6}]}
    expect(bench.verdict).to_have_text(paid(api("amendments", request | {"trades": [swap, flow]})))
    bench.go("results")
    expect(page.get_by_text("This leaves out 1 trade that could not be read")).to_be_visible()
    (left,) = bench.request()["not_imported"]
    assert "This is for part of the book." in bench.download("Download the report").read_text()
    with bench.download("Download the workbook").open("rb") as file:
        assert list(openpyxl.load_workbook(file)["Not imported"].values) == [("id",), (left["id"],)]
    bench.open(bench.request())
    expect(page.get_by_text("Opened work.json.")).to_be_visible()
    expect(page.get_by_text("This leaves out 1 trade that could not be read")).to_be_visible()

    bench.go("trades")
    bench.paste([FLOWS[0], [left["id"], *FLOWS[1][1:]]])
    bench.press(f"{left['id']} is in the book now")
    assert "not_imported" not in bench.request()


def test_a_file_that_cannot_be_read_loses_nothing(example):
    bench, page = example, example.page
    bench.open(bench.request())
    expect(page.get_by_text("Opened work.json.")).to_be_visible()
    expect(bench.verdict).to_contain_text("We pay")
    figure = bench.verdict.inner_text()
    for step, content in (
        ("market", b"\x00\x01%PDF"),
        ("trades", "{not json"),
        ("model", '{"factors": []}'),
    ):
        bench.go(step)
        bench.drop("wrong.bin", content)
        expect(page.get_by_role("alert").filter(has_text="wrong.bin")).to_be_visible()
        expect(bench.verdict).to_have_text("Not priced")
        bench.press("Discard this file")
        expect(bench.verdict).to_have_text(figure)


def test_an_agreements_open_terms_are_asked_for(blank):
    bench, page = blank, blank.page
    bench.drop("quotes.csv")
    expect(page.locator("nav")).to_contain_text("USD · 2026-03-16")
    bench.go("csas")
    bench.drop("agreement.json", on=bench.before)
    bench.press("Illustrative Bank")
    bench.press("Use the market's")
    expect(bench.box("Our threshold, USD", bench.before)).to_have_value(
        re.compile(r"^4,639,\d{3}")
    )  # EUR 4m at 1.16
    expect(bench.box("Their threshold, USD", bench.before)).to_have_attribute("placeholder", "Open")
    page.get_by_role("textbox", name="Their rating").fill("A1")
    page.keyboard.press("Enter")
    expect(bench.box("Their threshold, USD", bench.before)).to_have_value(
        re.compile(r"^2,899,\d{3}")
    )
    bench.box("GERMANY_TO_5Y over USD, bp").fill("1Y -5, 10Y -15")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The market has no curve named GERMANY_TO_5Y")).to_have_count(0)
    added = json.loads(bench.download("Save").read_text())["market"]["curves"]
    assert added == {
        "GERMANY_TO_5Y": {"pillars": ["1Y", "10Y"], "zero_spreads": [-0.0005, -0.0015]}
    }


def test_a_model_comes_from_a_sheet_and_a_history_changes_only_its_spreads(blank, api, site):
    bench, page = blank, blank.page
    bench.drop("quotes.csv")
    expect(page.locator("nav")).to_contain_text("USD · 2026-03-16")
    bench.go("model")
    bench.drop("model.csv")
    expect(bench.box("EUR spread: volatility")).to_have_value("20")
    expect(bench.box("GBP spread: range of volatility: High")).to_have_value("24")
    expect(bench.box("Correlation of EUR FX with GBP FX")).to_have_value("0.7")
    bench.drop("history.csv")
    expect(page.get_by_text("How history.csv was read")).to_be_visible()
    imported = page.request.post(
        site + "v1/imports/history",
        data=(FILES / "history.csv").read_bytes(),
        headers={"X-API-Key": "open-sesame"},
    )
    fitted = api("calibrations", {"histories": imported.json()["histories"], "step": 4})["model"]
    assert float(bench.box("EUR spread: volatility").input_value()) == pytest.approx(
        1e4 * fitted["factors"]["EUR"]["volatility"]
    )
    expect(bench.box("USD rate: volatility")).to_have_value("90")

    # The history is weekly. A step that it is too short for can be taken back.
    page.get_by_text("How history.csv was read").click()
    page.get_by_text("Reading options").click()
    for step, words in (("200", "a step of 200 needs"), ("four", "not a whole number")):
        page.get_by_role("textbox", name="Observations in a change").first.fill(step)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text(words)
    page.get_by_role("textbox", name="Observations in a change").first.fill("1")
    page.keyboard.press("Enter")
    expect(bench.box("Correlation of EUR spread with GBP spread")).to_have_value(
        re.compile(r"^0\.49")
    )


def test_amounts_do_not_follow_the_market_into_another_currency_unasked(example):
    bench, page = example, example.page
    bench.go("csas")
    bench.box("Rounding, USD", bench.before).fill("10k")
    bench.go("market")
    bench.select("Value everything in", "EUR")
    bench.go("csas")
    expect(bench.before).to_contain_text(
        "This was given for a market in USD, and the market is now in EUR."
    )
    expect(bench.verdict).to_have_text("Not priced")
    bench.press("They are right in EUR", bench.before)
    expect(bench.before).not_to_contain_text("This was given")
    expect(page.get_by_label("Rounding, EUR").first).to_have_value("10,000")


def test_every_stored_request_opens_to_the_apis_figure_and_each_step_shows_it(example, api):
    for path in REQUESTS:
        request = json.loads(path.read_text())
        example.open(request, path.name)
        expect(example.verdict).to_have_text(paid(api("amendments", request)))
        for step in ("market", "trades", "csas", "model"):
            example.go(step)


def test_a_bad_saved_file_is_refused_by_name_and_the_work_stays(example):
    bench, figure = example, example.verdict.inner_text()
    saved = json.loads(bench.download("Save").read_text())
    for content, words in (
        (saved | {"version": 3, "release": "9.0.0"}, "It was saved by release 9.0.0, in format 3."),
        (
            saved | {"before": {"csa": {"eligible": "USD"}}},
            'work.before.csa.eligible cannot be "USD".',
        ),
        (
            saved | {"before": {"csa": {"treshold": 1}}},
            "work.before.csa.treshold is not a known field.",
        ),
        (saved | {"trades": {"list": [None]}}, "work.trades.list.0 cannot be null."),
        (saved | {"chosen": 7}, "damaged"),
        (saved | {"fixings": {"histories": {"USD": {"rates": [0.03]}}}}, "damaged"),
        (
            json.dumps(saved).replace('"chosen": 0', '"chosen": 0, "chosen": 1'),
            'The key "chosen" is given twice',
        ),
        (json.dumps(saved)[:500], "This is not JSON"),
        ("Tenor,USD\n1Y,4", "It is neither saved work nor an amendment's request."),
    ):
        bench.open(content)
        expect(bench.page.get_by_role("alert")).to_contain_text(words)
        expect(bench.verdict).to_have_text(figure)


def test_a_second_tab_shows_the_same_work(example, site):
    other = example.page.context.new_page()
    other.goto(site + "#csas")
    example.go("csas")
    example.box("Rounding, USD", example.before).fill("25k")
    expect(other.get_by_label(re.compile("^Rounding")).first).to_have_value("25,000")


def test_a_file_of_version_1_opens_whole(example, api):
    stored = json.loads((ROOT / "tests/data/workbench_1.json").read_text())
    example.open(stored)
    market = api("markets", stored["market"]["quotes"])["market"]
    market["curves"] |= stored["market"]["curves"]
    request = {
        "market": market,
        "model": stored["model"]["model"],
        "trades": stored["trades"]["list"],
    }
    request |= {"before": stored["before"]["csa"], "after": stored["proposals"][0]["csa"]}
    expect(example.verdict).to_have_text(paid(api("amendments", request)))
    saved = json.loads(example.download("Save").read_text())
    assert saved == stored | {"release": saved["release"], "version": 2, "fixings": {}}


def test_work_that_version_1_kept_in_the_browser_is_still_there(example):
    example.go("csas")
    example.box("Rounding, USD", example.before).fill("25k")
    expect(example.page.locator("#kept")).to_have_text("Kept in this browser")
    example.page.evaluate(
        """() => new Promise((done) => {
            indexedDB.open("collateral-choice 1 /ctd/").onsuccess = ({ target }) => {
                const change = target.result.transaction("work", "readwrite");
                change.objectStore("work").delete("fixings");
                change.oncomplete = done;
            };
        })"""
    )
    example.reload()
    expect(example.box("Rounding, USD", example.before)).to_have_value("25,000")
