"""Compile or load every kernel, so that no request waits for one."""

import asyncio
import ctypes
import gc
import sys
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path

from app.jobs.amendments import price_amendment
from app.jobs.no_substitution import plan_posting
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.runtime import kernels
from app.runtime.logs import LOG
from app.runtime.progress import Progress
from app.runtime.settings import Settings
from app.schemas.amendments import AmendmentRequest
from app.schemas.engine import EVERY_VARIANT
from app.schemas.examples import AMENDMENTS, NO_SUBSTITUTION
from app.schemas.no_substitution import NoSubstitutionRequest
from app.schemas.reading import validate
from engines import kernel_cache
from engines.numerics import KERNELS

# Through the launcher, since another `app` may come first on the child's path.
_COMPILER = (sys.executable, "-P", "-m", "collateral_choice_service.launcher", __name__)


async def get_ready(workers: Executor) -> None:
    """A compiler never gives its memory back, so a child process fills the cache on disk first."""
    try:
        kernels.settle()
        if kernels.have_folders() and not _on_disk():
            LOG.info("Compiling the kernels. This takes a minute or two, on the first start only.")
            child = await asyncio.create_subprocess_exec(*_COMPILER)
            try:
                await child.wait()
            finally:
                if child.returncode is None:
                    child.kill()
        await asyncio.get_running_loop().run_in_executor(workers, warm_up)
    except Exception:
        LOG.exception("The kernels failed to load.")
        raise
    _give_back_memory()
    gc.freeze()  # what is loaded stays, so the collector need not walk it during requests
    LOG.info("Ready.")


def _give_back_memory() -> None:
    """Loading kernels leaves megabytes of garbage, which glibc keeps unless it is asked."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _on_disk() -> bool:
    return all(map(kernel_cache.is_saved, KERNELS))


def warm_up() -> None:
    """Price a small amendment by each method that takes it, on two factors and on one;
    then floored swaps, a term rate, the projection's second pass, volatility by period on a grid,
    a one-way CSA, and games without substitution."""
    pricer = Pricer(Settings(cache_bytes=0))
    example = AMENDMENTS["three_currencies"]["value"]
    request = example | {
        "after": {"eligible": example["before"]["eligible"][:2]},
        "trades": [{"id": "a", "type": "cashflows", "flows": [{"time": 1, "amount": 1}]}],
    }
    for engine in EVERY_VARIANT:
        for before in (request["before"], request["after"]):
            with suppress(InputError):
                trial = request | {"before": before, "engine": engine.model_dump()}
                price_amendment(validate(trial, AmendmentRequest), pricer)
    real, floored = AMENDMENTS["real_terms"]["value"], AMENDMENTS["floor"]["value"]
    lively = {"factors": {n: {"volatility": 0.008, "mean_reversion": 0.1} for n in ("EUR", "GBP")}}
    by_period = {"before": {"eligible": ["USD", "EUR", "CORP"]}, "engine": {"method": "fd"}}
    one_way = AMENDMENTS["one_way"]["value"] | {"simulation": {"paths": 1}, "calls_per_year": 1}
    locked = {"eligible": ["USD", "FUNDING"], "floors": {"USD": 0.0}, "substitution": False}
    for trial in (
        floored | {"engine": {"tolerance_bp": 0.005}},
        floored | {"model": None},
        AMENDMENTS["several_currencies"]["value"] | {"engine": {"method": "intrinsic"}},
        example | {"engine": {"tolerance_bp": 0.05}, "model": lively},
        one_way | {"after": locked},
        real | by_period | {"trades": request["trades"]},
    ):
        price_amendment(validate(trial, AmendmentRequest), pricer)
    posting = NO_SUBSTITUTION["swap"]["value"] | {"calls_per_year": 2}
    plan_posting(validate(posting, NoSubstitutionRequest), pricer)


if __name__ == "__main__":
    with Path(__file__).open() as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)  # workers that start together compile only once
        kernels.settle()
        missing = sum(not kernel_cache.is_saved(kernel) for kernel in KERNELS)
        with Progress("Preparing the kernels") as progress, progress.of_compiling(missing):
            warm_up()
