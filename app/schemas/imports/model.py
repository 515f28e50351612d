"""The options of a model's import, and its answer."""

from typing import Annotated, Any, Literal

from app.schemas.imports.files import (
    AnyCase,
    CurrencyCode,
    DateOrder,
    FileRead,
    Imported,
    Pairs,
    SheetOptions,
    TermRead,
    Unit,
)


class ModelOptions(SheetOptions):
    """What a table of parameters may leave open. A refusal names the option that it needs."""

    currency: CurrencyCode | None = None
    """The market's currency, which says which side of a pair such as EURUSD is the factor."""
    unit: Annotated[Unit, AnyCase] | None = None
    """The unit of the volatilities of spreads and rates, where the file states none."""
    fx_unit: Annotated[Literal["decimal", "percent"], AnyCase] | None = None
    """The unit of FX volatilities, where the file states none."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """The decimal mark, where no number settles it."""
    date_order: Annotated[DateOrder, AnyCase] | None = None
    """The order of day, month and year in the ends of periods, where no date settles it."""
    mapping: Pairs | None = None
    """What labels mean, as `label=meaning` with commas between, or as a JSON object:
    `Speed=mean reversion,Euro basis=EUR spread`. `row 7` or `column C` may stand for a label. The
    meaning `ignore` leaves it out."""


class ModelRead(FileRead):
    """How the file was read. Check it."""

    terms: list[TermRead]
    """Each cell that gave a field of `model`."""


class ModelImported(Imported):
    model: dict[str, Any]
    """A model to paste into a request."""
    read_as: ModelRead
    """How the file was read."""
