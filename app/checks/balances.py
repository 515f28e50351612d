"""The warning about the collateral that is held today, under a CSA without substitution."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.checks.use import Use
from engines.notices import Notice
from engines.posting.no_substitution import Posting

# Trades at par have an exposure today of under this share of its peak, and rightly no balance.
_AT_PAR = 0.02


def initial_collateral_returned(use: Use, field: str, posting: Posting) -> Iterator[Notice]:
    """A balance of 0 that is written out is taken as meant."""
    csa, game = use.csas[field], posting.game
    held, exposure = sum(game.held), float(game.exposure[0])
    if len(csa.eligible) < 2:
        return
    if held and held * exposure <= 0:
        fault = (
            f"adds up to {use.amount(held)}, but today's exposure is {use.amount(exposure)}. So "
            "all of it is taken as returned"
        )
        mend = "Positive means that we hold it: check the sign."
    elif not csa.initial_collateral and abs(exposure) > _AT_PAR * game.sizes.max():
        fault = f"is missing, but today's exposure is {use.amount(exposure)}. So none is held"
        mend = "Give the balances, or one of 0 if nothing is held."
    else:
        return
    yield Code.INITIAL_COLLATERAL_RETURNED.notice(
        f"{field}.initial_collateral {fault}, and the poster chooses afresh. With the exposure "
        f"already held in one collateral, the value would move by up to "
        f"{use.amount(posting.worth_of_first_choice())}. {mend}"
    )
