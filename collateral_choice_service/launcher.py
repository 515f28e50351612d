"""Runs the command with our `app` and `engines`, whatever else has those names.

A user's own `app` may come first on the path: from the current folder, PYTHONPATH or an editable
install. Moving our folder to the front would put all of site-packages ahead of the standard
library, so a finder claims just these two names, and the path is left alone.

`python -m collateral_choice_service.launcher MODULE` runs a module of ours as a child.
"""

import gc
import runpy
import signal
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

from collateral_choice_service.interrupts import ending_quietly
from collateral_choice_service.postponed import Postponing

_PACKAGES = ("app", "engines")
_ROOT = Path(__file__).parent.parent  # they are installed beside this package


class _OurPackages:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in _PACKAGES:
            return PathFinder.find_spec(name, [str(_ROOT)])
        # A module of ours lies in its package's folder, whatever another install's finder says.
        return PathFinder.find_spec(name, path) if name.partition(".")[0] in _PACKAGES else None


def main() -> int:
    """The `ctd` entry point. It takes over its process: from Python, call `app.cli.main`."""
    _claim_names()
    # multiprocessing starts each child by running the module that `__main__` names, before it
    # unpickles any work. Naming this one has uvicorn's workers and a batch's helpers claim too.
    sys.modules["__main__"].__spec__ = __spec__

    with ending_quietly():
        from app import cli

        status = cli.main()
    gc.freeze()  # or Python would search all that is loaded for cycles, several times, as it exits
    return status


def _claim_names() -> None:
    sys.meta_path[:0] = _OurPackages, Postponing
    # numba would load coverage if it is installed. A process that is measured has it already.
    sys.modules.setdefault("coverage", None)  # type: ignore[arg-type]
    # A sitecustomize or a .pth file may have imported the user's packages already.
    for name in [name for name in sys.modules if name.partition(".")[0] in _PACKAGES]:
        del sys.modules[name]


if __name__ in ("__main__", "__mp_main__"):
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # this is a child, which its parent will stop
    _claim_names()
    if __name__ == "__main__":
        gc.set_threshold(20_000)  # as the command does: imports make hardly a cycle
        runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
