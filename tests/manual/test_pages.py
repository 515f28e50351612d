"""The README and docs: their snippets run, their links lead somewhere, and their figures are in."""

import re
from collections import Counter

import pytest

from benchmarks.cases import ROOT
from tests.manual.pages import PAGES, broken_links
from tests.manual.running import run_page

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
FIGURE = re.compile(r"<!--bench:([\w-]+)-->(.*?)<!--/bench-->", re.DOTALL)


@every_page
def test_every_snippet_runs_and_gives_what_is_shown(page, tmp_path, bin_folder, url):
    run_page(page, tmp_path, bin_folder, url)
    if page.name == "guide.md":
        assert "The fund pays The bank USD 45,78" in (tmp_path / "report.html").read_text()


@every_page
def test_every_link_and_make_target_exists(page):
    assert broken_links(page) == []
    targets = set(re.findall(r"`make (\w+)", page.read_text()))
    assert targets <= set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE))


@every_page
def test_every_figure_is_filled_once_by_a_benchmark(page):
    sources = "".join(path.read_text() for path in ROOT.glob("benchmarks/**/*.py"))
    figures = FIGURE.findall(page.read_text())
    assert len(figures) == page.read_text().count("<!--bench:")
    assert set(Counter(name for name, _ in figures).values()) <= {1}
    for name, figure in figures:
        assert figure.strip("? \n"), f"{name} is empty: run `make bench`"
        assert f'"{name}"' in sources, f"no benchmark writes {name}"
