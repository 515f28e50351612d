"""A CSA from a table, an agreement in the Common Domain Model, or one of ORE's netting sets."""

from app.imports.csa.answer import finish
from app.imports.csa.cdm.agreement import read_agreement
from app.imports.csa.draft import Draft
from app.imports.csa.ore import read_netting_set
from app.imports.csa.table import read_table
from app.imports.files import text, xml
from app.imports.files.money import meaning_with_currency
from app.imports.files.reading import check_body, read_sheet
from app.imports.files.sheet import Source
from app.problems import InputError, MalformedBodyError
from app.runtime.settings import Settings
from app.schemas.imports import SheetOptions
from app.schemas.imports.csa import CsaImported, CsaOptions
from app.schemas.reading import parse_json

# An agreement takes some 30 kB, and 2,000 values.
_MOST_JSON_BYTES = 8 * 2**20
_MOST_VALUES = 50_000
_MAX_DEPTH = 60


def import_csa(body: bytes, options: CsaOptions, settings: Settings) -> CsaImported:
    check_body(body, settings)
    draft = Draft(options)
    encoding = draft.option("encoding")
    if xml.is_xml(body):
        document = xml.Document(body, encoding)
        origin = read_netting_set(document, draft)
        return finish(draft, origin, Source("xml", encoding=document.encoding))
    if not text.opening(body).startswith(("{", "[")):
        chosen = SheetOptions(sheet=draft.option("sheet"), encoding=encoding)
        sheet = read_sheet(body, chosen, settings, meaning_with_currency)
        return finish(draft, read_table(sheet, draft), sheet.source)
    encoding = encoding or text.encoding_of(body)
    origin = read_agreement(_json(body, encoding), draft)
    return finish(draft, origin, Source("json", encoding=encoding))


def _json(body: bytes, encoding: str) -> object:
    if len(body) > _MOST_JSON_BYTES:
        message = f"The JSON is over {_MOST_JSON_BYTES >> 20} MiB."
        raise InputError("file", f"{message} Send one agreement, without attachments.")
    with text.decoded(body, encoding) as stream:
        content = stream.read().lstrip("\ufeff").rstrip("\x1a\x00").encode()
    try:
        document = parse_json(content)
    except MalformedBodyError as error:
        raise InputError("file", str(error)) from None
    _check_size(document)
    return document


def _check_size(document: object) -> None:
    level, count = [document], 0
    for _ in range(_MAX_DEPTH):
        groups = (each.values() if isinstance(each, dict) else each for each in level
                  if isinstance(each, dict | list))  # fmt: skip
        level = [member for group in groups for member in group]
        if (count := count + len(level)) > _MOST_VALUES:
            message = f"The JSON has over {_MOST_VALUES:,} values."
            raise InputError("file", f"{message} Send one agreement.")
    if level:
        raise InputError("file", f"The JSON is nested over {_MAX_DEPTH} deep.")
