"""Amounts, in the currency of the answer."""

import math
from typing import NamedTuple

from app.imports.csa.draft import Draft
from app.imports.csa.nodes import is_currency, token
from app.problems import InputError, quote
from app.schemas.fields import MAX_AMOUNT
from app.schemas.imports.files import pairs_in


class Money(NamedTuple):
    amount: float
    currency: str

    def __str__(self) -> str:
        unit = self.currency if is_currency(self.currency) else quote(self.currency)
        return f"{unit} {self.amount:,.15g}"


def put_amount(draft: Draft, field: str, what: str, *parts: Money) -> None:
    """Set a term to the sum of these, or leave it open if an FX rate is missing."""
    stated = f"{what.capitalize()} is {' and '.join(map(str, parts))}"
    total: float | None = 0.0
    for currency in dict.fromkeys(part.currency for part in parts):
        amount = sum(part.amount for part in parts if part.currency == currency)
        rate = _price(draft, field, stated, Money(amount, currency))
        total = None if total is None or rate is None else total + amount * rate
    if total is not None and abs(total) > MAX_AMOUNT:
        raise InputError("file", f"{stated}, which is over {MAX_AMOUNT:g} in {draft.currency}.")
    draft.terms[field] = None if total is None else round(total, 6)


def _price(draft: Draft, field: str, stated: str, money: Money) -> float | None:
    if not is_currency(money.currency):
        option = "terms" if money.amount else None
        draft.confirm("currency_unknown", field, f"{stated}, which names no currency.", option)
        return None if money.amount else 0.0
    if money.currency == draft.currency or not money.amount:
        return 1.0
    rate = _fx_rates(draft).get(money.currency)
    if rate is None:
        needed = f"An FX rate is needed: the price of one {money.currency} in {draft.currency}."
        draft.confirm("fx_rate_needed", field, f"{stated}. {needed}", "fx_rates")
    else:
        used = f"converted at {rate:.8g} {draft.currency} for one {money.currency}"
        message = f"{stated}, {used}. It does not move with that rate afterwards."
        draft.confirm("fx_rate_used", field, message, "fx_rates")
    return rate


def _fx_rates(draft: Draft) -> dict[str, float]:
    """The price of each currency that the option names, in the answer's currency."""
    own, rates = draft.currency, dict[str, float]()
    for name, text in pairs_in(draft.option("fx_rates") or "").items():
        first, second, rate = token(name)[:3], token(name)[3:] or own or "", _positive(text)
        if own not in (first, second) or first == second or not is_currency(second):
            raise InputError(
                "fx_rates",
                f"{quote(name)} is no rate against {own}. Name the other currency, and give the "
                f"price of one unit in {own}.",
            )
        other = second if first == own else first
        if other in rates:
            raise InputError("fx_rates", f"{quote(other)} has two rates. Keep one.")
        rates[other] = 1 / rate if first == own else rate
    return rates


def _positive(text: str) -> float:
    try:
        rate = float(text)
    except ValueError:
        rate = math.nan
    if not 1e-9 < rate < 1e9:
        raise InputError("fx_rates", f"{quote(text)} is not an FX rate. Write one such as 0.92.")
    return rate
