"""Which method plays a CSA without substitution, and the exact one's game."""

from dataclasses import replace

import numpy as np

from app.jobs.pricer import Pricer
from app.problems import InputError, quote
from app.schemas.csa import term_without_curve
from app.schemas.scene import Scene
from engines.csa import Csa
from engines.numerics import Array
from engines.portfolio.book import Book
from engines.posting import discounting, no_substitution
from engines.posting.game import Game
from engines.posting.no_substitution import Posting
from engines.posting.simulated.pruning import pruned


def as_played(scene: Scene, csa: Csa, book: Book | None, horizon: float) -> Csa:
    """As it is, if the exact method takes it; or else less any collateral that no one wants."""
    if exact_obstacle(scene, csa, "", book) is None:
        return replace(csa, eligible=csa.collateral)
    return pruned(csa, scene.market, scene.model, horizon)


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


def exact_obstacle(scene: Scene, csa: Csa, field: str, book: Book | None) -> InputError | None:
    """What the exact method cannot represent: it has two collaterals, one spread between them, and
    an exposure that is certain."""
    found = _in_terms(csa, field) or _in_model(scene, csa, book)
    if found is None:
        return None
    return InputError(found[0], f"Method exact {found[1]}. Use method auto, which simulates it.")


def _in_terms(csa: Csa, field: str) -> tuple[str, str] | None:
    if len(csa.collateral) > 2:
        return f"{field}.eligible", f"takes two collaterals, and this CSA has {len(csa.collateral)}"
    if csa.has_thresholds or not csa.has_curve:
        return f"{field}.{term_without_curve(csa)}", "cannot value this term"
    terms = {
        "floor": csa.floor is not None,
        "floors": csa.floors,
        "fixed_rates": csa.fixed_rates,
        "haircuts": any(csa.haircuts.values()),
        "repo_haircuts": any(csa.repo_haircuts.values()),
        "collateral_ratio": csa.collateral_ratio < 1,
        "substitution": len(set(csa.locked)) > 1,
    }
    term = next((term for term, given in terms.items() if given), None)
    return (f"{field}.{term}", "cannot value this term") if term else None


def _in_model(scene: Scene, csa: Csa, book: Book | None) -> tuple[str, str] | None:
    market, model, foreign = scene.market, scene.model, book.foreign if book else []
    if model.is_outright(market):
        return f"model.factors.{market.base}", f"cannot have the base {quote(market.base)} move"
    moving = [a for name in (market.currency, *foreign) for a in model.of_overnight(name)]
    moving += [f"fx.{name}" for name in foreign if model.fx.get(name)]
    moving += [f"factors.{n}" for n in (book.projections if book else ()) if model.is_stochastic(n)]
    if moving:
        return f"model.{moving[0]}", "takes the exposure as certain, and this factor moves it"
    spreads = list(filter(model.is_stochastic, csa.collateral)) * (len(csa.collateral) > 1)
    for name in spreads:
        if model.factors[name].earlier:
            return f"model.factors.{name}.volatility", "takes no volatility by period"
    if len({model.factors[name].mean_reversion for name in spreads}) > 1:
        field = f"model.factors.{spreads[1]}.mean_reversion"
        return field, "needs one mean reversion for the spread between the two collaterals"
    return None
