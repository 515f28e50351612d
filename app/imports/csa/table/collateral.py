"""What each party may post, and its haircuts."""

import re
from dataclasses import replace

from app.imports.csa.draft import SIDES, Side
from app.imports.csa.eligibility import Eligible, admit, cash
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.labels import is_code
from app.imports.csa.table.names import CASH, cash_in, name_of, names_in
from app.imports.csa.table.stated import Stated
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.phrases import FLAGS
from app.problems import InputError, listing, quote
from app.schemas.csa import MAX_HAIRCUT
from app.schemas.imports.csa import CollateralRead
from app.schemas.market import fold

# The parties that may post each name.
Offered = dict[str, list[Side]]

_TICKS = "\u2713\u2714\u221a\u2611\u2612"
_USUAL_HAIRCUT = 0.5
_OWN_LISTS: dict[Side, str] = {"theirs": "they_post", "ours": "we_post"}


def find_collateral(stated: Stated, every: list[Entry]) -> Offered:
    """Spell each value's collateral as the eligible name, and drop those that are not eligible.

    Args:
        every: The values of all the sheet's CSAs.
    """
    stated.settle_blanks(known.LISTS)
    offered = _offered(stated)
    spelled = {fold(name): name for name in offered}
    elsewhere = {
        fold(name) for entry in every if entry.term in known.LISTS for name in _mentions(entry)
    }
    kept = []
    for entry in stated.entries:
        name = entry.label.name
        if name is None or entry.term not in known.BY_COLLATERAL | known.LISTS:
            kept.append(entry)
        elif found := spelled.get(fold(next(iter(cash_in(name) or []), name))):
            kept.append(replace(entry, label=replace(entry.label, name=found)))
        elif fold(name) in elsewhere or entry.is_nothing or entry.blank_in:
            if not entry.blank_in:
                stated.leave_out(entry, f"is on {quote(name)}, which is not eligible in this CSA")
        else:
            what = f"is about {quote(name)}, and only {listing(offered)} may be posted"
            label = next((c for c in entry.heads if fold(name) in fold(c.text)), entry.heads[0])
            raise label.unknown(what, f"{next(iter(offered))} margin")
    stated.entries = kept
    stated.settle_blanks()
    for entry in stated.of(known.HAIRCUTS, known.BALANCES):
        if not entry.label.name:
            _name_only_one(stated, entry, offered)
    return offered


def _mentions(entry: Entry) -> list[str]:
    """The names that a value makes eligible, or says are not."""
    if entry.label.name:
        is_told = not entry.is_implied or entry.text == "no"
        return [entry.label.name] * is_told
    try:
        return names_in(entry.cell, entry.text)
    except InputError:  # it is refused when its own CSA is read
        return []


def _listed(stated: Stated, entries: list[Entry], field: str) -> list[str] | None:
    def read(entry: Entry) -> frozenset[str]:
        stated.gave(entry, field)
        return frozenset(map(fold, _names(entry)))

    return None if stated.agreed(entries, read) is None else _names(entries[0])


def _names(entry: Entry) -> list[str]:
    return [] if entry.is_nothing else names_in(entry.cell, entry.text)


def _from_lists(stated: Stated, party: str | None, field: str) -> list[str] | None:
    """The eligible currencies and securities, or the one list of both."""
    lists = [e for e in stated.of(known.LISTS) if not e.label.name]
    own = [e for e in lists if (e.label.party if e.label.party != "both" else None) == party]
    whole, currencies, securities = (
        _listed(stated, [e for e in own if e.term == term], field)
        for term in (Term.ELIGIBLE, Term.CURRENCIES, Term.SECURITIES)
    )
    if whole is None:
        is_stated = currencies is not None or securities is not None
        return [*(currencies or []), *(securities or [])] if is_stated else None
    if CASH in whole and currencies is None:
        shared = _from_lists(stated, None, "eligible") if party else None
        currencies = [name for name in shared or [] if is_code(name)]
    if CASH in whole and not currencies:
        raise own[0].error("does not say in which currencies cash may be posted. Name them.")
    whole = [each for name in whole for each in ((currencies or []) if name == CASH else [name])]
    beyond = [
        n for n in (*(currencies or []), *(securities or [])) if fold(n) not in map(fold, whole)
    ]
    beyond += [n for n in whole if currencies is not None and is_code(n) and n not in currencies]
    if beyond:
        raise own[0].error(f"and another list of collateral differ on {listing(beyond)}. Keep one.")
    return whole


def _offered(stated: Stated) -> Offered:
    """The lists say what is eligible, and a schedule adds only what they do not cover."""
    shared = _from_lists(stated, None, "eligible")
    own = {side: _from_lists(stated, side, field) for side, field in _OWN_LISTS.items()}
    lists = {side: names for side, names in own.items() if names is not None}
    rows = _scheduled(stated)
    names = {fold(name): name for name in shared or []}
    is_whole = any(_is_shared_list(entry) for entry in stated.of(Term.ELIGIBLE))
    for side, listed in lists.items():
        for name in listed:
            if is_whole and fold(name) not in names:
                entry = next(e for e in stated.of(known.LISTS) if e.label.party == side)
                raise entry.error(f"has {quote(name)}, which is not eligible. Mend one list.")
            names.setdefault(fold(name), name)
    has_cash = any(map(_is_shared_list, stated.of(Term.CURRENCIES)))
    has_securities = any(map(_is_shared_list, stated.of(Term.SECURITIES)))
    for name in rows if not is_whole and len(lists) < len(SIDES) else []:
        if not (has_cash if is_code(name) else has_securities):
            names.setdefault(fold(name), name)

    scheduled = {fold(name): sides for name, sides in rows.items()}
    for_both = {*map(fold, shared or []), *scheduled}
    by_side = {side: {*map(fold, lists[side])} if side in lists else for_both for side in SIDES}
    offered: Offered = {}
    for key, name in names.items():
        if sides := [s for s in scheduled.get(key, SIDES) if key in by_side[s]]:
            offered[name] = sides
        elif name in (shared or []):
            message = f"{quote(name)} is listed as eligible, but no party may post it."
            raise InputError("file", f"{message} Remove it from the list, or say who may.")
    if not offered:
        mend = "Add a row such as Eligible collateral, with USD, EUR beside it."
        raise InputError("file", f"The table lists no eligible collateral. {mend}")
    return offered


def _is_shared_list(entry: Entry) -> bool:
    return not entry.label.name and entry.label.party in (None, "both")


def _scheduled(stated: Stated) -> Offered:
    """By the rows of schedules, their ticks, and who they say may post."""
    named: dict[str, list[Entry]] = {}
    for entry in stated.of(known.LISTS, Term.POSTED_BY):
        if entry.label.name:
            named.setdefault(fold(entry.label.name), []).append(entry)
    found: Offered = {}
    for own in named.values():
        name = name_of(own[0].cell, own[0].label.name or "")
        if name == CASH:
            raise own[0].cell.error("does not say in which currency the cash is. Name it.")
        ticks = [e for e in own if not e.is_implied and e.term != Term.POSTED_BY]
        rows = stated.by_side([entry for entry in own if entry.is_implied])
        sides = []
        for side, said in stated.by_side(ticks).items():
            is_ticked = stated.agreed(said, _is_ticked)
            by_row = any(entry.text == "yes" for entry in rows[side]) or not (
                ticks or any(rows.values())
            )
            if by_row if is_ticked is None else is_ticked:
                sides.append(side)
        posters = [entry for entry in own if entry.term == Term.POSTED_BY]
        if posters:
            sides = [side for side in sides if any(side in _posters(entry) for entry in posters)]
        found[name] = sides
        for entry in own if sides else []:
            only = _OWN_LISTS[sides[0]]
            stated.gave(entry, "eligible" if len(sides) > 1 or entry.is_implied else only)
    return found


def _is_ticked(entry: Entry) -> bool:
    flag = True if entry.text in _TICKS else False if entry.is_nothing else FLAGS.of(entry.text)
    if flag is None:
        raise entry.error("is neither yes nor no. Mend it, or put the term in the heading.")
    return flag


def _posters(entry: Entry) -> tuple[Side, ...]:
    if entry.text in (*SIDES, "both"):
        return tuple(side for side in SIDES if entry.text in (side, "both"))
    if entry.text.lower() in ("neither", "none", "nobody"):
        return ()
    raise entry.error("does not say who may post. Write both, us or them.")


def put_collateral(stated: Stated, offered: Offered) -> None:
    draft = stated.draft
    found = {}
    for name, sides in offered.items():
        own = [e for e in stated.of(Term.HAIRCUT, Term.VALUATION) if e.label.name == name]
        by_side = stated.by_side(own)
        posters = [side for side in sides if side in draft.posters] or sides
        haircuts: dict[Side, float | None] = {
            side: stated.agreed(by_side[side], lambda e: _haircut(stated, e)) or 0.0
            for side in posters
        }
        kept = {1 - (each or 0) for each in haircuts.values()}
        valuation = round(kept.pop(), 12) if len(kept) == 1 else None
        found[name] = Eligible(
            cash(name, valuation) if is_code(name) else _security(name, valuation), haircuts
        )
    admit(draft, found)
    stated.entries = [e for e in stated.entries if e.label.name in (None, *draft.collateral)]
    for entry in stated.of(Term.HAIRCUT, Term.VALUATION):
        draft.terms.setdefault(f"haircuts.{entry.label.name}", 0.0)
        _record(stated, entry, f"haircuts.{entry.label.name}")
    for name in draft.collateral:
        own = [entry for entry in stated.of(Term.REPO_HAIRCUT) if entry.label.name == name]
        for entry in own:
            draft.terms[f"repo_haircuts.{name}"] = stated.agreed(own, lambda e: _haircut(stated, e))
            _record(stated, entry, f"repo_haircuts.{name}")


def _record(stated: Stated, entry: Entry, field: str) -> None:
    stated.gave(entry, field)
    if (haircut := _haircut(stated, entry)) > _USUAL_HAIRCUT and not entry.label.is_own:
        meant = "a haircut" if entry.term == Term.VALUATION else "a valuation percentage"
        message = f"{entry.cited} takes {100 * haircut:g}% off the collateral's value."
        stated.draft.leave_open("valuation_unclear", field, f"{message} It may be {meant}.")


def _name_only_one(stated: Stated, entry: Entry, offered: Offered) -> None:
    """A haircut or a balance that names no collateral."""
    place = stated.entries.index(entry)
    is_void = entry.is_nothing or (
        not _haircut(stated, entry)
        if entry.term in known.HAIRCUTS
        else not re.search("[1-9]", entry.text)
    )
    if is_void:
        stated.leave_out(stated.entries.pop(place), "changes nothing")
    elif len(offered) == 1:
        stated.entries[place] = replace(entry, label=replace(entry.label, name=next(iter(offered))))
    else:
        what = f"does not say which of {listing(offered)} it is on"
        raise entry.heads[0].unknown(what, f"{list(offered)[-1]} {entry.heads[0].written.lower()}")


def _haircut(stated: Stated, entry: Entry) -> float:
    if entry.is_nothing:
        if entry.term == Term.VALUATION and not is_code(entry.label.name or "USD"):
            raise entry.error(
                "may mean that it is not eligible. Write its valuation, or remove it."
            )
        return 0.0
    share = stated.share(entry)
    haircut = round(1 - share, 12) if entry.term == Term.VALUATION else share
    if not 0 <= haircut <= MAX_HAIRCUT:
        raise entry.error(
            f"takes {100 * haircut:g}% off the collateral's value. It must be from 0 to 99%."
        )
    return haircut


def _security(name: str, valuation: float | None) -> CollateralRead:
    return CollateralRead(
        kind="security",
        description=name,
        currency=None,
        issuer=None,
        min_years=None,
        max_years=None,
        valuation=valuation,
        index=None,
    )
