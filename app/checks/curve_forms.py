"""Warnings on fields of a curve that its form has no use for."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from app.schemas.curve_forms import PlainCurve
from app.schemas.fx_adjusted import CurveForm
from engines.notices import Notice


def ignored_curve_fields(use: Use) -> Iterator[Notice]:
    """A default that is spelled out asks for nothing, so it gets no warning."""
    given = use.scene.given
    for name in use.curves:
        yield from map(
            Code.FIELD_IGNORED.notice, _ignored(given.curves[name], f"market.curves.{name}")
        )
    for field, (_, form) in use.currency_forms.items():
        yield from map(Code.FIELD_IGNORED.notice, _interpolation_on_a_flat_curve(form, field))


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
