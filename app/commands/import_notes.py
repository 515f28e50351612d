"""What a file that came from an import says about that import."""

from app.schemas.answers import Answer, Caveat
from app.schemas.imports.csa import OpenPoint
from app.schemas.imports.trades import NotImported


class ImportNotes(Answer):
    """What an import's answer says besides its part. JSON from elsewhere has none of it."""

    warnings: tuple[Caveat, ...] = ()
    not_imported: tuple[NotImported, ...] = ()
    to_confirm: tuple[OpenPoint, ...] = ()
