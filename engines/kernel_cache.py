"""numba's cache on disk, keyed on all the source that can be compiled into a kernel.

numba keys a kernel on its own file alone, though the machine code holds the kernels that it calls
and the constants that it reads. So each module's kernels get a folder of their own, named by a
digest of that module and of every engine that it imports, directly or not.

Processes that share a folder take turns at each kernel, so that only the first compiles it.

This lives here because kernels are declared on import, with or without the service. It reads only
the package's own source. `app.runtime.kernels` finds spare folders, and deletes old ones.
"""

import ast
import hashlib
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from importlib.resources import files
from importlib.util import resolve_name
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from engines.kernel_compiler import Pipeline

_PACKAGE = "engines"
_SOURCE = files(_PACKAGE)
_POLL_SECONDS = 0.05
_FIRST_DEFINITION = re.compile(rb"^(?:def |class |@)", re.MULTILINE)

# One entry for each `left_to_others` that is under way.
_compilers: list[object] = []


class _Cached(CPUDispatcher):  # type: ignore[misc]
    """A function that is compiled once for all the processes that share its folder."""

    def __init__(self, function: Callable[..., Any], locals_: Any, options: dict[str, Any]) -> None:
        super().__init__(function, locals_, options, Pipeline)
        self.enable_caching()

    def enable_caching(self) -> None:
        """Cache it on disk if numba has a folder to write in. If not, it still compiles."""
        with suppress(RuntimeError):
            is_part = self.targetoptions.get("no_cpython_wrapper")
            self._cache = (_PartCache if is_part else _Cache)(self.py_func)

    def is_on_disk(self) -> bool:
        """Whether the disk has it for this processor, for any types."""
        if not isinstance(self._cache, _Cache):
            return False
        target = self.targetctx.codegen().magic_tuple()
        return any(key[1] == target for key in self._cache._cache_file._load_index())

    def compile(self, signature: Any) -> Any:
        """numba calls this for each type of argument that the function has not met."""
        if signature in self.overloads or not isinstance(self._cache, _Cache):
            return super().compile(signature)
        # This wait holds none of numba's locks, so other threads can load what is there.
        while _compilers and not self._cache.has(signature, self.targetctx):
            time.sleep(_POLL_SECONDS)
        with global_compiler_lock:
            if self.is_compiling:  # it calls itself, and has its turn already
                return super().compile(signature)
            with self._cache.turn():
                return super().compile(signature)


class Kernel(_Cached):
    """A kernel as Python calls it. Other kernels call its `part`, and take that into their code."""

    @cached_property
    def part(self) -> _Cached:
        """The same function with no wrapper for Python, and so no machine code of its own."""
        return _Cached(self.py_func, self.locals, self.targetoptions | {"no_cpython_wrapper": True})

    def enable_caching(self) -> None:
        super().enable_caching()
        if "part" in vars(self):
            self.part.enable_caching()

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this for, where it meets it in another kernel."""
        return self.part._numba_type_


@contextmanager
def left_to_others() -> Iterator[None]:
    """While other processes compile, a thread that needs a kernel waits for it to reach the disk.

    One that is still waiting when this ends compiles the kernel itself.
    """
    _compilers.append(None)
    try:
        yield
    finally:
        _compilers.pop()


def is_saved(kernel: Kernel) -> bool:
    """Whether the disk has the kernel, or its part, for this source, numba and processor."""
    return kernel.is_on_disk() or kernel.part.is_on_disk()


class _KeyedFolder(CompileResultCacheImpl):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        module = function.__module__
        self.locator._cache_path += f"/kernels-{module.rpartition('.')[2]}-{_digest(module)}"

    def reduce(self, result: Any) -> Any:
        """Leave out the listing of each variable's type, which is slow to write and never read."""
        return super().reduce(result._replace(type_annotation=""))


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _KeyedFolder

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """numba would first import all that it can compile, which takes longer than loading a
        curve's kernels. Machine code needs only its runtime, and a compile imports the rest."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)
        return None

    def has(self, signature: Any, target_context: Any) -> bool:
        """Whether the disk has the kernel for these types, once any turn at it is over."""
        with self.turn(), self._guard_against_spurious_io_errors():
            key = self._index_key(signature, target_context.codegen())
            return key in self._cache_file._load_index()
        return False

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Keep other processes from this kernel, where files can be locked.

        A caller's turn encloses its callees', so no two processes can wait for each other.
        """
        with ExitStack() as held:
            if sys.platform != "win32":
                import fcntl

                with suppress(OSError):
                    self._impl.locator.ensure_cache_path()
                    path = f"{self._cache_file._index_path}.lock"
                    lock = open(path, "ab")  # noqa: PTH123, SIM115
                    fcntl.flock(held.enter_context(lock), fcntl.LOCK_EX)
            yield

    def _guard_against_spurious_io_errors(self) -> suppress:
        """A disk that is full, or a folder that is gone, costs a compile and not an answer."""
        return suppress(OSError)


class _KeyedPart(_KeyedFolder):
    def get_filename_base(self, name: str, abi_flags: str) -> str:
        return f"{super().get_filename_base(name, abi_flags)}.part"


class _PartCache(_Cache):
    _impl_class = _KeyedPart


@cache
def _digest(module: str) -> str:
    reached, pending = set(), {module}
    while pending:
        reached |= pending
        pending = {name for importer in pending for name in _read(importer)[1]} - reached
    return hashlib.sha256(b"".join(_read(name)[0] for name in sorted(reached))).hexdigest()[:16]


@cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """A module's digest and the names that it imports. Both are empty unless it is an engine."""
    top, _, path = module.replace(".", "/").partition("/")
    places = {f"{path}/__init__.py".lstrip("/"): module, f"{path}.py": module.rpartition(".")[0]}
    for place, package in places.items() if top == _PACKAGE else ():
        if (file := _SOURCE / place).is_file():
            source = file.read_bytes()
            return hashlib.sha256(source).digest(), _imports(source, package)
    return b"", frozenset()


def _imports(source: bytes, package: str) -> frozenset[str]:
    """A kernel sees only its module's globals, so imports inside functions do not count."""
    names: set[str] = set()
    for statement in _statements(source):
        for node in () if isinstance(statement, ast.FunctionDef) else ast.walk(statement):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                names.update([origin], (f"{origin}.{alias.name}" for alias in node.names))
    return frozenset(names)


def _statements(source: bytes) -> list[ast.stmt]:
    """A module's statements, as far as its last import at least. Parsing the rest is slow."""
    first = _FIRST_DEFINITION.search(source)
    if first and not re.search(rb"\bimport\b", source[first.start() :]):
        with suppress(SyntaxError):  # that line was part of a string
            return ast.parse(source[: first.start()]).body
    return ast.parse(source).body
