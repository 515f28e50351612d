"""Who a report is about, and whom it is for."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from app.schemas.fields import Name, Schema, lowered

Audience = Annotated[Literal["counterparty", "internal"], BeforeValidator(lowered)]


class Parties(Schema):
    us: Name
    """Our name."""
    them: Name
    """The counterparty's."""
