"""The share of a random sample of cosmic-ray's mutants that the tests kill.

It works on a temporary copy of the tree, one mutant at a time, and needs `fork`.
"""

import argparse
import ast
import json
import os
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cosmic_ray.ast import ast_nodes, get_ast  # type: ignore[import-untyped]
from cosmic_ray.mutating import mutate_code  # type: ignore[import-untyped]
from cosmic_ray.operators.provider import OperatorProvider  # type: ignore[import-untyped]

from benchmarks.mutant_trials import Suite

_ROOT = Path(__file__).parent.parent
_FOLDERS = ("app/jobs", "app/render", "engines/portfolio")
_BITWISE = ("_RShift", "_LShift", "_BitOr", "_BitAnd", "_BitXor")


class Mutant(NamedTuple):
    """`occurrence` counts the places in the file where cosmic-ray's `operator` applies."""

    path: str
    line: int
    operator: str
    occurrence: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line} {self.operator} {self.occurrence}"

    def source(self) -> str:
        operator = OperatorProvider()[self.operator]()
        return str(mutate_code(Path(self.path).read_text(), operator, self.occurrence))


def population() -> Iterator[Mutant]:
    """Every mutant by every operator that needs no settings, but for those in type annotations."""
    provider = OperatorProvider()
    operators = {name: provider[name]() for name in provider if not provider[name].arguments()}
    for path in sorted(path for folder in _FOLDERS for path in Path(folder).rglob("*.py")):
        source = path.read_text()
        nodes, annotations = list(ast_nodes(get_ast(source))), list(_annotations(source))
        for name, operator in operators.items():
            places = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, place in enumerate(places):
                if not any(start <= place < end for start, end in annotations):
                    yield Mutant(path.as_posix(), place[0], name, occurrence)


def _annotations(source: str) -> Iterator[tuple[Any, Any]]:
    """The line and column at which each starts and ends."""
    for node in ast.walk(ast.parse(source)):
        if hint := getattr(node, "annotation", None) or getattr(node, "returns", None):
            yield (hint.lineno, hint.col_offset), (hint.end_lineno, hint.end_col_offset)


def _try(sample: list[Mutant], suite: Suite, record: Path) -> dict[str, str | None]:
    """What killed each mutant. Those that `record` has as killed are not tried again."""
    killers: dict[str, str | None] = json.loads(record.read_text()) if record.exists() else {}
    for mutant in sample:
        if killers.get(str(mutant)):
            continue
        source = mutant.source()
        killers[str(mutant)] = suite.killer(Path(mutant.path), mutant.line, source)
        record.write_text(json.dumps(killers, indent=1))
        if not killers[str(mutant)]:
            print(f"Survived: {mutant}\n    {source.splitlines()[mutant.line - 1].strip()}")
    return killers


def _summarise(sample: list[Mutant], killers: dict[str, str | None]) -> None:
    groups = {folder: [m for m in sample if m.path.startswith(folder)] for folder in _FOLDERS}
    groups["Without bitwise replacements"] = [
        m for m in sample if not m.operator.endswith(_BITWISE)
    ]
    for name, group in (groups | {"All": sample}).items():
        killed = sum(bool(killers[str(mutant)]) for mutant in group)
        print(f"{name}: {killed} of {len(group)} killed, {killed / max(1, len(group)):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", type=int, default=200, help="mutants in the sample")
    parser.add_argument("--skip", type=int, default=0, help="mutants to pass over before it")
    parser.add_argument("--seconds", type=float, default=8.0, help="of tests for each mutant")
    parser.add_argument(
        "--keep", type=Path, help="a folder to resume from, while the source is the same"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="ctd-mutants-") as folder:
        keep, copy = (given.keep or Path(folder)).resolve(), Path(folder, "tree")
        keep.mkdir(exist_ok=True)
        shutil.copytree(_ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "dist"))
        os.chdir(copy)
        sys.path.insert(0, str(copy))
        os.environ["PYTHONPATH"] = str(copy)
        mutants = list(population())
        random.Random(given.seed).shuffle(mutants)
        sample = mutants[given.skip : given.skip + given.size]
        print(f"{len(sample)} of {len(mutants):,} mutants")
        suite = Suite(_FOLDERS, keep / "coverage.json", given.seconds)
        _summarise(sample, _try(sample, suite, keep / "killers.json"))


if __name__ == "__main__":
    main()
