"""Who a report is about, and whom it is for."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, ValidationInfo, field_validator

from app.problems import quote
from app.schemas.fields import Name, Schema, lowered
from app.schemas.market import fold

Audience = Annotated[Literal["counterparty", "internal"], BeforeValidator(lowered)]


class Parties(Schema):
    """The two parties to the CSA, as both would write their names."""

    us: Name
    """Our name: that of the party from whose side the trades are given."""
    them: Name
    """The counterparty's name."""

    @field_validator("them")
    @classmethod
    def _differs(cls, them: str, info: ValidationInfo) -> str:
        if fold(them).split() == fold(info.data.get("us", "")).split():
            raise ValueError(
                f"{quote(them)} is also our name, so a report could not say who pays whom. Give "
                "each party its own."
            )
        return them
