"""The package as others get it: installed outside the checkout, beside a user's own `app`."""

import os
import re
import shutil
import site
import subprocess
import sys
import zipfile

import httpx
import pytest

from benchmarks.cases import ROOT
from benchmarks.server import serving
from tests.manual import running

PACKAGES = ("app", "collateral_choice", "collateral_choice_service", "engines")
# Left for the installed service to compile. The rest are lent, which saves over a minute.
NOT_LENT = "kernels-envelope-*"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def contents(folder):
    files = (p for p in folder.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in files}


def copy_kernels(origin, target):
    """They are keyed on the content of their source, so they serve any copy of it."""
    for folder in origin.glob("engines/**/__pycache__/kernels-*"):
        if not folder.match(NOT_LENT):
            shutil.copytree(folder, target / folder.relative_to(origin), dirs_exist_ok=True)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree, less what is generated."""
    folder = tmp_path_factory.mktemp("source") / "tree"
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    shutil.copytree(ROOT, folder, ignore=ignored)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built from just what the Dockerfile copies, so that it fails where the image's build would."""
    folder = tmp_path_factory.mktemp("context")
    before_pip = (ROOT / "Dockerfile").read_text().partition("\nRUN ")[0]
    let_in = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    for names, target in re.findall(r"^COPY (.*) (\S+)$", before_pip, re.MULTILINE):
        for name in names.split():
            assert name in let_in, f".dockerignore keeps {name} out of the image's build"
            copy = shutil.copytree if (source / name).is_dir() else shutil.copy
            copy(source / name, folder / target)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", folder)
    return next(folder.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def git_url(source, tmp_path_factory):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    folder = shutil.copytree(source, tmp_path_factory.mktemp("git") / "repository")
    shutil.copy(ROOT / ".gitignore", folder)
    alone = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    alone |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in (["init"], ["add", "."], [*author, "commit", "--message", "The working tree"]):
        run("git", *step, cwd=folder, env=alone)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    """Whatever the checkout or an earlier install has compiled, so that nothing is compiled twice."""
    folder = tmp_path_factory.mktemp("kernels")
    copy_kernels(ROOT, folder)
    return folder


def test_the_wheel_holds_each_file_of_the_packages_and_the_examples_and_no_other(source, wheel):
    folders = {name: source / name for name in PACKAGES} | {"app/examples": source / "examples"}
    expected = {f"{top}/{name}" for top, folder in folders.items() for name in contents(folder)}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def install(requirement, environment):
    """With no network: pip takes setuptools, and the package its dependencies, from this one."""
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    packages = next(environment.glob("lib/*/site-packages"))
    # A path in a .pth file lends the dependencies, but not the hook that finds the checkout.
    (packages / "dependencies.pth").write_text(site.getsitepackages()[0])
    pip = sys.executable, "-m", "pip", "--python", environment / "bin/python", "install"
    run(*pip, "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", requirement)
    return packages


@pytest.mark.parametrize("origin", ["wheel", "git_url"])
def test_the_manual_runs_from_an_install_in_a_folder_that_has_its_own_app(
    origin, request, source, kernels, tmp_path, monkeypatch
):
    folder, programs = tmp_path / "project", tmp_path / "environment/bin"
    packages = install(request.getfixturevalue(origin), programs.parent)
    copy_kernels(kernels, packages)
    for name in ("app", "engines"):
        (folder / name).mkdir(parents=True)
        (folder / name / "__init__.py").write_text(f"raise SystemExit('the wrong {name}')\n")

    class Reader(running.Reader):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.environment["PYTHONPATH"] = str(folder)

    monkeypatch.setattr(running, "Reader", Reader)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    run(programs / "ctd", "examples", "examples", cwd=folder)
    assert contents(folder / "examples") == contents(source / "examples")

    with (
        (tmp_path / "log").open("a+b") as log,
        serving(command=programs / "ctd", folder=folder, log=log) as server,
    ):
        assert list(packages.glob(f"engines/**/{NOT_LENT}/*.nbi")), "no kernel was cached on disk"
        copy_kernels(packages, kernels)
        for path in ("/", "/swagger/swagger-ui.css"):
            assert httpx.get(server.url + path, trust_env=False).is_success
        for page in ("command.md", "python.md"):
            running.run_page(source / "docs" / page, folder, programs, server.url)
        log.seek(0)
        logged = log.read()
    # The service would do the work of a compiling child that failed, so only its log tells.
    assert (b"Compiling the kernels" in logged, b"the wrong" in logged) == (True, False)
