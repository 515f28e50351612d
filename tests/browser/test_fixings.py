"""A history of fixings, for swaps whose period has begun."""

import json

from playwright.sync_api import expect

from tests.browser.workbench import paid


def test_a_history_fixes_a_seasoned_swap_and_survives_reload_save_and_open(example, api):
    bench, page = example, example.page
    bench.open(bench.request())  # the example's market, CSAs and model, as the user's own
    expect(page.get_by_text("Opened work.json.")).to_be_visible()
    bench.go("market")
    bench.drop("quotes.csv")
    expect(page.get_by_text("How quotes.csv was read")).to_be_visible()
    bench.go("trades")
    bench.drop("trades.csv")
    page.get_by_role("link", name="a history of fixings").click()
    expect(page.get_by_role("button", name="Choose a file of fixings")).to_be_focused()

    bench.paste([["Date", "Rate"], ["13-Jan-2026", 2.4], ["17-Mar-2026", 2.5]], bench.fixings)
    bench.press("EURIBOR 6M")
    expect(bench.fixings).to_contain_text("but for 1 day after the valuation date")
    bench.drop("tona.csv", "Date,TONA (%)\n2026-01-13,0.7")
    bench.press("Past fixings")  # since it was dropped where quotes go
    expect(bench.fixings).to_contain_text("No: the market has no curve for this rate")
    request = bench.request()
    fixings = request["market"].pop("fixings")
    assert fixings == {"EURIBOR6M": {"dates": ["2026-01-13"], "rates": [0.024]}}
    request["trades"][2]["current_fixing"] = 0.024
    figure = paid(api("amendments", request))
    expect(bench.verdict).to_have_text(figure)

    bench.reload()
    expect(bench.verdict).to_have_text(figure)
    saved = json.loads(bench.download("Save").read_text())
    bench.press("New")
    bench.open(saved)
    assert bench.request()["market"]["fixings"] == fixings

    bench.go("market")
    bench.press("Remove the fixings of EURIBOR6M")
    expect(bench.verdict).to_have_text("Not priced")


def test_a_history_joins_the_markets_own_and_a_day_that_differs_stops_the_price(example):
    bench = example
    request = bench.request()
    request["market"]["fixings"] = {"USD.USD": {"dates": ["2026-01-13"], "rates": [0.0365]}}
    bench.open(request)
    expect(bench.page.get_by_text("Opened work.json.")).to_be_visible()
    bench.go("market")
    bench.paste([["Date", "SOFR"], ["2026-01-13", "3.7%"]], bench.fixings)
    expect(bench.fixings).to_contain_text("is listed twice, with 0.0365 and 0.037")
    expect(bench.verdict).to_have_text("Not priced")
    bench.paste([["Date", "SOFR"], ["2026-01-14", "3.7%"]], bench.fixings)
    assert bench.request()["market"]["fixings"] == {
        "USD.USD": {"dates": ["2026-01-13", "2026-01-14"], "rates": [0.0365, 0.037]}
    }
