"""A trade's terms as cells spell them. Each reader raises `CellError` for what it does not know."""

import re
from collections.abc import Mapping
from typing import TypeVar

from app.imports.tables import tenors
from app.imports.tables.column import words
from engines.market.calendars import CURRENCY_CODES

_Value = TypeVar("_Value")


class CellError(Exception):
    """What is wrong with a cell, worded to follow its text: "is not a currency"."""


def _table(spellings: Mapping[_Value, str]) -> dict[str, _Value]:
    return {each: value for value, several in spellings.items() for each in several.split()}


_PAY, _RECEIVE = "pay|payer|pays|paid|paying", "rec|rcv|recv|receiver?|receive[sd]|receiving"
_SIDES = _table(
    {
        "pay": f"{_PAY.replace('|', ' ')} p payable payment out outflow outgoing",
        "receive": "rec rcv recv receive receiver receives received receiving r receivable "
        "receipt in inflow incoming",
        "buy": "buy b bought buyer long purchase",
        "sell": "sell s sold seller short sale",
    }
)
_LEG_SIDE = re.compile(
    rf"(?:({_PAY}|{_RECEIVE})(fixed|fix|floating|float|flt))|(fixed|floating|float)"
    rf"(?:rate)?({_PAY}|{_RECEIVE})"
)
_FLAGS = _table({True: "y yes true 1 x both initialandfinal", False: "n no false 0 none"})
_FREQUENCIES = _table(
    {
        "1Y": "a y annual annually yearly ann pa 12m",
        "6M": "s sa semi semiannual semiannually halfyearly",
        "3M": "q quarterly quarter qtr qtrly",
        "1M": "m monthly",
        "1W": "w weekly",
        "TERM": "term t 1t once atmaturity maturity",
    }
)
_DAY_COUNTS = _table(
    {
        "ACT/360": "a360",
        "ACT/365F": "a365 a365f a365fixed",
        "30/360": "30360 bondbasis 30360bondbasis 30360isda 360360",
        "30E/360": "30e360 eurobondbasis 30360european 30e360eurobondbasis",
        "ACT/ACT": "aa aaisda",
    }
)
_ADJUSTMENTS = _table(
    {
        "MODIFIED_FOLLOWING": "mf modifiedfollowing modfollowing modfol modfoll modfollow",
        "FOLLOWING": "f following fol foll",
        "MODIFIED_PRECEDING": "mp modifiedpreceding modpreceding",
        "PRECEDING": "p preceding",
        "UNADJUSTED": "u unadjusted none noadjust",
    }
)
_CENTRES = _table(
    {
        "TARGET": "euta tgt target2 t2",
        "UNITED_KINGDOM": "gblo london lon ldn lnb",
        "US_FEDERAL_RESERVE": "usny newyork nyc ny nyb",
        "US_GOVERNMENT_BOND": "usgs",
        "JAPAN": "jpto tokyo tky",
        "SWITZERLAND": "chzu zurich",
        "CANADA": "cato toronto",
        "AUSTRALIA": "ausy sydney",
    }
)
_FIXINGS = _table({"advance": "advance inadvance", "arrears": "arrears inarrears"})


def side(text: str) -> str:
    """`pay` or `receive`; `pay fixed` or `receive fixed` if it names a leg; or `buy` or `sell`."""
    joined = _joined(text).removeprefix("we")
    if joined in _SIDES:
        return _SIDES[joined]
    pays_fixed = {
        (_SIDES[match[1] or match[4]] == "pay") == (match[2] or match[3]).startswith("fix")
        for match in _LEG_SIDE.finditer(joined)
    }
    if len(pays_fixed) != 1 or _LEG_SIDE.sub("", joined):
        raise CellError("is not a direction. Write Pay or Receive, from our side.")
    return "pay fixed" if pays_fixed.pop() else "receive fixed"


def is_side(text: str) -> bool:
    try:
        return _joined(text) != "payment" and bool(side(text))
    except CellError:
        return False


def flag(text: str) -> bool:
    return _one_of(_FLAGS, _joined(text), "Yes or No")


def is_flag(text: str) -> bool:
    return text.isalpha() and text.lower() in _FLAGS


def currency(text: str) -> str:
    if text.upper() not in CURRENCY_CODES or text == "GBp":
        raise CellError("is not a currency's code. Write one such as USD.")
    return text.upper()


def pair(text: str) -> tuple[str, str]:
    joined = _joined(text).upper()
    if not {joined[:3], joined[3:]} <= CURRENCY_CODES:
        raise CellError("is not a pair of currencies. Write one such as EURUSD.")
    return joined[:3], joined[3:]


def frequency(text: str) -> str:
    joined = _joined(text)
    if joined not in _FREQUENCIES and isinstance(found := tenors.tenor(text.lstrip("P")), str):
        return found
    return _one_of(_FREQUENCIES, joined, "a frequency, such as 6M or Annual")


def day_count(text: str) -> str:
    short = re.sub("actual|act", "a", _joined(text))
    return _one_of(_DAY_COUNTS, short, "one of ACT/360, ACT/365F, 30/360, 30E/360 and ACT/ACT")


def adjustment(text: str) -> str:
    return _one_of(_ADJUSTMENTS, _joined(text), "a convention such as Modified Following")


def fixing(text: str) -> str:
    return _one_of(_FIXINGS, _joined(text), "advance or arrears")


def calendar(text: str) -> str:
    """Names that are no business centre's are left for the trade's schema to judge."""
    parts = re.split(r"[+,;&/]", text)
    return "+".join(_CENTRES.get(_joined(part), part.strip()) for part in parts)


def days(text: str) -> int:
    match = re.fullmatch(r"(?:t\+)?(\d\d?)(?:[.,]0+)? ?(?:b?d|(?:business )?days?)?", text.lower())
    if match is None:
        raise CellError("is not a number of business days.")
    return int(match[1])


def _joined(text: str) -> str:
    return "".join(words(text))


def _one_of(known: Mapping[str, _Value], text: str, what: str) -> _Value:
    if text not in known:
        raise CellError(f"is not {what}.")
    return known[text]
