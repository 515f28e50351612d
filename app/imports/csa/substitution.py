"""Each party's right to swap the collateral that it has posted."""

from typing import NamedTuple

from app.imports.csa.draft import SIDES, Draft, Side
from app.problems import InputError


class Right(NamedTuple):
    """What a file says of one party's right.

    Attributes:
        free: Whether it needs no consent. None if that is not known.
        doubt: The code and words of a point, unless the file has a clear election.
    """

    free: bool | None
    doubt: tuple[str, str] | None = None


def put_substitution(draft: Draft, rights: dict[Side, Right]) -> None:
    free = {side: _settled(draft, side, rights[side]) for side in SIDES}
    for side, other in zip(SIDES, reversed(SIDES), strict=True):
        if free[side] is None and not _has_choice(draft, side):
            free[side] = free[other]
    if not any(_has_choice(draft, side) for side in SIDES) and free["ours"] is None:
        return
    draft.terms["substitution"] = free["ours"] if free["ours"] == free["theirs"] else free
    most = max((len(draft.postable[side]) for side in SIDES if free[side] is False), default=0)
    if most > 1:
        draft.confirm(
            "consent_needed",
            "substitution",
            f"Substitution needs consent, with a choice of {most} collaterals. It is valued as "
            "never given, so what is held today counts: add initial_collateral to the csa.",
        )


def _has_choice(draft: Draft, side: Side) -> bool:
    return len(draft.postable[side]) > 1


def _settled(draft: Draft, side: Side, right: Right) -> bool | None:
    """The option fills a gap, and may not contradict an election."""
    chosen = draft.option("substitution")
    wanted = chosen in ("both", side)
    if right.doubt is None:
        if chosen and wanted != right.free and _has_choice(draft, side):
            who, needs = "we" if side == "ours" else "they", "no " * bool(right.free)
            message = f"The file elects that {who} need {needs}consent to substitute."
            raise InputError("substitution", f"{message} For other terms, edit the csa itself.")
        return right.free
    if chosen:
        return wanted
    code, stated = right.doubt
    if not any(_has_choice(draft, each) for each in SIDES):
        stated += " No party has a choice of collateral, so it has no effect."
    draft.confirm(code, "substitution", stated, "substitution")
    return right.free
