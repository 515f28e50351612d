"""Warnings for options that a file has no use for."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.imports.layout import Layout
from app.imports.sheets import Sheet
from app.problems import listing
from app.schemas.imports import FileOptions
from app.schemas.market import fold
from engines.notices import Notice


def ignored(option: str, reason: str, mend: str = "Leave it out.") -> Notice:
    return Code.FIELD_IGNORED.notice(f"The option {option} is ignored, since {reason}. {mend}")


def ignored_options(options: FileOptions, sheet: Sheet, layout: Layout) -> Iterator[Notice]:
    """Those that show in the file's layout, before any value is read."""
    if options.encoding and sheet.typed:
        yield ignored("encoding", "a workbook states its own")
    chosen = options.chosen_columns() or []
    keys = {fold(c.heading) for c in (layout.names, layout.as_of, layout.pillars) if c}
    read = {fold(text or "") for s in layout.series for text in (s.column.heading, s.name)}
    read |= layout.wanted or set()
    if chosen and not any(fold(text) in read for text in chosen):
        mend = "All of those are read: name the ones that are wanted."
        yield ignored("columns", "it names no column of values and no curve", mend)
    elif unread := [text for text in chosen if fold(text) not in read | keys]:
        message = (
            f"In the option columns, {listing(unread)} is ignored: no values are read from it."
        )
        yield Code.FIELD_IGNORED.notice(f"{message} Leave it out, or name one column of values.")
