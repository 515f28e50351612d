"""What each column of a table holds, by its one or two rows of headings."""

from dataclasses import replace
from typing import NamedTuple

from app.imports.model.labels import ROLES, Label, Period, Role, read_label
from app.imports.sheets.cells import Cell, Row, first, spread
from app.imports.sheets.figures import is_figure

OF_A_RANGE = ("low", "high", "range")


class Column(NamedTuple):
    """One that says whose its row is has a role. One of values has a label.

    Attributes:
        rivals: For a bare Low or High, how many parameters it could be an end of.
    """

    heads: tuple[Cell, ...] = ()
    role: Role | None = None
    label: Label = Label()
    rivals: int = 0


Columns = dict[int, Column]


def joined(lines: list[Row], row: Row) -> list[Row]:
    """A header's rows with this one, which may be beneath groups, or hold units or kinds."""
    upper = lines[-1] if lines else {}
    start = min([*row, *upper])
    is_beneath = bool(upper) and first(row).row == first(upper).row + 1
    is_own = start in row and start in upper and ROLES.of(row[start].text) not in ("unit", "kind")
    if not is_beneath or is_own:
        return [row]
    below = {k: cell for k, cell in row.items() if k != start or start not in upper}
    over = {k: cell for k, cell in spread(upper, below).items() if k in below or k in upper}
    return [*lines[:-1], over, below]


def columns_of(lines: list[Row]) -> Columns:
    places = sorted({place for line in lines for place in line})
    columns = {k: _column(tuple(line[k] for line in lines if k in line)) for k in places}
    has_keys = any(each.role not in (None, "notes") for each in columns.values())
    if places[0] > 0 and not has_keys and corner_of(columns) is None:
        columns = {places[0] - 1: Column(role="factor"), **columns}
    return _with_units(_with_ends(columns))


def corner_of(columns: Columns) -> Column | None:
    """The first heading, if it names the parameter of the whole table, as over a matrix."""
    corner, *others = columns.values()
    is_keyed = any(each.label.names or each.label.period for each in others)
    is_sole = not any(each.label.parameter for each in others)
    return (
        corner
        if corner.label.parameter and not corner.label.names and is_keyed and is_sole
        else None
    )


def unheaded(row: Row) -> Columns:
    """With no header, a row is its labels, one value, and perhaps a unit."""
    cells = list(row.values())
    value = next((cell for cell in cells[1:] if is_figure(cell.text)), cells[-1])
    columns = {cell.column: Column(role="factor") for cell in cells if cell.column < value.column}
    columns[value.column] = Column()
    if value is not cells[-1] and not is_figure(cells[-1].text):
        columns[cells[-1].column] = Column(role="unit")
    return columns


def _column(heads: tuple[Cell, ...]) -> Column:
    if any(cell.is_ignored or cell.text == "#" for cell in heads):
        return Column(heads, "notes")
    if role := ROLES.of(heads[-1].text) or ROLES.of(heads[0].text):
        return Column(heads, role)
    label = Label()
    for cell in heads:
        years = Label(period=Period(None, cell.text, True))
        label = label.over(years if is_figure(cell.text) else read_label(cell.text))
    if label.parameter == "mean_reversion":  # "per year" may stand beneath it
        label = label.over(Label(unit=read_label(" ".join(cell.text for cell in heads)).unit))
    return Column(heads, None, label)


def _with_ends(columns: Columns) -> Columns:
    """A bare Low or High is of the parameter to its left, or of the one between the two."""
    bases = [k for k, c in columns.items() if c.label.parameter and c.label.end not in OF_A_RANGE]
    bare = [k for k, c in columns.items() if c.label.end in OF_A_RANGE and not c.label.parameter]
    found = dict(columns)
    for place in bare if bases else []:
        column = columns[place]
        is_before = column.label.end == "low" and place + 1 in bases and place + 2 in bare
        owner = place + 1 if is_before else max((k for k in bases if k < place), default=bases[0])
        # One pair after every parameter, or before them all, may be of any.
        is_apart = min(bare) > bases[-1] or max(bare) < bases[0]
        rivals = len({columns[k].label.parameter for k in bases}) if is_apart else 1
        volatilities = [k for k in bases if columns[k].label.parameter == "volatility"]
        if column.label.unit == "bp" and owner not in volatilities and volatilities:
            owner, rivals = volatilities[0], 1
        label = column.label.over(replace(columns[owner].label, period=None))
        found[place] = Column(column.heads, None, label, rivals)
    return found


def _with_units(columns: Columns) -> Columns:
    """In "Vol (bp), Vol low, Vol high" the first has the unit of all three."""
    alike: dict[Label, list[int]] = {}
    for place, column in columns.items():
        if column.label.parameter:
            plain = replace(column.label, end=None, period=None, unit=None)
            alike.setdefault(plain, []).append(place)
    found = dict(columns)
    for places in alike.values():
        if len(units := {columns[k].label.unit for k in places} - {None}) == 1:
            unit = units.pop()
            found |= {
                k: columns[k]._replace(label=replace(columns[k].label, unit=unit)) for k in places
            }
    return found
