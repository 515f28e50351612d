"""A curve as lines of ORE's market data file."""

from app.render.text import printable
from app.schemas.curves import CurveResponse
from app.schemas.exhibits import OreExhibit


def discount_quotes(answer: CurveResponse, exhibit: OreExhibit) -> bytes:
    """`DATE DISCOUNT/RATE/CURRENCY/CURVE/MATURITY FACTOR` for each date after today, whose own
    factor ORE supplies. Warnings are comments above them.

    Twelve digits hold even one day's zero rate to 0.00002 bp.
    """
    notes = [
        "Interpolate with InterpolationVariable Discount and InterpolationMethod LogLinear."
        if answer.interpolation_error_bp is not None
        else 'Interpolation between these dates is not held to the tolerance: use tenors "nodes".',
        *(f"Warning, {warning.code}: {warning.message}" for warning in answer.warnings),
    ]
    key = f"DISCOUNT/RATE/{exhibit.currency}/{exhibit.curve_id}"
    lines = [f"# {printable(note)}" for note in notes]
    lines += [
        f"{exhibit.today} {key}/{day} {factor:.12g}"
        for day, factor in zip(answer.dates or (), answer.discount_factors, strict=True)
        if day > exhibit.today
    ]
    return ("\n".join(lines) + "\n").encode()
