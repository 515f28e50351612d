"""Warnings about the shape and the reach of the market's curves."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from engines.market.flips import find_flips
from engines.notices import Notice


def extrapolated(use: Use) -> Iterator[Notice]:
    curves = {quote(name): use.scene.market.curves[name] for name in use.curves}
    curves |= {f"The overnight curve of {quote(name)}": c for name, c in use.overnights.items()}
    short = [
        f"{name} ends at {curve.last_pillar:.6g} years"
        for name, curve in curves.items()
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
