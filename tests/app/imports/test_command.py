"""Imports at the command line, and their answers as requests."""

import pytest

from app.cli import main
from app.imports.catalogue import IMPORTERS
from benchmarks.cases import ROOT

FILES = ROOT / "examples/files"


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        ("curves curves.csv --currency USD --compounding annual", "GBP,GBP,zero_rates,percent,annual,ACT/365F"),
        ("trades trades.csv --view theirs", "IRS-1,swap,receiver,USD,100000000.0,0.039,2026-03-18,2036-03-18,"),
        ("quotes quotes.csv --currency USD", 'fx.1.basis,3,bp,"Rows 8, 10, 12, column I (""GBP basis (bp)"")"'),
        ("csa agreement.json --party PARTY_1 --their-rating A1", 'thresholds,"{""ours"": 4000000.0, ""theirs"": 2500000.0}"'),
    ],
)  # fmt: skip
def test_the_command_tabulates_each_import(arguments, line, capsysbinary):
    kind, file, *options = arguments.split()
    assert main(["import", kind, str(FILES / file), *options, "--format", "csv"]) == 0
    assert line in capsysbinary.readouterr().out.decode("utf-8-sig").splitlines()


def test_the_command_has_a_flag_for_every_option_of_every_import(capsys):
    with pytest.raises(SystemExit):
        main(["import", "--help"])
    flags = capsys.readouterr().out.replace("-", "_")
    options = {name for importer in IMPORTERS.values() for name in importer.options.model_fields}
    assert [name for name in options if f"__{name} " not in flags] == []


def test_an_import_of_quotes_is_a_request_for_a_market_as_it_stands(load, post):
    answer = load("quotes", (FILES / "quotes.csv").read_bytes(), currency="USD")
    assert post("markets", answer)["market"] == post("markets", answer["quotes"])["market"]


def test_a_long_list_at_the_terminal_says_how_many_more_there_are(tmp_path, capsys):
    notes = "Indicative only\n" * 13
    (file := tmp_path / "flows.csv").write_text("Trade,Date,Ccy,Amount\nA,2030-06-17,GBP,5\n" + notes)  # fmt: skip
    assert main(["import", "trades", str(file), "--format", "table"]) == 0
    listed = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Left out")]
    assert (len(listed), listed[-1]) == (11, "Left out: 3 more, which the JSON lists")
