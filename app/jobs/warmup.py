"""Compile or load every kernel, so that no request waits for one."""

import asyncio
import ctypes
import gc
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import numpy as np

from app.jobs.catalogue import JOBS, import_all, job_for
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.runtime import compiler, forking, kernels
from app.runtime.foresight import foresee
from app.runtime.logs import LOG
from app.runtime.progress import Progress
from app.runtime.settings import Settings, SettingsError
from app.schemas.engine import EVERY_VARIANT
from app.schemas.examples import AMENDMENTS, CURVES, NO_SUBSTITUTION
from app.schemas.reading import validate
from engines import kernel_cache
from engines.market.curve import Curve
from engines.market.envelope import CurveTable
from engines.numerics import KERNELS

_Step = Callable[[], object]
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


def _trials() -> list[_Step]:
    """Small requests that reach every kernel between them, with the likeliest first.

    They are a curve on one factor and on two; the averages that check a real market's noisy
    forwards; an amendment; floored swaps, a term rate, the projection's second pass and volatility
    by period on a grid; each method that takes the amendment, on two factors and on one; a one-way
    CSA; and games without substitution.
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
        lambda: CurveTable.of((Curve.flat(0.0),)).averages(np.arange(2.0)),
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
        gc.freeze()
        gc.disable()  # until the first curves can be served
        trials = _trials()
        firsts: Iterable[_Step] = trials[: len(_FIRST_CURVES) + 1]
        if sys.platform != "win32" and kernels.have_folders() and _cores() > 1:
            firsts = forking.shared(_first_kernels(firsts))
            stack.enter_context(forking.beside(partial(_run, firsts, trials[::-1])))
        progress = stack.enter_context(Progress("Preparing the kernels"))
        if progress.is_live:
            import_all()

        def show() -> None:
            if progress.is_live:
                saved = sum(map(kernel_cache.is_saved, KERNELS))
                progress.stage = f"Compiling the kernels: {saved} of {len(KERNELS)} done"

        _run(firsts, trials, show)
        kernels.settle()  # for the modules that the trials imported


def _first_kernels(curves: Iterable[_Step]) -> list[_Step]:
    """A step to compile each kernel of some curves, one curve after another.

    A curve's longest kernels lead, so that two compilers finish it together. One kernel is compiled
    here and now, so that the second compiler inherits numba's imports and the NumPy functions that
    every kernel uses. Until then, a service's own imports keep the second core busy.
    """
    job_for("curve", "json")  # `foresee` sees only the engines that are imported
    foreseen = [foresee(curve) for curve in curves]
    for kernel, types in foreseen[0][:1]:
        kernel.compile(types)
    calls = dict.fromkeys(
        call
        for curve in foreseen
        for call in sorted(curve, key=lambda call: -len(call.kernel.__code__.co_code))
    )
    return [partial(kernel.compile, types) for kernel, types in calls]


def _run(firsts: Iterable[_Step], trials: list[_Step], show: _Step = lambda: None) -> None:
    """One compiler's work. It calls `show` before each step."""
    for step in firsts:
        show()
        step()
    gc.set_threshold(200_000)  # it makes millions of objects, and each collection walks them
    gc.enable()
    for step in trials:
        show()
        step()


def _cores() -> int:
    """A bad setting is for the service to report, and does not stop a compile."""
    try:
        return Settings.from_environment().usable_cores
    except SettingsError:
        return 1


if __name__ == "__main__":
    _fill_the_disk()
    gc.freeze()
