"""Amounts that depend on a party's credit rating."""

from collections.abc import Iterator
from typing import NamedTuple

from app.imports.csa.draft import WHOSE, Draft, Side
from app.imports.csa.nodes import Node, token
from app.problems import InputError, quote

_SCALES = (
    "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C D",
    "AAA AA1 AA2 AA3 A1 A2 A3 BAA1 BAA2 BAA3 BA1 BA2 BA3 B1 B2 B3 CAA1 CAA2 CAA3 CA C",
)
_NOTCHES = {rating: notch for scale in _SCALES for notch, rating in enumerate(scale.split())}
_AGENCIES = {"SP": "STANDARDANDPOORS", "SANDP": "STANDARDANDPOORS"}
# Which rating counts, with the best first.
_PLACES = {"HIGHEST": 0, "SECONDBEST": 1, "LOWEST": -1}
_CONDITIONS = (
    "compare", "ratingType", "ratedParty", "namedEntity", "namedAffiliate", "noRating",
    "notRatedBy", "numberOfRatingAgencies",
)  # fmt: skip
_INFINITY = float("inf")


class _Row(NamedTuple):
    agency: str
    rating: str
    amount: float


def rated_amount(table: Node, side: Side, field: str, what: str, draft: Draft) -> float | None:
    """The amount at the rating that an option gives. With none, the term is left open."""
    rows, option = list(_rows(table)), f"{WHOSE[side]}_rating"
    conditions = [f"{key} {table[key].take().summary()}" for key in _CONDITIONS if table[key]]
    stated = (
        f"{what.capitalize()} depends on {WHOSE[side]} rating, in {quote(table['currency'].text())}"
        f": {'; '.join([*_bands(rows), *conditions])}."
    )
    given = draft.option(option)
    amount = _amount(rows, given, table["compare"].token(), option) if given else None
    if amount is None or amount == _INFINITY:
        unsettled = f" No one finite amount follows from {quote(given)}." if given else ""
        draft.leave_open("rating_needed", field, stated + unsettled, option)
        return None
    used = f"It is read at {quote(given)} alone, and no value includes a change of rating."
    draft.confirm("rating_used", field, f"{stated} {used}", option)
    return amount


def _rows(table: Node) -> Iterator[_Row]:
    for entry in table["variableSet"]:
        amount = _INFINITY if entry["amountIsInfinity"].flag() else entry["amount"].size()
        if amount is None:
            entry.refuse("This rating has no amount. Give it one.")
        # An independent amount lists its ratings under each amount.
        pairs = [(each["agency"], each["notation"]) for each in entry["ratingVariableSet"]]
        for agency, rating in pairs or [(entry["name"], entry["value"])]:
            yield _Row(agency.token(), rating.text() or "", amount)


def _spelled(rating: str) -> str:
    return rating.strip().upper().replace("\u2212", "-").replace("\u2013", "-")


def _bands(rows: list[_Row]) -> Iterator[str]:
    """Each amount, with the best and worst rating that each agency has for it."""
    bands: dict[float, dict[str, list[str]]] = {}
    for row in sorted(rows, key=lambda row: _NOTCHES.get(_spelled(row.rating), len(_NOTCHES))):
        bands.setdefault(row.amount, {}).setdefault(row.agency, []).append(quote(row.rating))
    for amount, agencies in list(bands.items())[:25]:
        spans = (" to ".join(dict.fromkeys([each[0], each[-1]])) for each in agencies.values())
        yield f"{amount:,.15g} at {' or '.join(list(spans)[:8])}"


def _amount(rows: list[_Row], given: str, compare: str, option: str) -> float | None:
    found: list[tuple[int | None, set[float]]] = []
    for part in given.split(","):
        agency, _, rating = part.rpartition(":")
        agency, rating = _AGENCIES.get(token(agency), token(agency)), _spelled(rating)
        amounts = {
            row.amount
            for row in rows
            if _spelled(row.rating) == rating and agency in ("", row.agency)
        }
        if not amounts and rating not in _NOTCHES:
            message = f"{quote(part)} is not a rating. Write such as AA-, Aa3 or moodys:Aa3."
            raise InputError(option, message)
        found.append((_NOTCHES.get(rating), amounts))
    notches = sorted(notch for notch, _ in found if notch is not None)
    if compare in _PLACES and len(notches) == len(found) > 1:
        found = [each for each in found if each[0] == notches[_PLACES[compare]]]
    amounts = set.union(*(each for _, each in found))
    return amounts.pop() if len(amounts) == 1 and all(each for _, each in found) else None
