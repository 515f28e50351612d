"""From a file's bytes to a sheet, by what its first bytes say that it is."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.imports.files import text, xml
from app.imports.files.sheet import Sheet, Source, afford_reading
from app.imports.files.workbook import Formats, meaning_of_format
from app.imports.files.xls import read_xls
from app.imports.files.xlsx import read_xlsx
from app.problems import InputError, listing
from app.runtime.settings import Settings
from app.schemas.imports import SheetOptions
from engines.notices import Notice


def check_body(body: bytes, settings: Settings) -> None:
    """Refuse what no importer could read, or could read in time."""
    afford_reading(len(body), settings)
    if body.startswith(b"--") and b"Content-Disposition: form-data" in body[:300]:
        raise InputError("file", "Send the file itself as the body, as curl --data-binary does.")
    if body.startswith(b"%PDF"):
        raise InputError("file", "This is a PDF, which is not read. Send the data behind it.")


def read_sheet(
    body: bytes, options: SheetOptions, settings: Settings, formats: Formats = meaning_of_format
) -> Sheet:
    check_body(body, settings)
    if body.startswith(b"PK\x03\x04"):
        return read_xlsx(body, options.sheet, settings, formats)
    if body.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(body, options.sheet, formats)
    if xml.is_xml(body) and "</" in text.opening(body):
        message = "This is XML or a web page, whatever its extension. Save it as XLSX or CSV."
        raise InputError("file", message)
    if options.sheet is not None:
        raise InputError("sheet", "This file is text, and has no sheets. Leave the option out.")
    return text.read_delimited(body, options.encoding)


def ignored(option: str, reason: str, mend: str = "Leave it out.") -> Notice:
    """The warning for an option that a file has no use for."""
    return Code.FIELD_IGNORED.notice(f"The option {option} is ignored, since {reason}. {mend}")


def source_notices(source: Source, options: SheetOptions, names: list[str]) -> Iterator[Notice]:
    """What to know of how a file was opened. `names` are the texts that reach the answer."""
    if options.encoding and source.is_workbook:
        yield ignored("encoding", "a workbook states its own")
    if source.encoding == "cp1252" and not options.encoding and not "".join(names).isascii():
        yield Code.ENCODING_ASSUMED.notice(
            "The file is not Unicode, and its names are read as Windows-1252. If they look "
            "wrong, set encoding."
        )
    if source.hidden:
        yield Code.HIDDEN_CELLS.notice(
            f"The sheet hides {listing(source.hidden, 5)}, and what is hidden is read like the "
            "rest. Delete it if it is not wanted."
        )
