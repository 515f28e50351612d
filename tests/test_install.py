"""The package as others get it: built, installed outside the checkout, and run."""

import json
import re
import shutil
import site
import subprocess
import sys

import httpx
import pytest

from benchmarks.cases import ROOT
from benchmarks.server import serving


def readme_request():
    readme = (ROOT / "README.md").read_text()
    route, file = re.search(r"localhost:8000(\S+).*?-d @(\S+)", readme, re.DOTALL).groups()
    shown = json.loads(re.search(r"```json\n(.*?)```", readme, re.DOTALL)[1])
    return route, (ROOT / file).read_bytes(), shown


def test_an_installed_wheel_prices_the_readmes_request(tmp_path):
    source, environment = tmp_path / "source", tmp_path / "environment"
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build")
    shutil.copytree(ROOT, source, ignore=ignored)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", environment], check=True)
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin/python"]
    subprocess.run([*pip, "install", "--no-deps", "--no-index", *source.glob("dist/*")], check=True)
    # A path in a .pth file lends the dependencies, but not the hook that finds the checkout.
    packages = next(environment.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(site.getsitepackages()[0])

    route, body, shown = readme_request()
    with serving(command=environment / "bin/ctd", folder=tmp_path) as server:
        answer = httpx.post(server.url + route, content=body, trust_env=False).json()
        assert httpx.get(server.url + "/swagger/swagger-ui.css", trust_env=False).is_success
    assert {name: answer[name] for name in shown} == pytest.approx(shown, abs=1)
    assert list(packages.glob("engines/**/*.nbi")), "the kernels were not cached on disk"
