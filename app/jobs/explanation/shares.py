"""Each changed term's share of a compensation, by the fullest plan that the work allows."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.checks.codes import Code
from app.jobs.amending import Amended
from app.jobs.explanation.mixtures import FLAG, REMEDY
from app.jobs.explanation.plans import COMFORT, MOST_ON_CURVES, MOST_ON_PATHS, Plan, orders_of
from app.jobs.explanation.terms import Difference, Term, as_one, by_field, moves_value, title
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.runtime.errors import REFUSALS
from app.schemas.answers import caveats
from app.schemas.explanation import Explanation, TermShare
from engines.notices import Notice
from engines.numerics import Array
from engines.portfolio.shapley import Orders, reconciled

# Estimated core-seconds for paths beyond the fewest.
_SECONDS_FOR_PATHS = 8.0
_ROUNDING = 1e-14


def explain(amended: Amended, pricer: Pricer) -> Explanation:
    """The Shapley value of each term in which an amendment's CSAs differ.

    Raises:
        InputError: On `include_explanation`, if even the cheapest plan is over the work budget.
    """
    difference = Difference.of(amended.csas, amended.scene.market.base)
    changed = difference.terms()
    terms = [term for term in changed if moves_value(term)]
    idle = [_share(difference, term) for term in changed if not moves_value(term)]
    groupings = list(dict.fromkeys(map(tuple, (terms, by_field(terms)))))
    refused: Exception | None = None
    while groupings:
        tried = groupings[0]
        try:
            plan = _plan(amended, pricer, difference, groupings)
            tried = tuple(plan.terms)
            return _explanation(plan, idle, len(terms), refused)
        except REFUSALS as error:
            if isinstance(error, InputError) and error.errors[0][0] == FLAG:
                raise
            refused, groupings = error, [each for each in groupings if len(each) < len(tried)]
    # As one term, the only CSAs are the two that the amendment has valued.
    whole = Plan(amended, pricer, difference, as_one(terms), Orders(1))
    return _explanation(whole, idle, len(terms), refused)


def _plan(
    amended: Amended, pricer: Pricer, difference: Difference, groupings: Sequence[Sequence[Term]]
) -> Plan:
    """The first that is small enough and comfortably within the budget, or else the cheapest."""
    dear = []
    for terms in groupings:
        for orders in orders_of(len(terms)):
            plan = Plan(amended, pricer, difference, terms, orders)
            if plan.is_too_large:
                continue
            if plan.mixtures.seconds <= COMFORT * pricer.settings.work_budget_seconds:
                return plan
            dear.append(plan)
    plan = min(dear, key=lambda plan: plan.mixtures.seconds)
    pricer.afford(plan.mixtures.seconds, FLAG, REMEDY)
    return plan


def _explanation(
    plan: Plan, idle: list[TermShare], count: int, refused: Exception | None
) -> Explanation:
    """`count` is that of the terms before any were grouped."""
    orders, places, mixtures = plan.orders, plan.places, plan.mixtures
    # Compensation is value that is lost.
    weights = -orders.weights(places)
    budget = COMFORT * plan.pricer.settings.work_budget_seconds
    values, errors, paths = mixtures.value(
        weights, min(mixtures.seconds + _SECONDS_FOR_PATHS, budget)
    )
    values = values - values[list(mixtures.ends)].mean()
    shares, errors = _adding_up(weights, values, errors, plan.amended.amendment.compensation)
    found = [
        _share(plan.difference, term).model_copy(
            update={
                "compensation": float(shares[k]) + 0.0,
                "error": None if errors is None else float(errors[k]),
                "alone": _lost(values, places, 0, 1 << k),
                "last": _lost(values, places, orders.everyone ^ 1 << k, orders.everyone),
            }
        )
        for k, term in enumerate(plan.terms)
    ]
    return Explanation(
        terms=sorted(found + idle, key=lambda share: -abs(share.compensation)),
        method="orders" if orders.pairs else "shapley",
        orders=orders.pairs and 2 * orders.pairs,
        grouped=len(plan.terms) < count,
        valuations=len(mixtures.csas),
        paths=paths,
        warnings=caveats(_notices(plan, count, refused)),
    )


def _adding_up(
    weights: Array, values: Array, errors: Array | None, total: float
) -> tuple[Array, Array | None]:
    """Shares and their errors. On paths, the total has a sample of its own, so the shares that are
    least sure make up the gap to it, and their errors grow by as much."""
    shares = weights @ values
    shares[np.abs(shares) <= _ROUNDING * (np.abs(weights) @ np.abs(values))] = 0.0
    unsure = np.zeros(len(shares)) if errors is None else errors * (shares != 0)
    doubts = next((each for each in (unsure, shares) if each.any()), np.ones(len(shares)))
    moved = reconciled(shares, total, np.abs(doubts))
    return moved, None if errors is None else errors + np.abs(moved - shares)


def _lost(values: Array, places: dict[int, int], first: int, second: int) -> float:
    return float(values[places[first]] - values[places[second]])


def _share(difference: Difference, term: Term) -> TermShare:
    """With nothing to pay."""
    changes = difference.changes(term)
    name, collateral = title(changes)
    return TermShare(term=name, collateral=collateral, compensation=0, error=0, changes=changes)


def _notices(plan: Plan, count: int, refused: Exception | None) -> Iterator[Notice]:
    limits = (
        f"Every order of the {count} terms would pass the work allowed, or the limit of "
        f"{MOST_ON_CURVES} CSAs ({MOST_ON_PATHS} if simulated)."
    )
    if refused:
        yield Code.MIXTURE_NOT_VALUED.notice(
            "Terms are explained together, since a CSA with only some of them changed cannot be "
            f"valued: {refused}"
        )
    elif len(plan.terms) < count:
        yield Code.EXPLANATION_SIMPLIFIED.notice(f"{limits} So they are grouped by field.")
    if plan.orders.pairs:
        yield Code.EXPLANATION_SIMPLIFIED.notice(
            f"{limits} So each share is an average over {2 * plan.orders.pairs} fixed orders. The "
            "shares add up, but differ from Shapley values where three terms or more interact."
        )
    if obstacles := plan.mixtures.obstacles():
        yield Code.MIXTURE_NOT_VALUED.notice(
            f"Method auto valued {len(obstacles)} of the explanation's {len(plan.mixtures.csas)} "
            f"CSAs, since {obstacles[0]}. Any gap between the two methods is in the shares, and "
            "cancels in their sum. To avoid it, use auto throughout."
        )
