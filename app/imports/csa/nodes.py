"""A document's tree, which remembers what was read so that the rest can be listed."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn

from app.problems import InputError, quote
from app.schemas.fields import MAX_AMOUNT

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_FLAGS = dict.fromkeys(["true", "yes", "y", "1"], True) | dict.fromkeys(
    ["false", "no", "n", "0"], False
)
# CDM wraps a value that may carry metadata. Its two serialisations differ in these keys.
_WRAPPERS = ("value", "@data")
_METADATA = frozenset(
    ["meta", "@type", "@model", "@version", "@scheme", "@key", "@key:external", "@key:scoped"]
)
_LONGEST_TEXT = 400
_LONGEST_VALUE = 5000


def token(text: str) -> str:
    """A name without its case or punctuation, so that `Party1` is `PARTY_1`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text)).upper()


def cited(text: str) -> str:
    """A clause in quotes. It is cut later than `quote` cuts, since its terms are the point."""
    text = " ".join(text[: 2 * _LONGEST_TEXT].split())
    return json.dumps(text[:_LONGEST_TEXT], ensure_ascii=False) + "..." * (
        len(text) > _LONGEST_TEXT
    )


@dataclass(frozen=True, eq=False)
class Node:
    """A place in a document. It is false if nothing is there, and so are all places beneath it.

    Attributes:
        seen: Shared by the whole tree: each path that was visited, and whether all beneath it is
            accounted for.
    """

    value: Any
    path: tuple[str, ...] = ()
    seen: dict[tuple[str, ...], bool] = field(default_factory=dict)

    def __bool__(self) -> bool:
        blank = isinstance(self.value, str) and not self.value.strip()
        return not blank and self.value not in (None, [], {})

    def __getitem__(self, key: str) -> "Node":
        if self and not isinstance(self.value, dict):
            self.refuse(f"Expected a group of terms such as {key}, but found {quote(self.value)}.")
        self.seen.setdefault(self.path, False)
        members = self.value if self else {}
        if key not in members:
            if isinstance(members.get("value"), dict):
                return self["value"][key]
            if self.chosen_type == key:
                return self
        return self._child(key, members.get(key))

    def __iter__(self) -> Iterator["Node"]:
        """A list's entries. One entry need not be in a list, as in XML."""
        if isinstance(self.value, list):
            self.seen.setdefault(self.path, False)
            yield from filter(None, self.children())
        elif self:
            yield self

    @property
    def key(self) -> str:
        return self.path[-1] if self.path else ""

    @property
    def chosen_type(self) -> str:
        """The type that `@type` names, where a choice has no key of its own."""
        named = self.value.get("@type") if isinstance(self.value, dict) else None
        return named.rpartition(".")[2] if isinstance(named, str) else ""

    @property
    def place(self) -> str:
        """The dotted path, from the agreement's elections on."""
        starts = [at + 1 for at, step in enumerate(self.path[:5]) if step.endswith("Elections")]
        return ".".join(step[:60] for step in self.path[max(starts, default=0) :] or self.path)

    def children(self) -> Iterator["Node"]:
        if isinstance(self.value, dict):
            yield from (self._child(k, v) for k, v in self.value.items() if k not in _METADATA)
        elif isinstance(self.value, list):
            yield from (self._child(str(at), value) for at, value in enumerate(self.value))

    def leaves(self) -> Iterator["Node"]:
        if self and not isinstance(self.value, dict | list):
            yield self
        for child in self.children():
            yield from child.leaves()

    def unread(self) -> Iterator["Node"]:
        """The outermost parts that no reader took."""
        if self.path not in self.seen:
            yield from [self] if self else []
        elif not self.seen[self.path]:
            for child in self.children():
                yield from child.unread()

    def take(self) -> "Node":
        """Count all of this as accounted for."""
        self.seen[self.path] = True
        return self

    def summary(self) -> str:
        """What it states, in short."""
        leaves = self.leaves()
        shown = [leaf._shown(leaf is not self) for _, leaf in zip(range(6), leaves, strict=False)]
        return ", ".join(shown) + ", and more" * any(leaves)

    def text(self) -> str | None:
        value = self._scalar()
        if value is not None and not isinstance(value, str):
            self.refuse(f"{quote(value)} is not text. Put it in double quotes.")
        return value

    def token(self) -> str:
        return token(self.text() or "")

    def currency(self) -> str | None:
        text = self.text()
        if text is not None and not is_currency(text.upper()):
            self.refuse(f"{quote(text)} is not a currency's code. Write one such as EUR.")
        return text and text.upper()

    def flag(self) -> bool | None:
        value = self._scalar()
        if value is not None and str(value).lower() not in _FLAGS:
            self.refuse(f"{quote(value)} is not true or false.")
        return None if value is None else _FLAGS[str(value).lower()]

    def number(self) -> float | None:
        value = self._scalar()
        if value is None:
            return None
        if not _NUMBER.fullmatch(str(value)):
            self.refuse(f"{quote(value)} is not a number. Write one such as 250000 or 0.001.")
        if abs(found := float(str(value))) > MAX_AMOUNT:
            self.refuse(f"{quote(value)} is too large: the most allowed is {MAX_AMOUNT:g}.")
        return found

    def size(self) -> float | None:
        found = self.number()
        if found is not None and found < 0:
            self.refuse(f"{found:,.12g} is negative. Write 0 or more.")
        return found

    def refuse(self, message: str) -> NoReturn:
        raise InputError("file", f"{self.place or 'The file'}: {message}")

    def _child(self, key: str, value: Any) -> "Node":
        return Node(value, (*self.path, key), self.seen)

    def _shown(self, with_key: bool) -> str:
        keys = [step for step in self.path if step not in _WRAPPERS and not step.isdecimal()]
        value = cited(self.value) if isinstance(self.value, str) else quote(self.value)
        return f"{keys[-1][:60]} {value}" if with_key and keys else value

    def _scalar(self) -> Any:
        if isinstance(self.value, dict):
            for wrapper in _WRAPPERS:
                if wrapper in self.value:
                    return self[wrapper]._scalar()
        if not self.take():
            return None
        if isinstance(self.value, dict | list):
            self.refuse("Expected one value, but found several or a group. Keep one.")
        if isinstance(self.value, str) and len(self.value) > _LONGEST_VALUE:
            self.refuse(f"This has over {_LONGEST_VALUE:,} characters. Shorten it.")
        return self.value.strip() if isinstance(self.value, str) else self.value


def is_currency(text: str) -> bool:
    return re.fullmatch("[A-Z]{3}", text) is not None
