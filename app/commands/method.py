"""--method: another method in place of each that a request names."""

from collections.abc import Iterator
from typing import Any

from app.checks.codes import Code
from app.problems import quote
from app.schemas.engine import EVERY_VARIANT
from engines.notices import Notice

_OPTIONS = {str(engine.method): set(type(engine).model_fields) for engine in EVERY_VARIANT}


def set_method(request: dict[str, Any], command: str, method: str) -> list[Notice]:
    """Change the request in place, and return a warning for each option that this drops.

    An engine keeps the options that the new method also has. One that its own method lacks is kept
    too, so that a slip of the keyboard is refused as it would be without the flag.
    """
    if command == "no-substitution":
        request["method"] = method
        return []
    dropped: dict[str, list[str]] = {}
    for path, owner in _owners(request, command):
        engine = owner.setdefault("engine", {})
        if not isinstance(engine, dict):
            continue
        old = _OPTIONS.get(str(engine.get("method", "auto")), set())
        for option in [name for name in engine if name in old - _OPTIONS[method]]:
            value = quote(engine.pop(option))
            dropped.setdefault(option, []).append(f"{path}engine.{option} ({value})")
        engine["method"] = method
    return [
        Code.FIELD_IGNORED.notice(
            f"{first} is ignored{f', as in {len(others):,} more engine(s)' * bool(others)}, since "
            f"--method {method} has no such option."
        )
        for first, *others in dropped.values()
    ]


def _owners(request: dict[str, Any], command: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The objects whose `engine` is to be set, each with the start of its path."""
    if command != "batch":
        yield "", request
    field = {"batch": "items", "implied": "quotes"}.get(command, "")
    entries = request.get(field)
    for place, entry in enumerate(entries if isinstance(entries, list) else ()):
        if isinstance(entry, dict) and (command == "batch" or "engine" in entry):
            yield f"{field}.{place}.", entry
