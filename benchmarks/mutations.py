"""Seeded damage to tables, workbooks, XML and JSON."""

import copy
import json
import re
import struct
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from benchmarks.layouts.dice import Dice
from benchmarks.layouts.saving import unzipped, zipped

Mutation = Callable[[Dice, bytes], bytes]

_WORDS = (
    "", " ", "0", "-0", "-1", "1", "2", "13", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf",
    "9" * 30, "9" * 400, "9" * 5000, "0." + "0" * 400 + "1", "1,2,3", "1.2.3", "(1)", "1-", "--1",
    "%", "5%%", "-100%", "bp", "1e5bp", "1m", "1e300bn", "²", "٣", "½",
    "\uff11\uff12", "\u2212", "İ", "ß", "😀", "<", "&",
    "0Y", "0D", "0M", "-1Y", "999999Y", "1.5Y", "1Y1Y", "5Yx5Y", "3x6", "ON", "TN", "1T", "Y",
    "0000-00-00", "0001-01-01", "9999-12-31", "2025-02-30", "1900-02-29", "31/31/31", "Jan-24",
    "20250303", "45719", "2958466", "2025-03-03T25:00", "true", "false", "null", "n/a", "#REF!",
    "=A1", '"', "'", "\\", "\n", "\t", ";", ",", "|", "\0", "\x01", "\ufeff", "\u202e",
    "{}", "{0}", "[", "(", "*", ".", "/", "-", "a" * 3000, "a " * 150, "1 " * 150, "Total", "Date",
    "Tenor", "USD", "EUR", "XXX", "EURUSD", "USD/USD", "Pay", "Buy", "spread", "forward", "annual",
    "ACT/360", "DF", "Unit", "Swap", "FxForward",
)  # fmt: skip
_VALUES: list[Any] = [None, True, 0, -1, 0.5, 1e308, 10**400, float("nan"), [], {}, [None], [{}]]
_INTEGERS = (0, 1, 2, -1, -2, 255, 256, 4096, 65535, 2**31 - 1, -(2**31))
_TOKEN = re.compile(rb"[\d.]+|[A-Za-z]+|[^\w\s]")


def a_word(dice: Dice) -> str:
    return dice.choice(_WORDS)


def of_bytes(dice: Dice, body: bytes) -> bytes:
    start, source = dice.randint(0, len(body)), dice.randint(0, len(body))
    size = dice.pick(1, 1, 2, 8, 100)
    before, after = body[:start], body[start + size :]
    return dice.pick(
        before + dice.randbytes(size) + after,
        before + after,
        before + body[source : source + size] * dice.pick(1, 1, 50) + body[start:],
        before,
    )


def of_fields(dice: Dice, body: bytes) -> bytes:
    """Overwrite a count or a pointer of a binary file, and keep its length."""
    size = dice.pick(1, 2, 4)
    filled = [k for k in dice.choices(range(len(body) + 1), k=20) if body[k : k + 1].strip(b"\0")]
    start = filled[0] if filled else 0
    return body[:start] + struct.pack("<i", dice.choice(_INTEGERS))[:size] + body[start + size :]


def of_tokens(dice: Dice, body: bytes) -> bytes:
    """Put an awkward word, or one of the file's own, in place of a token or of all like it."""
    tokens = list(_TOKEN.finditer(body[:200_000]))
    if not tokens:
        return body
    old = dice.choice(tokens[: dice.pick(40, len(tokens))])
    new = a_word(dice).encode() if dice.chance(0.7) else dice.choice(tokens)[0]
    if dice.chance(0.2):
        return body.replace(old[0], new, 200)
    return body[: old.start()] + new + body[old.end() :]


def of_cells(dice: Dice, body: bytes) -> bytes:
    """Change a cell, a row, a column or the shape of delimited text."""
    mark = max((b",", b";", b"\t", b"|", b" "), key=body.count)
    rows = [line.split(mark) for line in body.splitlines()] or [[b""]]
    r = dice.randrange(min(len(rows), dice.pick(4, len(rows))))
    c, word = dice.randrange(len(rows[r])), a_word(dice).encode()
    other = dice.choice(dice.choice(rows))
    changes: list[Callable[[], list[list[bytes]]]] = [
        lambda: [*rows[:r], [*rows[r][:c], word, *rows[r][c + 1 :]], *rows[r + 1 :]],
        lambda: [*rows[:r], [*rows[r][:c], other, *rows[r][c + 1 :]], *rows[r + 1 :]],
        lambda: [*rows[:r], [*rows[r][:c], rows[r][c] + word, *rows[r][c + 1 :]], *rows[r + 1 :]],
        lambda: [*rows[:r], rows[r][:c] or [word], *rows[r + 1 :]],
        lambda: rows[:r] + rows[r + 1 :],
        lambda: rows[:r] + [rows[r]] * dice.pick(2, 2, 300) + rows[r + 1 :],
        lambda: rows[: r + 1],
        lambda: rows[r:],
        lambda: rows + rows,
        lambda: dice.sample(rows, len(rows)),
        lambda: [row[:c] + row[c + 1 :] for row in rows],
        lambda: [row + row[c : c + 1] * (300 if len(body) < 3000 else 1) for row in rows],
        lambda: rows[: r + 1] + [[*row[:c], word[:400], *row[c + 1 :]] for row in rows[r + 1 :]],
        lambda: [[row[k] for row in rows if k < len(row)] for k in range(max(map(len, rows)))],
    ]
    return b"\n".join(mark.join(row) for row in dice.choice(changes)())


def of_elements(dice: Dice, body: bytes) -> bytes:
    """Change an element, an attribute or a text, and keep the XML well formed where it can be."""
    try:
        root = ElementTree.fromstring(body)
    except (ElementTree.ParseError, LookupError, ValueError):
        return of_tokens(dice, body)
    pairs = [(parent, child) for parent in root.iter() for child in parent] or [(root, root)]
    (parent, element), (_, other) = dice.choice(pairs), dice.choice(pairs)
    change = dice.pick(
        "text", "text", "text", "attribute", "tag", "drop", "empty", "repeat", "graft"
    )
    if change == "text":
        element.text = a_word(dice) if dice.chance(0.7) else other.text
    elif change == "attribute":
        name = dice.choice([*element.attrib, *other.attrib, "id"])
        if element.attrib.pop(name, None) is None or dice.chance(0.8):
            element.set(name, other.get(name, "") if dice.chance(0.3) else a_word(dice))
    elif change == "tag":
        element.tag = other.tag
    elif change == "drop" and element is not root:
        parent.remove(element)
    elif change == "empty":
        element.clear()
    elif change == "repeat":
        parent.extend([copy.deepcopy(element)] * (dice.pick(1, 200) if len(element) < 3 else 1))
    else:
        element.append(copy.deepcopy(other))
    return bytes(ElementTree.tostring(root, "utf-8"))


def of_parts(dice: Dice, body: bytes) -> bytes:
    """Change one of the parts inside a sound XLSX workbook, and zip it again."""
    parts = unzipped(body)
    read = [name for name in parts if "theme" not in name and "docProps" not in name]
    name = dice.choice(read + [name for name in read if "sheets/" in name or "Strings" in name] * 4)
    if dice.chance(0.03):
        del parts[name]
    else:
        parts[name] = dice.pick(*[of_elements] * 4, of_tokens, of_bytes)(dice, parts[name])
    return zipped(parts)


def of_values(dice: Dice, body: bytes) -> bytes:
    """Change a value or a key of sound JSON."""
    holders: list[Any] = [top := [json.loads(body)]]
    places: list[tuple[Any, Any]] = []
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            if isinstance(holder[key], dict | list):
                holders.append(holder[key])
    (holder, key), (source, name) = dice.choice(places), dice.choice(places)
    if holder is not top and dice.chance(0.25):
        value = holder.pop(key)
        if isinstance(holder, dict) and dice.chance(0.5):
            holder[dice.pick(str(name), a_word(dice))] = value
    else:
        old = holder[key]
        new = dice.pick(a_word(dice), dice.choice(_VALUES), source[name], [old, old])
        holder[key] = copy.deepcopy(new)
    return json.dumps(top[0]).encode()
