"""`make bench` judges figures on the terminal, and writes only the figures to the docs."""

import sys
from types import SimpleNamespace

from benchmarks import __main__ as bench
from benchmarks.measure import against, table


def test_targets_and_misses_reach_the_terminal_and_not_the_docs(tmp_path, monkeypatch, capsys):
    rows = [
        ["Quick", against(2, 2), against(99.5, 99, "%", most=False, shown="99.50%")],
        ["Slow", against(6.39, 3), against(80, 99, "%", most=False)],
        ["Baseline", "1x"],
    ]
    figures = {"speed": table(["Task", "Ratio", "Held"], rows), "headline": "2 ms"}
    monkeypatch.setitem(sys.modules, "benchmarks.speed", SimpleNamespace(run=lambda: figures))
    monkeypatch.setattr(bench, "_ROOT", tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    readme = tmp_path / "README.md"
    readme.write_text("<!--bench:headline-->old<!--/bench-->\n<!--bench:speed-->old<!--/bench-->")

    bench.main(["speed"])

    assert readme.read_text().splitlines() == [
        "<!--bench:headline-->2 ms<!--/bench-->",
        "<!--bench:speed-->",
        "",
        "| Task | Ratio | Held |",
        "| --- | --- | --- |",
        "| Quick | 2.00x | 99.50% |",
        "| Slow | 6.39x | 80.0% |",
        "| Baseline | 1x |  |",
        "",
        "<!--/bench-->",
    ]
    printed = capsys.readouterr().out
    assert "| Quick | 2.00x (at most 2x: met) | 99.50% (at least 99%: met) |" in printed
    assert printed.split("## Missed targets")[1].strip().splitlines() == [
        "- speed: Slow (row 2), Ratio: 6.39x (at most 3x: MISSED)",
        "- speed: Slow (row 2), Held: 80.0% (at least 99%: MISSED)",
    ]
