"""An amendment, valued: what its answer, its risk and its report all start from."""

from dataclasses import dataclass, replace
from typing import Self

from app.checks.inputs import Use, input_notices
from app.checks.trades import trade_notices
from app.jobs.no_substitution import check_playable, play
from app.jobs.pricer import Pricer, Solved, horizon_for
from app.runtime.digest import curve_key, digest
from app.schemas.amendments import AmendmentTerms, Compensation, CouponMethod
from app.schemas.scene import Scene
from app.schemas.trades import SECONDS_A_TRADE, Portfolio
from engines.csa import Csa, FactorModel
from engines.ctd import auto, intrinsic
from engines.ctd.estimate import DEFAULT_TOLERANCE, CurveEstimate
from engines.notices import Notice
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments, FloatingCoupons
from engines.portfolio.amendment import Amendment, Side
from engines.portfolio.book import Book
from engines.portfolio.valuation import (
    WITHOUT_VOLATILITY,
    coupons_move,
    forward_growth,
    growth_weights,
)
from engines.posting.no_substitution import forward_exposure

_FIELDS = ("before", "after")


@dataclass(frozen=True)
class Amended:
    """A book under two CSAs. Pairs are in the order before, after.

    Attributes:
        adjustments: If coupons move, theirs under each distinct CSA.
    """

    scene: Scene
    csas: list[Csa]
    portfolio: Portfolio
    bucket_ends: Array
    solved: list[Solved]
    moving_coupons: bool
    amendment: Amendment
    adjustments: tuple[Adjustments, ...] = ()

    @classmethod
    def of(
        cls, scene: Scene, terms: AmendmentTerms, pricer: Pricer, portfolio: Portfolio | None = None
    ) -> Self:
        """`portfolio` saves resolving the trades again, when only the model has changed."""
        csas = [scene.csa(terms.before, "before"), scene.csa(terms.after, "after")]
        pricer.afford(SECONDS_A_TRADE * len(terms.trades), "trades", "Split the book.")
        portfolio = portfolio or Portfolio.of(terms.trades, scene)
        book, market, model = portfolio.book, scene.market, scene.model
        ends = terms.bucket_ends(scene.clock, book.horizon)
        solved = _curves(scene, csas, book, terms, pricer)
        moving = coupons_move(book, market, model, terms.engine.method)
        growth = forward_growth(book, market)

        options = terms.engine.options()
        tolerance = options.tolerance if isinstance(options, auto.Options) else DEFAULT_TOLERANCE
        adjustments = []

        def side(csa: Csa, curve: CurveEstimate) -> Side:
            if not moving:
                return Side.of(book, growth, curve, None)
            coupons = FloatingCoupons(book, csa, market, model, horizon_for(book.horizon))
            adjustments.append(coupons.within(tolerance, growth_weights(book, curve, growth)))
            return Side.of(book, growth, curve, adjustments[-1])

        before = side(csas[0], solved[0].estimate)
        after = before if _same(scene, csas, solved) else side(csas[1], solved[1].estimate)
        amendment = Amendment(before, after)
        return cls(scene, csas, portfolio, ends, solved, moving, amendment, tuple(adjustments))

    @property
    def coupon_method(self) -> CouponMethod:
        """The dearest that any period needed."""
        used = {name for found in self.adjustments for name in found.methods}
        if not self.moving_coupons:
            return "forward"
        return "mc" if "mc" in used else "fd" if "fd" in used else "projection"

    @property
    def cached(self) -> bool:
        return all(curve.cached for curve in self.solved)

    def headline(self) -> Compensation:
        value, errors = self.amendment.compensation, self.amendment.errors
        return Compensation(
            compensation=value,
            payer="counterparty" if value > 0 else "us" if value < 0 else "none",
            currency=self.scene.given.currency,
            error=None if errors is None else errors.sum(),
        )

    @property
    def use(self) -> Use:
        book, csas = self.portfolio.book, dict(zip(_FIELDS, self.csas, strict=True))
        return Use(self.scene, csas, book.horizon, tuple(book.projections), self.moving_coupons)

    def notices(self) -> list[Notice]:
        book, notices = self.portfolio.book, input_notices(self.use)
        for curve in self.solved:
            notices += curve.estimate.notices(book.times)
        coupons = [notice for found in self.adjustments for notice in found.notices()]
        return [*notices, *coupons, *book.notices, *trade_notices(self.portfolio, self.scene)]


def _curves(
    scene: Scene, csas: list[Csa], book: Book, terms: AmendmentTerms, pricer: Pricer
) -> list[Solved]:
    """A CSA with a choice but no substitution gets the curve of its game on this book."""
    played = {}
    for place, (csa, field) in enumerate(zip(csas, _FIELDS, strict=True)):
        if not csa.substitution:
            check_playable(scene, csa, field)
            if len(csa.eligible) > 1 and book.horizon:
                played[place] = csa
    free = [scene.rates(csa) for place, csa in enumerate(csas) if place not in played]
    solved = pricer.curves(free, book.horizon, terms.engine.options())
    if terms.engine.method in WITHOUT_VOLATILITY:
        scene = replace(scene, model=FactorModel())
    for place, csa in played.items():
        times, exposure = forward_exposure(book, scene.market, terms.calls_per_year)
        rates = scene.rates(csa)
        posting = play(scene, csa, times, exposure, pricer, "calls_per_year")
        key = digest(curve_key(rates, 0, intrinsic.Options()), posting.game.held)
        solved.insert(place, Solved(posting.curve(rates, scene.market.base_curve), key, False))
    return solved


def _same(scene: Scene, csas: list[Csa], solved: list[Solved]) -> bool:
    """Whether the book is worth the same under both CSAs, exactly.

    Equal curves are not enough: two factors alike may differ in how they move with the coupons.
    """
    if solved[0].key != solved[1].key:
        return False
    first, second = (csa.candidates(scene.market, scene.model)[1] for csa in csas)
    return [rate.loadings for rate in first] == [rate.loadings for rate in second]
