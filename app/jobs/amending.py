"""An amendment, valued: what its answer, its risk and its report all start from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Final, Self

from app.checks.balances import (
    FirstCall,
    calls_left_out,
    exposure_certain,
    initial_collateral_returned,
    policies_miss,
)
from app.checks.inputs import Use, input_notices
from app.checks.omissions import trades_left_out
from app.checks.terms import ignored_amendment_options, ignored_simulation_options
from app.checks.trades import trade_notices
from app.jobs.exposure import model_in_use
from app.jobs.pricer import Pricer, Solved
from app.jobs.sides import Pricing
from app.schemas.amendments import AmendmentTerms, Compensation, CouponMethod
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio, seconds_to_book
from engines.csa import Csa
from engines.exposure.amendment import Estimate
from engines.exposure.transfers import transfer_effect
from engines.notices import Notice
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments
from engines.portfolio.amendment import Amendment
from engines.portfolio.valuation import (
    WITHOUT_VOLATILITY,
)
from engines.posting.no_substitution import Posting
from engines.posting.simulated.game import SimulatedGame
from engines.posting.simulated.terms import PlayedTerms

SIMULATION: Final = "simulation"
_GAME = "no_substitution_simulation"
_FIELDS = ("before", "after")


@dataclass(frozen=True)
class Amended:
    """A book under two CSAs. Pairs are in the order before, after.

    Attributes:
        adjustments: If coupons move, theirs under each CSA.
        postings: The games that are solved exactly, by the fields of their CSAs.
        terms: The request.
        own_curves: Under each CSA, those of the currencies that do not share its curve.
        estimate: If a CSA has no curve, the simulation. Its `solved` is then its control variate's.
        without_curve: The fields of such CSAs.
    """

    scene: Scene
    csas: list[Csa]
    portfolio: Portfolio
    bucket_ends: Array
    solved: list[Solved]
    moving_coupons: bool
    amendment: Amendment
    adjustments: tuple[Adjustments, ...] = ()
    postings: tuple[tuple[str, Posting], ...] = ()
    terms: AmendmentTerms | None = None
    own_curves: Sequence[Mapping[str, Solved]] = ()
    estimate: Estimate | None = None
    without_curve: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, scene: Scene, terms: AmendmentTerms, pricer: Pricer, portfolio: Portfolio | None = None
    ) -> Self:
        """`portfolio` saves resolving the trades again, when only the model has changed."""
        csas = [scene.csa(terms.before, "before"), scene.csa(terms.after, "after")]
        pricer.afford(seconds_to_book(terms.trades), "trades", "Split the book.")
        portfolio = portfolio or Portfolio.of(terms.trades, scene, terms.missing_fixings)
        book = portfolio.book
        ends = terms.bucket_ends(scene.clock, book.horizon)
        for csa, currency in product(csas, book.foreign):
            scene.check_model_for(currency, csa)
        pricing = Pricing(scene, terms, book, pricer, csas)
        priced, own, estimate = pricing.sides()
        simulated = [pricing.simulates(csa) for csa in pricing.csas]
        on_curves = [
            found for found, on_paths in zip(priced, simulated, strict=True) if not on_paths
        ]
        return cls(
            scene,
            csas,
            portfolio,
            ends,
            [found.solved for found in priced],
            pricing.moving_coupons,
            estimate.amendment if estimate else Amendment(priced[0].side, priced[1].side),
            tuple(found.adjustments for found in on_curves if found.adjustments),
            tuple((f, p.posting) for f, p in zip(_FIELDS, priced, strict=True) if p.posting),
            terms,
            own,
            estimate,
            tuple(field for field, on_paths in zip(_FIELDS, simulated, strict=True) if on_paths),
        )

    @property
    def simulated(self) -> list[bool]:
        """Whether each CSA is."""
        return [bool(terms) for terms in self.estimate.terms] if self.estimate else [False, False]

    @property
    def games(self) -> dict[str, SimulatedGame]:
        """Those that are played on paths, by the fields of their CSAs."""
        pairs = zip(_FIELDS, self.estimate.terms if self.estimate else (), strict=False)
        return {field: terms.game for field, terms in pairs if isinstance(terms, PlayedTerms)}

    @property
    def methods(self) -> list[str]:
        sides = zip(_FIELDS, self.solved, self.simulated, strict=True)
        return [
            _GAME if field in self.games else SIMULATION if on_paths else curve.estimate.method
            for field, curve, on_paths in sides
        ]

    @property
    def policy_gap(self) -> float | None:
        games = dict.fromkeys(self.games.values())
        return sum(game.policy_gap for game in games) if games else None

    @property
    def transfer_effect(self) -> float:
        """What both CSAs' minimum transfers and rounding could move."""
        scene, book = self.scene, self.portfolio.book
        model = model_in_use(scene, self.terms) if self.terms else scene.model
        return sum(transfer_effect(book, scene.market, model, csa) for csa in self.csas)

    @property
    def coupon_method(self) -> CouponMethod:
        """The dearest that any period needed."""
        if not self.moving_coupons:
            return "forward"
        if self.estimate:
            return SIMULATION
        used = {name for found in self.adjustments for name in found.methods}
        return "mc" if "mc" in used else "fd" if "fd" in used else "projection"

    @property
    def cached(self) -> bool:
        return not self.estimate and all(curve.cached for curve in self.curves)

    @property
    def curves(self) -> list[Solved]:
        """All those of the CSAs that have a curve."""
        owns = self.own_curves or [{}, {}]
        sides = zip(self.solved, owns, self.simulated, strict=True)
        return [c for main, own, on_paths in sides if not on_paths for c in (main, *own.values())]

    @cached_property
    def use(self) -> Use:
        book = self.portfolio.book
        return Use(
            self.scene,
            dict(zip(_FIELDS, self.csas, strict=True)),
            book.horizon,
            tuple(book.projections),
            self.moving_coupons,
            with_volatility=not self.terms or self.terms.engine.method not in WITHOUT_VOLATILITY,
            valuation=self.amendment.before.full,
            book=book,
            on_paths=bool(self.estimate or (self.terms and self.terms.include_exposure)),
        )

    def headline(self) -> Compensation:
        value = self.amendment.compensation
        return Compensation(
            compensation=value,
            payer="counterparty" if value > 0 else "us" if value < 0 else "none",
            currency=self.scene.given.currency,
            error=self.amendment.error,
        )

    def notices(self) -> list[Notice]:
        book, notices = self.portfolio.book, input_notices(self.use)
        for field, posting in self.postings:
            notices += initial_collateral_returned(self.use, field, FirstCall.of_posting(posting))
        for field, game in self.games.items():
            notices += initial_collateral_returned(self.use, field, FirstCall.of_game(game))
            notices += calls_left_out(self.use, game.times)
            notices += policies_miss(self.use, field, game)
        notices += exposure_certain(self.use)
        if self.terms:
            omitted = [each.id for each in self.terms.not_imported]
            notices = trades_left_out(omitted, len(self.terms.trades)) + notices
            played, locked = [f for f, _ in self.postings], any(any(c.locked) for c in self.csas)
            notices += ignored_amendment_options(self.terms, played, locked)
            notices += ignored_simulation_options(self.terms, self.without_curve)
        if self.estimate:
            notices += self.estimate.notices()
        for curve in self.curves:
            notices += curve.estimate.notices(book.times)
        for found in self.adjustments:
            notices += found.notices()
        return [*notices, *book.notices, *trade_notices(self.portfolio, self.scene, self.amendment)]
