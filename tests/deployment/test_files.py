"""What the deployment's files promise, where running them would take a Docker engine."""

import re
import shutil
import subprocess

import yaml

from app.runtime.settings import Settings
from benchmarks.cases import ROOT
from tests.deployment.stack import program

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_no_two_services_build_one_tag():
    tags = [service.get("image", name) for name, service in SERVICES.items() if "build" in service]
    assert len(set(tags)) == len(tags) == 2


def test_nginx_has_as_long_to_stop_as_a_replica_and_a_replica_longer_than_its_drain():
    proxy, *replicas = (
        int(SERVICES[name].get("stop_grace_period", "10s").removesuffix("s"))
        for name in ("nginx", "replica-1", "replica-2")
    )
    assert all(proxy >= replica > Settings().drain_seconds for replica in replicas)
    assert SERVICES["nginx"]["stop_signal"] == "SIGQUIT"


def test_nginx_is_set_to_look_each_replica_up_again():
    text = (ROOT / "deploy/nginx.conf").read_text()
    assert set(re.findall(r"server replica-.* (\S+);", text)) == {"resolve"}
    assert re.search(r"^ *zone replicas ", text, re.MULTILINE)
    assert re.search(r"^ *resolver \S+ valid=\ds", text, re.MULTILINE)


def test_the_health_check_allows_for_two_replicas_that_compile_on_one_core():
    assert int(re.search(r"--start-period=(\d+)s", (ROOT / "Dockerfile").read_text())[1]) >= 480


def test_a_checkout_on_windows_keeps_lf_in_what_a_shell_reads(tmp_path):
    git = [program("git"), "-C", tmp_path, "-c", "core.autocrlf=true"]
    scripts = ["deploy/entrypoint.sh", ".ci/run", "Makefile", "Dockerfile"]
    for name in [*scripts, *(path.name for path in ROOT.glob(".gitattributes"))]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for command in (["init"], ["add", "."], ["checkout-index", "--all", "--prefix=out/"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    assert [name for name in scripts if b"\r" in (tmp_path / "out" / name).read_bytes()] == []
