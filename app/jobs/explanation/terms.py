"""The terms in which two CSAs differ, joined so that every mixture of them is a valid CSA."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from app.jobs.explanation.clauses import (
    FIELDS,
    LISTS,
    THRESHOLDS,
    TRANSFERS,
    Clause,
    Clauses,
    clauses_of,
    csa_of,
    listed,
    setting,
)
from app.schemas.explanation import FieldChange
from engines.csa import Csa

Term = tuple[Clause, ...]

_FUNDING, _BALANCES = Clause("funding_curve"), Clause("initial_collateral")
_UNCOVERED = ("collateral_ratio", *THRESHOLDS, "independent_amount")
_HAIRCUTS = ("haircuts", "repo_haircuts")
# A clause that does nothing in one of the CSAs, and the fields that bring it into use.
_BROUGHT_BY = {_FUNDING: (*_UNCOVERED, *_HAIRCUTS), _BALANCES: ("substitution",)}
_FAMILIES = (LISTS, _HAIRCUTS, THRESHOLDS)


@dataclass(frozen=True)
class Difference:
    """Two CSAs' clauses.

    Attributes:
        base: The curve that funds a CSA that names none.
        carried: Clauses that only one CSA uses, as it has them. So has every mixture.
    """

    before: Clauses
    after: Clauses
    base: str
    carried: Clauses

    @classmethod
    def of(cls, csas: Sequence[Csa], base: str) -> Self:
        before, after = map(clauses_of, csas)
        if (before[_FUNDING] or base) == (after[_FUNDING] or base):
            before[_FUNDING] = after[_FUNDING] = before[_FUNDING] or base
        carried = {}
        for clause in _BROUGHT_BY:
            users = [clauses for clauses in (before, after) if _uses(clauses, clause)]
            if len(users) == 1 and before[clause] != after[clause]:
                carried[clause] = users[0][clause]
        return cls(before, after, base, carried)

    def terms(self) -> list[Term]:
        """The smallest sets of clauses that can change without the others."""
        clauses = {*self.before, *self.after}.difference(self.carried)
        changed = {c for c in clauses if self.before.get(c) != self.after.get(c)}
        return _joined([(clause,) for clause in changed], self._ties(changed))

    def mixture(self, changed: Iterable[Term]) -> Csa:
        """The CSA in force, with some terms as proposed."""
        taken = {clause for term in changed for clause in term}
        clauses = {c: value for c, value in self.before.items() if c not in taken}
        clauses |= {c: self.after[c] for c in taken if c in self.after}
        return csa_of({**clauses, **self.carried}, self.base)

    def changes(self, term: Term) -> list[FieldChange]:
        """Its clauses, and those that it brings into use."""
        fields = {clause.field for clause in term}
        brought = [clause for clause in self.carried if fields.intersection(_BROUGHT_BY[clause])]
        return [
            FieldChange(
                field=clause.field,
                collateral=clause.collateral or None,
                before=setting(self.before, clause),
                after=setting(self.after, clause),
            )
            for clause in (*term, *brought)
        ]

    def _ties(self, changed: set[Clause]) -> Iterator[Iterable[Clause]]:
        """Sets of clauses, of which those that change must do so together."""
        before, after = self.before, self.after
        for clause in changed:
            name = clause.collateral
            if clause.field == "eligible":
                yield [Clause(field, name) for field in FIELDS]
            if clause.field == "fixed_rates" and (clause in before) != (clause in after):
                yield clause, Clause("floors", name), Clause("margins", name)
        for field in LISTS:
            old, new = listed(before, field), listed(after, field)
            if not set(old) & set(new):  # else a party could be left with nothing to post
                yield [Clause(each, name) for each in ("eligible", field) for name in old + new]
        ends = csa_of(before, self.base), csa_of(after, self.base)
        if any(csa.has_thresholds for csa in ends) and any(c.collateral_ratio < 1 for c in ends):
            yield map(Clause, _UNCOVERED)
        if _BALANCES in changed and _uses(before, _BALANCES):
            for own, other in (ends, ends[::-1]):
                for name, balance in own.initial_collateral.items():
                    yield _BALANCES, *_bars(other, name, balance < 0)


def _uses(clauses: Clauses, clause: Clause) -> bool:
    """Whether a CSA has any term that calls for its funding curve, or for its balances."""
    if clause == _BALANCES:
        return not all(clauses[Clause("substitution")])
    ratio, *amounts = (clauses[Clause(field)] for field in _UNCOVERED)
    return ratio < 1 or any(amounts) or any(each.field in _HAIRCUTS for each in clauses)


def _bars(csa: Csa, name: str, party: int) -> Iterator[Clause]:
    """The clauses by which a party may not post a collateral: 0 is they, and 1 is we."""
    if name not in getattr(csa, LISTS[party]):
        yield from (Clause("eligible", name), Clause(LISTS[party], name))
    if not csa.postable[party]:
        yield Clause(THRESHOLDS[party] if csa.collateral_ratio else "collateral_ratio")


def _joined(terms: Iterable[Term], ties: Iterable[Iterable[Clause]]) -> list[Term]:
    """Terms that one tie touches become one. Their order depends on their clauses alone."""
    groups = [set(term) for term in terms]
    for tie in map(set, ties):
        if touched := [group for group in groups if group & tie]:
            groups = [*(group for group in groups if not group & tie), set().union(*touched)]
    ordered = (tuple(sorted(group, key=lambda clause: clause.rank)) for group in groups)
    return sorted(ordered, key=lambda term: term[0].rank)


def by_field(terms: Sequence[Term]) -> list[Term]:
    """One term for all collaterals' margins, one for both thresholds, and so on."""
    families = {field: family[0] for family in _FAMILIES for field in family}
    ties: dict[str, list[Clause]] = {}
    for first, *_ in terms:
        ties.setdefault(families.get(first.field, first.field), []).append(first)
    return _joined(terms, ties.values())


def as_one(terms: Sequence[Term]) -> list[Term]:
    return _joined(terms, [[term[0] for term in terms]])


def moves_value(term: Term) -> bool:
    return term[0].field not in TRANSFERS


def title(changes: Sequence[FieldChange]) -> tuple[str, str | None]:
    """A term's name and its collateral. What a collateral comes or goes with is not named."""
    one_sided = {change.collateral for change in changes if change.field == "eligible"}
    named = [c for c in changes if c.field == "eligible" or c.collateral not in one_sided]
    names = sorted({change.collateral for change in changes if change.collateral})
    return " + ".join(dict.fromkeys(change.field for change in named)), ", ".join(names) or None
