"""What an import tells its user besides the result: warnings, omissions, and a refused table."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from app.imports.files.sheet import Sheet, Source, shown
from app.problems import InputError, Preview, quote
from engines.notices import Notice

_MOST_LISTED = 500
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 10, 100


@dataclass
class Findings:
    notices: list[Notice] = field(default_factory=list)
    _left_out: list[str] = field(default_factory=list)
    _unlisted: int = 0

    def leave_out(self, what: str) -> None:
        """Say what is not used, and why: `Row 7: a total`."""
        self.leave_out_all([what], 1)

    def leave_out_all(self, each: Iterable[str], count: int) -> None:
        """`each` has `count` entries, and is read only as far as there is room to list them."""
        listed = list(islice(each, _MOST_LISTED - len(self._left_out)))
        self._left_out += listed
        self._unlisted += count - len(listed)

    def file_read(self, source: Source) -> dict[str, Any]:
        """The fields of a `FileRead`."""
        sheets = [f"Sheet {quote(name)}: not read" for name in source.other_sheets[:20]]
        more = [f"And {self._unlisted:,} more"] * (self._unlisted > 0)
        return {
            "format": source.format,
            "sheet": source.name,
            "encoding": source.encoding,
            "delimiter": source.delimiter,
            "left_out": sheets + self._left_out + more,
        }


@contextmanager
def previewing(sheet: Sheet, header: int | None = None) -> Iterator[None]:
    """Give a refusal the table's start. `header` is the headings' row in the sheet's grid.

    The innermost of these is the one that counts, and the sheet is not kept alive by it.
    """
    first = 0 if header is None else header
    rows = [
        [shown(text) for text in sheet.row(place)[:_PREVIEW_COLUMNS]]
        for place in range(first, min(first + _PREVIEW_ROWS + (header is not None), len(sheet)))
    ]
    if header is None:
        preview = Preview(sheet.source.name, None, [], rows)
    else:
        preview = Preview(sheet.source.name, int(sheet.numbers[header]), rows[0], rows[1:])
    del sheet
    try:
        yield
    except InputError as error:
        error.table = error.table or preview
        raise
