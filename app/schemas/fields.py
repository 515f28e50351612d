"""The contract's limits, and the field types that hold them."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, GetPydanticSchema, Strict
from pydantic_core import core_schema

MAX_COLLATERALS = 12
MAX_CURVES = 100
MAX_PILLARS = 40_000
MAX_TRADES = 200_000
MAX_RATE = 1.0
MAX_VOLATILITY = 0.2
MAX_MEAN_REVERSION = 20.0
MAX_AMOUNT = 1e18
CALLS_PER_YEAR = 12


class Schema(BaseModel):
    """Unknown fields are refused, and a field's docstring is its description."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def _decimal_within(limit: float, kind: str) -> AfterValidator:
    def check(value: float) -> float:
        if abs(value) > limit:
            raise ValueError(
                f"{value:g} means {100 * value:g}%, and the limit is {100 * limit:g}%. "
                f"{kind} are decimals: write {value / 100:g} for {value:g}%, "
                f"or {value / 1e4:g} for {value:g} bp."
            )
        return value

    return AfterValidator(check)


def _time_schema(*_: Any) -> core_schema.CoreSchema:
    return core_schema.union_schema(
        [
            core_schema.str_schema(strict=True, max_length=40),
            core_schema.float_schema(strict=True, allow_inf_nan=False),
        ],
        mode="left_to_right",
        custom_error_type="not_a_time",
        custom_error_message="Input should be a time: a finite number of years, an ISO date such "
        'as "2030-06-17", or a tenor such as "6M"',
    )


def lowered(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _named(text: str) -> str:
    if not text.strip():
        raise ValueError("A name cannot be blank.")
    return text.strip()


Number = Annotated[float, Strict()]
Whole = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
Name = Annotated[str, Field(strict=True, min_length=1, max_length=100), AfterValidator(_named)]
# Unlike a Name, a key keeps its spaces, so that two keys cannot merge and lose a value.
Key = Annotated[str, Field(min_length=1, max_length=100)]
TradeId = Annotated[str, Field(strict=True, min_length=1, max_length=200)]
Time = Annotated[float | str, GetPydanticSchema(_time_schema)]
Amount = Annotated[Number, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
Rate = Annotated[
    Number,
    _decimal_within(MAX_RATE, "Rates"),
    Field(json_schema_extra={"minimum": -MAX_RATE, "maximum": MAX_RATE}),
]
Volatility = Annotated[
    Number,
    Field(ge=0, json_schema_extra={"maximum": MAX_VOLATILITY}),
    _decimal_within(MAX_VOLATILITY, "Volatilities"),
]
LognormalVolatility = Annotated[
    Number, Field(ge=0, json_schema_extra={"maximum": 3}), _decimal_within(3, "Volatilities")
]
CallsPerYear = Annotated[Number, Field(ge=1, le=366)]
MeanReversion = Annotated[Number, Field(ge=0, le=MAX_MEAN_REVERSION)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]

# A long list stops at its first bad entry, so that refusing it is quick.
_PER_PILLAR = Field(min_length=1, max_length=MAX_PILLARS, fail_fast=True)
Times = Annotated[list[Time], _PER_PILLAR]
Rates = Annotated[list[Rate], _PER_PILLAR]
Positives = Annotated[list[Annotated[Number, Field(gt=0)]], _PER_PILLAR]
