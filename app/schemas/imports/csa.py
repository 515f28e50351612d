"""The options of a CSA's import, and its answer."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from app.problems import quote
from app.schemas.answers import Answer
from app.schemas.fields import Name, Schema
from app.schemas.imports.files import (
    AnyCase,
    CurrencyCode,
    FileRead,
    Imported,
    Multiple,
    Pairs,
    TermRead,
    Unit,
)


def _ratings(text: str) -> str:
    # In a URL a plus sign stands for a space, so A+ would arrive as A, one notch lower.
    if re.search(r"\w\s+(,|$)", text):
        raise ValueError(f"{quote(text)} has a space where a + may have been. In a URL write %2B.")
    if not all(part.strip() for part in text.split(",")):
        raise ValueError("A rating is blank. Write such as AA-, or AA-,Aa3 for two agencies.")
    return text


Ratings = Annotated[str, Field(max_length=200), AfterValidator(_ratings)]
CollateralKind = Literal["cash", "security", "other"]


class CsaOptions(Schema):
    """What an agreement may leave open. Each entry of `to_confirm` names the option for it."""

    party: Annotated[str, Field(min_length=1, max_length=300)] | None = None
    """Which party we are. In a CDM agreement: `PARTY_1`, `PARTY_2`, or its name or identifier. In
    a table: `A` or `B`, or a name that it gives to one of them."""
    netting_set: Annotated[str, Field(min_length=1, max_length=300)] | None = None
    """The ORE netting set to read, if the file has several."""
    currency: CurrencyCode | None = None
    """The market's currency, in which amounts are returned. Default: the agreement's base."""
    fx_rates: Pairs | None = None
    """For amounts in other currencies: the price of one unit in `currency`, as `USD=0.92`; or a
    pair's rate, as `EURUSD=1.087`."""
    our_rating: Ratings | None = None
    """Our rating, for an amount that depends on it: `AA-`, or one for each agency, as `AA-,A1` or
    `fitch:AA-,moodys:A1`."""
    their_rating: Ratings | None = None
    """The counterparty's, in the same form."""
    substitution: Annotated[Literal["both", "neither", "ours", "theirs"], AnyCase] | None = None
    """Who may swap posted collateral without consent, where the file has no clear election."""
    funding_curve: Name | None = None
    """The name of the market's curve that funds thresholds, independent amounts and haircuts."""
    eligible: Annotated[str, Field(min_length=1, max_length=5000)] | None = None
    """The names of the collateral to keep, separated by commas. Default: all."""
    terms: Pairs | None = None
    """Figures for fields that `to_confirm` names, as `margins.EUR=-0.001,thresholds.ours=0`. The
    value `none` removes a margin, floor, fixed rate or haircut."""
    encoding: Name | None = None
    """The code page of a file that is neither Unicode nor Windows-1252, such as `cp1250`."""
    column: Annotated[str, Field(min_length=1, max_length=400)] | None = None
    """Which of a table's columns of values to read: its heading; or `before` or `after`, for the
    one with a heading such as Current or Proposed."""
    blank: Annotated[Literal["none", "unchanged"], AnyCase] | None = None
    """What a blank in that column means, where the current terms have a value."""
    sheet: Name | None = None
    """The name of the worksheet, if several hold tables."""
    unit: Annotated[Unit, AnyCase] | None = None
    """The unit of a table's margins, floors and fixed rates, where it states none."""
    haircut_unit: Annotated[Literal["decimal", "percent"], AnyCase] | None = None
    """The unit of a table's haircuts and other shares, where it states none."""
    amounts_in: Annotated[Multiple, AnyCase] | None = None
    """What a table's amounts count, where no cell states it."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """A table's decimal mark, where no number settles it."""
    mapping: Pairs | None = None
    """What a table's labels mean, as `label=meaning` with commas between, or as a JSON object:
    `Trigger=their threshold`. `row 7` or `column C` may stand for a label. The meaning `ignore`
    leaves it out."""


class OpenPoint(Answer):
    """Something that the file leaves open, or that it states and no value includes."""

    code: str
    """A stable name for programs, such as `rating_needed`."""
    field: str | None
    """The dotted path of the term in `csa` that it bears on; null if there is none."""
    required: bool
    """Whether that term is null, so that a request refuses the CSA until this is settled."""
    option: str | None
    """The option that settles it; null if none does."""
    message: str
    """What the file states, what `csa` has, and how to settle it."""


class CollateralRead(Answer):
    """What an eligible name stands for."""

    kind: CollateralKind
    """Anything but cash needs its repo curve in the market, under this name."""
    description: str
    """The file's criteria, in words."""
    currency: str | None
    """Null if the file does not say."""
    issuer: str | None
    """A security's issuer, as the file names it."""
    min_years: float | None
    """The start of a security's maturity band."""
    max_years: float | None
    """The end of that band."""
    valuation: float | None
    """The valuation percentage as a decimal, before any FX haircut; null if it is open."""
    index: str | None
    """The index that cash earns, as the file names it."""


class CsaRead(FileRead):
    """How the file was read. Check it."""

    form: Literal["legacy", "vm", "ore", "table"]
    """A CDM agreement on a form from before 2016, or for variation margin; ORE's netting set; or a
    table of terms."""
    law: str | None
    """The governing law, such as `GBEN` or `USNY`."""
    we: str | None
    """Our role and name, if the file names the parties."""
    they: str | None
    """The counterparty's."""
    netting_set: str | None
    """The netting set that was read."""
    base_currency: str | None
    """The agreement's own currency."""
    columns: list[str] = Field(default_factory=list)
    """The headings of all of a table's columns of values, each of which is a CSA."""
    column: str | None = None
    """The one that was read."""
    terms: list[TermRead] = Field(default_factory=list)
    """Each cell of a table that gave a field of `csa`."""


class CsaImported(Imported):
    csa: dict[str, Any]
    """A CSA to paste into a request. A term that the file cannot settle is null, and a request
    refuses it."""
    currency: str | None
    """The currency that the amounts are in, which must be the market's."""
    collateral: dict[str, CollateralRead]
    """What each eligible name stands for."""
    to_confirm: list[OpenPoint]
    """What the file leaves open, with the required points first."""
    read_as: CsaRead
    """How the file was read."""
