"""An amendment's simulated exposure: its work within the budget, and its profile."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.problems import InputError
from app.schemas.amendments import AmendmentTerms
from app.schemas.exposure import ExposureProfile, SimulationUsed
from app.schemas.scene import Scene
from engines.csa import Csa, FactorModel
from engines.exposure.amendment import Estimate
from engines.exposure.profile import profile
from engines.exposure.simulation import Simulation
from engines.notices import TooMuchWorkError
from engines.portfolio.book import Book
from engines.portfolio.valuation import WITHOUT_VOLATILITY


def model_in_use(scene: Scene, terms: AmendmentTerms) -> FactorModel:
    return FactorModel() if terms.engine.method in WITHOUT_VOLATILITY else scene.model


def simulation_of(scene: Scene, terms: AmendmentTerms, book: Book, csas: list[Csa]) -> Simulation:
    seed = terms.simulation.under(terms.engine).seed
    return Simulation.of(book, scene.market, model_in_use(scene, terms), csas, seed)


@contextmanager
def within_budget(terms: AmendmentTerms) -> Iterator[None]:
    """Refuse a simulation that is too dear, by the option that makes it so."""
    try:
        yield
    except TooMuchWorkError as error:
        for part in ("simulation", "engine"):
            for option in ("paths", "steps_per_year"):
                if getattr(getattr(terms, part), option, None):
                    message = f"{error} Use fewer paths, or fewer steps."
                    raise InputError(f"{part}.{option}", message) from None
        raise InputError("trades", f"{error} Use fewer currencies, factors or calls.") from None


def simulation_used(estimate: Estimate) -> SimulationUsed:
    return SimulationUsed(
        paths=estimate.paths,
        steps=len(estimate.stage.times) - 1,
        steps_per_year=estimate.steps_per_year,
        tolerance=estimate.tolerance,
        sampling_error=estimate.errors.sampling,
        step_error=estimate.errors.steps,
        regression_error=estimate.errors.regions,
        plan_error=estimate.plan_error,
    )


def exposure_profile(
    scene: Scene, terms: AmendmentTerms, book: Book, csas: list[Csa]
) -> ExposureProfile | None:
    """None if nothing is left to pay."""
    if not book.horizon:
        return None
    found = profile(simulation_of(scene, terms, book, csas), csas)
    return ExposureProfile(
        times=found.times.tolist(),
        dates=scene.clock.dates(found.times),
        discount_factors=found.discounts.tolist(),
        expected_positive=found.positive.tolist(),
        expected_negative=found.negative.tolist(),
        discounted_positive=(found.positive * found.discounts).tolist(),
        discounted_negative=(found.negative * found.discounts).tolist(),
        quantile_5=found.quantiles[0].tolist(),
        quantile_95=found.quantiles[1].tolist(),
        collateral_before=found.collateral[0].tolist(),
        collateral_after=found.collateral[1].tolist(),
        paths=found.paths,
    )
