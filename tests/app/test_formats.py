import csv
import io
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from app import cli
from app.render import canvas, charts
from app.schemas import examples
from app.schemas.amendments import AmendmentResponse
from benchmarks.cases import ROOT
from tests.app.report_page import Page
from tests.helpers import changed, flows

BOOK = examples.AMENDMENTS["swap_book"]["value"]
CURVE = examples.CURVES["three_currencies"]["value"]
REQUESTS = {
    "curves": CURVE,
    "curves/compare": examples.CURVES["thesis"]["value"],
    "amendments": BOOK,
    "no-substitution": examples.NO_SUBSTITUTION["exposure"]["value"],
}
AWKWARD = ["<b>x</b>", "=1+1", "$a_b$", "$\\nosuch{$", "_hidden"]


def renamed(request, name):
    return json.loads(json.dumps(request).replace('"EUR"', json.dumps(name)))


@pytest.fixture
def fetch(client):
    def send(route, request, form, **query):
        response = client.post(f"/v1/{route}", json=request, params={"format": form, **query})
        assert response.status_code == 200, response.text
        return response

    return send


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_a_csv_holds_the_answers_numbers_in_full_and_its_warnings_in_a_header(fetch, post):
    request = changed(CURVE, {"tenors": [1, 45]})
    response = fetch("curves", request, "csv")
    assert [float(row["discount_factor"]) for row in rows(response)] == post("curves", request)[
        "discount_factors"
    ]
    assert (response.headers["content-type"], response.headers["X-Warnings"]) == (
        "text/csv; charset=utf-8",
        "extrapolated",
    )


@pytest.mark.parametrize(
    ("route", "count"), [("curves/compare", 13 * 7), ("amendments", 3), ("no-substitution", 2)]
)
def test_each_csv_has_its_rows(fetch, route, count):
    assert len(rows(fetch(route, REQUESTS[route], "CSV"))) == count


@pytest.mark.parametrize("route", REQUESTS)
def test_each_chart_comes_as_png_and_svg_at_the_width_asked(fetch, route):
    png = fetch(route, REQUESTS[route], "png", width=400).content
    assert (png[:4], int.from_bytes(png[16:20])) == (b"\x89PNG", 800)
    assert (
        ElementTree.fromstring(fetch(route, REQUESTS[route], "svg").content).get("width") == "600pt"
    )


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("curves", changed(CURVE, {"tenors": [0]})),
        ("curves/compare", changed(CURVE, {"tenors": [0], "model": ...})),
        ("amendments", BOOK | {"trades": [flows("none")]}),
        ("no-substitution", changed(REQUESTS["no-substitution"], {"exposure.values": [0, 0]})),
    ],
)
def test_an_answer_of_nothing_can_still_be_drawn(fetch, route, request_):
    assert fetch(route, request_, "png").content.startswith(b"\x89PNG")


def test_the_bars_add_up_to_the_compensation(post):
    answer, drawn = AmendmentResponse(**post("amendments", BOOK)), canvas.Canvas(800)
    charts.amendment(drawn, answer)
    (axes,) = drawn.figure.axes
    assert axes.get_ylabel() == "Compensation to us, USD thousand"
    assert 1e3 * sum(bar.get_height() for bar in axes.patches) == pytest.approx(answer.compensation)


@pytest.mark.parametrize("name", AWKWARD)
def test_a_curves_name_stays_text_in_a_chart(fetch, name):
    """matplotlib writes each plain text as a comment, and then one glyph for each character."""
    svg = fetch("curves", renamed(CURVE, name), "svg").content
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    groups = [
        g for g in ElementTree.fromstring(svg, parser).iter() if g.get("id", "").startswith("text_")
    ]
    glyphs = [
        len(g.findall(".//{*}use"))
        for g in groups
        if g[0].text.replace("&lt;", "<").replace("&gt;", ">").strip() == name
    ]
    assert len(glyphs) == 2
    assert min(glyphs) >= len(name)
    assert b"<b>" not in svg


def test_a_trades_id_stays_text_in_a_csv(fetch):
    ids = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "<b>x</b>", 'a,"b"\n', "é"]
    table = rows(
        fetch("amendments", BOOK | {"trades": [flows(name, (5, -1e6)) for name in ids]}, "csv")
    )
    assert [row["id"] for row in table] == ["'" + name for name in ids[:5]] + ids[5:]
    assert float(table[0]["pv_before"]) < 0


def test_the_report_says_who_pays_and_gives_the_digest_of_its_inputs(fetch, post):
    def page(changes):
        return Page(fetch("amendments", changed(BOOK, {"model": ...} | changes), "html").text)

    def digest(changes):
        return re.search(r"digest is (\w{64})", page(changes).text)[1]

    figure = post("amendments", changed(BOOK, {"model": ...}))["compensation"]
    assert page({}).all("h1")[0].text == f"Party B pays Party A USD {figure:,.0f}"
    assert digest({"engine.method": "auto"}) == digest({}) != digest({"trades.0.notional": 2e8})


@pytest.mark.parametrize(
    ("query", "field"), [("curves?format=html", "format"), ("curves?format=png&width=9", "width")]
)
def test_a_format_that_is_not_offered_is_refused(refusal, query, field):
    assert field in refusal(query, CURVE)


def test_matplotlib_is_loaded_on_first_use_and_pyplot_never():
    script = """
import sys, json
from fastapi.testclient import TestClient
from app.main import create_app
client, body = TestClient(create_app()), json.load(open("examples/curves/thesis.json"))
for form in ("csv", "svg"):
    client.post("/v1/curves?format=" + form, json=body | {"engine": {"method": "intrinsic"}})
    print("matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True
    )
    assert printed.stdout.split() == ["False", "False", "True", "False"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("curve examples/curves/thesis.json", "40.000         0.982636"),
        ("compare examples/curves/thesis.json", "moment matching"),
        (
            "amendment examples/amendments/gbp_or_eur_to_eur.json",
            "We pay the counterparty EUR 7,263,537",
        ),
        ("risk examples/amendments/swap_book.json", "EUR with GBP"),
        ("no-substitution examples/no-substitution/exposure.json", "Value: -0.01, against -0.02"),
        ("sticky examples/sticky/half_a_year.json", "Today: increase"),
        ("convexity examples/convexity/futures.json", "0.031190"),
        ("calibrate examples/calibrations/two_spreads.json", "mean_reversion"),
        ("batch examples/curves-batch/three_csas.json", "last_adjustment_bp"),
        ("import curves examples/files/curves.csv --currency USD", "zero_rates  percent"),
        ("import history examples/files/history.csv", "260 of EUR"),
    ],
)
def test_every_command_prints_a_table_at_a_terminal(monkeypatch, capsys, command, words):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli.main(command.split()) == 0
    assert words in capsys.readouterr().out


def test_a_terminal_is_sent_no_picture_and_no_control_codes(monkeypatch, capsys, tmp_path):
    (tmp_path / "book.json").write_text(json.dumps(changed(BOOK, {"trades.0.id": "\x1b[2J"})))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli.main(["amendment", str(tmp_path / "book.json"), "--format", "png"]) == 1
    assert cli.main(["amendment", str(tmp_path / "book.json")]) == 0
    assert "\\x1b[2J" in capsys.readouterr().out
