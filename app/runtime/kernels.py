"""The folders of compiled kernels: a spare one where none is writable, and no old ones."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from pathlib import Path

from numba.core import config

from engines.numerics import KERNELS


def settle() -> None:
    """Call this once the engines are imported, and before a kernel runs."""
    if not have_folders():
        with suppress(OSError):  # with no temporary folder either, each process compiles its own
            os.environ["NUMBA_CACHE_DIR"] = _temporary_folder()  # for child processes too
            config.reload_config()
            for dispatcher in KERNELS:
                dispatcher.enable_caching()
    for folder in set(_folders()) - {""}:
        with suppress(OSError):
            _delete_earlier(Path(folder))


def have_folders() -> bool:
    return all(_folders())


def count_loaded() -> int:
    """How many kernels this process has compiled or read from disk, for each type of argument."""
    return sum(len(kernel.overloads) for kernel in KERNELS)


def _folders() -> list[str]:
    """Blank for a kernel that has none."""
    return [kernel.stats.cache_path or "" for kernel in KERNELS]


def _temporary_folder() -> str:
    """The same one at each start, unless others could write in it: numba unpickles its files."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"ctd-kernels-{os.getuid()}")
        with suppress(FileExistsError):
            folder.mkdir(0o700)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o22:
            return str(folder)
    fresh = tempfile.mkdtemp(prefix="ctd-kernels-")
    atexit.register(shutil.rmtree, fresh, ignore_errors=True)
    return fresh


def _delete_earlier(current: Path) -> None:
    """A module's folders under other digests, and any files that were kept under no digest."""
    for folder in current.parent.glob(current.name.rpartition("-")[0] + "-*"):
        if folder != current:
            shutil.rmtree(folder, ignore_errors=True)
    for file in current.parent.glob("*.nb[ic]"):
        file.unlink(missing_ok=True)
