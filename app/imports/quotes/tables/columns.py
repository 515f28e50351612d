"""What each column of a table of quotes holds, and the blocks that stand side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from app.imports.findings import Findings
from app.imports.quotes.instruments import CURVES_ROUTE, IGNORED
from app.imports.quotes.tables.vocabulary import Facet, words_of
from app.imports.tables import cells, numbers, tenors
from app.imports.tables.column import Column, words
from app.imports.tables.mapping import IGNORE
from app.imports.tables.table import Table
from app.problems import InputError


class Role(Enum):
    QUOTE = auto()
    DESCRIPTION = auto()
    TENOR = auto()
    DATE = auto()
    START = auto()
    FIXED_FREQUENCY = auto()
    COMMENT = auto()


# What the option `mapping` may call a column. Anything else describes its quotes.
MAPPED_ROLES = {
    **{role.name.lower(): role for role in Role},
    **dict.fromkeys(("maturity", "end"), Role.TENOR),
    **dict.fromkeys(("instrument", "type", "currency", "pair", "index", "unit"), Role.DESCRIPTION),
    "valuation_date": Role.DATE,
}
_DESCRIPTIONS = cells.NAME_WORDS | {
    "instrument", "type", "kind", "product", "description", "pair", "index", "unit", "units",
    "side", "quote", "contract", "label", "count", "daycount", "dcc", "basis", "frequency",
    "convention", "scenario",
}  # fmt: skip
_COMMENTS = {"comment", "comments", "note", "notes", "remark", "remarks"}
_ASIDES = {
    "source", "ticker", "ric", "id", "isin", "timestamp", "updated", "status", "contributor",
    "broker", "desk", "change", "chg", "volume", "dv01", "pv01", "previous", "prev", "high", "low",
    "open",
}  # fmt: skip
_ENDS = (cells.TIME_WORDS - {"time", "t"}) | {"end", "value", "delivery", "settlement", "settle"}
_TIMING = _ENDS | cells.DATE_WORDS | {*tenors.PERIODS, "in", "to", "contract"}
_AS_OF = cells.DATE_WORDS | {"as", "of", "at", "valuation", "trade", "quote", "close", "market"}


@dataclass
class Block:
    """Columns of quotes, and those that say what each row is."""

    quotes: list[Column] = field(default_factory=list)
    labels: dict[Column, Role] = field(default_factory=dict)

    def labels_of(self, quotes: Column) -> dict[Column, Role]:
        """Of several columns of units, each goes with the quotes on its left."""
        units = list(filter(_heads_units, self.labels))
        others = [c for c in units if len(units) > 1 and c.place != quotes.place + 1]
        return {column: role for column, role in self.labels.items() if column not in others}


def blocks_of(table: Table, mapped: dict[Column, str], findings: Findings) -> list[Block]:
    roles = dict(_roles(table, mapped, findings))
    runs = [Block()]
    for column, role in roles.items():
        if role is Role.QUOTE:
            runs[-1].quotes.append(column)
            continue
        if runs[-1].quotes and not _heads_units(column) and _opens_block(column, roles):
            runs.append(Block())
        runs[-1].labels[column] = role
    if len(runs) > 1 and not runs[-1].quotes:
        runs[-2].labels |= runs.pop().labels
    dates = {column: role for column, role in roles.items() if role is Role.DATE}
    for block in runs:
        block.labels |= dates if len(dates) == 1 else {}
        _keep_one_tenor(block, table, findings)
    return [block for block in runs if block.quotes]


def _opens_block(column: Column, roles: dict[Column, Role]) -> bool:
    """Whether the labels from here to the next quotes say again what earlier ones said."""
    earlier = {c: role for c, role in roles.items() if c.place < column.place}
    for later, role in roles.items():
        if later.place >= column.place:
            if role is Role.QUOTE:
                break
            if any(
                known is role and (role is Role.TENOR or c.heading == later.heading)
                for c, known in earlier.items()
            ):
                return True
    return False


def _heads_units(column: Column) -> bool:
    return not {"unit", "units"}.isdisjoint(words(column.heading))


def _keep_one_tenor(block: Block, table: Table, findings: Findings) -> None:
    """Dates and counts of days beside tenors say no more than the tenors."""
    found = [column for column, role in block.labels.items() if role is Role.TENOR]
    spelled = [c for c in found if any(cells.look_of(text) == "tenor" for text in c.texts)]
    if len(spelled) > 1:
        raise InputError(
            "mapping",
            f"Both {spelled[0].label} and {spelled[1].label} hold tenors. Map the one that is "
            "not the quote's own to start, description or ignore.",
        )
    kept = min(spelled or found, key=lambda c: table.contents[c] != "dates", default=None)
    for column in found:
        if kept and column is not kept:
            del block.labels[column]
            findings.leave_out(f"C{column.label[1:]}: {kept.label} gives the maturities")


def _roles(
    table: Table, mapped: dict[Column, str], findings: Findings
) -> Iterator[tuple[Column, Role]]:
    for column in table.columns:
        meaning, role = mapped.get(column), None
        if table.contents[column] == "nothing":
            reason = "empty" if column.heading else ""
        elif meaning == IGNORE:
            reason = IGNORED
        elif meaning:
            role = MAPPED_ROLES.get(meaning.lower(), Role.QUOTE)
        else:
            role, reason = _role(column, table), "says nothing of what is quoted"
        if role is Role.COMMENT:
            findings.leave_out(f'C{column.label[1:]}: read only for words such as "zero rate"')
        if role:
            yield column, role
        elif reason:
            findings.leave_out(f"C{column.label[1:]}: {reason}")


def _role(column: Column, table: Table) -> Role | None:
    heading = column.heading or " ".join(remark.text for remark in table.headings(column))
    content, said = table.contents[column], {*words(heading)}
    if content == "row numbers" or said & _ASIDES or said == {"time"}:
        return None
    if said & _COMMENTS:
        return Role.COMMENT
    if "compounding" in said:
        message = f"C{column.label[1:]} suggests {CURVES_ROUTE}."
        raise InputError("mapping", f"{message} If these are par rates, map it to ignore.")
    if said & {"start", "effective"} or said == {"spot", "date"}:
        return Role.START
    if content == "numbers":
        return Role.QUOTE
    if "fixed" in said and said & {"frequency", "freq"}:
        return Role.FIXED_FREQUENCY
    if content == "dates":
        if said & _ENDS or said & {"contract", "month"}:
            return Role.TENOR
        if said <= _AS_OF:
            return Role.DATE
        message = f"The dates in {column.label} may be the quotes' own, or their ends."
        raise InputError("mapping", f"{message} Map it to date, maturity or ignore.")
    if content == "tenors":
        of_rate = said & {"index", "float", "floating", "frequency", "freq", "reset"}
        return Role.DESCRIPTION if of_rate else Role.TENOR
    if said & _ENDS and said <= _TIMING and said != {"value"}:
        return Role.TENOR
    texts = [text for text in column.texts[:200] if not numbers.is_missing(text)]
    known = any(word.facet is not Facet.UNKNOWN for text in texts for word in words_of(text))
    return Role.DESCRIPTION if known or said & _DESCRIPTIONS else None
