"""Discount curves, and the dates and tenors that they are quoted on."""
