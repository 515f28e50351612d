import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from app.cli import main
from benchmarks.cases import ROOT


class Run(NamedTuple):
    status: int
    out: str
    error: str

    @property
    def answer(self):
        assert self.status == 0, self.error
        return json.loads(self.out)


@pytest.fixture
def ctd(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, in a folder that has the examples.

    An argument that is a list or a dict is saved as JSON, and stands for that file.
    """
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        words = []
        for place, argument in enumerate(arguments):
            if not isinstance(argument, str):
                Path(f"given{place}.json").write_text(json.dumps(argument))
            words.append(argument if isinstance(argument, str) else f"given{place}.json")
        try:
            status = main(words)
        except SystemExit as ending:
            status = ending.code
        return Run(status, *capsys.readouterr())

    return run
