"""An answer's warnings, as lines for standard error."""

from collections.abc import Iterable
from typing import Any

import jiter

from app.jobs.outcome import Outcome
from app.schemas.answers import Caveat, Problem
from app.schemas.exhibits import ReportExhibit

_MOST_SHOWN = 20


def line(warning: Caveat, source: str = "") -> str:
    """As a table has it. `source` is the file, item or method that it concerns."""
    return f"Warning, {warning.code}: {source}{': ' * bool(source)}{warning.message}"


def first_of(lines: Iterable[str], where: str) -> list[str]:
    """As many as a reader can take in, and then `where` the rest are."""
    every = list(lines)
    more = len(every) - _MOST_SHOWN
    return every[:_MOST_SHOWN] + [f"And {more:,} more. {where}"] * (more > 0)


def of_outcome(outcome: Outcome[Any], command: str) -> list[str]:
    """Those of the answer, and of each part of it that has its own."""
    answer, exhibit = outcome.answer, outcome.exhibit
    lines = list(map(line, answer.warnings))
    if isinstance(exhibit, ReportExhibit):
        parts = exhibit.range, exhibit.explanation
        lines += [line(w) for part in parts if not isinstance(part, Problem) for w in part.warnings]
    elif command == "compare":
        lines += [line(w, each.engine.label()) for each in answer.results for w in each.warnings]
    elif command == "import" and hasattr(answer, "to_confirm"):
        lines += [f"To settle: {point.message}" for point in answer.to_confirm if point.required]
    elif command == "batch":
        lines += first_of(_of_items(answer.content), "The JSON has each item's.")
    return list(dict.fromkeys(lines))


def _of_items(batch: bytes) -> Iterable[str]:
    """Items that share a warning share its line."""
    places: dict[tuple[str, str], list[int]] = {}
    for place, result in enumerate(jiter.from_json(batch)["results"]):
        for warning in result.get("warnings", ()):
            places.setdefault((warning["code"], warning["message"]), []).append(place)
    for (code, message), (first, *others) in places.items():
        source = f"items.{first}" + f" and {len(others):,} more" * bool(others)
        yield line(Caveat(code=code, message=message), source)
