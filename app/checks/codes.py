"""The code of every warning that the service raises. The engines add those about their methods."""

from enum import StrEnum, auto

from engines.notices import Notice


class Code(StrEnum):
    BASE_ASSUMED = auto()
    BASE_MISSING = auto()
    BASE_READ_AS_RATES = auto()
    CHECK_CURRENCY = auto()
    CHECK_FX_ADJUSTMENT = auto()
    CHECK_FX_RATE = auto()
    CHECK_QUOTE = auto()
    CHECK_SIDE = auto()
    CHECK_SPREAD_VOLATILITY = auto()
    CHECK_UNITS = auto()
    COLUMNS_LEFT_OUT = auto()
    CONVENTION_ASSUMED = auto()
    CORRELATION_ASSUMED = auto()
    CORRELATION_REPAIRED = auto()
    CURVE_FROZEN = auto()
    ENCODING_ASSUMED = auto()
    EXPOSURE_CERTAIN = auto()
    EXTRAPOLATED = auto()
    FIELD_IGNORED = auto()
    FIXINGS_ESTIMATED = auto()
    FLOOR_IN_MARKET_CURRENCY = auto()
    FLOOR_WITHOUT_VOLATILITY = auto()
    FUNDING_WITHOUT_VOLATILITY = auto()
    FX_LOOKS_INVERTED = auto()
    HIDDEN_CELLS = auto()
    HOLIDAYS_UNKNOWN = auto()
    INITIAL_COLLATERAL_RETURNED = auto()
    ITEMS_REFUSED = auto()
    MEAN_REVERSION_AT_ZERO = auto()
    NAME_ASSUMED = auto()
    NETTING_SETS_MIXED = auto()
    NOISY_DAILY_CHANGES = auto()
    NOISY_FORWARDS = auto()
    NO_VOLATILITY = auto()
    OUTLIERS = auto()
    PILLARS_DIFFER = auto()
    POLICIES_MISS = auto()
    PROJECTION_ASSUMED = auto()
    SENSITIVITY_NOT_AVAILABLE = auto()
    SHORT_HISTORY = auto()
    TRADES_NOT_IMPORTED = auto()
    UNIT_ASSUMED = auto()
    VALUATION_DATE_INFERRED = auto()

    def notice(self, message: str) -> Notice:
        return Notice(self.value, message)
