"""The names of collateral, alone and in lists."""

import re

from app.imports.sheets.cells import Cell
from app.imports.sheets.phrases import Words, currency_named
from app.problems import quote

CASH = "cash"
SECURITIES = re.compile(r"\b(bonds?|securit(y|ies)|gov\w*|treasur\w+|debt|non.?cash)\b", re.I)

_AROUND_CASH = frozenset(["cash", "in", "only", "denominated"])
_IN_BRACKETS = re.compile(r"\bcash(?: only)? ?[(:]([^()]*)\)?", re.IGNORECASE)
_BETWEEN = re.compile(r" ?(?:[,;|&]|/|(?<![\dyY])\+|\band\b|\bor\b) ?(?![^()]*\))", re.IGNORECASE)
_NO_NAME = re.compile(
    r"%|[\d ]bps?\b|^[-\d.,]*$|^[#=]|:|\b(no|not|except|excl\w*|if|unless|subject|floor\w*|tb[cd]"
    r"|haircut|plus|add|remove|drop|all|any|g\d+|major|see|yes|same|as)\b|^[A-Z]{3} ?\(",
    re.IGNORECASE,
)
_LONGEST = 100


def cash_in(text: str) -> list[str] | None:
    """The currencies of a text that names nothing but cash. For "Cash" alone, there are none."""
    words = Words(text)
    is_cash = CASH in words.left
    found = words.take_currencies()
    words.trim(_AROUND_CASH)
    return found if not words.left and (found or is_cash) else None


def name_of(cell: Cell, text: str) -> str:
    """A currency's code for cash, and otherwise the user's own words."""
    if (cash := cash_in(text)) is not None and len(cash) < 2:
        return cash[0] if cash else CASH
    if cash or _NO_NAME.search(text) or len(text) > _LONGEST or text in ("$", "¥"):
        raise cell.error(
            f"has {quote(text)}, which is not the name of one collateral. Write a currency's code "
            "or a curve's name, and give any term a row of its own."
        )
    return text


def names_in(cell: Cell, text: str) -> list[str]:
    """Those of a list, such as "Cash (USD, EUR) and Gilts"."""
    text = _IN_BRACKETS.sub(r"\1", text).strip("[]. ").replace('"', "").replace("'", "")
    found: list[str] = []
    for part in filter(None, _BETWEEN.split(text)):
        if re.search(r"(^| )[-\u2212]", part) and cash_in(part):  # "-GBP" removes, perhaps
            raise cell.error("has a minus sign in a list of collateral. List all that is eligible.")
        found += cash_in(part) or [name_of(cell, part.strip())]
    if text.startswith("+"):
        raise cell.error("adds to a list of collateral. List all that is eligible.")
    return list(dict.fromkeys(found))


def is_currency_list(text: str) -> bool:
    return bool(currency_named(text) or cash_in(text))
