"""Running many cases, and counting what became of them."""

import multiprocessing
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from benchmarks.measure import Table, against, figure, table
from benchmarks.valid_requests.cases import KINDS, kind_of, play
from benchmarks.valid_requests.service import RefusedError, Service, Transport, in_process

CASES = 88_000  # with the requests that they are compared with, over 100,000
_CHUNK = 1000


class Outcome(NamedTuple):
    """What became of a case. `refusal` and `fault` are empty if there was none."""

    number: int
    kind: str
    requests: int
    seconds: float
    refusal: str
    fault: str


def judge(number: int, service: Service) -> Outcome:
    """Any error is a fault, since an answer of the wrong shape breaks the code that reads it."""
    refusal = fault = ""
    start = time.process_time()
    try:
        play(number, service)
    except RefusedError as error:
        refusal = error.reason
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
    seconds = time.process_time() - start
    return Outcome(number, kind_of(number), len(service.sent), seconds, refusal, fault)


def judge_all(numbers: Iterable[int], transport: Transport) -> list[Outcome]:
    """Each fault is printed as it is found."""
    outcomes = []
    for number in numbers:
        outcomes.append(outcome := judge(number, Service(transport)))
        if outcome.fault:
            print(f"Case {number} ({outcome.kind}): {outcome.fault}", flush=True)
    return outcomes


def _chunk(numbers: Sequence[int]) -> list[Outcome]:
    with in_process() as transport:
        return judge_all(numbers, transport)


def _chunks(numbers: Sequence[int], processes: int) -> Iterator[list[Outcome]]:
    chunks = [numbers[first : first + _CHUNK] for first in range(0, len(numbers), _CHUNK)]
    if processes == 1:
        yield from map(_chunk, chunks)
        return
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(_chunk, chunks)


def run_cases(numbers: Sequence[int], processes: int) -> list[Outcome]:
    """Prints its progress, and at the end the reasons for the refusals."""
    outcomes: list[Outcome] = []
    start = time.monotonic()
    for chunk in _chunks(numbers, processes):
        outcomes += chunk
        _, _, refused, faults = _counts(outcomes)
        done = f"{len(outcomes):,} of {len(numbers):,} cases in {time.monotonic() - start:.0f} s"
        print(f"{done}: {refused:,} refused, {faults:,} with a fault", flush=True)
    examples = {each.refusal: each.number for each in outcomes}
    for reason, count in Counter(each.refusal for each in outcomes if each.refusal).most_common():
        print(f"{count:6,} refused, as case {examples[reason]} was: {reason}")
    return outcomes


def _counts(outcomes: Sequence[Outcome]) -> tuple[int, int, int, int]:
    """Cases, requests, refusals and faults."""
    refused, faults = sum(bool(o.refusal) for o in outcomes), sum(bool(o.fault) for o in outcomes)
    return len(outcomes), sum(each.requests for each in outcomes), refused, faults


def by_route(outcomes: Sequence[Outcome]) -> Table:
    def row(name: str, own: Sequence[Outcome]) -> list[str]:
        *counts, faults = _counts(own)
        mean = figure(1e3 * sum(each.seconds for each in own) / len(own))
        judged = against(faults, 0, "", shown=f"{faults:,}")
        return [name, *(f"{count:,}" for count in counts), judged, f"{mean} ms"]

    groups: dict[str, list[Outcome]] = {kind.route: [] for kind in KINDS.values()}
    for each in outcomes:
        groups[KINDS[each.kind].route].append(each)
    rows = [row(f"`/v1/{route}`", own) for route, own in groups.items() if own]
    header = ["Route", "Cases", "Requests", "Refused", "Faults", "Mean time of a case"]
    return table(header, [*rows, row("All", outcomes)])


def run() -> dict[str, str]:
    return {"valid-requests": by_route(run_cases(range(CASES), processes=2))}
