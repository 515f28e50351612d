"""Run the benchmarks named, or all, and write their figures into the README and docs.

A figure's place is marked there as `<!--bench:name-->...<!--/bench-->`. Only the terminal
shows each figure's target, and ends with those that were missed.
"""

import importlib
import os
import re
import sys
from pathlib import Path

_BENCHMARKS = (
    "accuracy", "speed", "published", "scaling", "books", "markets", "exposure", "posting",
    "simulated_posting", "market_data", "imports", "ranges", "implied", "historical_ranges", "load",
    "error_bounds", "tolerances", "exposure_bounds", "fuzz", "valid_requests", "startup",
)  # fmt: skip
_ROOT = Path(__file__).parent.parent


def publish(name: str, text: str) -> None:
    place = re.compile(rf"(<!--bench:{name}-->).*?(<!--/bench-->)", re.DOTALL)
    padded = f"\n\n{text}\n\n" if "\n" in text else text
    for page in [_ROOT / "README.md", *_ROOT.glob("docs/*.md")]:
        page.write_text(place.sub(lambda match: match[1] + padded + match[2], page.read_text()))


def main(names: list[str]) -> None:
    if unknown := set(names) - set(_BENCHMARKS):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(_BENCHMARKS)}.")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # NumPy reads that setting when it is first imported.
    from benchmarks.measure import Table

    missed: list[str] = []
    for benchmark in names or _BENCHMARKS:
        for name, text in importlib.import_module(f"benchmarks.{benchmark}").run().items():
            shown = text
            if isinstance(text, Table):
                shown = text.with_targets()
                missed += [f"- {name}: {miss}" for miss in text.misses()]
            print(f"\n## {name}\n\n{shown}", flush=True)
            publish(name, text)
    print("\n## Missed targets\n", *(missed or ["None."]), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
