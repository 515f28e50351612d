"""The child process that compiles the kernels for a service.

A compiler never gives its memory back, so the service only loads what the child has put on disk.
Nothing here imports numba until it must, so that the child can start before that is done.
"""

import asyncio
import atexit
import os
import subprocess
import sys
from pathlib import Path

import engines

# Through the launcher, since another `app` may come first on the child's path.
COMMAND = (sys.executable, "-P", "-m", "collateral_choice_service.launcher", "app.jobs.warmup")
_POLL_SECONDS = 0.05

_early: list[subprocess.Popen[bytes]] = []


def start_early() -> None:
    """Start the child if even the first kernels to be declared are missing, as after an install.

    It then works while the rest of the service is imported, and `run` takes it over.
    """
    if _has_never_compiled() or _lacks_first_kernels():
        _early.append(subprocess.Popen(COMMAND))
        atexit.register(_early[-1].kill)


def _has_never_compiled() -> bool:
    """Whether the folder that numba tries first can be written, and has no kernel at all."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen) if chosen else Path(engines.__file__).with_name("__pycache__")
    if "NUMBA_DISABLE_JIT" in os.environ or not (folder.is_dir() and os.access(folder, os.W_OK)):
        return False
    return not any(folder.glob("*/kernels-*" if chosen else "kernels-*"))


def _lacks_first_kernels() -> bool:
    from app.runtime import kernels
    from engines.kernel_cache import is_saved
    from engines.numerics import KERNELS

    kernels.settle()
    return kernels.have_folders() and not all(map(is_saved, KERNELS))


def started_early() -> bool:
    return bool(_early)


async def run() -> None:
    """Wait for the child to end. Meanwhile, a request waits only for its own kernels."""
    from engines import kernel_cache

    child = _early.pop() if _early else subprocess.Popen(COMMAND)
    with kernel_cache.left_to_others(), child:
        try:
            while child.poll() is None:
                await asyncio.sleep(_POLL_SECONDS)
        finally:
            child.kill()
