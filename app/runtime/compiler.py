"""The child process that compiles the kernels for a service.

A compiler never gives its memory back, so the service only loads what the child has put on disk.
"""

import asyncio
import atexit
import subprocess
import sys

from app.runtime import kernels
from engines import kernel_cache
from engines.numerics import KERNELS

# Through the launcher, since another `app` may come first on the child's path.
COMMAND = (sys.executable, "-P", "-m", "collateral_choice_service.launcher", "app.jobs.warmup")
_POLL_SECONDS = 0.05

_early: list[subprocess.Popen[bytes]] = []


def start_early() -> None:
    """Start the child if even the first kernels to be declared are missing, as after an install.

    It then works while the rest of the service is imported, and `run` takes it over.
    """
    kernels.settle()
    if kernels.have_folders() and not all(map(kernel_cache.is_saved, KERNELS)):
        _early.append(subprocess.Popen(COMMAND))
        atexit.register(_early[-1].kill)


def started_early() -> bool:
    return bool(_early)


async def run() -> None:
    """Wait for the child to end. Meanwhile, a request waits only for its own kernels."""
    child = _early.pop() if _early else subprocess.Popen(COMMAND)
    with kernel_cache.left_to_others(), child:
        try:
            while child.poll() is None:
                await asyncio.sleep(_POLL_SECONDS)
        finally:
            child.kill()
