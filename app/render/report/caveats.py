"""Warnings in plain words, for a reader who has never seen a request.

A warning's own message names fields, gives advice, and may name what the copy to send leaves out.
"""

from collections.abc import Iterable
from typing import NamedTuple

from app.problems import quote
from app.render.report.markup import Cell, joined, words
from app.schemas.answers import Caveat

PLAIN = {
    "arbitrage": "The method chosen is an approximation that here values the choice of collateral "
    "at less than today's forward rates lock in, which cannot be right.",
    "check_currency": "A trade's floating rate is read from the curve of another currency's cash. "
    "The trade may be booked in the wrong currency.",
    "check_fx_adjustment": "A curve for foreign cash is unusually far from the base curve. It may "
    "be that currency's own rate, not yet converted, and the whole gap has been valued.",
    "check_fx_rate": "An exchange rate, in the market data or implied by a trade's amounts, is far "
    "from what would be expected. It was used as given.",
    "check_side": "A trade has both legs paid by the same party, so nothing is swapped. It was "
    "valued as given.",
    "check_spread_volatility": "The volatilities given imply that the gap between two collateral "
    "rates moves unusually fast, which raises the value of a choice between the two.",
    "check_units": "An input has an unusual size and may be in the wrong units, such as a "
    "percentage entered as a decimal. It was used as given.",
    "convention_assumed": "A convention that was not stated has been assumed, such as a trade's "
    "payment frequency or the days on which collateral is called.",
    "correlation_assumed": "No correlation was given for some pairs of rates, so those are taken "
    "to move independently.",
    "correlation_not_matched": "The method chosen is an approximation that could not match every "
    "correlation given.",
    "curve_frozen": "A curve is held still while the base curve moves, so the gap between the two "
    "is as volatile as the base itself. That may overstate the value of a choice.",
    "explanation_simplified": "Too many terms change to try every order of change, so the split "
    "by term is approximate. The shares still add up, and the total is not affected.",
    "exposure_certain": "The trades' value is taken to follow today's forward rates exactly. "
    "Without substitution its moves are the only chance to change collateral, and that is missed.",
    "extrapolated": "Some payments fall after the last point of a curve, whose last forward rate "
    "has been continued.",
    "field_ignored": "An input was given that has no effect on this valuation.",
    "fixings_estimated": "Some past fixings of floating rates were not available, and have been "
    "estimated from today's curves.",
    "floor_in_market_currency": "The floor is applied to what foreign cash earns once converted. "
    "Most CSAs floor each currency's own rate, which can be worth a very different amount.",
    "floor_without_volatility": "Interest rates are taken not to move, so most of a floor's time "
    "value is missing.",
    "funding_without_volatility": "The funding rate is held at today's forward rates while the "
    "base rate moves.",
    "fx_looks_inverted": "An exchange rate, or a trade's two amounts, would look more usual the "
    "other way round. The input was used as given.",
    "holidays_unknown": "Some dates lie beyond the known holidays of a calendar, so a payment may "
    "be out by a day or more.",
    "initial_collateral_returned": "The collateral held today was not given, or does not match "
    "the trades' value. The posting party is taken to choose afresh what to post.",
    "mixture_not_valued": "A CSA with only some of the terms changed could not be valued in the "
    "same way, so the split by term is coarser. The total is not affected.",
    "no_volatility": "A rate that matters here has been given no volatility, so the value that "
    "comes from its moves is missing, from the figure and from its range.",
    "noisy_forwards": "The cheapest collateral flips back and forth between neighbouring points of "
    "the curves. If that is noise in the data, it overstates the value of the choice.",
    "pillars_differ": "The curves are given at different dates, and part of the value comes only "
    "from how each is interpolated.",
    "policies_miss": "Without substitution, the posting rules that were simulated fall short of "
    "the best possible on these trades. The numerical error does not cover the shortfall.",
    "projection_assumed": "A swap does not say which rate it floats on, so the base curve has been "
    "used.",
    "range_ignored": "A range was given for a parameter that the model holds fixed here, so that "
    "range is not used.",
    "range_narrowed": "Moved alone, some parameters cannot cover the range given, since the model "
    "would not be valid. The overall range covers all that is valid.",
    "range_not_settled": "The range was worked out with limited computing time, so it is "
    "approximate, and the true range may be wider than the one shown.",
    "range_not_valued": "Some plausible parameters could not be valued, so the true range may be "
    "wider than the one shown.",
    "range_widened": "A parameter lies outside the range given for it, so that range has been "
    "widened to include it.",
    "sensitivity_not_available": "Some sensitivities could not be calculated.",
    "tolerance_not_met": "The calculation stopped short of the accuracy that was asked for. The "
    "numerical error stated is the one that was reached.",
    "trades_not_imported": "Some trades of the book could not be read, and are in no figure.",
    "unpaid_notional_assumed": "A period has ended and is not yet paid. Its notional was not "
    "given, so that of the running period is used, which hardly moves the compensation.",
    "unpaid_rate_assumed": "A period has ended and is not yet paid. Its rate was not given, so "
    "that of the running period is used, which hardly moves the compensation.",
}
# For the internal copy, where a warning's own message does not say how to mend it.
_MENDS = {
    "correlation_assumed": "List each pair in model.correlations, with 0 if that is meant.",
    "correlation_not_matched": "Use method auto.",
    "extrapolated": "Give the curves out to the last payment.",
    "tolerance_not_met": "Ask for more paths or steps, or accept a larger tolerance_bp.",
}
_UNKNOWN = "The calculation raised a caution, which the party that prepared it can explain."
# In these warnings, each curve that the message quotes is one that it is about.
_ABOUT_CURVES = {
    "correlation_assumed", "extrapolated", "funding_without_volatility", "no_volatility",
    "pillars_differ",
}  # fmt: skip


class Plain(NamedTuple):
    """All the warnings of one code: in plain words, and as they were raised."""

    code: str
    sentence: Cell
    messages: list[str]

    @property
    def mend(self) -> str:
        return _MENDS.get(self.code, "")


def in_plain_words(warnings: Iterable[Caveat], subjects: dict[str, Cell]) -> list[Plain]:
    """`subjects` are the curves and factors that may be named, each with what to call it."""
    messages: dict[str, list[str]] = {}
    for warning in dict.fromkeys(warnings):
        messages.setdefault(warning.code, []).append(warning.message)
    found = []
    for code, texts in messages.items():
        sentence, text = words("{}", PLAIN.get(code, _UNKNOWN)), " ".join(texts)
        named = [shown for key, shown in subjects.items() if quote(key) in text]
        if named and code in _ABOUT_CURVES:
            sentence += words(" This concerns: {}.", joined(named))
        found.append(Plain(code, sentence, texts))
    return found
