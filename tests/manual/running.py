"""Follow a page from top to bottom, as its reader would."""

import json
import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from benchmarks.cases import ROOT
from tests.manual.matching import brief, differences, last_json, missing_lines, shown_json
from tests.manual.pages import PageError, blocks
from tests.manual.programs import PATIENCE, Python, run_shell
from tests.manual.stand_ins import runnable

ADDRESS = "localhost:8000"
# Plain curl succeeds on a refusal, which would let a wrong request pass.
CURL_SETTINGS = "fail-with-body\nshow-error\n"


def run_page(page: Path, folder: Path, bin_folder: Path, url: str) -> None:
    """Run and check every block of `page`, or raise a PageError that gives the real answers.

    Args:
        folder: Where the blocks run. It gets a copy of `examples` unless it has one.
        bin_folder: Has the `ctd` and `python` to use.
        url: The service that stands for localhost:8000.
    """
    found, faults = blocks(page), []
    if not (folder / "examples").exists():
        shutil.copytree(ROOT / "examples", folder / "examples")
    with Reader(folder, bin_folder, url) as reader:
        for block in found:
            try:
                getattr(reader, block.action)(block)
            except (PageError, json.JSONDecodeError) as fault:
                faults.append(f"{block.place}: {fault}")
                if block.action not in {"answer", "output"}:
                    break  # Later blocks may need what this one was to do.
    if faults:
        raise PageError("\n\n".join(faults))


def merged(base, fragment, path=()):
    """`base` with `fragment` at `path`. Objects are merged key by key, and anything else replaces."""
    if path and isinstance(base, list):
        index = int(path[0])
        item = merged(base[index] if index < len(base) else None, fragment, path[1:])
        return [*base[:index], item, *base[index + 1 :]]
    if path:
        base = base or {}
        return base | {path[0]: merged(base.get(path[0]), fragment, path[1:])}
    if isinstance(base, dict) and isinstance(fragment, dict):
        return base | {key: merged(base.get(key), value) for key, value in fragment.items()}
    return fragment


class Reader(ExitStack):
    """What a page has done so far. It has a method for each action that a block can have."""

    def __init__(self, folder, bin_folder, url):
        super().__init__()
        self.folder, self.bin_folder, self.url = folder, bin_folder, url
        self.address = urlsplit(url).netloc
        curl_home = Path(self.enter_context(tempfile.TemporaryDirectory()))
        (curl_home / ".curlrc").write_text(CURL_SETTINGS)
        self.environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | {
            "PATH": f"{bin_folder}{os.pathsep}{os.environ['PATH']}",
            "CURL_HOME": str(curl_home),
            "no_proxy": "127.0.0.1,localhost",
            "NO_PROXY": "127.0.0.1,localhost",
        }
        self.python = self.last_request = self.last_answer = self.last_printed = None

    def formula(self, block):
        """A formula is only read."""

    def file(self, block):
        target = self.folder / block.options["name"]
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(block.text)

    def run(self, block):
        result = self._execute(block)
        if result.status or result.error:
            raise PageError(
                f"the status is {result.status}, and it wrote:\n{result.error[-3000:]}{result.out[-1500:]}"
            )

    def warns(self, block):
        if (result := self._execute(block)).status:
            raise PageError(f"the status is {result.status}, and it wrote:\n{result.error[-3000:]}")

    def fails(self, block):
        if not (result := self._execute(block)).status:
            raise PageError(f"it was to fail, but succeeded and printed:\n{result.out[:1500]}")

    def post(self, block):
        self._send(block.options["route"], block.text, block)

    def merge(self, block):
        if (name := block.options["base"]) != "last":
            if not (example := self.folder / name).is_file():
                raise PageError(f"there is no {name}.")
            kind = example.parent.name
            route = "/v1/" + (kind if kind == "no-substitution" else kind.replace("-", "/"))
            base = example.read_text()
        elif self.last_request:
            route, base = self.last_request
        else:
            raise PageError("no request has been posted yet.")
        path = block.options["path"].split(".") if "path" in block.options else ()
        self._send(route, json.dumps(merged(json.loads(base), json.loads(block.text), path)), block)

    def answer(self, block):
        if self.last_answer is None:
            raise PageError(
                f"no JSON came before this answer. The last output: {brief(self.last_printed)}"
            )
        if found := list(differences(shown_json(block.text), self.last_answer)):
            raise PageError("\n".join(found))

    def output(self, block):
        if self.last_printed is None:
            raise PageError("nothing has been run before this output.")
        if not block.text.strip(". \n"):
            raise PageError("it shows no line.")
        out, error = self.last_printed
        missing = missing_lines(block.text, error + out) and missing_lines(block.text, out + error)
        if missing:
            raise PageError(
                f"this was not printed in its place:\n{missing}\nThe output is:\n{(out + error)[:6000]}"
            )

    def _execute(self, block):
        code = block.text.replace(ADDRESS, self.address)
        if block.language == "sh":
            result = run_shell(runnable(code, self.bin_folder), self.folder, self.environment)
        else:
            if self.python is None:
                executable = self.bin_folder / "python"
                self.python = self.enter_context(Python(executable, self.folder, self.environment))
            result = self.python.run(block.place, code)
        self.last_printed = [t.replace(self.address, ADDRESS) for t in (result.out, result.error)]
        self.last_answer = last_json(result.out)
        return result

    def _send(self, route, body, block):
        headers = {"Content-Type": "application/json"} if block.language == "json" else {}
        reply = httpx.post(
            self.url + route, content=body, headers=headers, timeout=PATIENCE, trust_env=False
        )
        if reply.status_code != int(block.options.get("status", 200)):
            raise PageError(f"{route} answered {reply.status_code}: {reply.text[:2000]}")
        self.last_request, self.last_answer = (route, body), None
        if "json" in reply.headers["content-type"]:
            self.last_answer = reply.json()
        else:
            self.last_printed = [reply.text, ""]
