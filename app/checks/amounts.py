"""Money in a warning."""

from app.problems import quote


def amount(value: float, currency: str) -> str:
    """Whole units, unless that would leave too few digits."""
    digits = f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4):z.3g}"
    return f"{digits} {quote(currency)[1:-1]}"
