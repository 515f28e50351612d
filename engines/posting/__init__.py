"""Posting collateral when it cannot be swapped at will."""
