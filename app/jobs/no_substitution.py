"""The posting plan of a CSA without substitution."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from app.checks.balances import (
    FirstCall,
    calls_left_out,
    exposure_certain,
    initial_collateral_returned,
    policies_miss,
)
from app.checks.inputs import Use, input_notices
from app.checks.terms import ignored_game_options
from app.checks.trades import trade_notices
from app.jobs.outcome import Outcome
from app.jobs.playing import as_played, exact_obstacle, play
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.schemas.answers import caveats
from app.schemas.exhibits import PlanExhibit
from app.schemas.no_substitution import (
    GameSimulation,
    NoSubstitutionRequest,
    NoSubstitutionResponse,
)
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio, seconds_to_book
from engines.csa import Csa
from engines.ctd.estimate import bounded_exp
from engines.exposure.draws import points_for
from engines.exposure.simulation import Simulation
from engines.notices import Notice, TooMuchWorkError
from engines.numerics import Array, running_total
from engines.portfolio.book import Book
from engines.portfolio.booking import book_of
from engines.posting.no_substitution import forward_exposure, simulated_calls
from engines.posting.simulated.game import SimulatedGame
from engines.posting.simulated.outcome import outcome


class _Plan(NamedTuple):
    """A game's outcome by either method. Balances are signed, and by collateral.

    Attributes:
        log_discounts: At `times`, on the rate that the collateral earns.
        figures: The answer's values and errors, by field.
    """

    times: Array
    exposure: Array
    held: Mapping[str, Array]
    posted: Mapping[str, Array]
    log_discounts: Array
    figures: dict[str, Any]
    first_call: FirstCall
    notices: list[Notice]
    game: SimulatedGame | None = None


def plan_posting(request: NoSubstitutionRequest, pricer: Pricer) -> Outcome[NoSubstitutionResponse]:
    scene = request.scene()
    given = (
        request.csa.model_copy(update={"substitution": False})
        if all(request.csa.rights)
        else request.csa
    )
    csa, (book, profile, notices) = scene.csa(given, "csa"), _exposure(request, scene, pricer)
    horizon = float(profile[0][-1]) if profile else book.horizon
    played = as_played(scene, csa, book, horizon)
    obstacle = exact_obstacle(scene, played, "csa", book)
    if obstacle and request.method == "exact":
        raise obstacle
    simulated = bool(obstacle) or request.method == "simulation"
    plan = (_by_simulation if simulated else _exactly)(
        request, scene, played, book, profile, pricer
    )

    trades = None if profile else book
    use = Use(scene, {"csa": csa}, horizon, tuple(book.projections), book=trades)
    use = replace(use, on_paths=simulated, moving_coupons=simulated)
    notices += [*plan.notices, *initial_collateral_returned(use, "csa", plan.first_call)]
    notices += [*exposure_certain(use), *calls_left_out(use, plan.times)]
    if plan.game:
        notices += policies_miss(use, "csa", plan.game)
    nothing = np.zeros(len(plan.exposure))
    held, posted = (
        {n: part.get(n, nothing) + 0.0 for n in csa.eligible} for part in (plan.held, plan.posted)
    )
    response = NoSubstitutionResponse(
        **plan.figures,
        times=plan.times.tolist(),
        dates=scene.clock.dates(plan.times),
        exposure=plan.exposure.tolist(),
        allocations={name: (held[name] + posted[name]).tolist() for name in csa.eligible},
        held={name: values.tolist() for name, values in held.items()},
        posted={name: values.tolist() for name, values in posted.items()},
        forward_rates=(-np.diff(plan.log_discounts) / np.diff(plan.times)).tolist(),
        discount_factors=bounded_exp(
            plan.log_discounts, plan.times, "The discount factor"
        ).tolist(),
        warnings=caveats(
            [*input_notices(use), *notices, *ignored_game_options(request, simulated)]
        ),
    )
    return Outcome(response, exhibit=PlanExhibit(request.market.currency))


def _exposure(
    request: NoSubstitutionRequest, scene: Scene, pricer: Pricer
) -> tuple[Book, tuple[Array, Array] | None, list[Notice]]:
    """The trades and the warnings on them; or an empty book, and the times and values given."""
    if (request.exposure is None) == (request.trades is None):
        raise InputError("exposure", "Give either exposure or trades, and not both.")
    if request.exposure is not None:
        return book_of([], 0), request.exposure.resolve(scene.clock), []
    assert request.trades is not None
    pricer.afford(seconds_to_book(request.trades), "trades", "Split the book.")
    portfolio = Portfolio.of(request.trades, scene, request.missing_fixings)
    if not portfolio.book.horizon:
        raise InputError("trades", "No flow is left after today, so there is no exposure.")
    return portfolio.book, None, [*portfolio.book.notices, *trade_notices(portfolio, scene)]


def _exactly(
    request: NoSubstitutionRequest,
    scene: Scene,
    csa: Csa,
    book: Book,
    profile: tuple[Array, Array] | None,
    pricer: Pricer,
) -> _Plan:
    times, exposure = profile or forward_exposure(book, scene.market, request.calls_per_year)
    field, rates = "exposure.times" if profile else "calls_per_year", scene.rates(csa)
    posting = play(scene, csa, times, exposure, pricer, field)
    balances = dict(zip(rates.names, posting.allocations(), strict=False))
    figures = {
        "value": posting.value,
        "value_with_substitution": posting.game.value_with_substitution(),
        "error": posting.plan.error,
        "method": "grid" if posting.game.volatility else "exact",
    }
    return _Plan(
        times,
        exposure,
        {name: values * (exposure > 0) for name, values in balances.items()},
        {name: values * (exposure < 0) for name, values in balances.items()},
        posting.curve(rates, scene.market.base_curve).log_discount(times),
        figures,
        FirstCall.of_posting(posting),
        [],
    )


def _by_simulation(
    request: NoSubstitutionRequest,
    scene: Scene,
    csa: Csa,
    book: Book,
    profile: tuple[Array, Array] | None,
    pricer: Pricer,
) -> _Plan:
    for currency in book.foreign:
        scene.check_model_for(currency, csa)
    csas = [csa, csa.posting(())] if csa.is_funded else [csa]
    simulation = Simulation.of(book, scene.market, scene.model, csas, request.simulation.seed)
    times, given = profile or (simulated_calls(simulation, request.calls_per_year), None)
    game, paths = (
        SimulatedGame(simulation, csa, times, given, request.method == "auto"),
        request.simulation.paths,
    )
    try:
        found = outcome(game, points_for(paths), pricer.settings.work_budget_seconds)
    except TooMuchWorkError as error:
        field = "simulation.paths" if paths else "exposure.times" if profile else "calls_per_year"
        raise InputError(field, f"{error} Use fewer {'paths or ' * bool(paths)}calls.") from None
    balances = {
        party.sign: dict(zip(party.names, party.sign * sizes, strict=True))
        for party, sizes in zip(game.parties, found.balances, strict=True)
    }
    figures: dict[str, Any] = {
        "value": found.value,
        "value_with_substitution": found.with_substitution,
        "funding_value": found.funding,
    }
    if game.resolution:
        figures |= {"method": "search", "error": game.policy_gap}
    else:
        figures |= {
            "method": "simulation",
            "error": found.errors[0],
            "policy_gap": game.policy_gap,
            "simulation": GameSimulation(
                paths=found.paths, error_with_substitution=found.errors[1]
            ),
        }
    every = (values for by_name in balances.values() for values in by_name.values())
    return _Plan(
        times,
        sum(every, np.zeros(len(times) - 1)),
        balances.get(1.0, {}),
        balances.get(-1.0, {}),
        -scene.market.base_curve.integral(times) - running_total(found.spreads * np.diff(times)),
        figures,
        FirstCall.of_game(game),
        found.notices(),
        game,
    )
