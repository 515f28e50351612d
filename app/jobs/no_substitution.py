"""CSAs without substitution, alone and as one side of an amendment."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.checks.balances import initial_collateral_returned
from app.checks.inputs import Use, input_notices
from app.checks.terms import ignored_game_options
from app.checks.trades import trade_notices
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError, quote
from app.schemas.answers import caveats
from app.schemas.exhibits import PlanExhibit
from app.schemas.no_substitution import NoSubstitutionRequest, NoSubstitutionResponse
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio, seconds_to_book
from engines.csa import Csa
from engines.numerics import Array
from engines.posting import discounting, no_substitution
from engines.posting.game import Game
from engines.posting.no_substitution import Posting, forward_exposure


def plan_posting(request: NoSubstitutionRequest, pricer: Pricer) -> Outcome[NoSubstitutionResponse]:
    scene = request.scene()
    csa = replace(scene.csa(request.csa, "csa"), substitution=False)
    check_playable(scene, csa, "csa")
    if request.exposure is not None and request.trades is None:
        times, exposure = request.exposure.resolve(scene.clock)
        field, book, notices = "exposure.times", None, []
    elif request.trades is not None and request.exposure is None:
        pricer.afford(seconds_to_book(request.trades), "trades", "Split the book.")
        portfolio = Portfolio.of(request.trades, scene, request.missing_fixings)
        book = portfolio.book
        check_playable(scene, csa, "csa", book.foreign)
        if not book.horizon:
            raise InputError("trades", "No flow is left after today, so there is no exposure.")
        times, exposure = forward_exposure(book, scene.market, request.calls_per_year)
        field, notices = "calls_per_year", [*book.notices, *trade_notices(portfolio, scene)]
    else:
        raise InputError("exposure", "Give either exposure or trades, and not both.")

    rates = scene.rates(csa)
    posting = play(scene, csa, times, exposure, pricer, field)
    curve = posting.curve(rates, scene.market.base_curve)
    first, second = posting.allocations()
    balances = dict(zip(rates.names, (first, second), strict=False))
    use = Use(
        scene, {"csa": csa}, float(times[-1]), tuple(book.projections if book else ()), book=book
    )
    notices += [*initial_collateral_returned(use, "csa", posting), *ignored_game_options(request)]
    response = NoSubstitutionResponse(
        value=posting.value,
        value_with_substitution=posting.game.value_with_substitution(),
        error=posting.plan.error,
        times=times.tolist(),
        dates=scene.clock.dates(times),
        exposure=exposure.tolist(),
        allocations={name: balances[name].tolist() for name in csa.eligible},
        forward_rates=(-np.diff(curve.log_discount(times)) / np.diff(times)).tolist(),
        discount_factors=curve.discount(times).tolist(),
        warnings=caveats(input_notices(use) + notices),
    )
    return Outcome(response, exhibit=PlanExhibit(request.market.currency))


def play(
    scene: Scene,
    csa: Csa,
    times: Array,
    exposure: Array,
    pricer: Pricer,
    field: str,
    replayed: bool = False,
) -> Posting:
    """`field` is what to blame if there are too many calls. An amendment's game is `replayed`."""
    rates = scene.rates(csa)
    held = np.array([csa.initial_collateral.get(name, 0.0) for name in rates.names])
    game = Game.of(rates, scene.market.base_curve, times, exposure, held)
    seconds = no_substitution.cost(game) + replayed * discounting.cost(game)
    pricer.afford(seconds, field, "Use fewer calls.")
    return Posting.of(game)


def check_playable(scene: Scene, csa: Csa, field: str, foreign: Sequence[str] = ()) -> None:
    """Refuse what the game cannot represent: it has two collaterals, and one spread.

    Args:
        foreign: The other currencies that the trades are in.
    """
    model, base = scene.model, scene.market.base
    without = "Without substitution,"
    if len(csa.eligible) > 2:
        message = f"{without} two collaterals can be valued, and this CSA has {len(csa.eligible)}."
        raise InputError(f"{field}.eligible", f"{message} Keep the two that are cheapest.")
    terms = {
        "floor": csa.floor is not None,
        "floors": csa.floors,
        "fixed_rates": csa.fixed_rates,
        "haircuts": any(csa.haircuts.values()),
        "repo_haircuts": any(csa.repo_haircuts.values()),
    }
    for term, given in terms.items():
        if given:
            message = f"{without} {term} cannot be valued. Remove the term, or allow substitution."
            raise InputError(f"{field}.{term}", message)
    if csa.collateral_ratio < 1:
        message = f"{without} only a fully collateralised CSA can be valued. Set the ratio to 1."
        raise InputError(f"{field}.collateral_ratio", message)
    if model.is_stochastic(base):
        message = f"{without} the base {quote(base)} cannot be stochastic."
        raise InputError(f"model.factors.{base}", f"{message} Give factors to spreads over it.")
    for name in (a for c in (scene.market.currency, *foreign) for a in model.of_overnight(c)):
        message = f"{without} the exposure is today's forward profile, so its rate cannot move."
        raise InputError(f"model.{name}", f"{message} Remove this factor.")
    for name in filter(model.is_stochastic, csa.eligible):
        if model.factors[name].earlier and len(csa.eligible) > 1:
            message = f"{without} a spread's volatility cannot change by period. Give one number."
            raise InputError(f"model.factors.{name}.volatility", message)
    speeds = {
        model.factors[name].mean_reversion for name in csa.eligible if model.is_stochastic(name)
    }
    if len(speeds) > 1:
        raise InputError(
            f"model.factors.{csa.eligible[1]}.mean_reversion",
            f"{without} the spread between the two collaterals must be one factor. Give both the "
            "same mean reversion, or one of them no factor.",
        )
