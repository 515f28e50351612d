"""What each reader of a report is told, and what the other party is not."""

import re
from pathlib import Path

import grimp
import pytest

from app.jobs import report as job
from app.jobs.ranges import range_of
from app.problems import InputError
from app.render.report.caveats import PLAIN
from app.schemas.answers import Caveat
from tests.app.report_page import CHOICE, HO_LEE, STILL, THRESHOLDS, factor, fetch
from tests.helpers import changed, flows

ROOT = Path(__file__).parents[2]
ONE_SIDED = re.compile(r"\b(we|us|ours?|they|them|theirs?|counterparty)\b", re.IGNORECASE)
SECRETS = changed(CHOICE, {
    "market.curves.SECRETFUNDING": {"flat_spread": 0.00777},
    "market.curves.SECRETCASH": {"flat_spread": 0.00888},
    "market.currencies.SECRETCASH": {"fx_rate": 1.999, "overnight": {"flat_rate": 0.00666}},
    "market.currencies.EUR.projections": {"SECRETINDEX": {"flat_spread": 0.00555}},
    "market.fixings": {"SECRETFUNDING": {"dates": ["2025-01-02"], "rates": [0.0444]}},
    "model.factors.SECRETFUNDING": factor(0.00333, 0.1),
    "model.rates": {"SECRETCASH": factor(0.00222, 0.1)},
    "model.fx": {"SECRETCASH": {"volatility": 0.111}},
    "model.ranges.SECRETFUNDING": {"volatility": [0.001, 0.005]},
    "model.correlations": [*CHOICE["model"]["correlations"], {"between": ["SECRETFUNDING", "EUR"], "value": 0.1}],
    "before.funding_curve": "SECRETFUNDING",
})  # fmt: skip


def test_the_copy_to_send_reads_the_same_on_either_desk(uncached):
    page = fetch(uncached, THRESHOLDS, charts=True)
    labels = " ".join(image.attributes["alt"] for image in page.all("img"))
    title = "".join(page.all("title")[0].children)
    assert ONE_SIDED.findall(" ".join((title, page.text, page.chart_text, labels))) == []
    for words in ("Compensation to Alpha Bank", "trades to Alpha Bank", "that Alpha Bank holds"):
        assert words in page.chart_text
    assert "seen from the side of Alpha Bank" in page["summary"].text


def test_parties_with_no_names_get_neutral_labels_that_are_defined_once(uncached):
    text = fetch(uncached, HO_LEE, parties=None, include_exposure=True).text
    assert "Party A pays Party B" in text and ONE_SIDED.findall(text) == []
    assert text.count("Party A prepared this report") == text.count("can put names in place") == 1


def test_the_copy_to_send_has_no_advice_no_risk_and_nothing_that_is_unused(uncached):
    page = fetch(uncached, SECRETS, charts=True)
    assert "advice" not in page and "risk" not in page
    hidden = r"secret|internal|advice|/risk|delta|vega|audience|0\.00(777|888|666|555|333|222)\b"
    assert re.findall(hidden, page.everything, re.IGNORECASE) == []
    assert "currencies" not in page.embedded["market"]
    assert page.all("h1")[0].text == fetch(uncached, CHOICE).all("h1")[0].text


def test_a_method_that_ignores_the_model_does_not_disclose_it(uncached, post):
    request = CHOICE | {"engine": {"method": "intrinsic"}}
    shown = fetch(uncached, request).embedded
    assert "model" not in shown
    assert post("amendments", shown)["compensation"] == post("amendments", request)["compensation"]


def test_the_internal_copy_is_marked_and_says_what_to_mend_and_what_is_withheld(uncached, post):
    page = fetch(uncached, SECRETS, audience="Internal")
    assert page["summary"].text.startswith("Internal: not to be sent.")
    assert '@top-center { content: "INTERNAL: NOT TO BE SENT"' in page.source
    advice = page["advice"].text
    warnings = post("amendments", SECRETS)["warnings"]
    assert warnings and all(warning["message"] in advice for warning in warnings)
    assert "Curves left out as unused: SECRETFUNDING, SECRETCASH." in advice
    terms = post("amendments", SECRETS | {"include_explanation": True})["explanation"]["terms"]
    dearest = max(term["compensation"] for term in terms)
    assert re.search(
        rf"The change that costs Alpha Bank most\. [^.]*, at USD {dearest:,.0f}\.", advice
    )
    assert page.file == fetch(uncached, SECRETS).file


def test_every_warning_that_a_report_can_meet_has_a_plain_sentence():
    graph = grimp.build_graph("app", "engines", cache_dir=None)
    modules = graph.find_upstream_modules("app.jobs.report")
    stems = (ROOT / module.replace(".", "/") for module in modules)
    files = (stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py") for stem in stems)
    source = "".join(file.read_text() for file in files)
    codes = {code.lower() for code in re.findall(r"\bCode\.([A-Z_]+)", source)}
    for code in re.findall(r'\bNotice\(\s*f?"([\w{}]+)"', source):
        codes |= {code.format(what=what) for what in ("rate", "notional")}
    assert codes >= {"extrapolated", "tolerance_not_met", "unpaid_rate_assumed"}
    assert codes - set(PLAIN) == set()
    for sentence in PLAIN.values():
        assert not re.search(r"_|\w\.\w|\d", sentence) and not ONE_SIDED.search(sentence)


def test_a_caveat_names_its_curves_and_no_field(uncached):
    short = {"market.curves.EUR": {"pillars": [5], "zero_spreads": [0.002]}}
    text = fetch(uncached, changed(STILL, short))["caveats"].text
    assert f"{PLAIN['extrapolated']} This concerns: EUR." in text


@pytest.mark.parametrize(
    ("part", "section", "words"),
    [
        ("range_of", "range", "The range could not be calculated"),
        ("explain", "explanation", "The split by term could not be calculated"),
    ],
)
def test_a_part_that_is_refused_is_said_to_be_missing(uncached, monkeypatch, part, section, words):
    def refuse(*_):
        raise InputError("engine", "This is past the budget.")

    monkeypatch.setattr(job, part, refuse)
    page = fetch(uncached, HO_LEE)
    assert words in page[section].text and "budget" not in page.source
    assert "This is past the budget." in fetch(uncached, HO_LEE, audience="internal")["advice"].text


def test_a_range_that_is_not_fully_valued_does_not_promise_one_payer(uncached, monkeypatch):
    def cut_short(*arguments):
        warning = Caveat(code="range_not_valued", message="Part of it overflows.")
        return range_of(*arguments).model_copy(update={"warnings": [warning]})

    monkeypatch.setattr(job, "range_of", cut_short)
    assert fetch(uncached, HO_LEE)["range"].text.endswith("so the true range may be wider.")


def test_without_substitution_the_internal_copy_says_why_it_has_no_risk(uncached):
    stuck = {"eligible": ["USD", "EUR"], "substitution": False}
    page = fetch(uncached, STILL, after=stuck, audience="internal")
    assert "Risk is not available" in page["risk"].text
    assert "Without substitution the plan jumps" in page["advice"].text


def test_users_text_stays_text_and_the_page_needs_nothing_else(uncached):
    curve, party = '<b>x</b>/"~', "</title><script>$a_b$ {0} \u202e\u9280\u884c"
    request = changed(HO_LEE, {
        "market.curves": {"USD": {"flat_rate": 0.03}, curve: {"flat_spread": 0.002}},
        "market.currencies": ..., "model.factors": {curve: factor(0.004)},
        "before.eligible": [curve], "parties.us": party, "trades": [flows("<img src=x>", (5, 1e8))],
    })  # fmt: skip
    page = fetch(uncached, request, charts=True, audience="internal")
    assert page.all("h1")[0].text.startswith(party.replace("\u202e", "\\u202e") + " pays Beta Fund")
    assert "<img src=x>" in page["trades"].rows and curve in page.rebuilt()["market"]["curves"]
    assert not any(text in page.source for text in ("<script", "<b>x", "http:", "https:", "\u202e"))
    assert "&lt;script&gt;$a_b$" in page.chart_text
    links = (e.attributes.get(name) for e in page.walk() for name in ("src", "srcset", "href"))
    assert all(link.startswith(("data:", "#")) for link in links if link)


def test_two_parties_of_one_name_are_refused(refusal):
    found = refusal("amendments", STILL | {"parties": {"us": "Alpha Bank", "them": "alpha  bank"}})
    assert "is also our name" in found["parties.them"]


def test_a_request_for_a_report_is_taken_by_risk_range_and_batch(post):
    request = HO_LEE | {"audience": "internal"}
    figure = post("amendments", request)["compensation"]
    scene = {part: request.pop(part) for part in ("market", "model")}
    answers = [post(f"amendments/{route}", scene | request) for route in ("risk", "range")]
    answers += post("amendments/batch", scene | {"items": [request]})["results"]
    assert [answer["compensation"] for answer in answers] == [figure] * 3
