"""Packages that our libraries import and never use for us. Each runs only once it is used.

numba imports yaml if it is installed, and scipy.special imports every part of NumPy.
"""

import sys
import threading
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

_PACKAGES = ("yaml", "numpy.f2py", "numpy.testing")


class Postponing:
    """A finder for `sys.meta_path`."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package = name.rpartition(".")[0]
        if package in _PACKAGES:  # a package runs before its modules, as it always does
            getattr(sys.modules.get(package), "__all__", None)
        spec = PathFinder.find_spec(name, path) if name in _PACKAGES else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    """importlib's LazyLoader would not do: a second `import` of its module runs it."""

    def exec_module(self, module: ModuleType) -> None:
        run, lock, started = super().exec_module, threading.RLock(), False

        def missing(name: str) -> object:
            nonlocal started
            with lock:
                if started:
                    if name in vars(module):
                        return vars(module)[name]
                    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
                started = True
                run(module)
            return getattr(module, name)

        vars(module)["__getattr__"] = missing
