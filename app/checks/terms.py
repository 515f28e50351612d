"""Warnings about a CSA's terms, and about the options of a request."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import listing, quote
from app.schemas.fields import CALLS_PER_YEAR
from app.schemas.fx_pairs import currency_named
from engines.csa import Csa
from engines.notices import Notice
from engines.portfolio.valuation import WITHOUT_VOLATILITY

if TYPE_CHECKING:  # a curve needs none of these
    from app.schemas.amendments import AmendmentTerms
    from app.schemas.no_substitution import NoSubstitutionRequest

_PLAIN = Csa(())
_OF_COLLATERAL = (
    "margins", "floor", "floors", "fixed_rates", "haircuts", "repo_haircuts", "independent_amount",
    "they_post", "we_post", "minimum_transfer", "rounding",
)  # fmt: skip


def floor_in_market_currency(use: Use) -> Iterator[Notice]:
    market, given = use.scene.market, use.scene.given
    for field, csa in use.csas.items():
        if csa.floor is None:
            continue
        foreign = [
            name
            for name in csa.collateral
            if name in market.currencies
            or given.curves[name].fx_adjusted
            or (currency_named(name) and name != market.currency)
        ]
        if foreign:
            yield Code.FLOOR_IN_MARKET_CURRENCY.notice(
                f"{field}.floor applies to what {listing(foreign)} cash earns once it is swapped "
                f"into {quote(market.currency)}. A CSA floors each currency's own rate, which can "
                f"be far from that. If this one does, use {field}.floors, and give the overnight "
                "curves in market.currencies."
            )


def ignored_terms(use: Use) -> Iterator[Notice]:
    for field, csa in use.csas.items():
        for term, reason in _ignored(csa):
            yield Code.FIELD_IGNORED.notice(f"{field}.{term} is ignored, since {reason}.")


def _ignored(csa: Csa) -> Iterator[tuple[str, str]]:
    """Terms, each with why it does nothing and the mend."""
    if csa.funding_curve and not (csa.is_funded or csa.has_transfer_terms):
        yield (
            "funding_curve",
            "nothing is funded. Give thresholds, collateral_ratio or haircuts, or remove it",
        )
    if csa.initial_collateral and csa.substitution:
        yield (
            "initial_collateral",
            "it can be swapped at once. Set substitution to false, or remove it",
        )
    for term in ("margins", "floors"):
        for name, value in getattr(csa, term).items():
            if name in csa.fixed_rates and (value or term == "floors"):
                yield (
                    f"{term}.{name}",
                    f"{quote(name)} pays its fixed rate alone. Keep one of the two",
                )
    yield from _not_posted(csa)


def _not_posted(csa: Csa) -> Iterator[tuple[str, str]]:
    """Terms for collateral that is never posted."""
    if not csa.collateral:
        why = (
            "both thresholds are unlimited, so"
            if csa.collateral_ratio
            else "at a collateral_ratio of 0"
        )
        for term in _OF_COLLATERAL:
            if getattr(csa, term) != getattr(_PLAIN, term):
                yield term, f"{why} nothing is posted. Remove it"
        return
    for term, party, posted in zip(
        ("they_post", "we_post"), ("theirs", "ours"), csa.postable, strict=True
    ):
        if getattr(csa, term) and not posted:
            yield term, f"thresholds.{party} is unlimited. Check which party never posts"
    for place, name in enumerate(csa.eligible):
        if name not in csa.collateral and all(csa.postable):
            yield (
                f"eligible.{place}",
                f"{quote(name)} is in neither they_post nor we_post. Add it to one",
            )


def transfers_left_out(use: Use) -> Iterator[Notice]:
    """An amendment reports what they could move, and no other answer can."""
    for field, csa in use.csas.items():
        if field == "csa" and csa.has_transfer_terms:
            term = "minimum_transfer" if any(csa.minimum_transfer) else "rounding"
            yield Code.FIELD_IGNORED.notice(
                f"csa.{term} is ignored, since it moves no rate. An amendment gives what it could "
                "move, as minimum_transfer_effect."
            )


def ignored_simulation_options(terms: AmendmentTerms, simulated: Sequence[str]) -> Iterator[Notice]:
    """`simulated` are the fields of the CSAs that are."""
    given = terms.simulation.model_dump(exclude_defaults=True)
    if not simulated and given.keys() - ({"seed"} if terms.include_exposure else set()):
        yield Code.FIELD_IGNORED.notice(
            "simulation is ignored, since neither CSA needs paths. For a curve, use engine."
        )
    if simulated and terms.engine.method not in ("auto", "mc", "intrinsic"):
        how = "on today's forwards" if terms.engine.method == "spot" else "by simulation"
        yield Code.FIELD_IGNORED.notice(
            f"engine is ignored for {' and '.join(simulated)}, since a CSA with no curve is valued "
            f"{how}."
        )


def ignored_amendment_options(
    terms: AmendmentTerms, played: list[str], locked: bool
) -> Iterator[Notice]:
    """`played` are the fields of the CSAs whose games are solved exactly, and `locked` is whether
    any has a choice but no substitution."""
    if not locked and terms.calls_per_year != CALLS_PER_YEAR:
        yield Code.FIELD_IGNORED.notice(
            "calls_per_year is ignored, since it applies to a CSA with a choice and "
            "substitution false. Under any other, collateral is called all the time."
        )
    if played and terms.engine.method not in ("auto", *WITHOUT_VOLATILITY):
        yield Code.FIELD_IGNORED.notice(
            f"engine is ignored for {' and '.join(played)}, since a CSA without substitution is "
            "always valued by playing its game."
        )
    from app.schemas.ranges import RangeRequest

    for part in ("explanation", "exposure", "flows") if isinstance(terms, RangeRequest) else ():
        if getattr(terms, f"include_{part}"):
            yield Code.FIELD_IGNORED.notice(
                f"include_{part} is ignored, since a range has no {part}. For that, post the "
                "request to /v1/amendments."
            )


def ignored_game_options(request: NoSubstitutionRequest, simulated: bool) -> Iterator[Notice]:
    if not simulated and request.simulation.model_dump(exclude_defaults=True):
        yield Code.FIELD_IGNORED.notice(
            "simulation is ignored, since this game is solved exactly. To simulate it, set method "
            "to simulation."
        )
    if request.exposure is not None and request.calls_per_year != CALLS_PER_YEAR:
        yield Code.FIELD_IGNORED.notice(
            "calls_per_year is ignored, since the calls are exposure.times. Remove it, or give "
            "trades in place of the exposure."
        )
    if request.exposure is not None and request.missing_fixings == "estimate":
        yield Code.FIELD_IGNORED.notice(
            "missing_fixings is ignored, since an exposure needs none. Remove it, or give trades."
        )
    if all(request.csa.rights) and "substitution" in request.csa.model_fields_set:
        yield Code.FIELD_IGNORED.notice(
            "csa.substitution is ignored, since this route always plays without. Read "
            "value_with_substitution, or post the CSA to /v1/curves."
        )
