"""Compile or load every kernel, so that no request waits for one."""

import asyncio
import ctypes
import gc
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path

from app.jobs.catalogue import JOBS, import_all, job_for
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.runtime import compiler, kernels
from app.runtime.foresight import Call, foresee
from app.runtime.logs import LOG
from app.runtime.progress import Progress
from app.runtime.settings import Settings, SettingsError
from app.schemas.engine import EVERY_VARIANT
from app.schemas.examples import AMENDMENTS, CURVES, NO_SUBSTITUTION
from app.schemas.reading import validate
from engines import kernel_cache
from engines.numerics import KERNELS

_FIRST_CURVES = ("thesis", "three_currencies")


async def get_ready(workers: Executor) -> None:
    """Have a child process compile the kernels that are missing, and then load them all."""
    try:
        import_all()
        kernels.settle()
        if compiler.started_early() or (kernels.have_folders() and not _on_disk()):
            LOG.info("Compiling the kernels. This takes up to a minute, on the first start only.")
            await compiler.run()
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
    """Run every kernel in this process."""
    for trial in _trials():
        trial()


def _trials() -> list[Callable[[], None]]:
    """Small requests that reach every kernel between them, with the likeliest first.

    They are a curve on one factor and on two; an amendment; floored swaps, a term rate, the
    projection's second pass and volatility by period on a grid; each method that takes the
    amendment, on two factors and on one; a one-way CSA; and games without substitution.
    """
    example = AMENDMENTS["three_currencies"]["value"]
    flow = [{"id": "a", "type": "cashflows", "flows": [{"time": 1, "amount": 1}]}]
    small = example | {"after": {"eligible": example["before"]["eligible"][:2]}, "trades": flow}
    real, floored = AMENDMENTS["real_terms"]["value"], AMENDMENTS["floor"]["value"]
    lively = {"factors": {n: {"volatility": 0.008, "mean_reversion": 0.1} for n in ("EUR", "GBP")}}
    by_period = {"before": {"eligible": ["USD", "EUR", "CORP"]}, "engine": {"method": "fd"}}
    one_way = AMENDMENTS["one_way"]["value"] | {"simulation": {"paths": 1}, "calls_per_year": 1}
    locked = {"eligible": ["USD", "FUNDING"], "floors": {"USD": 0.0}, "substitution": False}
    amendments = (
        floored | {"model": None},
        floored | {"engine": {"tolerance_bp": 0.005}},
        AMENDMENTS["several_currencies"]["value"] | {"engine": {"method": "intrinsic"}},
        example | {"engine": {"tolerance_bp": 0.05}, "model": lively},
        real | by_period | {"trades": flow},
    )
    by_method = [
        small | {"before": before, "engine": engine.model_dump()}
        for engine in EVERY_VARIANT
        for before in (small["before"], small["after"])
    ]
    pricer = Pricer(Settings(cache_bytes=0))

    def run(job: str, request: object, *refusals: type[Exception]) -> None:
        with suppress(*refusals):
            JOBS[job].work(validate(request, JOBS[job].request), pricer)

    return [
        *(partial(run, "curve", CURVES[name]["value"] | {"tenors": [1]}) for name in _FIRST_CURVES),
        *(partial(run, "amendment", request) for request in amendments),
        *(partial(run, "amendment", request, InputError) for request in by_method),
        partial(run, "amendment", one_way | {"after": locked}),
        partial(run, "no-substitution", NO_SUBSTITUTION["swap"]["value"] | {"calls_per_year": 2}),
    ]


def _fill_the_disk() -> None:
    """Compile from the first trial on, with the help of a second core if there is one."""
    with ExitStack() as stack:
        lock = stack.enter_context(Path(__file__).open())
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)  # workers that start together compile only once
        kernels.settle()
        _put_off_collecting()
        trials = _trials()
        if sys.platform != "win32" and kernels.have_folders() and _cores() > 1:
            stack.callback(_fork_helper(trials).kill)
        progress = stack.enter_context(Progress("Preparing the kernels"))
        if progress.is_live:
            import_all()
        for done, trial in enumerate(trials):
            if done == len(_FIRST_CURVES):
                gc.enable()
            if progress.is_live:
                saved = sum(map(kernel_cache.is_saved, KERNELS))
                progress.stage = f"Compiling the kernels: {saved} of {len(KERNELS)} done"
            trial()
        kernels.settle()  # for the modules that the trials imported


def _put_off_collecting() -> None:
    """The compiler makes millions of objects, which the collector would walk again and again.

    It is off until the first curves can be served, and runs seldom after that.
    """
    gc.freeze()
    gc.set_threshold(200_000)
    gc.disable()


def _cores() -> int:
    """A bad setting is for the service to report, and does not stop a compile."""
    try:
        return Settings.from_environment().usable_cores
    except SettingsError:
        return 1


def _fork_helper(trials: list[Callable[[], None]]) -> BaseProcess:
    """Start the second compiler as a copy of this one.

    That is done after one kernel, so that it need not import numba's compiler or repeat the NumPy
    functions that every kernel uses. Until then, a service's imports keep the second core busy.
    """
    job_for("curve", "json")  # `foresee` sees only the engines that are imported
    curves = [foresee(trial) for trial in trials[: len(_FIRST_CURVES)]]
    for kernel, types in curves[0][:1]:
        kernel.compile(types)
    calls = [call for curve in curves for call in reversed(curve)]
    helper = multiprocessing.get_context("fork").Process(
        target=_help_from_the_last, args=(calls, trials)
    )
    helper.start()
    return helper


def _help_from_the_last(calls: list[Call], trials: list[Callable[[], None]]) -> None:
    """The second compiler. It shares the first curves' kernels, and then takes the last trials."""

    def end_with_the_first() -> None:
        if first := multiprocessing.parent_process():
            first.join()
        os._exit(0)

    threading.Thread(target=end_with_the_first, daemon=True).start()
    for kernel, types in calls:
        if not kernels.is_begun(kernel):
            kernel.compile(types)
    gc.enable()
    for trial in reversed(trials):
        trial()


if __name__ == "__main__":
    _fill_the_disk()
    gc.freeze()
