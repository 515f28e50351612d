"""The service, and Debian's Redis and nginx, started on loopback for one test module."""

import http.client
import re
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import uvicorn

from app import serve
from app.jobs import warmup
from app.main import create_app
from benchmarks.cases import ROOT
from benchmarks.server import free_port


def program(name):
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        pytest.skip(f"{name} is not installed; .ci/run installs it")
    return path


def eventually(condition):
    """The limit only keeps a failure from hanging."""
    for _ in range(2000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("the condition never held")


def reply_on(connection):
    """The status, headers and body of the next response on a socket."""
    response = http.client.HTTPResponse(connection)
    response.begin()
    return response.status, response.headers, response.read()


@contextmanager
def in_process(settings):
    """uvicorn as `ctd serve` sets it up, but on a thread, where a test can hold its work."""
    options, port = {}, free_port()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(serve.uvicorn, "run", lambda app, **given: options.update(given))
        patch.setattr(serve.signal, "signal", lambda *arguments: None)
        patch.setattr(serve.logging.config, "dictConfig", lambda configuration: None)
        patch.setattr(warmup, "_on_disk", lambda: True)
        patch.setattr(warmup, "warm_up", lambda: None)
        serve.serve("127.0.0.1", port, settings)
        app = create_app(settings)
        server = uvicorn.Server(
            uvicorn.Config(app, **options | {"factory": False, "log_config": None})
        )
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            eventually(lambda: server.started)
            yield SimpleNamespace(port=port, desk=app.state.desk, uvicorn=server)
        finally:
            server.should_exit = True
            thread.join()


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
def nginx(folder, replicas, changes=None):
    """The compose file's configuration, with its folder changed and addresses in place of names."""
    port, text = free_port(), (ROOT / "deploy/nginx.conf").read_text()
    text = re.sub(r"^ *resolver .*;$| resolve(?=;)", "", text, flags=re.MULTILINE)
    for old, new in (changes or {}).items():
        text = text.replace(old, new)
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
