"""Substitution, the collateralised share, and the curve that funds the rest."""

import re
from functools import partial

from app.imports.csa.draft import SIDES, Side
from app.imports.csa.substitution import Right, put_substitution
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.stated import Stated
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.figures import is_figure
from app.imports.sheets.phrases import FLAGS, Phrases
from app.schemas.market import fold

# Whether a party is free to substitute, whichever way the label puts the question.
_FREE = Phrases(
    {
        True: "free|freely|at will|without consent|no consent|no consent required|no consent needed"
        "|consent not required|yes without consent|allowed without consent|unrestricted"
        "|permitted without consent|yes no consent required",
        False: "with consent|consent|consent required|consent needed|needs consent|by consent"
        "|requires consent|only with consent|with consent only|subject to consent|yes with consent"
        "|allowed with consent|permitted with consent|yes subject to consent|no substitution",
    }
)
_NEEDED = Phrases({True: "required|needed", False: "not required|not needed|inapplicable"})
_NO_NAME = re.compile(r"^[#=]|[-+] ?[\d.,]+ ?(%|bp)|^tb[cda]$", re.IGNORECASE)
_LONGEST_NAME = 100


def put_rights(stated: Stated) -> None:
    _put_substitution(stated)
    draft = stated.draft
    ratios, curves = stated.of(Term.COLLATERAL_RATIO), stated.of(Term.FUNDING_CURVE)
    if ratios:
        draft.terms["collateral_ratio"] = stated.agreed(ratios, partial(_ratio, stated))
    for entry in ratios:
        stated.gave(entry, "collateral_ratio")
    stated.agreed(curves, lambda entry: fold(entry.text))
    for entry in curves:
        if entry.is_nothing:
            stated.leave_out(entry, "names no curve")
        elif (
            is_figure(entry.text) or _NO_NAME.search(entry.text) or len(entry.text) > _LONGEST_NAME
        ):
            raise entry.error("is no curve's name. Add the curve to the market, and name it here.")
        else:
            draft.terms["funding_curve"] = entry.text
            stated.gave(entry, "funding_curve")


def _ratio(stated: Stated, entry: Entry) -> float:
    ratio = 1.0 if entry.text.lower() == "full" else stated.share(entry)
    if not 0 <= ratio <= 1:
        raise entry.error(f"is {100 * ratio:g}% of the exposure. It must be from 0 to 100%.")
    return ratio


def _put_substitution(stated: Stated) -> None:
    draft, entries = stated.draft, stated.of(Term.SUBSTITUTION, Term.CONSENT)
    has_choice = any(len(draft.postable[side]) > 1 for side in SIDES)
    if not entries and not has_choice and not draft.options.substitution:
        return
    rights = {}
    for side, own in stated.by_side(entries).items():
        free = stated.agreed(own, partial(_is_free, side=side))
        if free is not None:
            rights[side] = Right(free)
        elif entries:
            message = "The table says whether one party may substitute, but not the other."
            rights[side] = Right(None, ("substitution_unknown", message))
        else:
            message = "The table says nothing of substitution, so it is taken to need no consent."
            rights[side] = Right(True, ("substitution_default", message))
    put_substitution(draft, rights)
    for entry in entries:
        is_split = isinstance(draft.terms.get("substitution"), dict) and entry.label.party in SIDES
        stated.gave(entry, f"substitution.{entry.label.party}" if is_split else "substitution")
    if any(field.startswith("initial_collateral.") for field in draft.terms):
        draft.points = {point: None for point in draft.points if point.code != "consent_needed"}


def _is_free(entry: Entry, side: Side) -> bool:
    text, asks_consent = entry.text, entry.term == Term.CONSENT
    if (free := _FREE.of(text)) is not None:
        return free
    flag = FLAGS.of(text)
    if asks_consent:
        flag = _NEEDED.of(text) if flag is None else flag
    if text.lower() in ("both", "neither") or (text in SIDES and not asks_consent):
        flag = text in ("both", side)
    if flag is None:
        raise entry.error("is neither yes nor no. Write one of those, or with consent.")
    return flag != asks_consent
