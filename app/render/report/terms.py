"""The terms of the two CSAs, side by side."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from markupsafe import Markup

from app.render.report.markup import (
    NONE,
    Cell,
    Node,
    Table,
    joined,
    name,
    sentence_case,
    words,
)
from app.render.report.sides import Sides
from app.schemas.explanation import TermShare

_Show = Callable[[Node], Cell]
_LISTS = ("eligible", "they_post", "we_post")
_PERCENT, _BASIS_POINTS = 100, 10_000

# By the term's path in a CSA.
_LABELS = {
    "eligible": "Eligible collateral",
    "they_post": "{them} may post",
    "we_post": "{us} may post",
    "thresholds.theirs": "Threshold of {them}",
    "thresholds.ours": "Threshold of {us}",
    "independent_amount": "Independent amount",
    "minimum_transfer.theirs": "Minimum transfer by {them}",
    "minimum_transfer.ours": "Minimum transfer by {us}",
    "rounding": "Rounding",
    "margins": "Interest margin",
    "floors": "Floor on the currency's own rate",
    "fixed_rates": "Fixed interest rate",
    "floor": "Floor on the rate earned in {unit}",
    "margin_day_count": "Day count of margins, floors and fixed rates",
    "haircuts": "Haircut",
    "repo_haircuts": "Repo market haircut",
    "collateral_ratio": "Share collateralised",
    "funding_curve": "Funding curve",
    "substitution.theirs": "{them} may substitute collateral",
    "substitution.ours": "{us} may substitute collateral",
    "initial_collateral": "Collateral held today",
}
# An explanation takes both parties' terms as one.
_OF_BOTH = {"minimum_transfer": "Minimum transfers", "substitution": "Right to substitute"}


class _Row(NamedTuple):
    cells: list[Cell]
    changes: bool


def label(term: str, sides: Sides) -> Markup:
    """A term in words, by its path."""
    template = _LABELS.get(term) or _OF_BOTH.get(term) or sentence_case(term)
    return words(template, us=sides.us, them=sides.them, unit=sides.unit)


def share_label(share: TermShare, sides: Sides) -> Markup:
    """A term of an explanation, which may be several that cannot change apart."""
    listed = [change for change in share.changes if change.field == share.term]
    if share.term in _LISTS and listed:
        moves = (
            words("{} {}", name(each.collateral or ""), "added" if each.after else "removed")
            for each in listed
        )
        return words("{}: {}", label(share.term, sides), joined(moves))
    text = joined((label(term, sides) for term in share.term.split(" + ")), "; ")
    return words("{}: {}", text, name(share.collateral)) if share.collateral else text


def changes(request: Node, sides: Sides) -> Table:
    rows = [row.cells for row in _rows(request, sides) if row.changes]
    return Table("", ["Term", "Before", "After"], rows, "terms")


def in_full(request: Node, sides: Sides) -> Table:
    rows = [
        [words("<b>{}</b>", cell) for cell in row.cells] if row.changes else row.cells
        for row in _rows(request, sides)
    ]
    note = "The terms that change are in bold. With no funding curve, the base curve stands in."
    return Table("", ["Term", "Before", "After"], rows, "terms", note=note)


def _rows(request: Node, sides: Sides) -> Iterator[_Row]:
    forms = _forms(sides)
    for term in _LABELS:
        nodes = [request["before"], request["after"]]
        for step in term.split("."):
            nodes = [node[step] for node in nodes]
        show = forms.get(term.partition(".")[0], _as_it_is)
        meanings = [_meaning(node) for node in nodes]
        yield _Row([label(term, sides), *map(show, nodes)], meanings[0] != meanings[1])


def _meaning(term: Node) -> object:
    """What is equal for two ways to write one term."""
    if isinstance(term.value, list):
        return set(term.value)
    if isinstance(term.value, dict) and not term.path.endswith(("floors", "fixed_rates")):
        return {key: value for key, value in term.value.items() if value} or None
    return term.value


def _forms(sides: Sides) -> dict[str, _Show]:
    def amount(node: Node) -> Cell:
        if isinstance(node.value, str):
            return words("{}: never posts", words('<span class="word">{}</span>', node))
        return words("{} {}", sides.unit, node)

    def held(node: Node) -> Cell:
        if not node.value:
            return amount(node)
        holder, sign = (sides.us, 1) if node.value > 0 else (sides.them, -1)
        return words("{} {}, held by {}", sides.unit, node.exact(sign), holder)

    return {
        **dict.fromkeys(("they_post", "we_post"), lambda node: node or "All that is eligible"),
        **dict.fromkeys(("thresholds", "minimum_transfer", "rounding"), amount),
        **dict.fromkeys(("floors", "fixed_rates", "haircuts", "repo_haircuts"), _each(_percent)),
        **dict.fromkeys(("floor", "collateral_ratio"), _percent),
        "margins": _each(lambda node: words("{}&nbsp;bp", node.exact(_BASIS_POINTS))),
        "independent_amount": held,
        "initial_collateral": _each(held),
    }


def _as_it_is(node: Node) -> Cell:
    return node


def _percent(node: Node) -> Cell:
    return words("{}%", node.exact(_PERCENT)) if node else NONE


def _each(show: _Show) -> _Show:
    """For a term that is given by collateral."""

    def listed(node: Node) -> Cell:
        parts = (words("{}: {}", name(key), show(value)) for key, value in node.items())
        return joined(parts, "; ") or NONE

    return listed
