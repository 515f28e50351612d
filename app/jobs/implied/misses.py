"""How far each trial model is from the quotes."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from app.jobs.implied.pricer import TrialPricer
from app.jobs.implied.targets import Figure, Quoted, Target
from app.jobs.implied.trials import Trials
from app.problems import InputError
from app.runtime import cancellation
from engines.fitting.problem import NoValueError
from engines.notices import OutOfRangeError
from engines.numerics import Array

_SECONDS_A_TRIAL, _SECONDS_A_VARIABLE = 3e-4, 3e-5
# In tolerances. A larger miss would overflow when it is squared and summed.
_LARGEST_MISS = 1e100


class Misses:
    """The `Quotes` of a fit: every quote of some targets, or `only` one of them."""

    def __init__(
        self,
        targets: Sequence[Target],
        trials: Trials,
        pricers: tuple[TrialPricer, TrialPricer],
        only: Quoted | None = None,
    ) -> None:
        """`pricers` are the rough one and the exact."""
        self.targets, self.trials, self.pricers = targets, trials, pricers
        listed = [each for target in targets for each in target.quotes]
        self._rows = [k for k, each in enumerate(listed) if only is None or each is only]
        self.quotes = [listed[k] for k in self._rows]
        self._quoted = np.array([each.value for each in self.quotes])
        self._tolerances = np.array([each.tolerance for each in self.quotes])
        self.resolution = np.array([each.resolution for each in self.quotes]) / self._tolerances
        self.noise = np.array([each.noise for each in self.quotes])
        self._figures = lru_cache(maxsize=512)(self._value)

    def alone(self, quoted: Quoted) -> "Misses":
        own = [target for target in self.targets if any(q is quoted for q in target.quotes)]
        return Misses(own, self.trials, self.pricers, quoted)

    @property
    def spent(self) -> float:
        return self.pricers[0].work.spent

    def rough(self, point: Array) -> Array:
        return self._misses(point, exact=False)

    def exact(self, point: Array) -> Array:
        return self._misses(point, exact=True)

    def figures(self, values: Sequence[float]) -> list[Figure]:
        """The exact ones, for values of the variables."""
        return self._figures(tuple(values), True)

    def _misses(self, point: Array, exact: bool) -> Array:
        try:
            figures = self._figures(tuple(self.trials.values(point)), exact)
        except (InputError, OutOfRangeError) as error:
            raise NoValueError from error
        misses = (np.array([figure.value for figure in figures]) - self._quoted) / self._tolerances
        if not np.abs(misses).max() < _LARGEST_MISS:
            message = "The quotes cannot be valued with this model. Lower its volatilities."
            raise NoValueError from OutOfRangeError(message, "model")
        return np.asarray(misses)

    def _value(self, values: tuple[float, ...], exact: bool) -> list[Figure]:
        cancellation.checkpoint()
        pricer, scene = self.pricers[exact], self.trials.scene_with(values)
        pricer.work.spent += _SECONDS_A_TRIAL + _SECONDS_A_VARIABLE * len(values)
        figures = [each for target in self.targets for each in target.figures(scene, pricer)]
        return [figures[k] for k in self._rows]
