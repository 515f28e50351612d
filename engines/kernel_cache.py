"""numba's cache on disk, keyed on all the source that can be compiled into a kernel.

numba keys a kernel on its own file alone, though the machine code holds the kernels that it calls
and the constants that it reads. So each module's kernels get a folder of their own, named by a
digest of that module and of every engine that it imports, directly or not.

This lives here because kernels are declared on import, with or without the service. It reads only
the package's own source. `app.runtime.kernels` finds spare folders, and deletes old ones.
"""

import ast
import hashlib
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.util import resolve_name
from typing import Any

from llvmlite.binding import parse_bitcode
from numba.core.caching import CompileResultCacheImpl, FunctionCache

_PACKAGE = "engines"


def attach(dispatcher: Any) -> None:
    """Cache a kernel on disk if numba has a folder to write in. If not, it still compiles."""
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(getattr(dispatcher, "py_func", dispatcher))


def is_saved(dispatcher: Any) -> bool:
    """Whether the disk has the kernel for this source, this numba and this processor."""
    if not isinstance(dispatcher._cache, _Cache):
        return False
    target = dispatcher.targetctx.codegen().magic_tuple()
    return any(key[1] == target for key in dispatcher._cache._cache_file._load_index())


class _KeyedFolder(CompileResultCacheImpl):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        module = function.__module__
        self.locator._cache_path += f"/kernels-{module.rpartition('.')[2]}-{_digest(module)}"

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        """numba keeps a loaded kernel's parsed IR, in case a caller is compiled later. That takes
        many times the memory of its bitcode, so it is parsed again only if one is."""
        result = super().rebuild(target_context, payload)
        library = result.library
        if (module := getattr(library, "_shared_module", None)) is not None:
            bitcode = zlib.compress(module.as_bitcode(), 1)
            library._shared_module = None
            library._get_module_for_linking = lambda: parse_bitcode(zlib.decompress(bitcode))
        return result


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _KeyedFolder

    def _guard_against_spurious_io_errors(self) -> suppress:
        """A disk that is full, or a folder that is gone, costs a compile and not an answer."""
        return suppress(OSError)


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
        if (file := files(_PACKAGE) / place).is_file():
            source = file.read_bytes()
            return hashlib.sha256(source).digest(), _imports(source, package)
    return b"", frozenset()


def _imports(source: bytes, package: str) -> frozenset[str]:
    """A kernel sees only its module's globals, so imports inside functions do not count."""
    names: set[str] = set()
    for statement in ast.parse(source).body:
        for node in () if isinstance(statement, ast.FunctionDef) else ast.walk(statement):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                names.update([origin], (f"{origin}.{alias.name}" for alias in node.names))
    return frozenset(names)
