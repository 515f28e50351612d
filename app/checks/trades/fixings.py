"""The warning for fixings that were estimated."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.trades.view import LegView, first_few
from app.problems import listing
from engines.notices import Notice
from engines.numerics import BASIS_POINT
from engines.portfolio.amendment import Amendment
from engines.portfolio.book import Source

_SHIFT = 50 * BASIS_POINT


def fixings_estimated(view: LegView, amendment: Amendment | None) -> Iterator[Notice]:
    (rows,) = np.nonzero(view.takes(Source.ESTIMATE))
    if not len(rows):
        return
    table, book = view.table, view.book
    names = dict.fromkeys(table.terms[k].projection for k in np.unique(table.term_places[rows]))
    trades = first_few((f"trades.{k}", view.portfolio.ids[k]) for k in table.owners[rows].tolist())
    value = view.on_base(book.legs.estimated, np.ones(len(book.floats))).sum()
    effect = f"the value on the base curve by about {view.amount(_SHIFT * value)}"
    if amendment:
        move = view.amount(_SHIFT * amendment.by_estimates().sum())
        effect = f"the compensation by {move}, and {effect}"
    yield Code.FIXINGS_ESTIMATED.notice(
        f"{trades}: fixings of {listing(names)} are absent, and each curve's first forward is "
        f"taken for them. 50 bp on all of them would move {effect}. Give them in market.fixings "
        "to settle it."
    )
