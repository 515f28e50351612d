"""Debian's Redis and nginx, started on loopback for one test module."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest

from benchmarks.cases import ROOT
from benchmarks.server import free_port


def program(name):
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        pytest.skip(f"{name} is not installed; .ci/run installs it")
    return path


@contextmanager
def listening(command, port):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        else:
            pytest.fail(f"{command[0]} did not start")
        yield process
    finally:
        process.kill()
        process.wait()


def redis_server(port):
    return listening(
        [program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""], port
    )


@contextmanager
def nginx(folder, replicas):
    """The compose file's configuration, with only its addresses and folder changed."""
    port, text = free_port(), (ROOT / "deploy/nginx.conf").read_text()
    text = text.replace("listen 8080", f"listen 127.0.0.1:{port}").replace("/tmp/", f"{folder}/")
    for number, replica in enumerate(replicas, start=1):
        text = text.replace(f"replica-{number}:8000", f"127.0.0.1:{replica.port}")
    (folder / "nginx.conf").write_text(text)
    command = [
        program("nginx"),
        "-e",
        "stderr",
        "-c",
        folder / "nginx.conf",
        "-g",
        "daemon off; master_process off;",
    ]
    with listening(command, port):
        yield f"http://127.0.0.1:{port}"
