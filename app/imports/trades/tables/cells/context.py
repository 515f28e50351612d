"""What the readers of one table's columns share."""

from dataclasses import dataclass, field
from typing import Any

from app.checks.codes import Code
from app.imports.files.money import ShownSigns
from app.imports.findings import Findings
from app.imports.tables.notation import Notation
from app.imports.trades.tables.layout.titles import Statement
from app.problems import listing
from app.schemas.imports.files import Multiple, Unit
from app.schemas.imports.trades import TradesOptions


@dataclass
class Context:
    """The evidence from outside a column, and the record of what was used and assumed.

    Attributes:
        units: The unit that was taken for each field's bare numbers.
        pending: What was assumed of the trade that is being read.
    """

    options: TradesOptions
    notation: Notation
    statements: list[Statement]
    findings: Findings
    is_workbook: bool
    signs: ShownSigns
    options_used: set[str] = field(default_factory=lambda: {"mapping", "date_order", "decimal"})
    units: dict[str, Unit | Multiple] = field(default_factory=dict)
    pending: list[tuple[Code, str]] = field(default_factory=list)
    _assumed: dict[tuple[Code, str], dict[str, None]] = field(default_factory=dict)

    def option(self, name: str) -> Any:
        """An option's value, which from now on counts as used."""
        self.options_used.add(name)
        return getattr(self.options, name)

    def assume(self, code: Code, message: str) -> None:
        self.pending.append((code, message))

    def close_row(self, trade_id: str | None) -> None:
        """`trade_id` is None if the row was not read, so that nothing is said of it."""
        if trade_id is not None:
            for each in self.pending:
                self._assumed.setdefault(each, {})[trade_id] = None
        self.pending.clear()

    def warn(self) -> None:
        """One warning for each assumption, which names its first trades."""
        for (code, message), ids in self._assumed.items():
            names = list(ids)
            more = f" and {len(names) - 3:,} more" * (len(names) > 3)
            self.findings.notices.append(code.notice(f"In {listing(names[:3])}{more}: {message}"))
