"""A CSA on a stage: what each region earns, and which region a path is in."""

import numpy as np

from engines.csa import Csa
from engines.exposure.equation import Bounds, Earnings, Guide, Regression
from engines.exposure.stage import Block, Stage


class Terms:
    """A CSA on one stage. Collateral may be swapped at will, unless a subclass says otherwise.

    Attributes:
        first_points: Of each replicate, before a search looks at the error.
        checked_points: The most of each replicate that the biases are measured on.
        search_seconds: What the search for a tolerance may spend, in estimated core-seconds.
    """

    first_points = checked_points = 256
    search_seconds = 8.0

    def __init__(self, stage: Stage, csa: Csa) -> None:
        self.stage, self.csa, self.bounds = stage, csa, Bounds.of(csa)
        self.excesses = [stage.excess(rates) for rates in stage.simulation.over_base(csa)]
        self.regression: Regression | None = None

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one path."""
        own = sum(excess.cost for excess in set(self.excesses))
        return own + len(self.stage.times) * (5e-9 if self.is_linear else 14e-9)

    @property
    def arrays(self) -> int:
        """Those of `Stage.points`."""
        return 0

    @property
    def tolerance(self) -> float:
        """An error in money that will do by default, since the method is no more exact."""
        return 0.0

    @property
    def is_linear(self) -> bool:
        return self.csa.has_curve

    def on(self, stage: Stage) -> "Terms":
        """The same on another stage, with no regression."""
        return Terms(stage, self.csa)

    def earnings(self, block: Block) -> Earnings:
        return Earnings._make(map(block.earned, self.excesses))

    def replanned(self, block: Block, guide: Guide) -> Earnings | None:
        """If collateral is planned on the value under the base: as planned on the CSA's own."""
        return None

    def fit(self, pilot: Block) -> None:
        self.regression = Regression.fitted(pilot.exposures, self.earnings(pilot), self.bounds)

    def guide(self, block: Block, earnings: Earnings) -> Guide:
        """With no regression, U is taken as 0. That serves if every region has the same rate."""
        exposures = block.exposures
        if self.regression is None:
            return Guide(exposures.values, np.zeros(exposures.discounts.shape))
        return Guide(exposures.values, self.regression.on(exposures, earnings))
