"""A container's CPU quota, from Linux's control groups of version 1 or 2."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# By the type of the file system: the files that hold the quota and its period.
_FILES = {"cgroup2": ["cpu.max"], "cgroup": ["cpu.cfs_quota_us", "cpu.cfs_period_us"]}


def cpu_quota() -> float | None:
    """In cores: the tightest quota of this process's group and those above it, if any has one."""
    quotas = []
    with suppress(OSError, ValueError):
        for folder, names in _groups():
            with suppress(OSError, ValueError):  # no quota is no file, or "max", or -1
                words = " ".join((folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                if quota > 0 and period > 0:
                    quotas.append(quota / period)
    return min(quotas, default=None)


def _groups() -> Iterator[tuple[Path, list[str]]]:
    """The folder of each group that holds this process, as far up as is mounted, and its files."""
    memberships = {}
    for line in _lines("cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            memberships["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines("mountinfo"):
        mount, _, system = line.partition(" - ")
        kind = system.partition(" ")[0]
        root, point = map(_unescape, mount.split(" ")[3:5])
        group = memberships.get(kind)
        if group and group.is_relative_to(root) and ".." not in group.parts:
            inner = group.relative_to(root)
            yield from ((Path(point, level), _FILES[kind]) for level in (inner, *inner.parents))


def _lines(name: str) -> list[str]:
    return (_PROCESS / name).read_text(errors="surrogateescape").splitlines()


def _unescape(path: str) -> str:
    """mountinfo writes a space, among other characters, in octal."""
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)
