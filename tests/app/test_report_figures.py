"""Every figure of a report, read back; and the request, rebuilt from its appendix."""

import hashlib
import json
import math
import re
from decimal import Decimal
from functools import cache, partial
from pathlib import Path

import pytest

from app import RELEASE
from app.jobs.amending import Amended
from app.jobs.pricer import Pricer
from app.jobs.report.disclosure import disclosed
from app.render import canvas, charts
from app.render.report import attachment, market, trades
from app.render.report.method import METHODS
from app.runtime.settings import Settings
from app.schemas.amendments import AmendmentRequest, AmendmentResponse
from tests.app.report_page import CHOICE, CURRENCIES, STILL, THRESHOLDS, amounts, fetch
from tests.helpers import changed, flows

MANY = STILL | {"trades": [flows(f"t{k}", (1 + k % 9, (-1) ** k * 1e5 * k)) for k in range(130)]}
BOOKS = {"choice": CHOICE, "currencies": CURRENCIES, "thresholds": THRESHOLDS, "many": MANY}
EXAMPLES = sorted((Path(__file__).parents[2] / "examples/amendments").glob("*.json"))
# The digits that are the same on every page.
FIXED = re.compile(r"about 99% |9?5% quantile|SHA-256|ACT/365F|For \+(1%|1 bp|0\.01)|for \+1 bp")
VALUES = ("pv_before", "pv_after", "compensation")

every_book = pytest.mark.parametrize("book", BOOKS)


@pytest.fixture(scope="module")
def pages(uncached):
    """The internal copy, which has every figure of the other."""
    return cache(lambda book: fetch(uncached, BOOKS[book], audience="internal"))


def at(document, steps):
    for step in steps:
        document = document[int(step) if isinstance(document, list) else step]
    return document


def derived(documents, page, name, *steps):
    """What the page should have worked out."""
    if name in ("sum", "count"):
        return {"sum": math.fsum, "count": len}[name](at(documents, steps))
    answer, (field,) = documents["amendment"], steps
    if name == "thresholds":
        return answer[field] - math.fsum(trade[field] for trade in answer["trades"])
    listed = page["trades"].rows
    others = [trade for trade in answer["trades"] if trade["id"] not in listed]
    return len(others) if field == "count" else math.fsum(trade[field] for trade in others)


@every_book
def test_every_figure_is_the_one_in_the_json_and_no_other_is_on_the_page(pages, post, book):
    page, request = pages(book), BOOKS[book]
    asked = {"include_explanation": True, "include_exposure": book == "thresholds"}
    documents = {
        "amendment": post("amendments", request | asked),
        "range": post("amendments/range", request),
        "risk": post("amendments/risk", request),
        "request": page.embedded,
    }
    for figure in page.figures:
        root, *steps = figure.path
        true = derived(documents, page, *steps) if root == "derived" else at(documents, figure.path)
        if figure.kind == "n" and root != "request":
            last_digit = Decimal(1).scaleb(-len(figure.text.partition(".")[2]))
            allowed = last_digit / 2 / abs(int(figure.attributes.get("data-scale", 1)))
            assert abs(figure.number - Decimal(true)) <= allowed * Decimal("1.001"), figure.path
        elif figure.kind == "code":
            assert figure.value.lower() == METHODS.get(true, true).lower(), figure.path
        else:
            assert figure.value == true, figure.path

    messages = [
        w["message"] for name in ("amendment", "range") for w in documents[name]["warnings"]
    ]
    names = {*request["market"]["curves"], "EURIBOR6M"}
    digest = hashlib.sha256(page.file).hexdigest()
    fixed_names = [[text] for text in (*names, digest, RELEASE)]
    rest = page.text_without(
        lambda e: "data-path" in e.attributes or e.kind == "leg" or e.children in fixed_names
    )  # fmt: skip
    for message in messages:
        assert message in rest
    for message in set(messages):
        rest = rest.replace(message, "")
    assert re.findall(r".{0,30}\d.{0,30}", FIXED.sub("", rest)) == []


def test_each_figure_is_under_its_own_heading(pages):
    headings = {
        "Value before": "pv_before", "Value after": "pv_after", "Compensation": "compensation",
        "Intrinsic": "intrinsic", "Time value": "time_value", "Share": "compensation",
        "If changed alone": "alone", "If changed last": "last", "Numerical error": "error",
        "Low end": "low", "High end": "high", "Figure at low": "at_low",
        "Figure at high": "at_high", "Expected positive": "expected_positive",
        "Expected negative": "expected_negative", "5% quantile": "quantile_5",
        "95% quantile": "quantile_95", "Collateral before": "collateral_before",
        "Collateral after": "collateral_after", "Before": "before", "After": "after",
        "For +1 bp of volatility": "vega", "For +0.01 of mean reversion": "mean_reversion",
        "Best for Beta Fund": "lowest_parameters", "Best for Alpha Bank": "highest_parameters",
        "Notional": "notional", "Fixed rate": "fixed_rate", "Start": "start", "End": "end",
        "Alpha Bank buys": "buy", "Alpha Bank sells": "sell", "FUNDING": "FUNDING",
    }  # fmt: skip
    seen = set()
    for table in pages("thresholds").all("table"):
        header, *rows = table.all("tr")
        for row in rows:
            for heading, cell in list(zip(header.children, row.children, strict=False))[1:]:
                for figure in cell.figures if heading.text in headings else ():
                    assert headings[heading.text] in figure.path
                    seen.add(heading.text)
    assert seen == set(headings)


@pytest.mark.parametrize("book", ["thresholds", "many"])
def test_each_split_adds_up_to_its_total(pages, book):
    page = pages(book)
    for part in ("explanation", "maturity", "currency", "trades"):
        if part in page:
            _, *rows, total = page[part].rows.values()
            for column in (k for k, cell in enumerate(total) if cell):
                added = sum(amounts(row[column] for row in rows))
                assert added == pytest.approx(amounts([total[column]])[0], abs=len(rows) / 2 + 0.5)
    last = {"many": "All other trades (30)", "thresholds": "Thresholds and independent amounts"}
    assert list(page["trades"].rows)[-2] == last[book]


@every_book
def test_the_appendix_and_the_file_each_give_the_same_figures(pages, post, book):
    page, original = pages(book), post("amendments", BOOKS[book])
    for request in (page.rebuilt(), page.embedded):
        again = post("amendments", request)
        assert [again[f] for f in VALUES] == pytest.approx([original[f] for f in VALUES], rel=1e-12)
    assert AmendmentRequest(**page.rebuilt()).trades == AmendmentRequest(**BOOKS[book]).trades


def test_the_appendix_has_the_default_range_of_a_parameter_that_states_none(pages):
    rows = [[cell.text for cell in row.children] for row in pages("choice")["appendix"].all("tr")]
    assert ["GBP spread", "Volatility", "0.0015", "0.00075 to 0.003 (default)"] in rows


def test_the_internal_copy_has_every_curves_deltas(pages, post):
    shown = {tuple(figure.path) for figure in pages("currencies")["risk"].figures}
    deltas = post("amendments/risk", CURRENCIES)["delta"]
    wanted = {("risk", "delta", c, str(k)) for c, d in deltas.items() for k, x in enumerate(d) if abs(x) > 1}  # fmt: skip
    assert {"USD", "EUR", "GBP"} <= {path[2] for path in wanted}
    assert wanted <= shown


def test_each_maturity_starts_where_the_last_ended(post):
    buckets = post("amendments", STILL | {"buckets": [2, 5, 10]})["by_maturity"]
    assert [(each["start"], each["end"]) for each in buckets] == [(0, 2), (2, 5), (5, 10)]
    received = 1e8 * (math.exp(-0.32) - math.exp(-0.3))
    assert [each["compensation"] for each in buckets] == pytest.approx([0, 0, received])


def test_the_same_answer_gives_the_same_chart_to_the_byte(post):
    chart = partial(charts.by_maturity, answer=AmendmentResponse(**post("amendments", STILL)))
    assert canvas.draw(chart, "svg", 360) == canvas.draw(chart, "svg", 360)


def test_the_file_gives_the_same_range_and_the_same_report(uncached):
    page = fetch(uncached, CHOICE)
    assert fetch(uncached, page.embedded).source == page.source
    assert page.rebuilt()["model"]["ranges"] == CHOICE["model"]["ranges"]
    assert page.rebuilt()["model"]["correlations"][0]["range"] == [0.2, 0.7]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_leaving_out_what_an_example_does_not_use_moves_no_figure(example):
    given = json.loads(example.read_text())
    given |= {"simulation": {"paths": 256, "steps_per_year": 1}, "engine": {"method": "projection"}}
    given["market"]["curves"] = {"SPARE": {"flat_spread": 0.01}} | given["market"]["curves"]
    spare = {"SPARE": {"volatility": 0.003, "mean_reversion": 0.1}}
    given["model"]["factors"] = spare | given["model"].get("factors", {})
    pricer = Pricer(Settings())

    def value(request):
        return Amended.of(request.scene(), request, pricer)

    request = AmendmentRequest(**given)
    shown = disclosed(request, whole := value(request))
    assert "SPARE" not in json.dumps(shown)
    assert value(AmendmentRequest(**shown)).headline() == whole.headline()


def test_what_a_matured_trade_names_is_kept_so_that_the_file_is_accepted(uncached, post):
    request = changed(CURRENCIES, {
        "model": ..., "before.eligible": ["USD"], "before.margins": {"USD": 0.001},
        "trades.0.start": "2004-01-15", "trades.1.settlement": "2020-01-15",
    })  # fmt: skip
    again = post("amendments", fetch(uncached, request).embedded)
    assert again["compensation"] == post("amendments", request)["compensation"]


def test_a_large_book_is_counted_and_its_terms_are_in_the_packed_file(uncached, monkeypatch):
    monkeypatch.setattr(trades, "MOST_TRADES", 129)
    monkeypatch.setattr(attachment, "LARGEST_PLAIN", 1000)
    page = fetch(uncached, MANY)
    text = page["appendix"].text
    assert "Trades in the valuation: 130. Terms are listed here for up to 129 trades" in text
    assert f"digest, once unpacked, is {hashlib.sha256(page.file).hexdigest()}" in text
    assert "trades" not in page.rebuilt()
    assert page.embedded["trades"] == MANY["trades"]


def test_a_long_curve_is_folded_away_and_then_left_to_the_file(uncached, monkeypatch):
    monkeypatch.setattr(market, "MOST_POINTS_OPEN", 19)
    curve = {"pillars": [k / 2 for k in range(1, 21)], "zero_rates": [0.03] * 20}
    request = changed(STILL, {"market.curves.USD": curve})
    page = fetch(uncached, request)
    assert page.all("summary")[0].text.startswith("Curve USD: 20 points.")
    assert page.rebuilt()["market"]["curves"]["USD"].items() >= curve.items()
    monkeypatch.setattr(market, "MOST_POINTS", 19)
    assert "Curve USD: 20 points, too many to list." in fetch(uncached, request).text
