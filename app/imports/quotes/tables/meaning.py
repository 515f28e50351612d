"""From the words about one number of a table to the instrument that it quotes."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from app.imports.indices import RateIndex, index_named
from app.imports.quotes import instruments
from app.imports.quotes.instruments import Instrument
from app.imports.quotes.quoted import Kind, UnusableError, future_key
from app.imports.quotes.tables.vocabulary import Facet, Words, values
from app.imports.tables import dates
from app.problems import listing, quote
from app.schemas.imports.quotes import QuotesOptions
from engines.market.dates import Tenor, third_wednesday
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS

_MONTH_CODES = "FGHJKMNQUVXZ"
_FORWARDS = {"forward", "points", "outrights"}


class UnclearError(Exception):
    """Words that do not settle what is quoted, with the option that would."""

    def __init__(self, message: str, option: str = "mapping") -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Meaning:
    words: Words
    today: date
    options: QuotesOptions

    def instrument(self) -> Instrument:
        """An FX quote may name just one currency. Forwards are points until they say otherwise.

        Raises:
            UnusableError: If no curve here is built from it.
            UnclearError: If the words leave it open.
        """
        if reasons := self._all(Facet.UNUSABLE):
            raise UnusableError(reasons[0], instruments.IGNORED not in reasons)
        if unknown := self._all(Facet.UNKNOWN):
            raise UnclearError(f"{listing(unknown, 3)} is not understood")
        if "basis" in self._named:
            return self._basis()
        if self._named & {"spot", *_FORWARDS} or self._all(Facet.PAIR):
            return self._fx()
        if len(self._currencies) != 1:
            named = listing(self._currencies) if self._currencies else "no currency"
            raise UnclearError(f"it names {named}, and a rate has one")
        if len(self._indices) > 1:
            raise UnclearError("it names two rates")
        return self._future() if "futures" in self._named else self._rate()

    @property
    def may_be_outright(self) -> bool:
        """Whether an FX forward does not say that it is in points."""
        return "points" not in self._named

    @property
    def may_be_points(self) -> bool:
        """A pair alone could as well head a basis."""
        return bool(self._named)

    def _all(self, facet: Facet) -> list[str]:
        return values(self.words, facet)

    def _only(self, allowed: set[str]) -> None:
        if others := self._named - allowed:
            raise UnclearError(f"{listing(sorted(others))} does not fit the rest")

    @cached_property
    def _named(self) -> set[str]:
        in_pips = "pips" in self._all(Facet.UNIT) and "spot" not in self._all(Facet.INSTRUMENT)
        return {*self._all(Facet.INSTRUMENT), *["points"] * in_pips}

    @cached_property
    def _indices(self) -> list[RateIndex]:
        currency = next(iter(self._all(Facet.CURRENCY)), None)
        found = {name: index_named(name, currency) for name in self._all(Facet.INDEX)}
        if missing := [name for name, index in found.items() if index is None]:
            raise UnclearError(f"{quote(missing[0])} needs its currency")
        return list(dict.fromkeys(filter(None, found.values())))

    @cached_property
    def _currencies(self) -> list[str]:
        paired = [code for pair in self._all(Facet.PAIR) for code in (pair[:3], pair[3:])]
        named = (*paired, *self._all(Facet.CURRENCY), *(i.currency for i in self._indices))
        return list(dict.fromkeys(named))

    @cached_property
    def _periods(self) -> tuple[str, list[str]]:
        """The maturity, or a blank, and the other periods. In a description it is the longest."""
        stated = self._all(Facet.MATURITY)
        if len(stated) > 1:
            raise UnclearError(f"it has the maturities {listing(stated)}")
        periods = [word.value for word in self.words if word.facet is Facet.TENOR]
        if stated:
            return stated[0], [
                p for p in periods if _years(p) != _years(stated[0]) or not _years(p)
            ]
        periods.sort(key=_years)
        return periods.pop() if periods else "", periods

    def _maturity(self) -> str:
        """That of a quote which has no other period."""
        maturity, others = self._periods
        if self._all(Facet.MONTH) or set(others) - {"ON", "1D"}:
            periods = listing([*filter(None, [maturity]), *others, *self._all(Facet.MONTH)])
            raise UnclearError(f"{periods} is not one tenor from spot")
        if not maturity:
            raise UnclearError("it has no tenor")
        return maturity

    def _check_day_count(self) -> None:
        """A deposit and a basis accrue as their currency's floating rate does."""
        known = filter(None, map(OVERNIGHT_CONVENTIONS.get, self._currencies))
        own = {each.float_day_count for each in known} | {i.day_count for i in self._indices}
        if own and (others := set(self._all(Facet.DAY_COUNT)) - own):
            raise UnusableError(f"a deposit or a basis in {min(others)}, which is not its rate's")

    def _pair(self) -> str:
        if len(self._currencies) not in (1, 2) or len(self._all(Facet.PAIR)) > 1:
            raise UnclearError("it does not name one pair, such as EURUSD")
        return "".join(self._currencies)

    def _basis(self) -> Instrument:
        self._only({"basis", "swaps", "spread"})
        if len(self._indices) > 1 and len(self._currencies) == 1:
            raise UnusableError(instruments.TENOR_BASIS)
        if not all(index.is_overnight for index in self._indices):
            one = len(self._currencies) == 1
            raise UnusableError(instruments.TENOR_BASIS if one else instruments.TERM_BASIS)
        if any(index.was_overnight_rate for index in self._indices):
            raise UnusableError("a basis on a former overnight rate")
        self._check_day_count()
        stated = tuple(("frequency", each) for each in self._all(Facet.FREQUENCY))
        return Instrument(Kind.BASIS, self._pair(), self._maturity(), None, stated)

    def _fx(self) -> Instrument:
        if self._indices or self._all(Facet.OVERNIGHT):
            raise UnclearError("it names both an interest rate and an FX quote")
        self._only({"spot", *_FORWARDS})
        if "spot" in self._named or not (self._named or self._periods[0]):
            if len(pair := self._pair()) == 3:
                raise UnclearError("a spot needs its pair in the order quoted, such as EURUSD")
            return Instrument(Kind.SPOT, pair)
        if self._named >= {"points", "outrights"}:
            raise UnclearError("it is called both points and outrights")
        kind = Kind.OUTRIGHTS if "outrights" in self._named else Kind.POINTS
        return Instrument(kind, self._pair(), self._maturity())

    def _future(self) -> Instrument:
        self._only({"futures"})
        index, periods = next(iter(self._indices), None), self._all(Facet.TENOR)
        ends = [each for each in self._all(Facet.MATURITY) if not Tenor.parse(each)]
        periods += [each for each in self._all(Facet.MATURITY) if each not in ends]
        if index and not index.is_overnight:
            raise UnusableError(instruments.TERM_FUTURE)
        if set(periods) - {"3M"} or (index and index.was_overnight_rate):
            raise UnusableError(instruments.OTHER_FUTURE)
        if not (index or self._all(Facet.OVERNIGHT)):
            raise UnclearError("it does not name the future's rate, such as SOFR")
        months = {*map(self._month, self._all(Facet.MONTH) or ends)}
        if len(months) != 1:
            raise UnclearError("a future needs one month, such as Jun-26")
        return Instrument(Kind.FUTURES, self._currencies[0], future_key(min(months), self.options))

    def _month(self, text: str) -> date:
        first = self.today.year - 2
        if code := re.fullmatch(rf"([{_MONTH_CODES}])(\d+)", text.upper(), re.ASCII):
            year = first + (int(code[2]) - first) % 10 ** min(len(code[2]), 2)
            return date(year, _MONTH_CODES.index(code[1]) + 1, 1)
        spaced = re.sub(r"(?<=[A-Za-z])'?(?=\d)", " ", text)
        day = dates.month(spaced, first) or dates.day(text, "ymd", first)
        if day is None or not (day.day == 1 or abs((day - third_wednesday(day)).days) <= 2):
            raise UnclearError(f"{quote(text)} is not a future's month, such as Jun-26")
        if day.day != 1 and self.options.futures_month is None:
            message = f"the future may start or end on {day}. Set futures_month to start or end"
            raise UnclearError(message, "futures_month")
        return day

    def _rate(self) -> Instrument:
        index, currency = next(iter(self._indices), None), self._currencies[0]
        overnight = self._all(Facet.OVERNIGHT)
        if index and not index.is_overnight and overnight:
            raise UnclearError("it names both a term rate and an overnight one")
        daily = self._periods[0] in ("ON", "TN", "SN", "1D")
        if index.is_overnight if index else (overnight or daily or self._named == {"deposit"}):
            undated = not self._periods[0] and ("deposit" in self._named or overnight == ["rate"])
            maturity = "ON" if undated and (index or overnight) else self._maturity()
            # To a desk, USD OIS is SOFR.
            index = index if index and index.was_overnight_rate else None
        else:
            index, maturity = self._term_rate(index, currency)
        asked = Kind.DEPOSIT if "deposit" in self._named else Kind.SWAPS
        self._only({asked.value})
        kind = instruments.rate_kind(asked, maturity, index)
        if kind is Kind.DEPOSIT:
            if asked is kind:
                self._check_day_count()
            return Instrument(kind, currency, "", index)
        stated = [("fixed_day_count", each) for each in self._all(Facet.DAY_COUNT)]
        stated += [("fixed_frequency", each) for each in self._all(Facet.FREQUENCY)]
        return Instrument(kind, currency, maturity, index, tuple(stated))

    def _term_rate(self, index: RateIndex | None, currency: str) -> tuple[RateIndex, str]:
        maturity, others = self._periods
        lengths = {*others, *filter(None, [index and index.tenor])}
        if index is None and not (lengths and currency == "EUR" and self._named):
            raise UnclearError("it does not say whether it is OIS, or which term rate it is on")
        if not lengths and ("swaps" not in self._named or maturity in self._all(Facet.TENOR)):
            lengths = {maturity}
        length = lengths.pop() if len(lengths) == 1 else ""
        if not 0 < _years(length) <= 1 or self._all(Facet.MONTH):
            raise UnclearError("it does not give the term rate one length, as in EURIBOR 6M")
        if not maturity and "swaps" in self._named:
            raise UnclearError("it has no tenor")
        if 0 < _years(maturity) < _years(length):
            raise UnusableError("shorter than the term rate that it is on")
        named = index.with_tenor(length) if index else instruments.usual_term_rate(currency, length)
        return named, maturity or length


def _years(period: str) -> float:
    """0 for anything but a tenor."""
    tenor = Tenor.parse(period)
    return tenor.years if tenor else 0.0
