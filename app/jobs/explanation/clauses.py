"""A CSA as single clauses, in one spelling, so that two CSAs can be compared and mixed."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from app.schemas.explanation import Setting
from engines.csa import ByParty, Csa

LISTS = ("they_post", "we_post")
THRESHOLDS = ("thresholds.theirs", "thresholds.ours")
TRANSFERS = ("minimum_transfer", "rounding")
_ZERO_IF_ABSENT = ("margins", "haircuts", "repo_haircuts")
_BY_COLLATERAL = ("fixed_rates", "floors", *_ZERO_IF_ABSENT)
FIELDS = (
    "eligible", *LISTS, *_BY_COLLATERAL, "floor", "margin_day_count", "collateral_ratio",
    *THRESHOLDS, "independent_amount", "funding_curve", "substitution", "initial_collateral",
    *TRANSFERS,
)  # fmt: skip


class Clause(NamedTuple):
    """A field of a CSA, and its collateral if it is for one."""

    field: str
    collateral: str = ""

    @property
    def rank(self) -> tuple[int, str]:
        """Its place in an order that no request can alter."""
        return FIELDS.index(self.field), self.collateral


Clauses = Mapping[Clause, Any]


def clauses_of(csa: Csa) -> dict[Clause, Any]:
    """A collateral that neither party may post is left out. A list of what one party may post is
    held as a False for each collateral that it leaves out."""
    rights = (True, True) if csa.substitution else csa.may_substitute
    whole = {
        "floor": csa.floor,
        "margin_day_count": csa.margin_accrual,
        "collateral_ratio": csa.collateral_ratio,
        **dict(zip(THRESHOLDS, csa.thresholds, strict=True)),
        "independent_amount": csa.independent_amount,
        "funding_curve": csa.funding_curve,
        "substitution": rights,
        "initial_collateral": {n: x for n, x in sorted(csa.initial_collateral.items()) if x},
        "minimum_transfer": csa.minimum_transfer,
        "rounding": csa.rounding,
    }
    found: dict[Clause, Any] = {Clause(field): value for field, value in whole.items()}
    lists = {field: getattr(csa, field) or csa.eligible for field in LISTS}
    for name in set().union(*lists.values()):
        found[Clause("eligible", name)] = True
        found |= {Clause(field, name): False for field in LISTS if name not in lists[field]}
        for field in _BY_COLLATERAL:
            value = getattr(csa, field).get(name)
            if value or (value is not None and field not in _ZERO_IF_ABSENT):
                found[Clause(field, name)] = value
    return found


def listed(clauses: Clauses, field: str) -> tuple[str, ...]:
    """The collaterals in `eligible`, `they_post` or `we_post`."""
    eligible = sorted(clause.collateral for clause in clauses if clause.field == "eligible")
    return tuple(name for name in eligible if clauses.get(Clause(field, name), True))


def csa_of(clauses: Clauses, base: str) -> Csa:
    """The CSA with these clauses, less any balance that its poster could not have posted."""
    whole = {clause.field: value for clause, value in clauses.items() if not clause.collateral}
    own: dict[str, Any] = {
        field: {c.collateral: clauses[c] for c in sorted(clauses) if c.field == field}
        for field in _BY_COLLATERAL
    }
    csa = Csa(
        listed(clauses, "eligible"),
        floor=whole["floor"],
        collateral_ratio=whole["collateral_ratio"],
        funding_curve=whole["funding_curve"] or base,
        substitution=all(whole["substitution"]),
        may_substitute=(False, False) if all(whole["substitution"]) else whole["substitution"],
        margin_accrual=whole["margin_day_count"],
        thresholds=ByParty._make(whole[field] for field in THRESHOLDS),
        independent_amount=whole["independent_amount"],
        they_post=listed(clauses, "they_post"),
        we_post=listed(clauses, "we_post"),
        **own,
    )
    held = whole["initial_collateral"].items()
    return replace(csa, initial_collateral={n: x for n, x in held if n in csa.postable[x < 0]})


def rates_identity(csa: Csa) -> Hashable:
    """Equal for two CSAs whose candidate rates are the same in any market."""
    funding = csa.funding_curve if csa.is_funded else None
    if not csa.collateral:
        return funding

    def accrued(rate: float | None) -> float | None:
        return None if rate is None else rate * csa.margin_accrual

    def interest(name: str) -> Hashable:
        if name in csa.fixed_rates:
            return accrued(csa.fixed_rates[name])
        return accrued(csa.margins.get(name, 0.0)), accrued(csa.floors.get(name))

    earned = tuple((name, interest(name), csa.cover(name)) for name in sorted(csa.collateral))
    return earned, accrued(csa.floor), csa.collateral_ratio, funding


def value_identity(csa: Csa) -> Hashable:
    """Equal for two CSAs under which any book is worth the same."""
    if not csa.collateral:
        return rates_identity(csa)
    held = tuple(sorted(csa.initial_collateral.items())) if any(csa.locked) else ()
    amounts = csa.thresholds, csa.independent_amount
    return rates_identity(csa), csa.postable, amounts, csa.locked, held


def setting(clauses: Clauses, clause: Clause) -> Setting:
    """A clause's value as a request would write it."""
    field, value = clause.field, clauses.get(clause)
    if clause.collateral and Clause("eligible", clause.collateral) not in clauses:
        return False if field in ("eligible", *LISTS) else None
    if value is None:
        return True if field in LISTS else 0.0 if field in _ZERO_IF_ABSENT else None
    if field == "margin_day_count":
        return "ACT/365F" if value == 1 else "ACT/360"
    if isinstance(value, tuple):
        theirs, ours = value
        value = theirs if theirs == ours else {"theirs": theirs, "ours": ours}
    return "unlimited" if value == math.inf else value
