"""The README and docs: their commands run, their links lead somewhere, and their figures are in."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.cases import ROOT
from benchmarks.server import Server, free_port

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    return [
        line.split("  #")[0].strip()
        for block in blocks
        for line in block.replace("\\\n", "").splitlines()
    ]


@pytest.fixture(scope="module")
def port():
    """The README's `make serve`, on a free port. Its set-up is taken as done, since tests are running in it."""
    free = free_port()
    command = [
        "make",
        "-o",
        "install",
        "serve",
        f"PORT={free}",
        f"BIN={Path(sys.executable).parent}",
    ]
    with subprocess.Popen(
        command, cwd=ROOT, stderr=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            Server(process, free).wait_until_ready()
            yield free
        finally:
            os.killpg(process.pid, signal.SIGTERM)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page)], ids=lambda page: page.name
)
def test_every_command_runs(page, port, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    (tmp_path / ".venv").symlink_to(sys.prefix)
    for command in commands(page):
        if command.startswith("docker compose"):
            pytest.skip(
                "this needs a Docker engine; tests/deployment runs the same parts as processes"
            )
        if command != "make serve":
            local = command.replace("localhost:8000", f"127.0.0.1:{port}").replace(
                "curl -s", "curl -sS --fail --noproxy '*'"
            )
            result = subprocess.run(local, shell=True, cwd=tmp_path, capture_output=True)
            assert (result.returncode, result.stderr) == (0, b""), command
    if page.name == "guide.md":
        assert "Party B pays Party A USD" in (tmp_path / "report.html").read_text()


@every_page
def test_every_make_target_that_is_named_exists(page):
    targets = set(re.findall(r"`make (\w+)", page.read_text()))
    assert targets <= set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE))


@every_page
def test_every_link_leads_somewhere_and_every_figure_is_filled(page):
    text = page.read_text()
    assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^)#]+)", text))
    sources = "".join(path.read_text() for path in ROOT.glob("benchmarks/*.py"))
    for name, figure in re.findall(r"<!--bench:([\w-]+)-->(.*?)<!--/bench-->", text, re.DOTALL):
        assert figure.strip("? \n"), f"{name} is empty: run `make bench`"
        assert f'"{name}"' in sources, f"no benchmark writes {name}"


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
