"""The kinds of case. Each draws a request, posts it, and may post others to compare with it."""

from collections.abc import Callable
from typing import NamedTuple

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.cases import amendments, curves, imports, market_data, posting
from benchmarks.valid_requests.service import Service


class Kind(NamedTuple):
    """`weight` is about how many of 1,000 cases are of this kind. Dear kinds have less."""

    route: str
    weight: float
    play: Callable[[Dice, Service], None]


KINDS = {
    "curve": Kind("curves", 510, curves.curve),
    "rendered_curve": Kind("curves", 8, curves.rendered_curve),
    "comparison": Kind("curves/compare", 4, curves.comparison),
    "curve_batch": Kind("curves/batch", 18, curves.batch),
    "amendment": Kind("amendments", 105, amendments.amendment),
    "thresholds": Kind("amendments", 10, amendments.thresholds),
    "no_substitution": Kind("amendments", 4, amendments.no_substitution),
    "rendered_amendment": Kind("amendments", 4, amendments.rendered_amendment),
    "report": Kind("amendments", 1, amendments.report),
    "risk": Kind("amendments/risk", 4, amendments.risk),
    "range": Kind("amendments/range", 3, amendments.figure_range),
    "amendment_batch": Kind("amendments/batch", 6, amendments.batch),
    "trade_check": Kind("trades/check", 100, amendments.trade_check),
    "posting_plan": Kind("no-substitution", 6, posting.posting_plan),
    "sticky": Kind("sticky", 2.5, posting.sticky),
    "convexity": Kind("convexity", 125, posting.convexity),
    "market": Kind("markets", 20, market_data.market),
    "calibration": Kind("calibrations", 8, market_data.calibration),
    "implied": Kind("calibrations/implied", 3, market_data.implied),
    "curves_file": Kind("imports/curves", 8, imports.curves),
    "history_file": Kind("imports/history", 4, imports.history),
    "trades_file": Kind("imports/trades", 8, imports.trades),
    "quotes_file": Kind("imports/quotes", 10, imports.quotes),
    "csa_file": Kind("imports/csa", 19, imports.csa),
    "model_file": Kind("imports/model", 13.5, imports.model),
    "fixings_file": Kind("imports/fixings", 6, imports.fixings),
}


def kind_of(number: int) -> str:
    return Dice(f"kind {number}").weighted({name: kind.weight for name, kind in KINDS.items()})


def play(number: int, service: Service) -> None:
    """Run that case, which depends on its number alone."""
    KINDS[kind_of(number)].play(Dice(number), service)
