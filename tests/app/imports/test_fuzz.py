"""A short run of the fuzzer. `python -m benchmarks.fuzz` makes the long one."""

import time

import pytest

from app.imports.catalogue import IMPORTERS
from benchmarks.fuzz import case_of, fuzz

# A test may share its core, so here only a true hang counts.
NO_HANG = 60


@pytest.mark.parametrize(("family", "cases"), [("tables", 150), ("xml", 200), ("json", 100)])
def test_a_mutated_file_is_answered_or_refused(family, cases):
    tally = fuzz(family, range(cases), NO_HANG)
    assert [(fault.seed, fault.reason) for fault in tally.faults.values()] == []
    assert tally.answered > 0
    assert tally.refused > 0


@pytest.mark.parametrize(
    ("reader", "words"),
    [(lambda *_: 1 / 0, "ZeroDivisionError"), (lambda *_: time.sleep(NO_HANG), "over 0.2 s")],
)
def test_the_fuzzer_reports_a_crash_or_a_hang_with_its_input(monkeypatch, reader, words):
    case = case_of("xml", 1)
    importer = IMPORTERS[case.route]
    monkeypatch.setitem(IMPORTERS, case.route, importer._replace(read=reader))
    (fault,) = fuzz("xml", [1], 0.2).faults.values()
    assert fault.case == case
    assert words in fault.reason
