"""Figures that the pages on each topic quote in prose and tables, where no snippet checks them."""

import json
import re

from benchmarks.cases import ROOT


def json_blocks(name):
    blocks = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / name).read_text(), re.DOTALL)
    return [json.loads(block) for block in blocks]


def test_the_quotes_on_their_page_give_the_market_shown(client):
    request, shown, term_rates = json_blocks("quotes.md")
    reply = client.post("/v1/markets", json=request).text
    assert json.loads(reply, parse_float=lambda text: round(float(text), 6))["market"] == shown
    assert (
        client.post("/v1/markets", json=request | {"term_rates": term_rates}).json()["warnings"]
        == []
    )


def test_the_trades_on_their_page_are_sound_and_the_figures_on_currencies_hold(post):
    plain, _, _, term, cross, fixings = json_blocks("trades.md")
    example = json.loads((ROOT / "examples/amendments/several_currencies.json").read_text())
    book = example | {"market": example["market"] | fixings, "trades": [*plain, term, cross]}
    assert post("amendments", book)["warnings"] == []

    answer, page = post("amendments", example), (ROOT / "docs/books.md").read_text()
    assert f"compensation of {answer['compensation']:,.0f}\n" in page
    assert all(
        f"| {p['currency']} | {p['compensation']:,.0f} |" in page for p in answer["by_currency"]
    )
    del example["market"]["fixings"]
    (warning,) = post("amendments", example | {"missing_fixings": "estimate"})["warnings"]
    compensation, value = re.findall(r"([\d,]+) USD", warning["message"])
    assert f"{value} of its value and {compensation} of" in (ROOT / "docs/trades.md").read_text()


def test_the_one_way_amendment_on_its_page_is_the_example_and_gives_the_figures_shown(post):
    request, shown = json_blocks("exposure.md")
    assert request == json.loads((ROOT / "examples/amendments/one_way.json").read_text())
    answer = post("amendments", request)
    assert {field: round(answer[field], -3) for field in shown} == shown


def test_the_files_on_the_pages_of_imports_give_the_answers_shown(client):
    def answer(page):
        text = re.search(r"```text\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]
        return client.post("/v1/imports/curves?currency=USD", content=text).json()

    assert [answer("import-curves.md")["market"]] == json_blocks("import-curves.md")
    (shown,), refused = json_blocks("imports.md"), answer("imports.md")
    assert {field: refused[field] for field in shown} == shown
