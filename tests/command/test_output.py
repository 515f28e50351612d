"""Where the answer and its warnings go, and in which format."""

import errno
import json
import os
import sys
from pathlib import Path

import pytest

from tests.command.cases import BEFORE, REQUEST, SCENE, WARNED, compensation

WARNING = 'Warning, no_volatility: There is no factor for the spread of "EUR"'


@pytest.mark.parametrize(
    ("arguments", "opening"),
    [
        ("-o r", b"{"),
        ("-o r.2026-03-16", b"{"),
        ("-o tmp.Xa81kQz0Lp --format csv", b"id,"),
        ("-o r.json", b"{"),
        ("-o r.txt", b"{"),
        ("-o r.txt --format table", b"We pay"),
        ("-o r.table", b"We pay"),
        ("-o R.CSV", b"id,"),
        ("-o r.csv --format CSV", b"id,"),
        ("-o r.xlsx", b"PK"),
        ("-o r.png", b"\x89PNG"),
        ("-o r.htm", b"<!doctype html>"),
    ],
)
def test_a_file_gets_its_format_and_the_warnings_go_to_standard_error(ctd, arguments, opening):
    run = ctd("amendment", WARNED, *arguments.split())
    assert (run.status, run.out, run.error.count(WARNING)) == (0, "", 1)
    assert Path(arguments.split()[1]).read_bytes().lower().startswith(opening.lower())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("amendment -o r.pdf", "cannot write .pdf"),
        ("amendment -o R.PDF --format html", "print the .html report"),
        ("amendment -o r.xls", "cannot write .xls"),
        ("amendment -o r.json.gz", "cannot write .gz"),
        ("risk -o r.png", "ctd risk cannot write .png. Use .json, .csv, .xlsx"),
        ("import trades -o r.xlsx", "ctd import cannot write .xlsx"),
        ("risk -o r --format png", '"png" is not offered here'),
        ("amendment -o r.json --format csv", '"r.json" is no name for the format csv'),
        ("amendment -o r.txt --format png", '"r.txt" is no name for the format png'),
        ("amendment -o nowhere/r.json", "nowhere/r.json: No such file"),
        ("amendment -o examples", "examples: Is a directory"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_request_is_read(
    ctd, arguments, words
):
    run = ctd(*arguments.split(), "missing.json")
    assert (run.status, os.listdir()) == (1, ["examples"])  # noqa: PTH208
    assert words in run.error


def test_an_answer_does_not_replace_the_book_that_it_came_from(ctd):
    book = Path("examples/files/trades.csv")
    text = book.read_text()
    for arguments in (["import", "trades"], ["amendment", REQUEST, "--trades"]):
        assert "is also an input" in ctd(*arguments, str(book), "-o", f"./{book}").error
    assert book.read_text() == text


def test_a_failure_leaves_the_old_file_whole(ctd, monkeypatch):
    def full_disk(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    (old := Path("r.json")).write_text("yesterday's")
    assert ctd("amendment", REQUEST | {"trades": 1}, "-o", "r.json").status == 1
    monkeypatch.setattr(Path, "replace", full_disk)
    assert ctd("amendment", REQUEST, "-o", "r.json")[::2] == (1, "ctd: r.json: No space left on device\n")  # fmt: skip
    assert old.read_text() == "yesterday's"
    assert sorted(path.name for path in Path().iterdir()) == ["examples", "given1.json", "r.json"]


def test_a_file_that_is_replaced_keeps_its_mode_and_the_link_to_it(ctd):
    (private := Path("private.json")).touch(0o600)
    Path("link.json").symlink_to(private)
    assert ctd("amendment", REQUEST, "-o", "link.json") == (0, "", "")
    assert json.loads(private.read_text())["compensation"] == pytest.approx(compensation(7))
    assert private.stat().st_mode & 0o777 == 0o600


def test_standard_output_and_a_pipe_are_written_and_not_replaced(ctd):
    expected = ctd("amendment", REQUEST).out
    assert [ctd("amendment", REQUEST, "-o", name).out for name in ("-", "/dev/stdout")] == [expected] * 2  # fmt: skip
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        ctd("amendment", REQUEST, "-o", "pipe")
        assert pipe.read() == expected


def test_warnings_are_repeated_only_where_standard_output_would_not_show_them(ctd, monkeypatch):
    assert ctd("amendment", WARNED).error == ctd("amendment", WARNED, "--format", "table").error == ""  # fmt: skip
    assert ctd("amendment", WARNED, "--format", "csv").error.startswith(WARNING)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)  # as in `ctd ... > answer.json`
    assert WARNING in ctd("amendment", WARNED).error


def test_the_warnings_of_an_import_and_of_a_batchs_items_are_shown(ctd):
    run = ctd("import", "trades", "examples/files/portfolio.xml", "-o", "trades.json")
    assert "Warning, trades_not_imported: Not imported: 1 of 3 trades" in run.error
    items = [{"csa": {"eligible": ["CHF"]}}, *[{"csa": BEFORE, "tenors": [1]}] * 3]
    run = ctd("batch", {"market": SCENE["market"], "items": items}, "-o", "curves.csv")
    assert "Warning, items_refused: 1 of 4 results are problems." in run.error
    assert "Warning, no_volatility: items.1 and 2 more: There is no factor" in run.error
