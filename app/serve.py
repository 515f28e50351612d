"""Running the service: its workers, logs and shutdown."""

import ipaddress
import logging.config
import os
import signal
import sys
import tempfile
from contextlib import ExitStack

import uvicorn
from fastapi import FastAPI

from app.runtime import logs
from app.runtime.settings import Settings

# A thread that wants the GIL waits this long for it. Python's 5 ms, paid at each read and write of
# the event loop, would slow the probes whenever requests are being priced.
_SWITCH_SECONDS = 0.0005


def serve(host: str, port: int, settings: Settings) -> None:
    configuration = logs.configuration(settings.log_level)
    logging.config.dictConfig(configuration)
    for name in Settings.unknown_in(os.environ):
        logs.LOG.warning("%s is not a setting, and is ignored.", name)
    if not settings.api_keys and not _is_loopback(host):
        logs.LOG.warning("Serving beyond loopback without keys. Set CTD_API_KEYS.")
    # uvicorn drains on SIGTERM and then raises it again. A drained stop is a clean one.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))
    with ExitStack() as stack:
        if settings.workers > 1 and not os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
            folder = tempfile.TemporaryDirectory(prefix="ctd-metrics-", ignore_cleanup_errors=True)
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = stack.enter_context(folder)
        uvicorn.run(
            f"{__name__}:worker", factory=True, host=host, port=port, workers=settings.workers,
            http="app.routes.protocol:Protocol", ws="none",
            log_config=configuration, access_log=False, timeout_keep_alive=75,
            timeout_graceful_shutdown=settings.drain_seconds, timeout_worker_healthcheck=60,
        )  # fmt: skip


def worker() -> FastAPI:
    from app.main import create_app  # only now, since metrics look for their folder on import

    sys.setswitchinterval(_SWITCH_SECONDS)
    return create_app()


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
