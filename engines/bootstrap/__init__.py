"""Curves from quotes. Each quote is a trade that is worth 0, booked and valued as any other."""
