"""The help tells the truth, and `ctd examples` writes the files that it uses."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import catalogue
from app.imports.catalogue import IMPORTERS
from app.jobs.catalogue import JOBS
from app.schemas.formats import FORMATS
from benchmarks.cases import ROOT
from engines.ctd.methods import METHODS


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("command", ["", "serve", "examples", "import", *catalogue.JOBS])
def test_each_help_has_examples_that_run(ctd, monkeypatch, command):
    served = []  # test_processes.py runs the service itself
    monkeypatch.setattr("app.serve.serve", lambda host, port, settings, *_: served.append((port, settings.workers)))  # fmt: skip
    monkeypatch.setenv("CTD_WORKERS", "1")
    shown = ctd(*command.split(), "--help").out.rpartition("\nexamples")[2].replace("\\\n", "")
    examples = re.findall(r"^  ctd (.*)", shown, re.MULTILINE)
    assert examples
    for example in examples:
        assert example.startswith(command)
        run = ctd(*(words := shlex.split(example)))
        assert run.status == 0, (example, run.error)
        assert "Warning" not in run.error, example
        if "--output" in words:
            assert Path(words[words.index("--output") + 1]).stat().st_size
    assert served == [(8000, 1), (8080, 2)] * (command == "serve")


def test_the_help_offers_every_format_method_part_and_import(ctd):
    assert tuple(method.name for method in METHODS) == catalogue.ENGINES
    assert "{" + ",".join(IMPORTERS) + "}" in ctd("import", "--help").out
    for name, command in catalogue.JOBS.items():
        assert {"json", "csv", *command.formats} == set(FORMATS.get(name, ("json", "csv"))), name
        if name in JOBS:
            fields = JOBS[name].request.model_fields.keys()
            assert set(command.parts) == fields & {"market", "model", "before", "after", "trades"}
            assert bool(command.methods) == bool(fields & {"engine", "method"}), name


def test_the_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "collateral_choice_service", "curve", "-h"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "ore" in re.findall(r"\w+", run.stdout)
    assert "argparse" in (imported := set(re.findall(r"\| +(\w+)", run.stderr)))
    assert not imported & {"numpy", "numba", "pydantic", "engines", "httpx"}


def test_the_examples_are_all_written_and_a_changed_one_is_kept(ctd):
    folder, every = Path("new/folder"), contents(Path("examples"))
    assert ctd("examples", "new/folder").status == 0
    assert contents(folder) == every

    (folder / "files/trades.csv").write_text("mine")
    shutil.rmtree(folder / "sticky")
    run = ctd("examples", "new/folder")
    assert contents(folder) == every | {Path("files/trades.csv"): b"mine"}
    assert run.out == f"Wrote 1 of {len(every)} examples to new/folder\n"
    assert run.error.startswith("Kept new/folder/files/trades.csv, which differs.")


def test_a_file_in_place_of_the_examples_folder_is_named(ctd):
    Path("taken").write_text("mine")
    run = ctd("examples", "taken")
    assert (run.status, run.error[:10], Path("taken").read_text()) == (1, "ctd: taken", "mine")
