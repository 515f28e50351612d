"""A request for /v1/markets, from ORE's market data file or from a table of quotes."""

from datetime import date
from itertools import islice

from app.imports.files import text
from app.imports.files.reading import check_body, ignored, read_sheet, source_notices
from app.imports.files.sheet import Source
from app.imports.findings import Findings, previewing
from app.imports.quotes.checking import checked
from app.imports.quotes.ore import is_ore, read_ore
from app.imports.quotes.quoted import Kind, Omissions, Quoted
from app.imports.quotes.request import Draft
from app.imports.quotes.selection import Selection
from app.imports.quotes.tables.reading import SECONDS_A_CELL, TableReader
from app.imports.quotes.tables.titles import divides
from app.imports.tables.numbers import number
from app.imports.tables.table import find_tables
from app.problems import InputError, listing, quote
from app.runtime.admission import afford
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.imports.files import pairs_in
from app.schemas.imports.quotes import QuotesImported, QuotesOptions, QuotesRead

_FIRST_LINES = 500
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def import_quotes(body: bytes, options: QuotesOptions, settings: Settings) -> QuotesImported:
    check_body(body, settings)
    run = _Import(options, settings)
    # ORE's file may be split by spaces, and have anything in its comments, so it is not CSV.
    if not body.startswith(_WORKBOOKS) and options.sheet is None:
        encoding = options.encoding or text.encoding_of(body)
        with text.decoded(body, encoding) as lines:
            if is_ore(islice(lines, _FIRST_LINES)):
                lines.seek(0)
                found = read_ore(enumerate(lines, 1), options, run.omissions, run.findings)
                return run.answer(*found, Source("csv", encoding=encoding), "ore")
    sheet = read_sheet(body, options, settings)
    with previewing(sheet):
        if is_ore("\t".join(sheet.row(k)) for k in range(min(len(sheet), _FIRST_LINES))):
            rows = ((n, "\t".join(sheet.row(k))) for k, n in enumerate(sheet.numbers.tolist()))
            found = read_ore(rows, options, run.omissions, run.findings, sheet.source.days_offset)
            return run.answer(*found, sheet.source, "ore")
    afford(settings, SECONDS_A_CELL * sheet.grid.size, "file", "Keep one day's quotes.")
    tables = find_tables(sheet, run.findings, divides)
    with previewing(sheet, tables[0].header):
        found = TableReader(sheet, tables, options, run.omissions, run.findings).read()
        return run.answer(*found, sheet.source, "table")


class _Import:
    """One file's quotes on their way to an answer."""

    def __init__(self, options: QuotesOptions, settings: Settings) -> None:
        self.options, self.settings = options, settings
        self.omissions, self.findings = Omissions(), Findings()

    def answer(
        self, today: date, quotes: list[Quoted], source: Source, layout: str
    ) -> QuotesImported:
        options, findings = self.options, self.findings
        selection = Selection(quotes, self.omissions, findings)
        currency, common = selection.narrow(today, options.currency)
        kept = selection.quotes
        draft = Draft(kept, today, currency, common, _pips(options.pip, kept))
        draft = checked(draft, self.omissions, findings, self.settings)
        self.omissions.report(findings)
        if options.futures_month and not any(each.kind is Kind.FUTURES for each in quotes):
            findings.notices.append(ignored("futures_month", "the file has no futures"))
        read = findings.file_read(source) | {"layout": layout, "lists": draft.lists()}
        return QuotesImported(
            quotes=draft.request,
            read_as=QuotesRead.model_validate(read),
            warnings=caveats([*source_notices(source, options, []), *findings.notices]),
        )


def _pips(option: str | None, quotes: list[Quoted]) -> dict[str, float]:
    pairs, found = {each.name for each in quotes if each.kind is Kind.POINTS}, {}
    for name, size in pairs_in(option or "").items():
        pair = name.upper().replace("/", "")
        if pair not in pairs:
            known = listing(sorted(pairs)) or "none"
            raise InputError("pip", f"{quote(name)} has no points. The file has them for {known}.")
        value, unit = number(size, ".") or (0.0, None)
        if unit or not 1e-9 <= value <= 1:
            raise InputError("pip", f"{quote(size)} is not a pip. Write one such as 0.0001, or 1.")
        found[pair] = value
    return found
