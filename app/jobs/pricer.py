"""Curves for the jobs: from the cache, or solved within the work budget."""

import math
from dataclasses import dataclass
from functools import partial

from app.problems import InputError
from app.runtime.admission import afford
from app.runtime.cache import CurveCache
from app.runtime.digest import curve_key
from app.runtime.helpers import Helpers
from app.runtime.settings import Settings
from app.runtime.shared_cache import SharedCache
from app.schemas.known_markets import KnownMarkets
from engines.ctd import fd, mc, methods
from engines.ctd.estimate import CurveEstimate
from engines.model import GaussianRates
from engines.notices import TooMuchWorkError, UnsupportedError


def horizon_for(longest: float) -> float:
    """Whole years, so that requests with other tenors or trades find the same cached curve."""
    return float(max(1, math.ceil(longest)))


@dataclass(frozen=True)
class Solved:
    estimate: CurveEstimate
    key: str
    cached: bool


class Pricer:
    """What jobs share from one request to the next."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        shared = SharedCache(settings.redis_url, settings) if settings.redis_url else None
        self.cache = CurveCache(settings.cache_bytes * 5 // 8, shared)
        self.markets = KnownMarkets(settings.cache_bytes // 8)
        self.helpers = Helpers(settings.usable_cores - 1)

    def afford(self, seconds: float, field: str, remedy: str) -> None:
        afford(self.settings, seconds, field, remedy)

    def curves(
        self, problems: list[GaussianRates], longest: float, options: methods.Options
    ) -> list[Solved]:
        """A curve for each set of rates, good up to `longest` years. Equal rates share one."""
        horizon = horizon_for(longest)
        keys = [curve_key(rates, horizon, options) for rates in problems]
        distinct = dict(zip(keys, problems, strict=True))
        self._admit([r for key, r in distinct.items() if key not in self.cache], horizon, options)
        solved = {}
        for key, rates in distinct.items():
            estimate, cached = self.cache.get(key, partial(methods.solve, rates, horizon, options))
            solved[key] = Solved(estimate, key, cached)
        return [solved[key] for key in keys]

    def _admit(
        self, problems: list[GaussianRates], horizon: float, options: methods.Options
    ) -> None:
        try:
            methods.admit(problems, horizon, options, self.settings.work_budget_seconds)
        except UnsupportedError as error:
            raise InputError("engine.method", str(error)) from None
        except TooMuchWorkError as error:
            field, remedy = (
                "engine",
                "Use fewer steps, pillars or collaterals, or a shorter horizon.",
            )
            if isinstance(options, mc.Options) and options.paths:
                field, remedy = (
                    "engine.paths",
                    f"Use fewer than {options.paths:,} paths, or fewer steps.",
                )
            elif isinstance(options, fd.Options) and options.space_steps:
                field, remedy = "engine.space_steps", "Use fewer steps in space or in time."
            raise InputError(field, f"{error} {remedy}") from None
