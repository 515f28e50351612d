"""Terms that no value includes: procedure, and those that their reader should know of."""

import re

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.stated import Stated
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.phrases import FLAGS

_DAILY = re.compile(r"daily|(each|every) (local )?(business )?day|1 ?b?d", re.IGNORECASE)
_OTHER_KIND = re.compile(r"\b(one.?way|1.?way|unilateral|initial margin|IM)\b", re.IGNORECASE)
_QUALIFIES = re.compile(r"\b(threshold|haircut|floor|downgrade|margin|eligib)|%|\dbps?\b", re.I)


def note_unvalued(stated: Stated) -> None:
    for entry in stated.of(known.UNVALUED, Term.OUR_ROLE):
        is_void = entry.is_nothing or not entry.text.strip("0.,% \x01")
        if entry.term == Term.OUR_ROLE:
            raise entry.error("names no party. Write Party A or Party B.")
        if entry.term == Term.FX_HAIRCUT and not is_void:
            what = "has value, but names no collateral. Add it to the haircuts that it applies to"
            raise entry.heads[0].unknown(what, "UST haircut")
        if entry.term == Term.PROCEDURE and _OTHER_KIND.search(entry.text):
            mend = "For a party that never posts, give an unlimited threshold"
            raise entry.heads[0].unknown(
                f"says {entry.cell.written}, which has value. {mend}", "posted by"
            )
        if code := _code(entry, is_void):
            stated.draft.confirm(code, None, f"{entry.cited} is a term that is not valued.")
        else:
            stated.leave_out(entry, "changes no value")


def _code(entry: Entry, is_void: bool) -> str | None:
    """That of its point to confirm, unless it is as every value assumes."""
    match entry.term:
        case Term.PROCEDURE:
            return (
                "free_text"
                if _QUALIFIES.search(entry.text) and "variation" not in entry.text.lower()
                else None
            )
        case Term.VALUATION_FREQUENCY:
            is_assumed = bool(_DAILY.fullmatch(entry.text))
        case Term.NO_REUSE | Term.SIMPLE_INTEREST:
            is_assumed = bool(FLAGS.of(entry.text) or _DAILY.fullmatch(entry.text))
        case _:
            is_assumed = is_void
    return None if is_assumed else str(entry.term)
