"""Where release 0.1 kept two functions of `app.checks.units`."""

from app.checks.units import spread_notices, volatility_notices

__all__ = ["spread_notices", "volatility_notices"]
