"""The README and docs: their commands run, their links lead somewhere, and their figures are in."""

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
        assert "The counterparty pays us USD" in (tmp_path / "report.html").read_text()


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
        assert figure.strip(), f"{name} is empty: run `make bench`"
        assert f'"{name}"' in sources, f"no benchmark writes {name}"
