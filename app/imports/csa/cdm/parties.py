"""The two parties, which of them we are, and each one's elections."""

from typing import NamedTuple

from app.imports.csa.draft import Draft, Side
from app.imports.csa.nodes import Node, token
from app.problems import InputError, quote

_ROLES = {"PARTY1": "PARTY_1", "PARTY2": "PARTY_2"}


class Parties(NamedTuple):
    """Who is who.

    Attributes:
        sides: By role, PARTY_1 first.
        labels: Each side's role and name.
    """

    sides: dict[str, Side]
    labels: dict[Side, str]

    def side_of(self, node: Node) -> Side:
        return self.sides[_role(node)]

    def elections(self, clause: Node) -> dict[Side, Node]:
        """Each party's own under this clause, PARTY_1's first. One that is missing is false."""
        listed = clause["partyElection"]
        found: dict[Side, Node] = {}
        for election in listed:
            if found.setdefault(self.side_of(election["party"]), election) is not election:
                election.refuse(f"{_role(election['party'])} has two elections here. Keep one.")
        return {side: found.get(side, Node(None, listed.path)) for side in self.sides.values()}


def read_parties(agreement: Node, draft: Draft) -> Parties:
    names: dict[str, list[str]] = {}
    for counterparty in agreement["agreementTerms"]["counterparty"].take():
        role = _role(counterparty["role"])
        if role in names:
            counterparty.refuse(f"Two parties have the role {role}. Give each its own.")
        names[role] = _names(counterparty["partyReference"], agreement)
    if next(iter(names), None) == "PARTY_2":
        stated = "PARTY_2 comes first in agreementTerms.counterparty. Parties are told by role."
        draft.confirm("party_order", "thresholds", stated)
    names = {role: names.get(role, []) for role in _ROLES.values()}
    ours = _our_role(names, draft.option("party"))
    sides: dict[str, Side] = {role: "ours" if role == ours else "theirs" for role in names}
    labels = {side: ": ".join([role, *names[role][:1]])[:300] for role, side in sides.items()}
    return Parties(sides, labels)


def _role(node: Node) -> str:
    if node.token() not in _ROLES:
        node.refuse(f"Expected PARTY_1 or PARTY_2, but found {quote(node.text())}.")
    return _ROLES[node.token()]


def _names(reference: Node, agreement: Node) -> list[str]:
    """A party's name, then its identifiers. They may be in `contractualParty`, under a key."""
    party = reference
    if keys := _keys(reference, "externalReference", "globalReference", "@ref", "@ref:external"):
        for each in agreement["contractualParty"]:
            if keys & _keys(each, "externalKey", "globalKey", "@key", "@key:external"):
                party = each
    found = [party["name"].text(), *(each["identifier"].text() for each in party["partyId"])]
    return [name for name in found if name]


def _keys(node: Node, *kinds: str) -> set[str]:
    places = node, node["meta"], node["value"]["meta"]
    return {key for place in places for kind in kinds if (key := place[kind].text())}


def _our_role(names: dict[str, list[str]], given: str | None) -> str:
    wanted = token(given or "")
    if wanted in _ROLES:
        return _ROLES[wanted]
    matches = [role for role, known in names.items() if wanted and wanted in map(token, known)]
    if len(matches) == 1:
        return matches[0]
    choices = " or ".join(
        f"{role} ({quote(known[0])})" if known else role for role, known in names.items()
    )
    problem = "Say which party we are" if given is None else f"{quote(given)} names no one party"
    raise InputError("party", f"{problem}: set party to {choices}.")
