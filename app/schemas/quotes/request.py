"""The request to build a market from quotes."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from pydantic import Field, model_validator

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_CURVES, Key, Name, Schema
from app.schemas.fixings import FixingsInput
from app.schemas.market import Names, fold, resolve_fixings
from app.schemas.quotes.fx import Pair, PairQuotes
from app.schemas.quotes.rates import OvernightQuotes, TermRateQuotes
from app.schemas.times import Clock, ValuationDate
from engines.bootstrap.curves import Bootstrap
from engines.bootstrap.quotes import Quote, Quotes
from engines.market.calendars import serial
from engines.market.currencies import Index

MAX_CURRENCIES = 30
# With one pair, the first of these that it holds collateralises it.
_USUAL_COLLATERAL = ("USD", "EUR")
_SECONDS_A_QUOTE = 1e-4


@dataclass(frozen=True)
class ResolvedQuotes:
    """`currency` is the market's, and `pairs` are in the order of the request."""

    quotes: Quotes
    currency: str
    pairs: list[Pair]


class MarketRequest(Schema):
    """Par rates, FX forwards and basis spreads. Each convention has a default, or is given."""

    valuation_date: ValuationDate
    """Today, as an ISO date."""
    currency: Name
    """The currency of the market that is built, and so of its answers: one of `overnight`."""
    overnight: Annotated[dict[Key, OvernightQuotes], Field(min_length=1, max_length=MAX_CURRENCIES)]
    """Each currency's quotes on its overnight rate, by its code."""
    fx: Annotated[list[PairQuotes], Field(max_length=MAX_CURRENCIES)] = Field(default_factory=list)
    """A pair for each currency but one, which they all share."""
    term_rates: Annotated[
        dict[Key, TermRateQuotes], Field(max_length=MAX_CURVES - MAX_CURRENCIES)
    ] = Field(default_factory=dict)
    """Projection curves for rates that are fixed in advance, by the name that trades will use."""
    interpolation: Literal["spread", "discount_factor"] = "spread"
    """What is log-linear between a currency's FX quotes: its curve under the common currency's cash
    over its overnight curve; or that curve itself, as in QuantLib and ORE."""
    collateral: Name | None = None
    """The common currency, whose cash collateralises the FX quotes. Default: the one that the pairs
    share. With one pair it is USD, or else EUR, or else `currency`."""
    fixings: Annotated[dict[Key, FixingsInput], Field(max_length=MAX_CURVES)] = Field(
        default_factory=dict
    )
    """Past rates, as in a market, to which they pass. A future that has begun needs them."""

    @model_validator(mode="before")
    @classmethod
    def _without_import_notes(cls, data: object) -> object:
        """The whole answer of /v1/imports/quotes can be posted as it is."""
        imported = isinstance(data, dict) and data.keys() == {"quotes", "read_as", "warnings"}
        return data["quotes"] if isinstance(data, dict) and imported else data

    @property
    def seconds(self) -> float:
        """Estimated core-seconds for the quotes, besides their periods."""
        lists = [each for q in self.overnight.values() for each in (q.swaps, q.futures)]
        lists += [each for q in self.fx for each in (q.points, q.outrights, q.basis)]
        lists += [q.swaps for q in self.term_rates.values()]
        return _SECONDS_A_QUOTE * sum(map(len, lists))

    def resolve(self) -> ResolvedQuotes:
        today, paths = self.valuation_date, self._currency_paths()
        given = dict(zip(paths, self.overnight.values(), strict=True))
        currency = self._find(self.currency, paths, "currency")
        common = self._common(paths, currency)

        def index(name: str, code: str) -> Index:
            return Index(name, "" if code == common else code)

        overnight = {c: given[c].resolve(today, c, index(c, c), paths[c]) for c in paths}
        conventions = {code: given[code].conventions(code, paths[code]) for code in paths}
        pairs = [Pair(q, common, conventions, today, f"fx.{k}") for k, q in enumerate(self.fx)]
        term_rates: dict[Index, list[Quote]] = {}
        Names([*paths, *self.term_rates], "term_rates")
        for name, rate in self.term_rates.items():
            field = f"term_rates.{name}"
            if name in paths or not name.strip():
                raise InputError(field, 'Give the rate a name of its own, such as "EURIBOR6M".')
            code = self._find(rate.currency or currency, paths, f"{field}.currency")
            term_rates[index(name, code)] = rate.resolve(today, code, index(name, code), field)
        quotes = Quotes(
            today=serial(today),
            common=common,
            overnight=overnight,
            crosses={pair.currency: pair.resolve() for pair in pairs},
            term_rates=term_rates,
            on_spreads=self.interpolation == "spread",
        )
        if self.fixings:
            market = Bootstrap(quotes).blank_market
            fixings = resolve_fixings(self.fixings, market, Clock(today), "fixings")
            quotes = replace(quotes, fixings=fixings)
            self._check_deposits(quotes)
        return ResolvedQuotes(quotes, currency, pairs)

    def _check_deposits(self, quotes: Quotes) -> None:
        """A term rate's deposit is today's fixing, which `fixings` may hold too."""
        for index, given in zip(quotes.term_rates, self.term_rates.values(), strict=True):
            history = quotes.fixings.get(index)
            today = history.rates[-1] if history and history.days[-1] == quotes.today else None
            if None not in (today, given.deposit) and today != given.deposit:
                message = f"This is today's fixing, and `fixings` has {today:g} for it. Keep one."
                raise InputError(f"term_rates.{index.name}.deposit", message)

    def _currency_paths(self) -> dict[str, str]:
        """Each currency's code, and the path of its quotes."""
        Names(self.overnight, "overnight")
        for name in self.overnight:
            if not (len(code := name.strip()) == 3 and code.isascii() and code.isalpha()):
                message = f'{quote(name)} is not a currency\'s code, such as "USD".'
                raise InputError(f"overnight.{name}", message)
        return {name.strip().upper(): f"overnight.{name}" for name in self.overnight}

    @staticmethod
    def _find(name: str, codes: dict[str, str], field: str) -> str:
        for code in codes:
            if fold(code) == fold(name):
                return code
        message = f"{quote(name)} has no quotes in overnight, which has {listing(codes)}."
        raise InputError(field, f"{message} Add them, or check the name.")

    def _common(self, paths: dict[str, str], currency: str) -> str:
        """The currency that links all the others, each by one pair."""
        shared = set(paths)
        if self.collateral:
            shared = {self._find(self.collateral, paths, "collateral")}
        seen: dict[frozenset[str], int] = {}
        for place, given in enumerate(self.fx):
            field, name = f"fx.{place}.pair", quote(given.pair)
            pair = frozenset(self._find(c, paths, field) for c in (given.pair[:3], given.pair[3:]))
            if (first := seen.setdefault(pair, place)) != place:
                raise InputError(field, f"{name} has the currencies of fx.{first}. Keep one.")
            if not shared & pair:
                raise InputError(
                    field,
                    f"{name} does not hold {listing(sorted(shared))}. All pairs must share the "
                    "currency whose cash collateralises them. Give the quotes against that one.",
                )
            shared &= pair
        common = next(c for c in (*_USUAL_COLLATERAL, currency, *sorted(shared)) if c in shared)
        if not self.fx and not self.collateral:
            common = currency
        for code, path in paths.items():
            if code != common and frozenset((code, common)) not in seen:
                message = f"No pair in fx links {quote(code)} to {quote(common)}."
                raise InputError(path, f"{message} Add one, or leave this currency out.")
        return common
