"""An amendment, valued: what its answer, its risk and its report all start from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final, NamedTuple, Self

from app.checks.balances import initial_collateral_returned
from app.checks.inputs import Use, input_notices
from app.checks.terms import ignored_amendment_options, ignored_simulation_options
from app.checks.trades import trade_notices
from app.jobs.exposure import model_in_use, simulation_of, within_budget
from app.jobs.no_substitution import check_playable, play
from app.jobs.pricer import Pricer, Solved, horizon_for
from app.runtime.digest import digest
from app.schemas.amendments import AmendmentTerms, Compensation, CouponMethod
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio, seconds_to_book
from engines.csa import ByParty, Csa, FactorModel
from engines.ctd import auto, methods
from engines.ctd.estimate import DEFAULT_TOLERANCE
from engines.exposure.amendment import Comparison, Estimate
from engines.exposure.controls import Agreement
from engines.exposure.transfers import transfer_effect
from engines.notices import Notice
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments, FloatingCoupons
from engines.portfolio.amendment import Amendment, Side
from engines.portfolio.book import Book
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import (
    WITHOUT_VOLATILITY,
    coupons_move,
    growth_weights,
)
from engines.posting import discounting
from engines.posting.no_substitution import Posting, forward_exposure

SIMULATION: Final = "simulation"
_FIELDS = ("before", "after")


class _Priced(NamedTuple):
    """The book under one CSA; with its coupons' adjustments if they move, and its game if any."""

    solved: Solved
    side: Side
    adjustments: Adjustments | None = None
    posting: Posting | None = None


@dataclass(frozen=True)
class Amended:
    """A book under two CSAs. Pairs are in the order before, after.

    Attributes:
        adjustments: If coupons move, theirs under each CSA.
        postings: The games of the CSAs without substitution, by their fields.
        terms: The request.
        own_curves: Under each CSA, those of the currencies that do not share its curve.
        estimate: If a CSA has no curve, the simulation. Its `solved` is then its control variate's.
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
        for field, csa in zip(_FIELDS, csas, strict=True):
            if not csa.substitution:
                check_playable(scene, csa, field, book.foreign)
            for currency in book.foreign:
                scene.check_model_for(currency, csa)
        pricing = _Pricing(scene, terms, book, pricer)
        free, own = pricing.curves(csas)
        before = pricing.under(csas[0], free[0], own[0])
        same = _alike(scene, csas, free)
        priced = before, before if same else pricing.under(csas[1], free[1], own[1])
        estimate = pricing.simulated(csas, [found.side for found in priced])
        on_curves = [p for p, csa in zip(priced, csas, strict=True) if not pricing.simulates(csa)]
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
        )

    @property
    def simulated(self) -> list[bool]:
        """Whether each CSA is."""
        return [bool(terms) for terms in self.estimate.terms] if self.estimate else [False, False]

    @property
    def methods(self) -> list[str]:
        pairs = zip(self.solved, self.simulated, strict=True)
        return [SIMULATION if on_paths else curve.estimate.method for curve, on_paths in pairs]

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
            notices += initial_collateral_returned(self.use, field, posting)
        if self.terms:
            notices += ignored_amendment_options(self.terms, [field for field, _ in self.postings])
            on_paths = [field for field, csa in self.use.csas.items() if not csa.has_curve]
            notices += ignored_simulation_options(self.terms, on_paths)
        if self.estimate:
            notices += self.estimate.notices()
        for curve in self.curves:
            notices += curve.estimate.notices(book.times)
        for found in self.adjustments:
            notices += found.notices()
        return [*notices, *book.notices, *trade_notices(self.portfolio, self.scene, self.amendment)]


@dataclass(frozen=True)
class _Pricing:
    """What the two sides of an amendment share."""

    scene: Scene
    terms: AmendmentTerms
    book: Book
    pricer: Pricer

    @cached_property
    def moving_coupons(self) -> bool:
        return coupons_move(
            self.book, self.scene.market, self.scene.model, self.terms.engine.method
        )

    @cached_property
    def growth(self) -> Forwards:
        return Forwards.of(self.book, self.scene.market)

    def curves(self, csas: list[Csa]) -> tuple[list[Solved], list[dict[str, Solved]]]:
        """Each CSA's curve with substitution, and those of the currencies that need their own."""
        scene, market, model = self.scene, self.scene.market, self.scene.model
        moves = self.terms.engine.method not in WITHOUT_VOLATILITY
        own = [
            [name for name in self.book.foreign if moves and csa.has_own_curve(market, model, name)]
            for csa in csas
        ]
        options = [self._options(csa) for csa in csas]
        solved: dict[tuple[int, str], Solved] = {}
        for each in dict.fromkeys(options):
            problems = {
                (place, name): csa.rates_at_forward_fx(market, model, name)
                if name
                else scene.rates(csa)
                for place, csa in enumerate(csas)
                for name in ("", *own[place])
                if options[place] == each
            }
            curves = self.pricer.curves(list(problems.values()), self.book.horizon, each)
            solved |= dict(zip(problems, curves, strict=True))
        return (
            [solved[place, ""] for place in range(len(csas))],
            [{name: solved[place, name] for name in names} for place, names in enumerate(own)],
        )

    def simulates(self, csa: Csa) -> bool:
        return bool(self.book.horizon) and not csa.has_curve

    def simulated(self, csas: list[Csa], on_curves: list[Side]) -> Estimate | None:
        """From each CSA's value on its curve, or on that of the nearest CSA that has one."""
        if not any(map(self.simulates, csas)):
            return None
        terms, budget = self.terms, self.pricer.settings.work_budget_seconds
        sides = [Agreement(*pair) for pair in zip(csas, on_curves, strict=True)]
        if _same_terms(*csas):
            sides[1] = sides[0]
        options = terms.simulation.under(terms.engine).options(terms.engine, budget)
        with within_budget(terms):
            simulation = simulation_of(self.scene, terms, self.book, csas)
            return Comparison(simulation, sides, options).estimate()

    def _options(self, csa: Csa) -> methods.Options:
        """A control variate needs an error bound, whatever method was asked for."""
        engine = self.terms.engine
        if self.simulates(csa) and engine.method not in ("auto", *WITHOUT_VOLATILITY):
            return auto.Options()
        return engine.options()

    def under(self, csa: Csa, free: Solved, own: Mapping[str, Solved]) -> _Priced:
        """From the CSA's part of `curves`."""
        coupons = self._coupons(csa, free)
        if not _is_played(csa) or not self.book.horizon:
            estimates = {name: curve.estimate for name, curve in own.items()}
            side = Side.of(self.book, self.growth, free.estimate, coupons, estimates)
            return _Priced(free, side, coupons)

        scene, market = self.scene, self.scene.market
        if self.terms.engine.method in WITHOUT_VOLATILITY:
            scene = replace(scene, model=FactorModel())
        times, exposure = forward_exposure(self.book, market, self.terms.calls_per_year)
        posting = play(scene, csa, times, exposure, self.pricer, "calls_per_year", replayed=True)
        if coupons is not None:  # the plan lies between the free choice and each collateral alone
            alone = (replace(csa, eligible=(name,)) for name in csa.eligible)
            coupons = coupons.covering([self._coupons(single, free) or coupons for single in alone])
        played = discounting.PlayedBook(
            posting, scene.rates(csa), market.base_curve, self.book, self.growth
        )
        curve = played.curve()
        solved = Solved(curve, digest(free.key, posting.game.held), False)
        return _Priced(solved, played.side(curve, free.estimate, coupons), coupons, posting)

    def _coupons(self, csa: Csa, curve: Solved) -> Adjustments | None:
        if not self.moving_coupons:
            return None
        book, options = self.book, self.terms.engine.options()
        tolerance = options.tolerance if isinstance(options, auto.Options) else DEFAULT_TOLERANCE
        horizon = horizon_for(book.horizon)
        coupons = FloatingCoupons(book, csa, self.scene.market, self.scene.model, horizon)
        return coupons.within(tolerance, growth_weights(book, curve.estimate, self.growth))


def _is_played(csa: Csa) -> bool:
    """Whether it has a choice but no substitution, and so the curve of its game on the book."""
    return not csa.substitution and len(csa.collateral) > 1


def _same_terms(first: Csa, second: Csa) -> bool:
    """Whether they differ only in the order of names, and in terms that no value includes."""

    def valued(csa: Csa) -> object:
        rest = replace(csa.posting(()), eligible=(), minimum_transfer=ByParty(), rounding=0.0)
        amounts = csa.thresholds, csa.independent_amount, csa.collateral_ratio
        return [*map(set, csa.postable)], amounts, csa.substitution, rest

    return valued(first) == valued(second)


def _alike(scene: Scene, csas: list[Csa], free: list[Solved]) -> bool:
    """Whether any book is worth exactly the same under both CSAs.

    Equal curves are not enough: two factors alike may differ in how they move with the coupons.
    """
    if free[0].key != free[1].key:
        return False

    def rest(csa: Csa) -> object:
        names, rates = csa.candidates(scene.market, scene.model)
        held = _is_played(csa) and [csa.initial_collateral.get(name, 0.0) for name in names]
        return held, [rate.loadings for rate in rates]

    return rest(csas[0]) == rest(csas[1])
