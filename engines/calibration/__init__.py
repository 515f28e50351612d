"""Volatilities, mean reversions and correlations from histories of curves and FX rates."""

from engines.calibration.changes import FIRST_TENOR, Changes, Estimate, History, SpotHistory
from engines.calibration.correlations import fit_correlation, nearest_valid
from engines.calibration.factors import FactorFit, SpotFit, fit_factor, fit_spot

__all__ = [
    "FIRST_TENOR",
    "Changes",
    "Estimate",
    "FactorFit",
    "History",
    "SpotFit",
    "SpotHistory",
    "fit_correlation",
    "fit_factor",
    "fit_spot",
    "nearest_valid",
]
