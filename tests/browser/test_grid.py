"""The grid of trades."""

import json

from playwright.sync_api import expect

from tests.browser.workbench import paid

HEADINGS = "Id,Ccy,Pay/Rec,Notional,Fixed Rate (%),Effective,Maturity\n"


def test_ten_thousand_rows_sort_and_scroll_and_every_bad_one_is_marked(blank):
    bench, page = blank, blank.page
    bench.drop("quotes.csv")
    expect(page.locator("nav")).to_contain_text("USD · 2026-03-16")
    bench.go("trades")
    bad = range(3, 10_000, 40)
    rows = [
        f"T{k},{'JPY' if k in bad else 'USD'},Pay,{1_000_000 + 7919 * k % 10_007 * 1000},3.5,2026-03-18,{2027 + k % 9}-03-18\n"
        for k in range(10_000)
    ]
    bench.drop("book.csv", HEADINGS + "".join(rows))
    expect(page.get_by_role("status").filter(has_text="bad trades")).to_have_text("250 bad trades")
    assert len(bench.rows("Trades")) < 40

    grid = page.get_by_role("grid")
    grid.focus()
    page.keyboard.press("Control+End")
    expect(page.get_by_role("gridcell", name="T9999", exact=True)).to_be_in_viewport()
    for _ in range(2):
        page.get_by_role("columnheader", name="Notional").click()
    largest = sorted(range(10_000), key=lambda k: -(7919 * k % 10_007))
    assert [row[0] for row in bench.rows("Trades")[:10]] == [f"T{k}" for k in largest[:10]]
    grid.evaluate("(it) => (it.scrollTop = 34 * 5000)")
    expect(page.get_by_role("gridcell", name=f"T{largest[5002]}", exact=True)).to_be_in_viewport()

    bench.box("Only bad trades").check()
    expect(grid).to_have_attribute("aria-rowcount", "251")
    assert all(int(row[0][1:]) in bad and "JPY" in row[-1] for row in bench.rows("Trades"))
    expect(grid.locator("[aria-invalid]").first).to_have_text("JPY")
    bench.press("Remove the 250 that match")
    expect(page.get_by_text("All are sound")).to_be_visible()
    kept = json.loads(bench.download("Save").read_text())["trades"]["list"]
    assert [trade["id"] for trade in kept] == [f"T{k}" for k in range(10_000) if k not in bad]
    bench.press("Undo")
    expect(page.get_by_text("10,000 trades in")).to_be_visible()


def test_cells_are_edited_by_keyboard_and_a_bad_one_stops_the_price(example, api):
    bench, page, keys = example, example.page, example.page.keyboard
    request = bench.request()
    bench.go("trades")
    page.get_by_role("grid").focus()
    for key in ("ArrowDown", "ArrowRight", "ArrowRight", "p", "Tab", "ArrowRight"):
        keys.press(key)
    keys.type("75m\n")
    keys.press("ArrowUp")
    keys.press("ArrowRight")
    keys.type("3,5\n")
    expect(page.get_by_role("gridcell", name="3,5", exact=True)).to_have_attribute(
        "aria-invalid", "true"
    )
    assert bench.rows("Trades")[1][-1] == '"3,5" is not a number. Write decimals with a point.'
    expect(bench.verdict).to_have_text("Not priced")
    keys.press("ArrowUp")
    keys.type("350bp\n")
    keys.type("99")
    keys.press("Escape")
    request["trades"][1] |= {"side": "payer", "notional": 75e6, "fixed_rate": 0.035}
    expect(bench.verdict).to_have_text(paid(api("amendments", request)))
    keys.press("Shift+Delete")
    del request["trades"][2]
    assert bench.request()["trades"] == request["trades"]


def test_a_new_trade_has_no_figures_and_its_form_gives_every_kind(example):
    bench, page = example, example.page
    bench.go("trades")
    bench.press("Add a trade: FX forward")
    expect(page.get_by_text("1 bad trade", exact=True)).to_be_visible()
    for label, text in (
        ("We buy", "GBP"),
        ("Amount bought", "10m"),
        ("We sell", "USD"),
        ("Amount sold", "13.3m"),
        ("Settlement", "2Y"),
    ):
        bench.box(label).fill(text)
    bench.press("Add a trade: Cash flows")
    bench.box("Payment 1: time").fill("7.5")
    bench.box("Payment 1: amount").fill("(2,000,000)")
    bench.press("Add a trade: Legs")
    for leg, rate in enumerate(("4", "")):
        for label, text in (
            ("Notional", "5m"),
            ("Start", "2026-03-18"),
            ("End", "5Y"),
            ("Fixed rate, %", rate),
        ):
            bench.box(label).nth(leg).fill(text)
    dates = {"currency": "USD", "notional": 5e6, "start": "2026-03-18", "end": "5Y"}
    assert bench.request()["trades"][5:] == [
        {
            "id": "Trade 6",
            "type": "fx_forward",
            "buy": {"currency": "GBP", "amount": 1e7},
            "sell": {"currency": "USD", "amount": 13.3e6},
            "settlement": "2Y",
        },
        {
            "id": "Trade 7",
            "type": "cashflows",
            "currency": "USD",
            "flows": [{"time": 7.5, "amount": -2e6}],
        },
        {
            "id": "Trade 8",
            "type": "legs",
            "legs": [{"side": "pay", "fixed_rate": 0.04, **dates}, {"side": "receive", **dates}],
        },
    ]


def test_a_running_swap_without_its_rate_is_marked_until_it_is_estimated(example):
    bench, page = example, example.page
    bench.go("trades")
    bench.box("Rate so far, %").fill("")
    expect(bench.box("Rate so far, %")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Estimate missing fixings").check()
    expect(page.get_by_text("All are sound")).to_be_visible()
    assert bench.request()["missing_fixings"] == "estimate"
