"""Which column gives which field, with every other column accounted for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.tables.column import Column
from app.imports.tables.mapping import IGNORE, mapped_columns
from app.imports.trades.tables.layout.headings import (
    FEATURE,
    NO_TERM,
    TERM,
    UNKNOWN,
    Clues,
    Heading,
    clues_in,
    heading_of,
)
from app.imports.trades.tables.layout.vocabulary import FIELDS
from app.problems import InputError, listing, quote


@cache
def of_both_legs(*terms: str) -> tuple[str, ...]:
    return tuple(f"{side}_{term}" for term in terms for side in ("pay", "receive"))


PAYMENT_DATES = ("payment_date", "settlement", "date")
DATES = (*PAYMENT_DATES, "start", "end", "tenor", "first_regular_date", "last_regular_date")
AMOUNTS = (
    "notional", "amount", "base_amount", "counter_amount", "pay", "receive",
    *of_both_legs("notional", "amount"),
)  # fmt: skip
SPREADS = ("float_spread", *of_both_legs("spread"))
RATES = (
    "fixed_rate", "rate", "accrued_rate", "current_fixing", "unpaid_rate",
    *of_both_legs("rate", "current_fixing"),
)  # fmt: skip
# Several columns may give these, and each is searched for what we cannot value.
SCREENED = ("type", "description", "status", "leg", FEATURE, UNKNOWN)
_AS_OF = re.compile(r"as.?of|(valuation|report).?date", re.IGNORECASE).search
_NAMES = ("id", "netting_set", "counterparty", "trade_date")
_OF_PAYMENTS = frozenset(
    [*_NAMES, *SCREENED, *PAYMENT_DATES, *of_both_legs("amount", "currency")]
) | {"side", "currency", "amount", TERM}


@dataclass(frozen=True)
class Headed:
    """A column, and what it is taken for. `mapped` if the option says so."""

    column: Column
    heading: Heading
    mapped: bool = False

    @property
    def field(self) -> str:
        return self.heading.field

    @property
    def clues(self) -> Clues:
        return self.heading.clues

    def taken_as(self, name: str) -> "Headed":
        return Headed(self.column, self.heading._replace(field=name), self.mapped)


@dataclass
class Fields:
    """A table's columns: `used` by their fields, and those that are `screened`."""

    are_payments: bool
    used: dict[str, Headed] = field(default_factory=dict)
    screened: list[Headed] = field(default_factory=list)

    def columns(self, names: Iterable[str]) -> list[Column]:
        return [self.used[name].column for name in names if name in self.used]


def headed(columns: list[Column], units: list[str], mapping: str | None) -> list[Headed]:
    """What each column's heading, or else the option, says that it holds."""
    mapped, found = mapped_columns(columns, mapping), []
    for column, unit in zip(columns, units, strict=True):
        heading = heading_of(column.heading)
        if unit:
            heading = heading._replace(clues=clues_in(f"{column.heading} {unit}")[1])
        if column in mapped:
            heading = heading._replace(field=_meaning(mapped[column]), rank=-1)
        found.append(Headed(column, heading, column in mapped))
    return found


def fields_of(columns: list[Headed], are_payments: bool, findings: Findings) -> Fields:
    fields = Fields(are_payments)
    rivals: dict[str, list[Headed]] = {}
    for each in columns:
        if why := _why_left_out(each, are_payments):
            findings.leave_out(f"{_named(each)}: {why}")
        elif each.field == TERM:
            raise InputError(
                "mapping",
                f"{_named(each)} is not understood, and may state a term of the trades. Set "
                f"mapping to {quote(each.column.heading + '=ignore')}, or to the field that it is.",
            )
        elif each.field in SCREENED:
            fields.screened.append(each)
        else:
            rivals.setdefault(each.field, []).append(each)
    for name, several in rivals.items():
        fields.used[name] = _chosen(several, "currency" in rivals, findings)
    _list_unknown([each for each in fields.screened if each.field == UNKNOWN], findings)
    return fields


def _meaning(text: str) -> str:
    if text == IGNORE:
        return IGNORE
    if (heading := heading_of(text)).is_field and not any(heading.clues) and not heading.theirs:
        return heading.field
    close = get_close_matches(text.lower(), FIELDS, 3) or FIELDS
    raise InputError("mapping", f"{quote(text)} is not a field. Try {listing(close, 20)}.")


def _why_left_out(each: Headed, are_payments: bool) -> str | None:
    if each.field == IGNORE:
        return "ignored, as mapping asks"
    if each.column.is_blank and not each.heading.is_field:
        return "empty"
    if each.field == NO_TERM:
        if are_payments and _AS_OF(each.column.heading) and sum(map(bool, each.column.texts)) > 1:
            raise InputError(
                "mapping",
                f"{_named(each)} has several dates, so a payment may be listed once for each. "
                "Keep one date's rows, or set mapping to ignore the column.",
            )
        return "not a term of a trade"
    if are_payments and each.field not in _OF_PAYMENTS:
        return "not needed, since each row is a payment"
    return None


def _chosen(several: list[Headed], has_currency: bool, findings: Findings) -> Headed:
    """One of the columns that could give a field, unless there is a doubt."""
    first, *others = sorted(
        several,
        key=lambda each: (
            not each.mapped, each.column.is_blank, each.heading.theirs,
            bool(each.clues.currencies), each.heading.rank,
        ),
    )  # fmt: skip
    for other in others:
        converted = has_currency and other.clues.currencies and not first.clues.currencies
        if not (
            (first.field in _NAMES and first.column.heading != other.column.heading)
            or (first.field in AMOUNTS and converted)
            or other.column.is_blank
            or first.mapped > other.mapped
            or other.heading.theirs > first.heading.theirs
            or (first.clues == other.clues and first.column.cells() == other.column.cells())
        ):
            raise InputError(
                "mapping",
                f"{_named(first)} and {other.column.label} could both be {first.field}. Set "
                "mapping to give one of them another field, or ignore.",
            )
        findings.leave_out(f"{_named(other)}: {first.field} is read from {first.column.label}")
    return first


def _list_unknown(unknown: list[Headed], findings: Findings) -> None:
    for each in unknown:
        findings.leave_out(f"{_named(each)}: not understood")
    if unknown:
        labels = ", ".join(each.column.label for each in unknown[:10])
        findings.notices.append(
            Code.COLUMNS_LEFT_OUT.notice(
                f"Not understood, and left out: {labels}{', ...' * (len(unknown) > 10)}. If one "
                "states a term, set mapping to its field; if not, to ignore."
            )
        )


def _named(each: Headed) -> str:
    return "C" + each.column.label[1:]
