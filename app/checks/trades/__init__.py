"""Warnings on trades. Each covers all the trades that it applies to."""

from app.checks.trades import conventions, fixings, fx, ignored, units
from app.checks.trades.view import LegView
from app.schemas.market import ResolvedMarket
from app.schemas.trades import Portfolio
from engines.notices import Notice
from engines.portfolio.amendment import Amendment

_OF_LEGS = (
    units.check_units,
    units.check_fixings,
    conventions.projection_assumed,
    conventions.projection_is_cash,
    conventions.convention_assumed,
    conventions.check_sides,
    fx.check_set_notionals,
    conventions.holidays_unknown,
    ignored.field_ignored,
)


def trade_notices(
    portfolio: Portfolio, market: ResolvedMarket, amendment: Amendment | None = None
) -> list[Notice]:
    """`amendment` puts a figure on estimated fixings."""
    notices = list(fx.check_agreed_rates(portfolio, market))
    table = portfolio.book.table
    if table is None or not len(table.owners):
        return notices
    view = LegView(portfolio, market, table)
    notices += [notice for check in _OF_LEGS for notice in check(view)]
    return [*notices, *fixings.fixings_estimated(view, amendment)]
