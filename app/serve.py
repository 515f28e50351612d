"""Running the service: its workers, logs and shutdown."""

import ipaddress
import logging.config
import os
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import uvicorn
from uvicorn.config import STARTUP_FAILURE
from uvicorn.supervisors import Multiprocess

from app.runtime import collector, compiler, logs
from app.runtime.settings import Settings

if TYPE_CHECKING:
    from fastapi import FastAPI

# A thread that wants the GIL waits this long for it. Python's 5 ms, paid at each read and write of
# the event loop, would slow the probes whenever requests are being priced.
_SWITCH_SECONDS = 0.0005


def serve(
    host: str,
    port: int,
    settings: Settings,
    announce: bool = False,
    until_stdin_closes: bool = False,
) -> None:
    """Run the service until it is told to stop.

    Args:
        announce: Print the URL on standard output, as one line, once connections are accepted.
        until_stdin_closes: Also stop at the end of standard input. A parent that holds the other
            end of that pipe takes the service with it, however it dies.
    """
    configuration = logs.configuration(settings.log_level)
    logging.config.dictConfig(configuration)
    for name in Settings.unknown_in(os.environ):
        logs.LOG.warning("%s is not a setting, and is ignored.", name)
    if not settings.api_keys and not _is_loopback(host):
        logs.LOG.warning("Serving beyond loopback without keys. Set CTD_API_KEYS.")
    # uvicorn drains on SIGTERM and then raises it again. A drained stop is a clean one.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))
    if until_stdin_closes:
        _stop_at_end_of_input()
    with ExitStack() as stack:
        if settings.workers > 1 and not os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
            folder = tempfile.TemporaryDirectory(prefix="ctd-metrics-", ignore_cleanup_errors=True)
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(folder)
        run: Callable[..., None] = _run_announced if announce else uvicorn.run
        run(
            f"{__name__}:worker", factory=True, host=host, port=port, workers=settings.workers,
            http="app.routes.protocol:Protocol", ws="none",
            log_config=configuration, access_log=False, timeout_keep_alive=75,
            timeout_graceful_shutdown=settings.drain_seconds, timeout_worker_healthcheck=60,
        )  # fmt: skip


def worker() -> "FastAPI":
    compiler.start_early()
    with collector.paused_for_imports("app.main"):
        from app.main import create_app  # only now, since metrics look for their folder on import

    sys.setswitchinterval(_SWITCH_SECONDS)
    return create_app()


def _run_announced(application: str, **options: Any) -> None:
    """As `uvicorn.run`, which does not tell which port it took."""
    config = uvicorn.Config(application, **options)
    with config.bind_socket() as listener, suppress(KeyboardInterrupt):
        listener.set_inheritable(False)
        listener.listen(config.backlog)  # a caller waits in the queue until a worker is up
        print(_url(listener), flush=True)
        if config.workers > 1:
            Multiprocess(config, [listener]).run()
            return
        server = uvicorn.Server(config)
        server.run([listener])
        if not server.started:
            sys.exit(STARTUP_FAILURE)


def _url(listener: socket.socket) -> str:
    """One that this machine can call: loopback, if the service listens on every address."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _stop_at_end_of_input() -> None:
    # Only this thread holds the pipe, so that no child process reads it or waits on it.
    pipe = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)

    def wait() -> None:
        with suppress(OSError):
            while os.read(pipe, 4096):
                pass
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=wait, daemon=True).start()


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
