"""Warnings about the shape and the reach of the market's curves."""

import math
from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import listing, quote
from engines.market.flips import find_flips
from engines.market.pillars import gain_between_pillars, share_knots
from engines.notices import Notice
from engines.numerics import BASIS_POINT

_SMALL = 0.02 * BASIS_POINT


def extrapolated(use: Use) -> Iterator[Notice]:
    curves = [("", name, use.scene.market.curves[name]) for name in use.curves]
    curves += [("The overnight curve of ", *named) for named in use.overnights.items()]
    curves += [("", i.name, use.scene.market.projection(i)) for i in use.foreign_projections]
    short = [
        f"{kind}{quote(name)} ends at {curve.last_pillar:.6g} years"
        for kind, name, curve in curves
        if use.horizon > curve.last_pillar + 1e-9
    ]
    if short:
        yield Code.EXTRAPOLATED.notice(
            f"{', '.join(short)}. The last forward is continued to {use.horizon:.6g} years."
        )


def noisy_forwards(use: Use) -> Iterator[Notice]:
    for rates in map(use.rates, use.csas.values()):
        flips = find_flips(rates.table, rates.envelope, use.horizon)
        if flips is not None and flips.gain >= 1e-7:
            yield Code.NOISY_FORWARDS.notice(
                f"The cheapest collateral flips from one pillar to the next {flips.number} times "
                f"between {flips.start:.3g} and {flips.end:.3g} years. The flips add "
                f"{1e4 * flips.gain / use.horizon:.3g} bp of intrinsic value to the zero rate at "
                f"{use.horizon:.3g} years. If they are noise, smooth the spreads or use fewer "
                "pillars."
            )


def pillars_differ(use: Use) -> Iterator[Notice]:
    """Between its pillars a coarse curve is only a guess, which a finer one crosses again and
    again. A curve that is given over the base has the base's shape, so the base stands in."""
    market = use.scene.market
    for csa in use.csas.values():
        if share_knots([market.curves[name] for name in (market.base, *csa.collateral)]):
            continue
        own = {name for name in csa.collateral if use.scene.given.curves[name].is_outright}
        names = sorted(own.union([market.base] * (len(own) < len(csa.collateral))))
        curves = {
            name: market.curves[name].shifted(csa.margins.get(name, 0.0))
            for name in names
            if math.isfinite(market.curves[name].last_pillar)
        }
        gain = gain_between_pillars(tuple(curves.values()), use.horizon)
        if gain is not None and gain.integral(np.array([use.horizon]))[0] > _SMALL * use.horizon:
            yield Code.PILLARS_DIFFER.notice(
                f"{listing(curves)} are on different pillars, and their forwards cross between "
                f"those that they share. That adds intrinsic value of {use.effect(gain.integral)}. "
                "Give the curves on the same pillars, or as spreads over the base."
            )
