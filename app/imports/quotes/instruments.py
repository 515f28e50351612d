"""The rules that both readers follow: which rate a quote is on, and which are of use."""

from typing import NamedTuple

from app.imports.indices import RateIndex, index_named
from app.imports.quotes.quoted import Kind, UnusableError
from engines.market.dates import Tenor

CURVES_ROUTE = "zero rates or discount factors, which /v1/imports/curves reads"
IGNORED = "ignored, as mapping says"
FORWARD_START = "a forward-starting swap or FRA, which no curve here is built from"
TERM_FUTURE = "a future on a term rate, which no curve here is built from"
OTHER_FUTURE = "a future that does not run for three months"
TERM_BASIS = "a cross-currency basis on term rates, where only overnight against overnight is used"
TENOR_BASIS = "a basis between two rates of one currency, which no curve here is built from"

# The term rate that a swap is on, if a file gives only the rate's length.
_USUAL_TERM_RATES = {"EUR": "EURIBOR", "CAD": "CDOR", "AUD": "BBSW"}
# The day count and the frequency of the fixed leg that is quoted against each term rate.
_FIXED_LEGS = {
    "EURIBOR": ("30/360", "1Y"),
    "CHFLIBOR": ("30/360", "1Y"),
    "USDLIBOR": ("30/360", "6M"),
    "BBSW3M": ("ACT/365F", "3M"),
    "GBPLIBOR3M": ("ACT/365F", "3M"),
    **dict.fromkeys(
        ("GBPLIBOR", "JPYLIBOR", "TIBOR", "ZTIBOR", "CDOR", "BBSW"), ("ACT/365F", "6M")
    ),
}
_SHORTEST_SWAP_DAYS = 7


class Instrument(NamedTuple):
    """What a quote is of, in the fields of `Quoted`."""

    kind: Kind
    name: str
    maturity: str = ""
    rate: RateIndex | None = None
    conventions: tuple[tuple[str, str], ...] = ()


def usual_term_rate(currency: str, tenor: str) -> RateIndex:
    index = index_named(f"{_USUAL_TERM_RATES.get(currency, 'LIBOR')} {tenor}", currency)
    if index is None:
        raise UnusableError(f"a {tenor} rate in {currency} that is not named")
    return index


def usual_fixed_leg(index: RateIndex) -> tuple[str, str] | None:
    """Its day count and frequency; None where they are the overnight swap's."""
    return _FIXED_LEGS.get(index.projection or "") or _FIXED_LEGS.get(index.family)


def rate_kind(kind: Kind, maturity: str, index: RateIndex | None) -> Kind:
    """What a swap or a deposit of this maturity is to its curve.

    One that runs for just the length of its rate is that rate's deposit.
    """
    overnight = index is None or index.is_overnight
    own_length = "1D" if index is None or index.is_overnight else index.tenor or ""
    tenor = Tenor.parse(maturity)
    if (overnight and maturity == "ON") or (tenor and tenor == Tenor.parse(own_length)):
        return Kind.DEPOSIT
    if kind is Kind.DEPOSIT:
        raise UnusableError("a deposit that is neither overnight nor a term rate's fixing")
    check_swap_length(maturity)
    return kind


def check_swap_length(maturity: str) -> None:
    tenor = Tenor.parse(maturity)
    days = tenor and not tenor.months and tenor.days < _SHORTEST_SWAP_DAYS
    if days or maturity in ("ON", "TN", "SN"):
        raise UnusableError("a swap of under a week, whose start is not known", matters=False)
