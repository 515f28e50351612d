"""Paths of the market, a book's value on them, and CSAs that have no curve."""
