"""The few command lines that cannot run inside a test, and what is checked in their place.

Each is a whole line of a block. The rest of its block and page runs as usual.
"""

import re
import shlex
import subprocess
import tomllib

import yaml

from benchmarks.cases import ROOT
from benchmarks.server import serving
from tests.manual.pages import PageError

GUARDED = re.compile(r"(^|[;&|(]|-m|=\S*|sudo)\s*(\S*/)?(make|pip3?|pipx|uv|docker|ctd serve)\s")


def make(match, bin_folder):
    """`make serve` is the pages' service, and `make test` is these tests. A dry run must pass."""
    command = ["make", "--dry-run", *shlex.split(match["arguments"])]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if result.returncode:
        raise PageError(result.stderr)


def pip_install(match, bin_folder):
    """tests/test_install.py installs a wheel and a git URL. Here, any extras must exist."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = {name for names in re.findall(r"\[(.*?)\]", match[0]) for name in names.split(",")}
    if unknown := extras - set(project["optional-dependencies"]):
        raise PageError(f"pyproject.toml has no extra named {', '.join(unknown)}.")


def activate(match, bin_folder):
    """The environment's programs are on the page's PATH already."""
    if not (bin_folder / "ctd").exists():
        raise PageError(f"{bin_folder} has no ctd.")


def compose(match, bin_folder):
    """tests/deployment runs the same parts as processes. Here, the file must have a build."""
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    if not any("build" in service for service in services.values()):
        raise PageError("docker-compose.yml builds nothing.")


def serve(match, bin_folder):
    """It never ends, so it runs until it is ready: on loopback and a free port, whatever is asked."""
    settings = dict(word.split("=", 1) for word in shlex.split(match["settings"]))
    arguments = shlex.split(re.sub(r"--(host|port)[ =]\S+", "", match["arguments"]))
    try:
        with serving(settings, [*arguments, "--host", "127.0.0.1"], bin_folder / "ctd"):
            pass
    except RuntimeError as fault:
        raise PageError(f"{match[0]}: {fault}") from None


WORDS = r"[^;&|<>`]+"
STAND_INS = {
    rf"make (?P<arguments>{WORDS})": make,
    r"""(python3? -m )?pip install ["']?(\.(\[\S+\])?|\S+\.whl( pandas)?|(collateral-choice\S* @ )?git\+\S+?)["']?""": pip_install,
    r"python3? -m venv \.venv|(source|\.) \.venv/bin/activate": activate,
    r"docker compose up --build": compose,
    rf"(?P<settings>(CTD_\w+=\S+ )*)ctd serve(?P<arguments>( (?!--help|-h\b){WORDS})?)": serve,
}


def runnable(script, bin_folder):
    """The script without the lines above, each of which is checked on the way."""
    kept = []
    for line in script.splitlines():
        command = re.sub(r"(^|\s+)#.*", "", line).strip()
        for form, check in STAND_INS.items():
            if match := re.fullmatch(form, command):
                check(match, bin_folder)
                kept.append(":")
                break
        else:
            if GUARDED.search(command + " ") and not command.endswith(" --help"):
                raise PageError(f"`{command}` cannot run in a test, and has no stand-in.")
            kept.append(line)
    return "\n".join(kept)
