"""Trades, and what a change of CSA does to their value."""
