"""Warnings about a CSA without substitution: its balances, exposure, calls and policies."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

import numpy as np

from app.checks.codes import Code
from app.checks.thresholds import missing_factors
from app.checks.use import Use
from engines.notices import Notice
from engines.numerics import Array
from engines.posting.no_substitution import MOST_PAYMENT_CALLS, Posting
from engines.posting.simulated.audit import miss_on_forwards
from engines.posting.simulated.game import TOLERANCE, SimulatedGame

# Trades at par have an exposure today of under this share of its peak, and rightly no balance.
_AT_PAR = 0.02
# A balance under this share of what is due, of a million or more, may be in thousands or millions.
_OTHER_UNITS, _LARGE = 0.002, 1e6


class FirstCall(NamedTuple):
    """The collateral that is due at it, the most that is expected at any call, and what finds the
    worth of choosing afresh."""

    due: float
    peak: float
    worth: Callable[[], float]

    @classmethod
    def of_posting(cls, posting: Posting) -> Self:
        game = posting.game
        return cls(float(game.exposure[0]), float(game.sizes.max()), posting.worth_of_first_choice)

    @classmethod
    def of_game(cls, game: SimulatedGame) -> Self:
        return cls(*game.first_call, game.worth_of_first_choice)


def initial_collateral_returned(use: Use, field: str, first: FirstCall) -> Iterator[Notice]:
    """A balance of 0 that is written out is taken as meant."""
    csa, exposure = use.csas[field], first.due
    held, what = sum(csa.initial_collateral.values()), "exposure"
    if csa.has_thresholds or csa.collateral_ratio < 1:
        what = "call for collateral"
    matters = csa.locked[exposure < 0] and abs(exposure) > _AT_PAR * first.peak
    if held and held * exposure <= 0 and any(csa.locked):
        fault = (
            f"adds up to {use.amount(held)}, but today's {what} is {use.amount(exposure)}. So "
            "all of it is taken as returned"
        )
        mend = "Positive means that we hold it: check the sign."
    elif matters and not csa.initial_collateral:
        fault = f"is missing, but today's {what} is {use.amount(exposure)}. So none is held"
        mend = "Give the balances, or one of 0 if nothing is held."
    elif matters and abs(exposure) > _LARGE and 0 < abs(held) < _OTHER_UNITS * abs(exposure):
        fault = (
            f"adds up to {use.amount(held)}, but today's {what} is {use.amount(exposure)}. So "
            "next to none is held"
        )
        mend = "Write the balances in full, and not in thousands or millions."
    else:
        return
    yield Code.INITIAL_COLLATERAL_RETURNED.notice(
        f"{field}.initial_collateral {fault}, and the poster chooses afresh. With the exposure "
        f"already held in one collateral, the value would move by up to "
        f"{use.amount(first.worth())}. {mend}"
    )


def exposure_certain(use: Use) -> Iterator[Notice]:
    """Where the exposure is simulated, `no_volatility` says the same."""
    locked = any(any(csa.locked) for csa in use.csas.values())
    if locked and use.with_volatility and not use.on_paths and (missing := missing_factors(use)):
        yield Code.EXPOSURE_CERTAIN.notice(
            f"There is no factor for {missing.names}, so the exposure is taken as today's forward "
            "profile. Without substitution, its moves are the poster's only way to change what is "
            f"posted. Add each to {missing.homes}, with a volatility of 0 if that is meant."
        )


def calls_left_out(use: Use, calls: Array) -> Iterator[Notice]:
    """It matters little once calls are weekly."""
    dates = use.book.times if use.book else calls
    if len(calls) < 50 * calls[-1] and not np.isin(dates, calls).all():
        yield Code.CONVENTION_ASSUMED.notice(
            f"The trades pay on {len(dates):,} dates. Collateral is called on the "
            f"{MOST_PAYMENT_CALLS} with the largest payments, and as calls_per_year says. If it is "
            "called every day, set calls_per_year to 365."
        )


def policies_miss(use: Use, field: str, game: SimulatedGame) -> Iterator[Notice]:
    miss = miss_on_forwards(game)
    if miss > TOLERANCE * game.stake + 1e-9:
        yield Code.POLICIES_MISS.notice(
            f"With every volatility at 0, the policies for {field} miss best play by "
            f"{use.amount(miss)}, as they can when a few large calls are known in advance. Neither "
            "error nor policy_gap covers that. By default, a request with no volatility is "
            "searched instead: compare with that."
        )
