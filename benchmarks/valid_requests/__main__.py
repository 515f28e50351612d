"""Run some of the cases. For a single case, also save its requests, to be posted again."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.valid_requests.cases import KINDS, kind_of
from benchmarks.valid_requests.runner import by_route, judge, run_cases
from benchmarks.valid_requests.service import Service, in_process


def _numbers(text: str) -> range:
    return range(*map(int, text.split(":"))) if ":" in text else range(int(text), int(text) + 1)


def _save(number: int, folder: Path) -> None:
    with in_process() as transport:
        service = Service(transport)
        outcome = judge(number, service)
    folder.mkdir(parents=True, exist_ok=True)
    for place, request in enumerate(service.sent):
        path = folder / f"{number}-{place}"
        path.write_bytes(request.body)
        print(f"{path} to {request.target}")
    refused = outcome.refusal and f"Refused: {outcome.refusal}"
    print(f"Case {number} ({outcome.kind}). {outcome.fault or refused or 'No fault.'}")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.valid_requests", description=__doc__
    )
    parser.add_argument("cases", nargs="+", type=_numbers, help="such as 17 or 0:1000")
    parser.add_argument("--only", nargs="+", choices=KINDS, help="skip cases of other kinds")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "requests")
    given = parser.parse_args()
    numbers = [k for cases in given.cases for k in cases if kind_of(k) in (given.only or KINDS)]
    if len(numbers) == 1:
        _save(numbers[0], given.folder)
    elif numbers:
        print(by_route(run_cases(numbers, given.processes)))


if __name__ == "__main__":
    main()
