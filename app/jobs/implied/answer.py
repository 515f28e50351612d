"""From a finished fit to its answer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.jobs.implied import notices
from app.jobs.implied.misses import Misses
from app.jobs.implied.ranges import with_ranges_held
from app.jobs.implied.targets import Figure, Quoted
from app.jobs.implied.unmet import Nearest, unmet_notices
from app.schemas.answers import caveats
from app.schemas.implied.answer import Alternative, FittedParameter, ImpliedResponse, Residual
from app.schemas.model import ModelInput
from engines.fitting.determined import Slopes
from engines.fitting.search import Fit
from engines.notices import Notice
from engines.numerics import Array, Mask


@dataclass(frozen=True, eq=False)
class Fitted:
    """`nearest` is by the place of a quote that is not met."""

    misses: Misses
    fit: Fit
    nearest: dict[int, Nearest]

    def answer(self) -> ImpliedResponse:
        quotes, parameters = self.misses.quotes, list(self._parameters())
        figures = self.misses.figures(self._values)
        residuals = sorted(map(self._residual, quotes, figures), key=lambda each: each.quote)
        combinations = [[parameters[k].parameter for k in g] for g in self._slopes.combinations()]
        weak = [
            each.parameter
            for each, doubt in zip(parameters, self._doubts, strict=True)
            if each.uncertainty is not None and doubt > 1 and not self.nearest
        ]
        alternatives = [self._alternative(other.at) for other in self.fit.others]
        model, widened = self._model(self._values)
        warnings = [
            *unmet_notices(self.misses, figures, self.nearest),
            *([] if self.fit.finished else [notices.STOPPED]),
            *notices.unit_notices(quotes, figures),
            *notices.alternative_notices(parameters, alternatives),
            *notices.parameter_notices(parameters, combinations, weak),
            *notices.range_notices(widened),
            *self._valuation_notices(),
        ]
        return ImpliedResponse(
            met=all(each.met for each in residuals),
            model=model,
            parameters=parameters,
            residuals=residuals,
            undetermined=[each.parameter for each in parameters if not each.determined],
            combinations=combinations,
            alternatives=alternatives,
            warnings=caveats(warnings),
        )

    @cached_property
    def _values(self) -> list[float]:
        """A volatility that began at 0 goes back there, if no quote has a use for it."""
        trials = self.misses.trials
        values = trials.values(self.fit.best.at)
        for place, variable in enumerate(trials.variables):
            lifted = variable.low <= variable.start < variable.first == values[place]
            if lifted and self.fit.slopes.idle[place]:
                restored = [*values[:place], variable.start, *values[place + 1 :]]
                pairs = zip(*map(self.misses.figures, (values, restored)), strict=True)
                moves = (abs(a.value - b.value) for a, b in pairs)
                if all(m <= q.resolution for m, q in zip(moves, self.misses.quotes, strict=True)):
                    values = restored
        return values

    @cached_property
    def _at_bound(self) -> Mask:
        trials = self.misses.trials
        pairs = list(zip(trials.variables, self._values, strict=True))
        moved = np.array([value != variable.start for variable, value in pairs])
        boxed = np.array([variable.is_at_bound(value) for variable, value in pairs])
        return np.asarray(boxed | (moved & trials.at_edge(self.fit.best.at)))

    @cached_property
    def _held(self) -> Mask:
        """The variables that a bound fixes in the quotes' place."""
        pairs = zip(self.misses.trials.variables, self._values, strict=True)
        boxed = np.array([variable.is_at_bound(value) for variable, value in pairs])
        missed = np.abs(self.fit.best.misses).max() > 1
        return np.asarray(boxed & (missed | self.fit.slopes.idle))

    @cached_property
    def _slopes(self) -> Slopes:
        return self.fit.slopes.without(self._held)

    @cached_property
    def _doubts(self) -> Array:
        return self._slopes.uncertainty()

    def _parameters(self) -> Iterator[FittedParameter]:
        for place, variable in enumerate(self.misses.trials.variables):
            value, at_bound = self._values[place], bool(self._at_bound[place])
            determined = bool(self._held[place] or not self._slopes.open[place])
            doubt = self._doubts[place] * variable.slope(value)
            yield FittedParameter(
                parameter=variable.path,
                start=variable.start,
                value=value,
                determined=determined,
                uncertainty=doubt if determined and not at_bound else None,
                at_bound=at_bound,
            )

    def _residual(self, quoted: Quoted, figure: Figure) -> Residual:
        difference, met = figure.value - quoted.value, quoted.met(figure)
        nearest = None
        if not met and (own := self.nearest.get(quoted.place)):
            nearest = quoted.value if quoted.met(own.figure) else own.figure.value
        return Residual(
            quote=quoted.place,
            type=quoted.type,
            description=quoted.description,
            quoted=quoted.value,
            fitted=figure.value,
            difference=difference,
            unit=quoted.unit,
            difference_bp=quoted.basis_point and difference / quoted.basis_point,
            tolerance=quoted.tolerance,
            met=met,
            nearest=nearest,
            intrinsic=figure.intrinsic,
            error=figure.error if math.isfinite(figure.error or 0.0) else None,
            swap=quoted.swap,
        )

    def _model(self, values: list[float]) -> tuple[ModelInput, list[str]]:
        trials = self.misses.trials
        return with_ranges_held(trials.model_with(values), trials.model)

    def _alternative(self, point: Array) -> Alternative:
        trials = self.misses.trials
        values = trials.values(point)
        paths = (variable.path for variable in trials.variables)
        return Alternative(
            values=dict(zip(paths, values, strict=True)), model=self._model(values)[0]
        )

    def _valuation_notices(self) -> list[Notice]:
        scene, pricer = self.misses.trials.scene_with(self._values), self.misses.pricers[1]
        return [each for target in self.misses.targets for each in target.notices(scene, pricer)]
