"""An amendment's explanation as a table."""

from app.render.tables import Table, money, tabulate
from app.schemas.amendments import AmendmentResponse
from app.schemas.explanation import Explanation, FieldChange, Setting

_HEADER = ["term", "collateral", "before", "after", "compensation", "error", "alone", "last"]


def explanation_table(answer: AmendmentResponse, explanation: Explanation) -> Table:
    """A row for each term that changes, below the amendment's own table."""
    rows = [
        [
            share.term,
            share.collateral,
            *(_settings(share.changes, side) for side in ("before", "after")),
            share.compensation,
            share.error,
            share.alone,
            share.last,
        ]
        for share in explanation.terms
    ]
    orders = f"{explanation.orders} orders" if explanation.orders else "every order"
    how = (
        f"Each term's share, averaged over {orders} of the changes. They add up to "
        f"{answer.currency} {money(answer.compensation)}"
    )
    return Table([how] if rows else ["No term changes"], _HEADER, rows, tabulate(answer))


def _settings(changes: list[FieldChange], side: str) -> str | float:
    """A single number stays one. Several fields are each named, less those that have no value."""
    if len(changes) == 1:
        value: Setting = getattr(changes[0], side)
        return value if isinstance(value, float) else _written(value)
    named = (
        f"{'.'.join(filter(None, (change.field, change.collateral)))} {_written(value)}"
        for change in changes
        if (value := getattr(change, side)) is not None
    )
    return "; ".join(named) or _written(None)


def _written(value: Setting) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_written(each)}" for name, each in value.items()) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.15g}"
    return value or "none"
