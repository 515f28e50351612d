"""The names that each party may post, and their haircuts."""

from dataclasses import dataclass, field

from app.imports.csa.draft import SIDES, Draft, Point, Side
from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_COLLATERALS
from app.schemas.imports.csa import CollateralRead
from app.schemas.market import fold


@dataclass
class Eligible:
    """One name of the CSA.

    Attributes:
        haircuts: By each party that may post it. None is one that is open.
        points: Those that are listed only if the name is kept.
    """

    read: CollateralRead
    haircuts: dict[Side, float | None]
    points: list[Point] = field(default_factory=list)


def cash(currency: str, valuation: float | None = 1.0) -> CollateralRead:
    return CollateralRead(
        kind="cash",
        description=f"Cash in {currency}",
        currency=currency,
        issuer=None,
        min_years=None,
        max_years=None,
        valuation=valuation,
        index=None,
    )


def admit(draft: Draft, offered: dict[str, Eligible]) -> None:
    """Make these eligible, or those of them that the option `eligible` keeps."""
    names = _kept(draft, list(offered))
    draft.terms["eligible"] = names
    for name in names:
        draft.collateral[name] = offered[name].read
        for point in offered[name].points:
            draft.confirm(*point)
        _put_haircut(draft, name, offered[name].haircuts)
    for side in SIDES:
        draft.postable[side] = []
    for side in draft.posters:
        _put_postable(draft, side, offered)
    if bonds := [name for name in names if offered[name].read.kind != "cash"]:
        message = f"Not cash: {listing(bonds)}. Give the market a repo curve under each name."
        draft.confirm("repo_curve_needed", "eligible", message)
    if len(names) > MAX_COLLATERALS:
        message = f"The file has {len(names)} kinds of collateral, and the limit is"
        draft.leave_open("too_many_names", "eligible", f"{message} {MAX_COLLATERALS}.", "eligible")


def _kept(draft: Draft, names: list[str]) -> list[str]:
    given = draft.option("eligible")
    if given is None:
        return names
    spelled = {fold(name): name for name in names}
    chosen = [spelled.get(fold(part), part.strip().upper()) for part in given.split(",")]
    for name in chosen:
        if name not in names:
            message = f"{quote(name)} is not eligible in this file. Choose from"
            raise InputError("eligible", f"{message} {listing(names, 50)}.")
    for name in names:
        if name not in chosen:
            draft.findings.leave_out(f"Collateral {name}: not in the option eligible")
    return [name for name in names if name in chosen]


def _put_haircut(draft: Draft, name: str, haircuts: dict[Side, float | None]) -> None:
    term, values = f"haircuts.{name}", set(haircuts.values())
    if None in values:
        draft.terms[term] = None
    elif len(values) > 1:
        stated = f"The haircut on {name} is {haircuts['ours']:g} if we post it, and"
        draft.leave_open("differs_by_party", term, f"{stated} {haircuts['theirs']:g} if they do.")
    elif any(values):
        draft.terms[term] = values.pop()


def _put_postable(draft: Draft, side: Side, offered: dict[str, Eligible]) -> None:
    own = [name for name in draft.collateral if side in offered[name].haircuts]
    who = "we" if side == "ours" else "they"
    if not own and any(side in each.haircuts for each in offered.values()):
        raise InputError("eligible", f"This leaves nothing that {who} may post. Keep one of those.")
    if not own:
        stated = f"The file lists nothing that {who} may post, yet does not say that {who} never"
        advice = f"do. If so, the threshold is unlimited; with an amount, {who} may post any name."
        draft.leave_open("direction_unknown", f"thresholds.{side}", f"{stated} {advice}")
    elif len(own) < len(draft.collateral):
        draft.terms[f"{who}_post"] = own
    draft.postable[side] = own or list(draft.collateral)
