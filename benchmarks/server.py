"""A real `ctd serve` on loopback, for benchmarks and tests."""

import http.client
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

CTD = Path(sys.executable).with_name("ctd")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def megabytes(pid: int, kind: str) -> float:
    """The memory of a process and its descendants: `VmRSS` now, or `VmHWM` at each one's peak."""
    own = int(Path(f"/proc/{pid}/status").read_text().split(f"{kind}:")[1].split()[0]) * 1024 / 1e6
    children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    return own + sum(megabytes(int(child), kind) for child in children.split())


class Connection:
    """One kept-alive connection, with as little client overhead as the standard library has."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)

    def send(self, path: str, body: bytes | None = None) -> bytes:
        self._connection.request("GET" if body is None else "POST", path, body)
        response = self._connection.getresponse()
        answer = response.read()
        if response.status != 200:
            raise ConnectionError(f"{path} answered {response.status}: {answer[:300]!r}")
        return answer

    def close(self) -> None:
        self._connection.close()


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def megabytes(self, kind: str = "VmRSS") -> float:
        return megabytes(self.process.pid, kind)

    def wait_until_ready(self, path: str = "/readyz") -> None:
        deadline = time.monotonic() + 400
        while self.process.poll() is None and time.monotonic() < deadline:
            connection = Connection(self.port)
            with suppress(OSError):
                connection.send(path)
                connection.close()
                return
            connection.close()
            time.sleep(0.1)
        raise RuntimeError("The server did not become ready.")


@contextmanager
def serving(
    settings: Mapping[str, str] | None = None,
    arguments: Sequence[str] = (),
    command: Path = CTD,
    folder: Path | None = None,
    log: IO[bytes] | int = subprocess.DEVNULL,
    until: str = "/readyz",
) -> Iterator[Server]:
    """A service, from the moment that the probe `until` succeeds."""
    port = free_port()
    process = subprocess.Popen(
        [command, "serve", "--port", str(port), *arguments],
        env={**os.environ, **(settings or {})},
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=log,
    )
    try:
        server = Server(process, port)
        server.wait_until_ready(until)
        yield server
    finally:
        process.terminate()
        process.wait()
