"""A CSA as it is being read: its terms so far, and the points that they leave open."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from app.imports.findings import Findings
from app.problems import InputError
from app.schemas.imports.csa import CollateralRead, CsaOptions
from app.schemas.imports.files import TermRead

Side = Literal["theirs", "ours"]
SIDES: tuple[Side, Side] = ("theirs", "ours")
WHOSE: dict[Side, str] = {"theirs": "their", "ours": "our"}
UNLIMITED = "unlimited"
_MOST_POINTS = 1000


class Point(NamedTuple):
    """`stated` is what the file says. What the CSA has, and how to settle it, are added last."""

    code: str
    field: str | None
    stated: str
    option: str | None


class Origin(NamedTuple):
    """Which agreement was read, and from whose side. The last three are a table's."""

    form: Literal["legacy", "vm", "ore", "table"]
    base_currency: str | None
    law: str | None = None
    we: str | None = None
    they: str | None = None
    netting_set: str | None = None
    columns: tuple[str, ...] = ()
    column: str | None = None
    terms: tuple[TermRead, ...] = ()


@dataclass
class Draft:
    """What the readers have found so far.

    Attributes:
        terms: By dotted path in the CSA. None is a term that is open.
        postable: The names that each party may post; none for one that never does.
    """

    options: CsaOptions
    currency: str | None = None
    terms: dict[str, Any] = field(default_factory=dict)
    collateral: dict[str, CollateralRead] = field(default_factory=dict)
    postable: dict[Side, list[str]] = field(default_factory=dict)
    points: dict[Point, None] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)
    options_used: set[str] = field(default_factory=set)

    @property
    def posters(self) -> list[Side]:
        """The parties that ever post."""
        return [side for side in SIDES if self.terms.get(f"thresholds.{side}") != UNLIMITED]

    def option(self, name: str) -> str | None:
        """An option's value. One that is given and never asked for is warned of."""
        self.options_used.add(name)
        value: str | None = getattr(self.options, name)
        return value

    def confirm(self, code: str, field: str | None, stated: str, option: str | None = None) -> None:
        self.points[Point(code, field, stated, option)] = None
        if len(self.points) > _MOST_POINTS:
            message = f"Over {_MOST_POINTS:,} of its terms are not understood."
            raise InputError("file", f"{message} Send one agreement, as its system wrote it.")

    def leave_open(self, code: str, field: str, stated: str, option: str = "terms") -> None:
        self.terms[field] = None
        self.confirm(code, field, stated, option)
