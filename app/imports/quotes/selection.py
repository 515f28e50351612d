"""Which of a file's quotes make one market: a rate for each currency, and pairs to link them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.quotes.quoted import IN_ONE_CURRENCY, Kind, Omissions, Quoted
from app.problems import InputError, listing, quote
from engines.market.dates import third_wednesday
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS

_FORWARDS = (Kind.POINTS, Kind.OUTRIGHTS)
_USUAL_COLLATERAL = ("USD", "EUR")


@dataclass
class Selection:
    """Each step takes quotes out, and says why."""

    quotes: list[Quoted]
    omissions: Omissions
    findings: Findings

    def narrow(self, today: date, currency: str | None) -> tuple[str, str]:
        """Leave what one market can hold. Returns its currency, and the one its pairs share."""
        self._drop(
            lambda q: self._has_begun(q, today), "a future that has begun, and needs fixings"
        )
        others = sorted({c for q in self.quotes for c in q.currencies} - {*OVERNIGHT_CONVENTIONS})
        self._drop(_holds(set(others)), f"there are no default conventions for {listing(others)}")
        for name in OVERNIGHT_CONVENTIONS:
            self._keep_one_overnight_rate(name)
        swapped = {q.projection for q in self.quotes if q.kind is Kind.SWAPS}
        reason = "a deposit or fixing with no swaps on its rate"
        self._drop(lambda q: q.projection and q.projection not in swapped, reason, matters=False)
        self._drop_repeats()
        for pair in self._pairs():
            self._tidy_pair(pair)
        return self._link(currency)

    def _drop(self, test: Callable[[Quoted], object], reason: str, matters: bool = True) -> None:
        self.omissions.add_all(filter(test, self.quotes), reason, matters)
        self.quotes = [each for each in self.quotes if not test(each)]

    @staticmethod
    def _has_begun(each: Quoted, today: date) -> bool:
        if each.kind is not Kind.FUTURES:
            return False
        return third_wednesday(date.fromisoformat(f"{each.maturity}-01")) < today

    def _keep_one_overnight_rate(self, currency: str) -> None:
        """Of those with swaps: today's rate, or else the unnamed one, or else a former one."""

        def on_it(each: Quoted) -> bool:
            return each.name == currency and not each.projection

        def rank(each: Quoted) -> int:
            return 1 if each.rate is None else 2 * each.rate.was_overnight_rate

        own = list(filter(on_it, self.quotes))
        if not own:
            return
        best = min(own, key=lambda each: (each.kind is not Kind.SWAPS, rank(each)))
        family = best.rate.family if best.rate else "the one with no name"
        # Swaps that name no rate go with any deposit or future on today's.
        fits = {0, 1} if best.rate is None else {rank(best)}
        reason = f"on another overnight rate than {family}, which {currency} cash is taken to earn"
        self._drop(lambda q: on_it(q) and rank(q) not in fits, reason)
        if best.rate is None and any(q.kind is Kind.DEPOSIT and rank(q) == 1 for q in own):
            self._drop(lambda q: on_it(q) and q.kind is Kind.DEPOSIT and rank(q) == 0, reason)
        if best.rate and best.rate.was_overnight_rate:
            message = f"{currency} cash is taken to earn {family}, the rate that the file quotes."
            self.findings.notices.append(Code.CONVENTION_ASSUMED.notice(message))

    def _drop_repeats(self) -> None:
        firsts: dict[object, Quoted] = {}
        for each in self.quotes:
            name = each.currencies if each.kind is Kind.BASIS else each.name
            first = firsts.setdefault((each.kind, name, each.projection, each.maturity), each)
            if (first.value, first.conventions) != (each.value, each.conventions):
                raise each.place.error(
                    f"This quote is {each.value:.12g}, and {first.place} has the same one as "
                    f"{first.value:.12g}. Keep one."
                )
            if first is not each:
                self.omissions.add(each.place, "a repeat of an earlier quote", matters=False)
        self.quotes = list(firsts.values())

    def _pairs(self) -> list[frozenset[str]]:
        return list(dict.fromkeys(q.currencies for q in self.quotes if len(q.currencies) == 2))

    def _tidy_pair(self, pair: frozenset[str]) -> None:
        """Leave one spot and one list of forwards, all written the same way round."""
        own = [each for each in self.quotes if each.currencies == pair]
        spots = [each for each in own if each.kind is Kind.SPOT]
        forwards = [each for each in own if each.kind in _FORWARDS]
        if not spots or len(spots) == len(own):
            lack = "forwards or basis" if spots else "spot"
            reason = f"the file has no usable {lack} between {' and '.join(sorted(pair))}"
            self._drop(lambda q: q.currencies == pair, reason)
            return
        lead = min(forwards or spots, key=lambda each: each.kind is not Kind.POINTS)
        spot = min(spots, key=lambda each: each.name != lead.name)
        self._drop(
            lambda q: (
                q.currencies == pair
                and q.kind is not Kind.BASIS
                and q is not spot
                and (q.kind, q.name) != (lead.kind, lead.name)
            ),
            f"the file also quotes {lead.name} as {lead.kind}, which are used",
        )
        if spot.name != lead.name:
            if spot.value <= 0:
                raise spot.place.error(f"{spot.value:g} is not an FX rate.")
            turned = spot._replace(name=lead.name, value=1 / spot.value)
            self.quotes = [turned if each is spot else each for each in self.quotes]

    def _link(self, given: str | None) -> tuple[str, str]:
        """The common currency is the one that links the most."""
        curves = {q.name for q in self.quotes if q.kind in IN_ONE_CURRENCY and not q.projection}
        for name in sorted({c for q in self.quotes for c in q.currencies} - curves):
            self._drop(_holds({name}), f"{name} has no overnight quotes to go with it")
        currency = self._stated(given, curves)
        linked = {name: {name} for name in curves}
        for pair in self._pairs():
            for name in pair:
                linked[name] |= pair
        order = (*_USUAL_COLLATERAL, currency, *sorted(curves))
        choices = [c for c in order if c in curves and (not currency or currency in linked[c])]
        common = max(choices, key=lambda name: len(linked[name]))
        if not currency and len(curves) > 1:
            self._check_default(common, linked[common], curves)
        self._drop(_holds(curves - linked[common]), f"no pair links its currency to {common}")
        reason = f"a pair without {common}, which the other pairs share"
        self._drop(lambda q: len(q.currencies) == 2 and common not in q.currencies, reason)
        return currency or common, common

    def _stated(self, given: str | None, curves: set[str]) -> str:
        left_out = f" Left out: {summary}." if (summary := self.omissions.summary()) else ""
        if not curves:
            message = "The file has no overnight swaps, deposits or futures to build a market on."
            raise InputError("file", message + left_out)
        currency = (given or "").strip().upper()
        if currency and currency not in curves:
            message = f"{quote(given)} has no overnight quotes. The file has them for"
            raise InputError("currency", f"{message} {listing(sorted(curves))}.{left_out}")
        return currency

    def _check_default(self, common: str, linked: set[str], curves: set[str]) -> None:
        if len(linked) == 1:
            message = (
                f"No FX quotes link {listing(sorted(curves))}. Add a spot with points or basis"
            )
            raise InputError("currency", f"{message} for each, or set currency to read one alone.")
        message = f"The market's currency is taken as {common}, which the pairs share."
        self.findings.notices.append(Code.CURRENCY_ASSUMED.notice(f"{message} Set currency."))


def _holds(currencies: set[str]) -> Callable[[Quoted], bool]:
    return lambda each: not each.currencies.isdisjoint(currencies)
