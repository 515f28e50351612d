"""The code of every warning that an answer can carry. docs/api.md explains each."""

from enum import StrEnum, auto

from engines.notices import Notice


class Code(StrEnum):
    CHECK_FX_ADJUSTMENT = auto()
    CHECK_SPREAD_VOLATILITY = auto()
    CHECK_UNITS = auto()
    CORRELATION_ASSUMED = auto()
    CURVE_FROZEN = auto()
    EXTRAPOLATED = auto()
    FIELD_IGNORED = auto()
    FLOOR_IN_MARKET_CURRENCY = auto()
    FLOOR_WITHOUT_VOLATILITY = auto()
    FUNDING_WITHOUT_VOLATILITY = auto()
    FX_LOOKS_INVERTED = auto()
    HOLIDAYS_UNKNOWN = auto()
    INITIAL_COLLATERAL_RETURNED = auto()
    ITEMS_REFUSED = auto()
    NO_VOLATILITY = auto()
    NOISY_FORWARDS = auto()
    PILLARS_DIFFER = auto()
    PROJECTION_ASSUMED = auto()
    SENSITIVITY_NOT_AVAILABLE = auto()

    def notice(self, message: str) -> Notice:
        return Notice(self.value, message)
