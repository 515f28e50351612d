"""What a file that came from an import says about that import."""

from app.schemas.amendments import OmittedTrade
from app.schemas.answers import Answer, Caveat
from app.schemas.imports.csa import OpenPoint


class ImportNotes(Answer):
    """What an import's answer says besides its part. JSON from elsewhere has none of it."""

    warnings: tuple[Caveat, ...] = ()
    not_imported: tuple[OmittedTrade, ...] = ()
    to_confirm: tuple[OpenPoint, ...] = ()
