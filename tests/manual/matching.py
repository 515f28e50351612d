"""Whether what a page shows is part of what the product gave."""

import json
import re
from decimal import Decimal

AMOUNT = re.compile(r"(?<![\d.,])(\d{1,3}(?:,\d{3})+)(?![\d,]|\.\d)")


def shown_json(text):
    """JSON whose numbers keep the digits that they were written with."""
    return json.loads(text, parse_float=Decimal)


def brief(value, length=600):
    text = json.dumps(value, default=float, ensure_ascii=False)
    return text if len(text) <= length else text[:length] + " ..."


def differences(shown, real, path="answer"):
    """Where `shown` is not part of `real`, with the real value at each such place.

    An object may leave out keys, and a list its last items. An empty one claims to be empty.
    """
    if isinstance(shown, dict) and isinstance(real, dict) and shown:
        for key, value in shown.items():
            if key in real:
                yield from differences(value, real[key], f"{path}.{key}")
            else:
                yield f"{path} has no {key!r}. Its keys are {', '.join(real)}."
    elif isinstance(shown, list) and isinstance(real, list) and 0 < len(shown) <= len(real):
        for index, value in enumerate(shown):
            yield from differences(value, real[index], f"{path}.{index}")
    elif not _same(shown, real):
        yield f"{path} is shown as {brief(shown)}, but is {brief(real)}."


def _same(shown, real):
    if type(shown) in {int, Decimal} and type(real) in {int, float}:
        # An integer's trailing zeros are not taken as significant; a decimal's are.
        digits = Decimal(shown).normalize() if isinstance(shown, int) else shown
        half_unit = Decimal(5).scaleb(digits.as_tuple().exponent - 1)
        return abs(Decimal(repr(real)) - shown) <= half_unit
    return type(shown) is type(real) and shown == real


def last_json(text):
    """The last JSON object or list that starts a line of `text`, or None."""
    found, end = None, 0
    for start in re.finditer(r"(?m)^[\[{]|(?<=[\]}])[\[{]", text):
        if start.start() >= end:
            try:
                found, end = json.JSONDecoder().raw_decode(text, start.start())
            except ValueError:
                continue
    return found


def missing_lines(shown, printed):
    """The first run of shown lines that was not printed in its turn, or None.

    Lines follow each other directly, unless a line of `...` stands between them.
    """
    lines, position = [line.rstrip() for line in printed.splitlines()], 0
    for part in re.split(r"(?m)^ *\.\.\. *$", shown):
        run = [line.rstrip() for line in part.strip("\n").splitlines()]
        starts = (
            i
            for i in range(position, len(lines) - len(run) + 1)
            if all(map(_same_line, run, lines[i:]))
        )
        if (start := next(starts, None)) is None:
            return "\n".join([line for line in run if line not in lines[position:]] or run)
        position = start + len(run)
    return None


def _same_line(shown, printed):
    """An amount of money may be one unit out: where it rounds can depend on the processor."""
    ours, theirs = AMOUNT.split(shown), AMOUNT.split(printed)
    return ours[::2] == theirs[::2] and all(
        abs(int(a.replace(",", "")) - int(b.replace(",", ""))) <= 1
        for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )
