"""Kernels on disk, in a copy of the package whose source a test can change."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.cases import ROOT

MODULES = {
    "rate.py": "RATE = 2\n",
    "callee.py": "from engines.numerics import kernel\nfrom .rate import RATE\n@kernel\ndef inner(x): return RATE * x\n",
    "caller.py": "from engines import callee\nfrom engines.numerics import kernel\n@kernel\ndef outer(x): return callee.inner(x) + 1\n",
}
IMPORT = "from engines.caller import outer\n"
SETTLE = "from app.runtime import kernels; kernels.settle()\n"
CALL = "print(outer(10), 'loaded' if outer.stats.cache_hits else 'compiled')\n"


@pytest.fixture
def site(tmp_path):
    for package in ("app", "engines"):
        shutil.copytree(
            ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name, text in MODULES.items():
        (tmp_path / "engines" / name).write_text(text)
    (tmp_path / "temporary").mkdir()
    return tmp_path


@pytest.fixture
def locked(site):
    """Files stand where numba would make its folders, which stops root too."""
    for package in site.glob("engines/**/__init__.py"):
        package.with_name("__pycache__").touch()
    (site / "home").touch()
    return site


def run(site, script):
    places = {"HOME": "home", "XDG_CACHE_HOME": "home", "TMPDIR": "temporary"}
    environment = os.environ | {name: str(site / place) for name, place in places.items()}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-B", "-c", script]
    result = subprocess.run(command, cwd=site, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


def edit(site, name, old, new):
    path = site / "engines" / name
    path.write_text(path.read_text().replace(old, new))


def test_a_kernel_is_compiled_again_when_and_only_when_source_that_it_imports_changes(site):
    assert run(site, IMPORT + CALL) == "21 compiled"
    edit(site, "callee.py", "RATE * x", "RATE + x")
    assert run(site, IMPORT + CALL) == "13 compiled"
    edit(site, "rate.py", "2", "5")
    assert run(site, IMPORT + CALL) == "16 compiled"
    edit(site, "convexity.py", "import", "import ")
    assert run(site, IMPORT + CALL) == "16 loaded"


def test_a_new_caller_links_a_kernel_that_was_loaded_from_disk(site):
    run(site, IMPORT + CALL)
    edit(site, "caller.py", "+ 1", "+ 7")
    hits = "from engines.callee import inner; print(sum(inner.part.stats.cache_hits.values()))\n"
    assert run(site, IMPORT + CALL + hits).split() == ["27", "compiled", "1"]
    assert run(site, IMPORT + CALL + hits).split() == ["27", "loaded", "0"]


def test_a_kernel_that_another_has_called_can_be_called_from_python_or_by_a_users_function(site):
    others = "import numba; from engines.callee import inner\n"
    others += "print(inner(10), numba.njit(lambda x: outer(x) - inner(x))(10))\n"
    assert run(site, IMPORT + CALL + others).split() == ["21", "compiled", "20", "1"]
    assert run(site, IMPORT + others).split() == ["20", "1"]


def test_an_error_raised_in_a_callee_keeps_its_values(site):
    """numba builds such an error through a pointer that it writes into the callee's machine code."""
    edit(site, "callee.py", ": return RATE * x", ":\n if x: raise ValueError('bad', x)\n return x")
    catch = "try: outer(10)\nexcept ValueError as error: print(*error.args)\n"
    assert run(site, IMPORT + catch) == "bad 10"
    assert run(site, IMPORT + catch) == "bad 10"


def test_only_a_kernel_that_python_calls_gets_machine_code_and_it_is_optimised_as_numba_would(site):
    script = """
import re, numba, numpy as np
from engines.numerics import kernel
def vector_lines(jit):
    square = jit(lambda x: x * x)
    def total(values):
        found = 0.0
        for k in range(len(values)):
            found += square(values[k])
        return found
    total = jit(total)
    assert total(np.arange(4.0)) == 14
    body = total.inspect_llvm(total.signatures[0]).split("define")[1].split("\\n}")[0]
    return re.findall(r"= (f\\w+ .*?double>?)", body), getattr(square, "part", square)
ours, part = vector_lines(kernel)
usual, whole = vector_lines(numba.njit(fastmath=True, error_model="numpy"))
print(ours == usual != [], *("mul" in f.inspect_asm(f.signatures[0]) for f in (part, whole)))
"""
    assert run(site, script) == "True False True"


def test_a_start_deletes_the_kernels_of_earlier_source(site):
    run(site, IMPORT + CALL)
    (site / "engines/__pycache__/caller.outer-9.py311.nbi").touch()
    edit(site, "rate.py", "2", "5")
    assert run(site, IMPORT + CALL + SETTLE) == "51 compiled"
    kept = sorted(path.name.split("-")[0] for path in site.glob("engines/**/*.nbi"))
    assert kept == ["callee.inner", "caller.outer"]


def test_a_kernel_is_on_disk_only_for_the_processor_that_it_was_compiled_for(site):
    check = "from engines.kernel_cache import is_saved; print(is_saved(outer))\n"
    assert run(site, IMPORT + check + CALL + check).split() == ["False", "21", "compiled", "True"]
    assert (
        run(site, "import os; os.environ['NUMBA_CPU_NAME'] = 'generic'\n" + IMPORT + check)
        == "False"
    )


def test_with_no_writable_folder_the_engines_still_run(locked):
    assert run(locked, IMPORT + CALL) == "21 compiled"


def test_with_no_writable_folder_the_command_keeps_kernels_in_a_private_temporary_one(locked):
    example = next(ROOT.glob("examples/convexity/*.json"))
    command = f"from app import cli; assert not cli.main(['convexity', '{example}', '-o', 'out'])\n"
    assert run(locked, IMPORT + command + CALL) == "21 compiled"
    (folder,) = (locked / "temporary").iterdir()
    assert folder.stat().st_mode & 0o777 == 0o700
    assert run(locked, SETTLE + IMPORT + CALL) == "21 loaded"

    folder.chmod(0o777)  # numba unpickles what it finds, so now the folder cannot be trusted
    assert run(locked, SETTLE + IMPORT + CALL) == "21 compiled"
    assert list((locked / "temporary").iterdir()) == [folder]


def test_a_kernel_runs_though_its_folder_is_lost_after_the_start(site):
    lose = "import shutil; shutil.rmtree('engines/__pycache__'); open('engines/__pycache__', 'w')\n"
    assert run(site, IMPORT + lose + CALL) == "21 compiled"


def test_an_import_below_a_definition_counts_too(site):
    edit(
        site, "callee.py", "from .rate import RATE\n", "def first(): pass\nfrom .rate import RATE\n"
    )
    run(site, IMPORT + CALL)
    edit(site, "rate.py", "2", "5")
    assert run(site, IMPORT + CALL) == "51 compiled"


def test_of_two_processes_that_need_a_kernel_at_once_only_one_compiles_it(site):
    pytest.importorskip("fcntl")
    meet = (
        "import os, tempfile, time; tempfile.mkstemp(dir='temporary')\n"
        "while len(os.listdir('temporary')) < 2: time.sleep(0.001)\n"
    )
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(run, [site] * 2, [IMPORT + meet + CALL] * 2)
    assert sorted(results) == ["21 compiled", "21 loaded"]


def test_a_kernel_that_is_left_to_others_is_loaded_as_soon_as_one_has_saved_it(site):
    script = f"""
import subprocess, sys, threading
from engines.kernel_cache import left_to_others
{IMPORT}
with left_to_others():
    never = threading.Thread(target=lambda: print(outer(0.5)))  # nobody else compiles for floats
    never.start()
    other = subprocess.Popen([sys.executable, "-c", {IMPORT + "outer(1)"!r}])
    {CALL}
    other.wait()
    print(never.is_alive())
never.join()
"""
    assert run(site, script).split() == ["21", "loaded", "True", "2.0"]
