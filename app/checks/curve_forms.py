"""Warnings on fields of a curve that its form has no use for."""

from collections.abc import Iterable, Iterator

from app.checks.codes import Code
from app.problems import quote
from app.schemas.curve_forms import PlainCurve
from app.schemas.fx_adjusted import CurveForm
from app.schemas.market import ResolvedMarket
from engines.notices import Notice


def ignored_curve_fields(market: ResolvedMarket, used: Iterable[str]) -> list[Notice]:
    """A default that is spelled out asks for nothing, so it gets no warning."""
    return [
        Code.FIELD_IGNORED.notice(message)
        for name in dict.fromkeys(used)
        for message in _ignored(market.given.curves[name], f"market.curves.{name}")
    ]


def _ignored(form: CurveForm, field: str) -> Iterator[str]:
    yield from _interpolation_on_a_flat_curve(form, field)
    if fx := form.fx_adjusted:
        field += ".fx_adjusted"
        yield from _interpolation_on_a_flat_curve(fx.collateral_rate, f"{field}.collateral_rate")
        if fx.foreign_discount:
            yield from _interpolation_on_a_flat_curve(
                fx.foreign_discount, f"{field}.foreign_discount"
            )
            if fx.pair:
                yield (
                    f"{field}.pair is ignored, since foreign_discount needs no FX quotes. Remove "
                    "it, or give spot, pillars and forwards in place of foreign_discount."
                )


def _interpolation_on_a_flat_curve(form: PlainCurve, field: str) -> Iterator[str]:
    flat = form.flat_rate is not None or form.flat_spread is not None
    if flat and form.interpolation != "flat_forward":
        yield (
            f"{field}.interpolation is ignored: a flat curve has no pillars for "
            f"{quote(form.interpolation)} to join. Remove it, or give pillars."
        )
