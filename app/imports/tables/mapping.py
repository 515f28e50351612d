"""The option that says what columns hold."""

from collections.abc import Sequence

from app.imports.files.sheet import column_letters
from app.imports.tables.column import Column
from app.problems import InputError, listing, quote
from app.schemas.imports.files import pairs_in
from app.schemas.market import fold

IGNORE = "ignore"


def mapped_columns(columns: Sequence[Column], option: str | None) -> dict[Column, str]:
    """The meaning that the option gives to each column that it names, by heading or by letter."""
    if option is None:
        return {}
    headed: dict[str, list[Column]] = {}
    for column in columns:
        headed.setdefault(fold(column.heading), []).append(column)
    lettered = {fold(f"column {column_letters(c.place)}"): [c] for c in columns}
    found: dict[Column, str] = {}
    for name, meaning in pairs_in(option).items():
        named = headed.get(fold(" ".join(name.split()))) or lettered.get(fold(name))
        if not named:
            known = listing(filter(None, (column.heading for column in columns)), most=60)
            message = f"{quote(name)} heads no column. The file has {known}."
            raise InputError("mapping", f"{message} A column's letter will do, as in column C.")
        found |= dict.fromkeys(named, IGNORE if fold(meaning) == IGNORE else meaning)
    return found
