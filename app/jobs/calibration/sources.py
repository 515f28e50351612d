"""A request's histories, each with the part of the model that it is for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, Literal, TypeVar

from app.checks import history_kinds as kinds
from app.checks.history_kinds import Look
from app.problems import InputError, quote
from app.runtime.cancellation import checkpoint
from app.schemas.calibration import CalibrationRequest, FxHistoryInput, HistoryInput
from app.schemas.fx_pairs import currency_named
from app.schemas.market import Names, fold
from app.schemas.model import FX, RATES
from engines.calibration import History, SpotHistory
from engines.notices import Notice

Part = Literal["factors", "rates", "fx"]
_Given = TypeVar("_Given", HistoryInput, FxHistoryInput)
_Resolved = TypeVar("_Resolved", History, SpotHistory)
_LONGEST_CURRENCY = 90


@dataclass(frozen=True, eq=False)
class Source(Generic[_Given, _Resolved]):
    """The history at `path` in the request, for the entry `key` in one `part` of the model."""

    part: Part
    key: str
    path: str
    given: _Given
    history: _Resolved
    looks_outright: bool = False

    @property
    def name(self) -> str:
        """As correlations and ranges name its factor."""
        return self.key if self.part == "factors" else f"{self.part}.{self.key}"


CurveSource = Source[HistoryInput, History]
SpotSource = Source[FxHistoryInput, SpotHistory]


class Sources:
    """`currency` is the market's, if the request gives it or implies it."""

    def __init__(self, currency: str | None) -> None:
        self.currency = currency
        self.curves: list[CurveSource] = []
        self.spots: list[SpotSource] = []
        self.notices: list[Notice] = []


def resolve(request: CalibrationRequest) -> Sources:
    if not (request.histories or request.rates or request.fx):
        raise InputError("histories", "Give at least one history here, or in rates or fx.")
    Names(request.histories, "histories")
    sources = Sources(request.currency)
    for key, path, given in _spots(request):
        _add_spot(sources, _currency_key(key, path), path, given, request.step)
    _add_curves(sources, request)
    _check_names([*sources.curves, *sources.spots])

    if sources.currency is None:
        priced = {fold(spot.key) for spot in sources.spots}
        rest = [c.key for c in sources.curves if c.part == "rates" and fold(c.key) not in priced]
        sources.currency = rest[0] if len(rest) == 1 else None
    for spot in sources.spots:
        if sources.currency and _same(spot.key, sources.currency):
            raise InputError(spot.path, f"{quote(spot.key)} is the market's currency. Remove it.")
        sources.notices += kinds.spot_level(spot.key, spot.path, spot.history, sources.currency)
    return sources


def _spots(request: CalibrationRequest) -> Iterator[tuple[str, str, FxHistoryInput]]:
    """Each FX history's currency and path."""
    for name, given in request.histories.items():
        path, key = f"histories.{name}", _after(FX, name)
        if isinstance(given, HistoryInput):
            if key is not None and (len(given.tenors) < 2 or _names_currencies(request)):
                message = "An FX history has dates and fx_rates, and no tenors or zero_rates."
                raise InputError(path, f"{message} Write it so, or rename this curve.")
        elif key is None:
            message = f"This holds FX rates. Move it to fx, or call it {quote(FX + name)}."
            raise InputError(path, message)
        else:
            yield key, path, given
    yield from ((key, f"fx.{key}", given) for key, given in request.fx.items())


def _add_spot(sources: Sources, key: str, path: str, given: FxHistoryInput, step: int) -> None:
    inverted = False
    if given.pair:
        unit, price = given.pair[:3], given.pair[3:]
        inverted = _same(price, key)
        if not inverted and not _same(unit, key):
            message = f"{quote(given.pair)} does not hold {quote(key)}."
            raise InputError(f"{path}.pair", f"{message} Name the history for its currency.")
        against = unit if inverted else price
        sources.currency = sources.currency or against
        if not _same(against, sources.currency):
            raise InputError(
                f"{path}.pair",
                f"{quote(given.pair)} is against {against}, and the market's currency is "
                f"{quote(sources.currency)}. Give every rate against the market's currency.",
            )
    sources.spots.append(Source("fx", key, path, given, given.resolve(step, path, inverted)))


def _add_curves(sources: Sources, request: CalibrationRequest) -> None:
    def resolved(part: Part, key: str, path: str, given: HistoryInput) -> CurveSource:
        checkpoint()
        return Source(part, key, path, given, given.resolve(request.step, path))

    curves = [
        resolved("factors", name, f"histories.{name}", given)
        for name, given in request.histories.items()
        if isinstance(given, HistoryInput)
    ]
    curves += [
        resolved("rates", _currency_key(key, f"rates.{key}"), f"rates.{key}", given)
        for key, given in request.rates.items()
    ]
    looks = {c.path: Look.of(_after(RATES, c.key) or c.key, c.history) for c in curves}
    named = [c for c in curves if c.part == "factors" and _after(RATES, c.key) is not None]
    # A market may have a curve called rates.USD, and a request that could mean one keeps doing so.
    # One that mixes it with spreads cannot: a model's factors are all of one kind.
    beside_spreads = any(not looks[c.path].is_spread for c in named) and any(
        looks[c.path].is_spread for c in curves if c not in named
    )
    if _names_currencies(request) or beside_spreads:
        curves = [_as_rates(curve) if curve in named else curve for curve in curves]
    elif named:
        sources.notices.append(kinds.rates_read_as_curves([curve.key for curve in named]))

    factors, rates = (
        {c.name: looks[c.path] for c in curves if c.part == part} for part in ("factors", "rates")
    )
    sources.curves = [replace(c, looks_outright=looks[c.path].is_outright) for c in curves]
    sources.notices += [*kinds.mixed_kinds(factors, bool(rates)), *kinds.rates_like_spreads(rates)]


def _names_currencies(request: CalibrationRequest) -> bool:
    """Whether the request speaks of currencies, and not of curves alone."""
    has_spots = any(isinstance(given, FxHistoryInput) for given in request.histories.values())
    return bool(request.currency or request.rates or request.fx or has_spots)


def _as_rates(curve: CurveSource) -> CurveSource:
    return replace(curve, part="rates", key=_currency_key(curve.key.partition(".")[2], curve.path))


def _after(prefix: str, name: str) -> str | None:
    return name.partition(".")[2] if fold(name).startswith(prefix) else None


def _same(first: str, second: str) -> bool:
    return (currency_named(first) or fold(first)) == (currency_named(second) or fold(second))


def _currency_key(key: str, path: str) -> str:
    if not 0 < len(key.strip()) <= _LONGEST_CURRENCY:
        raise InputError(path, f'{quote(key)} is not a currency. Name it such as "EUR".')
    return key.strip()


def _check_names(sources: list[CurveSource | SpotSource]) -> None:
    paths: dict[str, str] = {}
    for source in sources:
        if not source.name.strip() and len(sources) > 1:
            raise InputError(source.path, "A name cannot be blank.")
        if (other := paths.setdefault(fold(source.name), source.path)) != source.path:
            raise InputError(source.path, f"This is given in {other} too. Keep one.")
