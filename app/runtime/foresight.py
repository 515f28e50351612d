"""Which kernels some work will need, found without compiling any.

numba learns a kernel's types only when it is called, and each call needs the results of the last.
So a second core could not help to compile one request's kernels, unless it knew them beforehand.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba.core.dispatcher import Dispatcher


class Call(NamedTuple):
    kernel: Any
    types: tuple[Any, ...]


def foresee(work: Callable[[], object]) -> list[Call]:
    """The kernels that `work` calls from Python, in order, when all of them run as plain Python.

    That is slow, and rounds differently, so the work must be small and its result must be dropped.
    No other thread may run a kernel meanwhile. If one cannot run as Python, the list ends with it.
    """
    calls: dict[Call, None] = {}
    inside = False

    def interpret(kernel: Any, *arguments: object, **named: object) -> object:
        nonlocal inside
        if inside:
            return kernel.py_func(*arguments, **named)
        if not named:
            calls[Call(kernel, tuple(map(kernel.typeof_pyval, arguments)))] = None
        inside = True
        try:
            return kernel.py_func(*arguments, **named)
        finally:
            inside = False

    with _each_kernel_through(interpret), np.errstate(all="ignore"), suppress(Exception):
        work()
    return list(calls)


@contextmanager
def _each_kernel_through(call: Callable[..., object]) -> Iterator[None]:
    """In the engines imported so far, a kernel's name stands for `call` with that kernel."""
    places = [
        (module, name, value)
        for module_name, module in list(sys.modules.items())
        if module_name.startswith("engines.")
        for name, value in vars(module).items()
        if isinstance(value, Dispatcher)
    ]
    for module, name, kernel in places:
        setattr(module, name, partial(call, kernel))
    try:
        yield
    finally:
        for module, name, kernel in places:
            setattr(module, name, kernel)
