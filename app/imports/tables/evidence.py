"""Clues to what a number means, and the one rule that weighs them.

The statement nearest to the number counts. Two that differ at the same distance are a conflict, and
a hint with no statement as near is a doubt. Either is refused, and an option settles it.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.tables.column import Column
from app.problems import InputError, quote

RENAME = "Say what the column holds with mapping, as in heading=EUR zero rates in percent."


class Nearness(IntEnum):
    MAPPING = auto()
    CELL = auto()  # such as that of a column of units, in the number's row
    HEADING = auto()
    OPTION = auto()
    GROUP = auto()  # a heading over several columns, or a curve's name
    SUBTITLE = auto()  # the title of one table among several
    TITLE = auto()  # or a footnote, or the sheet's name


class Remark(NamedTuple):
    """Text that may say something of some numbers. `place` is such as "the title"."""

    text: str
    place: str
    nearness: Nearness

    def __str__(self) -> str:
        return f"{self.place} {quote(self.text)}"

    @property
    def plain(self) -> str:
        """In lower case, with words apart that were joined by capitals or underscores."""
        text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", self.text)
        return " ".join(text.casefold().replace("_", " ").split())


class Clue(NamedTuple):
    """What a remark states or, if it is not `firm`, only hints at.

    Attributes:
        about: What its clause speaks of: "rate" or "spread" for a unit, "curve" for a kind.
    """

    value: str
    remark: Remark
    firm: bool = True
    about: str | None = None

    def __str__(self) -> str:
        return f"{self.remark} {'says' if self.firm else 'hints at'} {self.value}"

    @property
    def is_close(self) -> bool:
        """Whether it is a statement about this column alone, which no option overrides."""
        return self.firm and self.remark.nearness <= Nearness.HEADING


def nearest(clues: Iterable[Clue]) -> list[Clue]:
    """The nearest statements, one for each value; or with no statement, the hints."""
    clues = sorted(clues, key=lambda clue: clue.remark.nearness)
    firm = [clue for clue in clues if clue.firm]
    counted = [c for c in firm if c.remark.nearness == firm[0].remark.nearness] or clues
    return [*{clue.value: clue for clue in reversed(counted)}.values()][::-1]


def stated(clues: Iterable[Clue], column: Column, option: str, mend: str) -> Clue | None:
    """The clue that counts, if there is any.

    Raises:
        InputError: On `option`, for a conflict or a doubt. `mend` says how to settle it.
    """
    counted = nearest(clues)
    if len(counted) > 1 or (counted and not counted[0].firm):
        alone = ", and nothing says so plainly" * (len(counted) == 1)
        raise doubt(column, f"{', but '.join(map(str, counted[:3]))}{alone}", option, mend)
    return counted[0] if counted else None


def settle(
    said: Sequence[tuple[Column, list[Clue]]],
    given: str | None,
    option: str,
    mend: str,
    findings: Findings,
) -> list[Clue | None]:
    """The clue that counts for each of several columns, where an option may have been `given`.

    The option holds for each column that has no statement of its own, and so overrides a title.
    It is refused if every column has one, and none agrees with it.
    """
    if given is None:
        return [stated(clues, column, option, mend) for column, clues in said]
    chosen = Clue(given, Remark(option, "the option", Nearness.OPTION))
    counted: list[Clue | None] = []
    for column, clues in said:
        own = stated((c for c in clues if c.is_close), column, "mapping", RENAME)
        counted.append(own if own and own.value != given else chosen)
        if not own and len(far := nearest(clues)) == 1 and far[0].firm and far[0].value != given:
            message = f"The option {option} is followed, though {far[0]}."
            findings.notices.append(Code.FILE_OVERRULED.notice(message))
    if said and all(clue and clue.value != given for clue in counted):
        mend = f"Leave the option out. If the file is wrong, {RENAME[0].lower()}{RENAME[1:]}"
        raise doubt(said[0][0], f"{counted[0]}, but {chosen}", option, mend)
    return counted


def doubt(column: Column, clues: str, option: str, mend: str) -> InputError:
    return InputError(option, f"For {column.label}, {clues}. {mend}")


# Quantities that stand beside rates in a sheet, and have units of their own.
OTHER_QUANTITIES = (
    r"shifts?|bumps?|shocks?|changes?|chg|haircuts?|tolerances?|errors?|dv01|pv01|delta|weights?"
    r"|vols?|volatility|volatilities|volumes?|prices?|notionals?|confidence|precision|rounding"
)
_UNITS = {
    "percent": r"%|\bper ?cent(?:ages?)?\b|\bpct\b|\bprozent\b|\bpour ?cent(?:age)?\b",
    "bp": r"\bbps?\b|\bb\.p\.|\bbasis ?points?\b|\bbasispunkten?\b|\bpoints de base\b",
    "decimal": r"\bdecimals?\b(?! (?:places?|points?|commas?|separators?|marks?|digits?)|: \d)",
    "another scale": r"‰|\bper mille?\b|(?:\bx|[*/\u00d7]) ?10[0,]+\b|\bpips?\b|\bhundredths\b",
}
_UNIT = re.compile("|".join(f"({pattern})" for pattern in _UNITS.values()))
_CLAUSE = re.compile(r"[;|]|[,.] | and | & ")
_AMOUNT = re.compile(r"(?<![\w/.-])[-+]?[\d.,]*\d ?$")


def unit_clues(remark: Remark) -> Iterator[Clue]:
    """The unit of an amount, as in "after 2% haircut", or of another quantity, is no clue."""
    for clause in _CLAUSE.split(remark.plain):
        for match in _UNIT.finditer(clause):
            before, unit = clause[: match.start()], [*_UNITS][(match.lastindex or 1) - 1]
            other = remark.nearness > Nearness.GROUP and re.search(
                rf"\b({OTHER_QUANTITIES})\b", before
            )
            if not other and not _AMOUNT.search(before):
                yield Clue(unit, remark, unit != "another scale", _subject(before or clause))


def _subject(text: str) -> str | None:
    """The last thing spoken of."""
    spoken = re.findall(r"\b(?:(spreads?|basis(?! ?point))|rates?|yields?|swaps?)\b", text)
    return None if not spoken else "spread" if spoken[-1] else "rate"
