"""What a process loads, since that is most of a command's time."""

import subprocess
import sys

import pytest

from benchmarks.cases import ROOT

NOT_FOR_A_CURVE = (
    "app.imports", "app.jobs.amendments", "app.render.tables", "app.schemas.trades",
    "engines.exposure", "engines.posting", "engines.bootstrap", "engines.calibration",
    "fastapi", "matplotlib", "redis", "xlsxwriter", "scipy.linalg", "scipy.optimize", "scipy.stats",
    "numba.np.linalg", "numpy.f2py.crackfortran", "coverage.control", "yaml.loader",
)  # fmt: skip


def printed(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(("example", "form"), [("thesis", "table"), ("three_currencies", "json")])
def test_a_warm_curve_loads_no_other_job_and_no_compiler(example, form):
    script = (
        "import sys; from collateral_choice_service.launcher import main\n"
        "assert not main(); print(*sys.modules)"
    )
    arguments = "curve", f"examples/curves/{example}.json", "--format", form
    loaded = set(printed(script, *arguments).split())
    if "numba.np.linalg" in loaded:  # that run may have had to compile
        loaded = set(printed(script, *arguments).split())
    assert "engines.ctd.auto" in loaded
    assert not loaded.intersection(NOT_FOR_A_CURVE)


def test_a_postponed_package_works_however_it_is_first_used():
    script = """
import sys
from collateral_choice_service.postponed import Postponing
sys.meta_path.insert(0, Postponing)
import yaml, numpy.testing, numpy.f2py
print(any(name in sys.modules for name in ("yaml.loader", "unittest", "numpy.f2py.f2py2e")))
import numpy.f2py.symbolic
print("numpy.f2py.f2py2e" in sys.modules, yaml.safe_load("[1, 2]"), hasattr(yaml, "nothing"))
from numpy.testing import *
assert_equal(1, 1)
"""
    assert printed(script).splitlines() == ["False", "True [1, 2] False"]
