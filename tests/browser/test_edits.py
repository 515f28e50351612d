"""An edit goes where the user sees it go, and is not lost or reinterpreted."""

import json

from playwright.sync_api import expect

from tests.browser.workbench import FILES

BOOK = "Id,Ccy,Pay/Rec,Notional,Fixed Rate (%),Effective,Maturity\n" + "".join(
    f"{name},USD,Pay,{k + 1}000000,3,2026-03-18,2036-03-18\n" for k, name in enumerate("ABC")
)
SHEET = "Term,Current,Proposed\nEligible collateral,USD and EUR,USD\nEUR margin,-10 bp,\nParty A threshold,EUR 10m,5m\nParty B threshold,0,0\n"


def saved(bench):
    return json.loads(bench.download("Save").read_text())


def with_market(bench, step):
    bench.drop("quotes.csv")
    expect(bench.page.get_by_text("How quotes.csv was read")).to_be_visible()
    bench.go(step)


def test_edits_stay_on_their_trade_under_a_filter_a_sort_a_save_and_a_new_file(blank):
    bench, page, keys = blank, blank.page, blank.page.keyboard
    with_market(bench, "trades")
    bench.drop("book.csv", BOOK)
    bench.box("Filter the trades").fill("usd")
    page.get_by_role("columnheader", name="Notional").click()
    page.get_by_role("gridcell", name="USD").first.click()
    keys.type("EUR")
    keys.press("Tab")
    keys.type("5m")
    with page.expect_download() as event:
        keys.press("Control+S")
    trades = json.loads(event.value.path().read_text())["trades"]["list"]
    assert [(t["id"], t["currency"], t["notional"]) for t in trades] == [
        ("A", "EUR", 5e6),
        ("B", "USD", 2e6),
        ("C", "USD", 3e6),
    ]
    assert [row[0] for row in bench.rows("Trades")] == ["A", "B", "C"]
    page.evaluate("navigator.clipboard.writeText('6,000,000\\r\\n')")
    keys.press("Control+V")
    expect(bench.box("Notional")).to_have_value("6,000,000")
    keys.type("9m")
    bench.drop("other.csv", BOOK.replace("A,USD", "Z,USD"))
    expect(page.get_by_role("gridcell", name="Z", exact=True)).to_be_visible()
    assert [t["notional"] for t in saved(bench)["trades"]["list"]] == [1e6, 2e6, 3e6]


def test_a_sheet_that_is_read_again_changes_both_sides_and_keeps_what_was_typed(blank):
    bench, page = blank, blank.page
    with_market(bench, "csas")
    bench.drop("terms.csv", SHEET, on=bench.before)
    page.get_by_role("textbox", name="We are").fill("A")
    page.keyboard.press("Enter")
    ours = bench.box("Our threshold, USD", bench.before)
    expect(bench.box("Our threshold, USD", bench.after)).to_have_value("5,000,000")
    ours.fill("1")
    ours.fill("")
    expect(ours).to_have_attribute("placeholder", "Open")
    margin = bench.box("EUR: margin, bp", bench.before)
    margin.fill("-40")
    bench.press("Use the market's", bench.before)
    expect(ours).not_to_have_value("")
    bench.before.get_by_text("How terms.csv was read").click()
    bench.before.get_by_text("Reading options").click()
    bench.box("We are", bench.before).fill("B")
    page.keyboard.press("Enter")
    expect(bench.box("Their threshold, USD", bench.after)).to_have_value("5,000,000")
    expect(ours).to_have_value("0")
    expect(margin).to_have_value("-40")

    margin.focus()  # a box with the focus must follow a new file too
    bench.drop("new.csv", (FILES / "csa.csv").read_text(), on=bench.before)
    expect(margin).to_have_value("-10")
    bench.press("Take that column")
    expect(bench.box("Their minimum transfer, USD", bench.after)).to_have_value("250,000")


def test_a_term_or_a_correlation_with_a_wrong_name_is_refused_as_the_api_would(example):
    bench, request = example, example.request()
    for change, words in (
        (
            {"before": {"eligible": ["USD", "EUR"], "margins": {"EURO": -0.005}}},
            "before.margins.EURO",
        ),
        (
            {
                "model": request["model"]
                | {"correlations": [{"between": ["EUR", "GPB"], "value": 0.5}]}
            },
            "model.correlations.0",
        ),
    ):
        bench.open(request | change)
        expect(bench.page.get_by_role("alert")).to_contain_text(words)


def test_an_amount_typed_before_there_is_a_market_is_in_the_first_markets_currency(blank):
    blank.go("csas")
    blank.box("Their threshold", blank.before).fill("10m")
    blank.go("market")
    with_market(blank, "market")
    blank.select("Value everything in", "EUR")
    blank.go("csas")
    expect(blank.before).to_contain_text("This was given for a market in USD")


def test_a_history_of_spreads_replaces_an_outright_model(blank):
    with_market(blank, "model")
    outright = {
        "factors": {name: {"volatility": 0.009, "mean_reversion": 0.03} for name in ("USD", "EUR")}
    }
    blank.drop("model.json", json.dumps(outright))
    expect(blank.box("USD spread: volatility")).to_have_value("90")
    blank.drop("history.csv")
    expect(blank.page.get_by_text("The earlier factors were of another kind")).to_be_visible()
    assert list(saved(blank)["model"]["model"]["factors"]) == ["EUR", "GBP"]
