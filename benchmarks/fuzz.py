"""Mutated sample files through every importer: each must be answered or refused, and soon.

`python -m benchmarks.fuzz --seconds 60` makes a shorter run, and saves each fault's file.
"""

import argparse
import json
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from app.imports.catalogue import IMPORTERS
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from benchmarks import mutations
from benchmarks.layouts.dice import Dice
from benchmarks.layouts.judge import sample_of
from benchmarks.measure import figure, table

FAMILIES = {"tables": "Tables", "xml": "XML", "json": "CDM JSON"}
SECONDS = {"tables": 600.0, "xml": 600.0, "json": 120.0}
MOST_SECONDS_A_CASE = 5.0
_EXAMPLES = Path(__file__).parent.parent / "examples" / "files"
_GENERATED_FILES = 600
_TABLE_ROUTES = ("curves", "history", "trades", "quotes")
_OPTION_VALUES = {
    "unit": ("percent", "bp", "decimal"),
    "spread_unit": ("percent", "bp"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "encoding": ("utf-8", "utf-16", "cp1250", "shift_jis", "utf-7", "hex"),
    "values": (
        "zero_rates",
        "zero_spreads",
        "discount_factors",
        "forward_rates",
        "forward_spreads",
    ),
    "compounding": ("annual", "simple", "continuous", "quarterly"),
    "day_count": ("ACT/360", "ACT/365F"),
    "valuation_date": ("2025-02-10", "1950-01-01", "2098-12-31"),
    "columns": ("USD", "EUR,USD", "1Y,5Y", "column B"),
    "mapping": (
        "column A=ignore",
        "column B=5Y",
        "column C=notional",
        "column B=date",
        "column A=id",
    ),
    "party": ("PARTY_1", "PARTY_2"),
    "amounts_in": ("units", "billions"),
    "buy_means": ("pay", "receive"),
    "positive_means": ("pay", "receive"),
    "view": ("ours", "theirs"),
}


class Case(NamedTuple):
    route: str
    options: dict[str, str]
    body: bytes


class Fault(NamedTuple):
    seed: int
    case: Case
    reason: str


@dataclass
class Tally:
    """`faults` has the first case that failed at each place in the code."""

    answered: int = 0
    refused: int = 0
    failed: int = 0
    slowest: float = 0.0
    faults: dict[str, Fault] = field(default_factory=dict)


class _HangError(BaseException):
    """It is no `Exception`, so that no reader can turn it into a refusal."""


def case_of(family: str, seed: int) -> Case:
    dice = Dice(f"{family} {seed}")
    if family == "tables" and dice.chance(0.6):
        route, options, body = _generated(dice.randrange(_GENERATED_FILES))
    else:
        route, options, body = dice.choice(_examples()[family])
    for mutate in _mutations(dice, family, body):
        body = mutate(dice, body)
    if dice.chance(0.1):
        route = dice.choice(_TABLE_ROUTES if family == "tables" else ("trades", "csa"))
    known = list(IMPORTERS[route].options.model_fields)
    options = {name: text for name, text in options.items() if name in known and dice.chance(0.95)}
    for name in dice.some(known, 0, dice.pick(0, 0, 1, 3)):
        plausible = dice.choice(_OPTION_VALUES.get(name, ("USD", "EUR")))
        options[name] = plausible if dice.chance(0.85) else mutations.a_word(dice) or plausible
    return Case(route, options, body)


def _mutations(dice: Dice, family: str, body: bytes) -> Sequence[mutations.Mutation]:
    """Those that need a sound file come first."""
    times, rough = dice.pick(1, 1, 1, 2, 3, 6), [mutations.of_tokens, mutations.of_bytes]
    if family != "tables":
        fine = mutations.of_elements if family == "xml" else mutations.of_values
        return [fine] * times + dice.choices(rough, k=dice.chance(0.15))
    if body.startswith(b"PK") and dice.chance(0.8):
        return [mutations.of_parts] * times
    if body.startswith((b"PK", b"\xd0\xcf")):
        return dice.choices([mutations.of_fields, mutations.of_bytes], (5, 1), k=times)
    return dice.choices([mutations.of_cells, *rough], (6, 3, 1), k=times)


@cache
def _generated(seed: int) -> Case:
    sample = sample_of(seed)
    needed = {name: sample.options[name] for name in sample.left_open}
    return Case(sample.route, sample.given | needed, sample.body)


@cache
def _examples() -> dict[str, list[Case]]:
    """Each example file on each route that reads it, with the options that it needs there."""
    found: dict[str, list[Case]] = {family: [] for family in FAMILIES}
    for path in sorted(_EXAMPLES.iterdir()):
        family = {".xml": "xml", ".json": "json"}.get(path.suffix, "tables")
        for route in IMPORTERS:
            cases = (Case(route, options, path.read_bytes()) for options in _likely_options(path))
            found[family] += [case for case in cases if _is_answered(case)][:1]
    return found


def _likely_options(path: Path) -> Iterator[dict[str, str]]:
    yield from ({}, {"party": "PARTY_1"})
    yield from ({"currency": code} for code in ("USD", "EUR"))
    if path.suffix == ".xml":
        for element in ElementTree.parse(path).iter("NettingSetId"):
            yield {"netting_set": element.text or ""}


def _is_answered(case: Case) -> bool:
    """False if it is refused. Either way, what the service would send must be JSON."""
    try:
        answer = IMPORTERS[case.route].run(case.body, case.options, Settings())
    except REFUSALS as error:
        problem_of(error).model_dump_json()
        return False
    json.loads(answer.as_json(), parse_constant=int)  # NaN is no JSON, and no int
    return True


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _HangError(f"over {seconds:g} s")

    before = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def fuzz(family: str, seeds: Iterable[int], limit: float = MOST_SECONDS_A_CASE) -> Tally:
    """`limit` is on the seconds of one case. Call this on the main thread, which gets signals."""
    tally = Tally()
    for seed in seeds:
        case, start = case_of(family, seed), time.perf_counter()
        try:
            with _time_limit(limit):
                answered = _is_answered(case)
            tally.answered += answered
            tally.refused += not answered
        except (Exception, _HangError) as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = ([each for each in frames if "/app/" in each.filename] or frames)[-1]
            place = f"{type(error).__name__} at {last.filename}:{last.lineno}"
            tally.failed += 1
            tally.faults.setdefault(place, Fault(seed, case, f"{place}: {str(error)[:200]}"))
        tally.slowest = max(tally.slowest, time.perf_counter() - start)
    return tally


def _for_seconds(seconds: float, first: int) -> Iterator[int]:
    deadline = time.monotonic() + seconds
    return takewhile(lambda _: time.monotonic() < deadline, count(first))


def _save(family: str, fault: Fault) -> None:
    path = Path(tempfile.gettempdir()) / "fuzz" / f"{family}-{fault.seed}"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(fault.case.body)
    path.with_suffix(".options").write_text(json.dumps(fault.case.options))
    print(f"{path} as {fault.case.route}: {fault.reason}", file=sys.stderr)


def run(seconds: dict[str, float] = SECONDS, first: int = 0) -> dict[str, str]:
    """`seconds` is for each family, and `first` is the first seed."""
    rows = []
    for family, allowed in seconds.items():
        tally = fuzz(family, _for_seconds(allowed, first))
        for fault in tally.faults.values():
            _save(family, fault)
        counts = [tally.answered, tally.refused, tally.failed]
        cells = [f"{number:,}" for number in (sum(counts), *counts)]
        rows.append([FAMILIES[family], f"{allowed / 60:.2g}", *cells, f"{figure(tally.slowest)} s"])
    header = ["Files", "Minutes", "Cases", "Answered", "Refused", "Crashed or hung", "Slowest"]
    return {"fuzz": table(header, rows)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("--only", choices=FAMILIES)
    parser.add_argument("--seconds", type=float, help="for each family of files")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    given = parser.parse_args()
    seconds = {k: given.seconds or v for k, v in SECONDS.items() if given.only in (None, k)}
    print(run(seconds, given.first)["fuzz"])


if __name__ == "__main__":
    main()
