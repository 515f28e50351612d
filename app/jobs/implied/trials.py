"""The models that a fit tries: from coordinates to a valid model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.jobs.implied.free import Variable, spread_volatilities
from app.problems import InputError
from app.schemas.fields import MAX_VOLATILITY
from app.schemas.market import fold
from app.schemas.model import ModelInput
from app.schemas.parameters import Parameter, with_values
from app.schemas.scene import Scene
from engines.fitting.problem import Space
from engines.numerics import Array, Mask

# The smallest eigenvalue that a trial may have, and one that leaves room to move every way.
_ROUNDING, _ROOMY = -5e-11, 0.01


@dataclass(frozen=True, eq=False)
class Trials:
    """`model` is the starting one, and `scene` has its market."""

    model: ModelInput
    variables: Sequence[Variable]
    scene: Scene

    def values(self, point: Array) -> list[float]:
        return [v.value(at) for v, at in zip(self.variables, point.tolist(), strict=True)]

    def model_with(self, values: Sequence[float]) -> ModelInput:
        changes: dict[Parameter, float] = {}
        for variable, value in zip(self.variables, values, strict=True):
            if variable.parameter:
                changes[variable.parameter] = value
            else:
                for spread in spread_volatilities(self.model):
                    changes[spread] = min(value * spread.value_in(self.model), MAX_VOLATILITY)
        return with_values(self.model, changes)

    def scene_with(self, values: Sequence[float]) -> Scene:
        model = self.model_with(values).resolve(self.scene.names, self.scene)
        return replace(self.scene, model=model)

    @cached_property
    def space(self) -> Space:
        first, lower, upper = self._box
        sizes = np.array([variable.kind == "volatility" for variable in self.variables])
        return Space(self._valid(first), lower, upper, sizes, self._centre, self._valid)

    def at_edge(self, point: Array) -> Mask:
        """The correlations that could not go a little further, one way or the other."""
        steps = 2e-3 * np.eye(len(point))
        room = [min(self._smallest(point + step), self._smallest(point - step)) for step in steps]
        return np.asarray((np.array(room) < _ROUNDING) & self._correlated)

    @cached_property
    def _box(self) -> Array:
        """Rows of coordinates: the first values, the lowest and the highest."""
        ends = [[v.coordinate(end) for end in (v.first, v.low, v.high)] for v in self.variables]
        return np.array(ends).T

    @cached_property
    def _correlated(self) -> Mask:
        return np.array([variable.kind == "correlation" for variable in self.variables])

    @cached_property
    def _places(self) -> dict[str, int]:
        return {fold(key.name): place for place, key in enumerate(self.model.factor_keys())}

    @cached_property
    def _matrix(self) -> Array:
        matrix = np.eye(len(self._places))
        for entry in self.model.correlations:
            i, j = (self._places[fold(name)] for name in entry.between)
            matrix[i, j] = matrix[j, i] = entry.value
        return matrix

    @cached_property
    def _linked(self) -> Mask:
        """The factors whose correlations limit the free ones. Others may be singular apart."""
        linked = np.zeros(len(self._places), bool)
        for variable in self.variables:
            if variable.parameter and variable.kind == "correlation":
                linked[[self._places[fold(key.name)] for key in variable.parameter.factors]] = True
        for _ in linked:
            linked = (self._matrix[linked] != 0).any(axis=0)
        return linked

    def _smallest(self, point: Array) -> float:
        """The smallest eigenvalue of the correlation matrix."""
        if not self._correlated.any():
            return 1.0
        matrix = self._matrix.copy()
        for variable, at in zip(self.variables, point.tolist(), strict=True):
            if variable.parameter and variable.kind == "correlation":
                i, j = (self._places[fold(key.name)] for key in variable.parameter.factors)
                matrix[i, j] = matrix[j, i] = variable.value(at)
        return float(np.linalg.eigvalsh(matrix[np.ix_(self._linked, self._linked)])[0])

    @cached_property
    def _centre(self) -> Array:
        """The first point, with its correlations well inside the valid ones if they can be."""
        (first, lower, upper), free = self._box, self._correlated
        if self._smallest(first) >= _ROOMY:
            return np.asarray(first)

        from scipy.optimize import minimize

        def whole(correlations: Array) -> Array:
            point: Array = first.copy()
            point[free] = correlations
            return point

        def shortfall(correlations: Array) -> float:
            return -self._smallest(whole(correlations))

        bounds = list(zip(lower[free].tolist(), upper[free].tolist(), strict=True))
        found = minimize(shortfall, np.array(first[free], float), method="SLSQP", bounds=bounds)
        centre = max(first, whole(np.clip(found.x, lower[free], upper[free])), key=self._smallest)
        if self._smallest(centre) < _ROUNDING:
            raise InputError("bounds", "No valid correlations lie within these. Widen them.")
        return np.asarray(centre)

    def _valid(self, point: Array) -> Array:
        """The valid matrices are convex, so the way from the centre leaves them only once."""
        if self._smallest(point) >= _ROUNDING:
            return point
        back, inside, outside = (self._centre - point) * self._correlated, 1.0, 0.0
        for _ in range(30):
            share = 0.5 * (inside + outside)
            if self._smallest(point + share * back) >= 0:
                inside = share
            else:
                outside = share
        return np.asarray(point + inside * back)
