"""A service of one client's own: a child process on loopback, behind a random key."""

import os
import re
import secrets
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress

import httpx

from collateral_choice.errors import StartError

_COMMAND = (
    *("-P", "-m", "collateral_choice_service", "serve"),
    *("--host", "127.0.0.1", "--port", "0", "--announce", "--until-stdin-closes"),
)
# How the service's log starts the line that says so.
_COMPILING = "Compiling the kernels"
_START_SECONDS, _STOP_SECONDS, _POLL_SECONDS = 900.0, 5.0, 0.1
_RESERVED = ("api_keys", "root_path", "log_level")


class PrivateService:
    """It also stops when this process dies, which closes its standard input.

    Attributes:
        url: Blank until `wait_until_ready` returns.
    """

    def __init__(self, settings: Mapping[str, object]) -> None:
        self.key = secrets.token_urlsafe(32)
        self.url = ""
        self._owner = os.getpid()
        self._log: deque[str] = deque(maxlen=12)
        self._compiling = False
        self._unknown = ""
        try:
            self.process = subprocess.Popen(
                [sys.executable, *_COMMAND],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=_environment(settings, self.key),
                # Ctrl-C is for the call under way, and must leave the service for the next one.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise StartError(f"{sys.executable} could not be run: {error}.") from error
        self._readers = [
            threading.Thread(target=read, daemon=True) for read in (self._read_url, self._read_log)
        ]
        for reader in self._readers:
            reader.start()

    def wait_until_ready(self) -> None:
        deadline, told = time.monotonic() + _START_SECONDS, False
        with httpx.Client(trust_env=False, timeout=2.0) as http:
            while not self._is_ready(http):
                if self.process.poll() is not None:
                    raise StartError(self.last_words("did not start"))
                if time.monotonic() > deadline:
                    raise StartError(self.last_words(f"was not ready in {_START_SECONDS:g} s"))
                if self._compiling and not told:
                    told = True
                    print(
                        "collateral-choice is compiling its numerical code. This takes up to a "
                        "minute, on the first start only.",
                        file=sys.stderr,
                        flush=True,
                    )
                time.sleep(_POLL_SECONDS)

    def last_words(self, what: str) -> str:
        """What happened to the service, with the end of its log."""
        status = self.process.poll()
        if status is not None:
            self._readers[1].join(1.0)
            what += f" (exit status {status})"
        return f"The private service {what}. Its log ends:\n" + "\n".join(self._log.copy())

    def stop(self) -> None:
        if os.getpid() != self._owner:  # a forked child must leave its parent's service running
            return
        self.process.terminate()
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()
        try:
            self.process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def _is_ready(self, http: httpx.Client) -> bool:
        if not self.url:
            return False
        try:
            response = http.get(f"{self.url}/readyz")
        except httpx.RequestError:
            return False
        if self._unknown:
            raise StartError(f"settings has a name that the service lacks: {self._unknown}")
        if not response.is_success and "Retry-After" not in response.headers:
            raise StartError(self.last_words("could not load its numerical code"))
        return response.is_success

    def _read_url(self) -> None:
        """Other lines are passed over: a sitecustomize module may print some."""
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                if line.startswith(b"http://127.0.0.1:") and not self.url:
                    self.url = line.decode().strip()

    def _read_log(self) -> None:
        """To its end, since the service would block on a full pipe."""
        assert self.process.stderr
        with self.process.stderr as lines:
            for line in lines:
                text = line.decode(errors="replace").rstrip()
                self._compiling |= _COMPILING in text
                if unknown := re.search(r"CTD_(\w+) is not a setting", text):
                    self._unknown = unknown[1].lower()
                if '"route"' not in text:  # a request's line, which would crowd out the cause
                    self._log.append(text[:2000])


def _environment(settings: Mapping[str, object], key: str) -> dict[str, str]:
    """This process's, without what was meant for another service."""
    if reserved := [name for name in settings if name.lower() in _RESERVED]:
        raise ValueError(f"The client sets {reserved[0]} itself. Remove it from settings.")
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(("CTD_", "PROMETHEUS_"))
    }
    # Once the client has gone nobody waits for an answer, so there is nothing to drain.
    chosen = {"drain_seconds": 1, **settings, "api_keys": key}
    return inherited | {f"CTD_{name.upper()}": str(value) for name, value in chosen.items()}
