"""Whether a simulated amendment's `error` covers a finer run, on random books and CSAs."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks import random_books
from benchmarks.exposure import post

_RANDOM_BOOKS = 100


def _share_of_error(seed: int) -> tuple[float, bool]:
    """The distance to a run with 16 times the paths and 4 times the steps, over `error`; and
    whether the tolerance was met."""
    request = random_books.amendment(seed)
    answer = post(request)
    used = answer["simulation"]
    finer = {"paths": 16 * used["paths"], "steps_per_year": 4 * used["steps_per_year"], "seed": 1}
    distance = abs(post(request | {"simulation": finer})["compensation"] - answer["compensation"])
    own = used["sampling_error"] + used["step_error"] + used["regression_error"]
    return distance / (answer["error"] + 1e-6), own <= used["tolerance"]


def run() -> dict[str, str]:
    with ProcessPoolExecutor() as pool:
        shares, met = np.array(list(pool.map(_share_of_error, range(_RANDOM_BOOKS)))).T
    words = (
        f"it covers the finer run on {(shares <= 1).sum()} of {len(shares)}. The distance is "
        f"{np.median(shares):.2f} of `error` at the median, and {shares.max():.2f} at most. "
        f"{met.sum():.0f} meet the tolerance"
    )
    return {"exposure-coverage": words}
