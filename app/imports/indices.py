"""Floating rate indices by their usual spellings, and the name of the curve for each."""

import re
from functools import lru_cache
from typing import NamedTuple

from engines.market.calendars import CURRENCY_CODES


class RateIndex(NamedTuple):
    """An overnight rate, or a family of term rates.

    Attributes:
        family: Its name with no tenor, such as SOFR, EURIBOR or USDLIBOR.
        calendar: The days on which it is published; None if we have no such calendar.
        fixing_days: Business days from a term rate's fixing to its period's start; None for an
            overnight rate.
        tenor: Such as 6M or 1W, with a year as 12M. None for an overnight rate, and for a term
            rate whose name gave none.
    """

    family: str
    currency: str
    day_count: str
    calendar: str | None
    fixing_days: int | None = None
    tenor: str | None = None

    @property
    def is_overnight(self) -> bool:
        return self.fixing_days is None

    @property
    def lacks_tenor(self) -> bool:
        """Whether it is a term rate that `with_tenor` has yet to complete."""
        return not self.is_overnight and self.tenor is None

    @property
    def was_overnight_rate(self) -> bool:
        """Whether it was its currency's overnight rate before the present one."""
        return self.family in FORMER_OVERNIGHT_RATES

    @property
    def projection(self) -> str | None:
        """Its curve's name; None for its currency's own overnight rate, which needs none."""
        if self.is_overnight and not self.was_overnight_rate:
            return None
        return self.family + (self.tenor or "")

    def with_tenor(self, tenor: str) -> "RateIndex":
        return self._replace(tenor=tenor.upper() if tenor.upper() != "1Y" else "12M")


# Each differs from its successor by some basis points, so neither stands for the other.
FORMER_OVERNIGHT_RATES = ("EONIA", "FEDFUNDS", "TOIS")

_A360, _A365, _LONDON = "ACT/360", "ACT/365F", "UNITED_KINGDOM"
# Each index, after the names that it goes by besides its family's.
_INDICES = (
    ("", RateIndex("SOFR", "USD", _A360, "US_SOFR")),
    (
        "FEDFUND FEDERALFUNDS FF EFFR FEDL01 FEDFUNDSEFFECTIVE",
        RateIndex("FEDFUNDS", "USD", _A360, "US_FEDERAL_RESERVE"),
    ),
    ("ESTER EUROSTR ESTRON", RateIndex("ESTR", "EUR", _A360, "TARGET")),
    ("", RateIndex("EONIA", "EUR", _A360, "TARGET")),
    ("WMBASONIA", RateIndex("SONIA", "GBP", _A365, _LONDON)),
    ("TONAR", RateIndex("TONA", "JPY", _A365, "JAPAN")),
    ("", RateIndex("SARON", "CHF", _A360, "SWITZERLAND")),
    ("", RateIndex("TOIS", "CHF", _A360, "SWITZERLAND")),
    ("", RateIndex("CORRA", "CAD", _A365, "CANADA")),
    ("", RateIndex("AONIA", "AUD", _A365, "AUSTRALIA")),
    ("OCR", RateIndex("NZIONA", "NZD", _A365, "NEW_ZEALAND")),
    ("", RateIndex("SWESTR", "SEK", _A360, "SWEDEN")),
    ("", RateIndex("NOWA", "NOK", _A365, "NORWAY")),
    ("", RateIndex("DESTR", "DKK", _A360, "DENMARK")),
    ("", RateIndex("SORA", "SGD", _A365, "SINGAPORE")),
    ("", RateIndex("HONIA", "HKD", _A365, "HONG_KONG")),
    ("EURIB", RateIndex("EURIBOR", "EUR", _A360, "TARGET", 2)),
    ("", RateIndex("USDLIBOR", "USD", _A360, _LONDON, 2)),
    ("", RateIndex("GBPLIBOR", "GBP", _A365, _LONDON, 0)),
    ("", RateIndex("EURLIBOR", "EUR", _A360, "TARGET", 2)),
    ("", RateIndex("CHFLIBOR", "CHF", _A360, _LONDON, 2)),
    ("", RateIndex("JPYLIBOR", "JPY", _A360, _LONDON, 2)),
    ("SOFRTERM TSFR", RateIndex("TERMSOFR", "USD", _A360, "US_SOFR", 2)),
    ("SONIATERM", RateIndex("TERMSONIA", "GBP", _A365, _LONDON, 0)),
    ("", RateIndex("TORF", "JPY", _A365, "JAPAN", 2)),
    ("DTIBOR TIBORJAPAN", RateIndex("TIBOR", "JPY", _A365, "JAPAN", 2)),
    ("EYTIBOR TIBOREUROYEN EUROYENTIBOR", RateIndex("ZTIBOR", "JPY", _A360, "JAPAN", 2)),
    ("BACDOR", RateIndex("CDOR", "CAD", _A365, "CANADA", 0)),
    ("BBRBBSW", RateIndex("BBSW", "AUD", _A365, "AUSTRALIA", 0)),
    ("", RateIndex("BKBM", "NZD", _A365, "NEW_ZEALAND", 0)),
    ("", RateIndex("STIBOR", "SEK", _A360, "SWEDEN", 2)),
    ("", RateIndex("NIBOR", "NOK", _A360, "NORWAY", 2)),
    ("", RateIndex("CIBOR", "DKK", _A360, "DENMARK", 2)),
    ("", RateIndex("HIBOR", "HKD", _A365, "HONG_KONG", 0)),
    ("", RateIndex("SIBOR", "SGD", _A365, "SINGAPORE", 2)),
    ("", RateIndex("WIBOR", "PLN", _A365, None, 2)),
    ("", RateIndex("PRIBOR", "CZK", _A360, None, 2)),
    ("", RateIndex("BUBOR", "HUF", _A360, None, 2)),
    ("", RateIndex("JIBAR", "ZAR", _A365, None, 0)),
)
_NAMED = {name: index for names, index in _INDICES for name in (index.family, *names.split())}
_OWN_OVERNIGHT = {index.currency: index for _, index in _INDICES if index.projection is None}
_TERM_RATE_OF = {"SOFR": "TERMSOFR", "SONIA": "TERMSONIA"}

_TENOR = re.compile(r"(?<!\d)([1-9]\d?) ?(?:(M)(?:ONTHS?|THS?|O)?|(W)(?:EEKS?|K)?|(Y)(?:EAR|R)?)")
_OVERNIGHT_WORDS = frozenset(
    ["OIS", "ON", "1D", "OVERNIGHT", "COMPOUND", "COMPOUNDED", "COMPOUNDING", "COMP"]
)
# Who publishes a rate, and other words that leave it the same rate.
_PLAIN_WORDS = frozenset(
    ["INDEX", "RATE", "BBA", "ICE", "CME", "REUTERS", "TELERATE", "BLOOMBERG", "SIDE", "NIBR"]
)


@lru_cache(maxsize=4096)
def index_named(text: str, currency: str | None = None) -> RateIndex | None:
    """The index that a name means; None if any of it is not understood, such as "average".

    `currency` only completes a name that needs one, such as LIBOR 3M or OIS. The index may be in
    another, which the caller should check. A tenor makes SOFR or SONIA the term rate, as in ORE.
    """
    spelled = text[:100].upper().replace("€", "E").replace("O/N", "ON")
    if "COMPOUND" in spelled:  # without that word, ISDA's Federal Funds-H.15 is an average
        spelled = spelled.replace("H.15", "")
    tenors = [count + "".join(unit) for count, *unit in _TENOR.findall(spelled)]
    words = re.findall(r"[^\s_/.:()\u2013-]+", _TENOR.sub(" ", spelled))
    stated = {word for word in words if word in CURRENCY_CODES}
    overnight = not _OVERNIGHT_WORDS.isdisjoint(words)
    name = "".join(w for w in words if w not in stated | _OVERNIGHT_WORDS | _PLAIN_WORDS)
    if name not in _NAMED and name[:3] in CURRENCY_CODES:
        stated, name = stated | {name[:3]}, name[3:]
    if len(tenors) > 1 or len(stated) > 1:
        return None
    code = next(iter(stated), (currency or "").upper())
    if name == "OIS" or (overnight and not name):
        index = _OWN_OVERNIGHT.get(code)
    else:
        index = _NAMED.get(name) or _NAMED.get(code + name)
    if index and tenors and index.is_overnight:
        index = _NAMED.get(_TERM_RATE_OF.get(index.family, ""))
    if index is None or stated - {index.currency} or (overnight and not index.is_overnight):
        return None
    return index.with_tenor(tenors[0]) if tenors else index
