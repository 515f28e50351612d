"""How many cores the service takes itself to have."""

import os

import pytest
from fastapi.testclient import TestClient

from app.jobs import batches
from app.main import create_app
from app.runtime import cgroups
from app.runtime.helpers import Helpers
from app.runtime.settings import Settings, count_cores
from app.schemas.examples import CURVE_BATCHES

V2 = "30 23 0:26 {root} {folder} rw,nosuid shared:4 - cgroup2 cgroup2 rw"
V1 = "33 32 0:30 {root} {folder} rw - cgroup cgroup rw,cpu,cpuacct"


def v1(folder, quota):
    return {f"{folder}cpu.cfs_quota_us": quota, f"{folder}cpu.cfs_period_us": "100000"}


@pytest.fixture
def host(tmp_path, monkeypatch):
    """Lay out /proc/self and a cgroup tree, on a machine that shows 64 cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)), raising=False)
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)

    def lay(mount, root, membership, files):
        folder = tmp_path / "cgroup tree"
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text + "\n")
        line = mount.format(root=root, folder=str(folder).replace(" ", r"\040"))
        (tmp_path / "mountinfo").write_text(f"1 0 8:1 / / rw - ext4 /dev/sda rw\n{line}\n")
        (tmp_path / "cgroup").write_text(f"7:cpuset:/other\n{membership}\n")

    return lay


@pytest.mark.parametrize(
    ("mount", "root", "membership", "files", "cores"),
    [
        (V2, "/", "0::/", {"cpu.max": "200000 100000"}, 2),
        (V2, "/", "0::/", {"cpu.max": "125000 50000"}, 3),
        (V2, "/", "0::/", {"cpu.max": "10000 100000"}, 1),
        (V2, "/", "0::/", {"cpu.max": "max 100000"}, 64),
        (V2, "/", "0::/", {"cpu.max": "9900000 100000"}, 64),
        (V2, "/", "0::/", {"cpu.max": "nonsense"}, 64),
        (V2, "/", "0::/a/b/c", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000", "a/b/c/cpu.max": "800000 100000"}, 3),
        (V2, "/", "0::/a/b", {"a/cpu.max": "800000 100000", "a/b/cpu.max": "500000 100000", "z/cpu.max": "1 1"}, 5),
        (V2, "/", "0::/../elsewhere", {"../elsewhere/cpu.max": "1 1"}, 64),
        (V1, "/docker/1f", "4:cpu,cpuacct:/docker/1f", v1("", "400000"), 4),
        (V1, "/docker/1f", "4:cpu,cpuacct:/docker/1f/job", v1("", "400000") | v1("job/", "200000"), 2),
        (V1, "/", "4:cpu,cpuacct:/pod/box\n0::/", v1("pod/", "600000") | v1("pod/box/", "-1"), 6),
        (V1, "/", "4:cpu,cpuacct:/", v1("", "-1") | v1("other/", "100000"), 64),
    ],
)  # fmt: skip
def test_cores_are_the_tightest_quota_above_the_process(
    host, mount, root, membership, files, cores
):
    host(mount, root, membership, files)
    assert (count_cores(), Settings().pricing_threads) == (cores, max(2, cores))


def test_without_cgroups_cores_are_those_visible(host):
    assert count_cores() == 64


@pytest.mark.parametrize(("cores", "threads", "helpers"), [("1", 2, []), ("12", 6, [11])])
def test_the_setting_sizes_threads_and_helpers(monkeypatch, cores, threads, helpers):
    settings, counts = Settings.from_environment({"CTD_CORES": cores, "CTD_WORKERS": "2"}), []

    def share(self, tasks, here, there, rehearsal):
        counts.append(self.count)
        yield from enumerate(map(here, tasks))

    monkeypatch.setattr(batches, "_WORTH_SHARING", 0)
    monkeypatch.setattr(Helpers, "share", share)
    client = TestClient(create_app(settings))
    assert client.post("/v1/curves/batch", json=CURVE_BATCHES["three_csas"]["value"]).is_success
    assert (settings.pricing_threads, counts) == (threads, helpers)
