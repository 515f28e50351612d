"""Say how the files of some seeds are read, and save those that are not read as they should be."""

import argparse
import logging
import tempfile
from collections import Counter
from pathlib import Path
from urllib.parse import urlencode

from fastapi.testclient import TestClient

from app.main import create_app
from benchmarks.layouts.judge import Outcome, judge, sample_of


def _seeds(text: str) -> range:
    return range(*map(int, text.split(":"))) if ":" in text else range(int(text), int(text) + 1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.layouts", description=__doc__)
    parser.add_argument("seeds", nargs="+", type=_seeds, help="such as 17, 0:300 or 2:300:3")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "layouts")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    client, counts = TestClient(create_app()), Counter[str]()
    logging.disable(logging.INFO)
    for seeds in arguments.seeds:
        for seed in seeds:
            sample = sample_of(seed)
            outcome, options, reason = judge(sample, client)
            counts[outcome.value] += 1
            right = outcome in (Outcome.RIGHT, Outcome.RIGHT_AFTER_OPTIONS)
            if len(seeds) == 1 or not right or options.keys() - set(sample.left_open):
                path = arguments.folder / f"{seed}.{sample.format.split()[-1]}"
                path.write_bytes(sample.body)
                sent = urlencode(sample.given | options)
                print(f"{path} {sample.route}?{sent} ({sample.layout}) {outcome.value}. {reason}")
    print(dict(counts))


if __name__ == "__main__":
    main()
