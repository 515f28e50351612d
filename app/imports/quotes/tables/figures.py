"""From numbers whose instruments are known to quotes: their units, their pairs and their mids."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.quotes.quoted import RATES, Kind, Omissions, Quoted, described
from app.imports.quotes.tables.entries import Entry
from app.imports.quotes.tables.meaning import Meaning
from app.imports.quotes.tables.titles import SUBJECTS
from app.imports.quotes.tables.units import Series, Units
from app.imports.quotes.tables.vocabulary import Facet, values
from app.imports.tables.evidence import Clue, Nearness, nearest
from app.imports.tables.numbers import as_decimal
from app.problems import listing
from app.schemas.imports.quotes import QuotesOptions

_WITH_UNITS = RATES | {Kind.BASIS}
# An outright lies within this factor of spot.
_NEAR_SPOT = 1.6


class Figure(NamedTuple):
    """`quoted` has the number as written. `titled` are its table's clues to units."""

    quoted: Quoted
    entry: Entry
    meaning: Meaning
    titled: list[Clue]


def quotes_of(
    figures: list[Figure],
    today: date,
    options: QuotesOptions,
    omissions: Omissions,
    findings: Findings,
) -> list[Quoted]:
    spots = {f.quoted.name: f.quoted.value for f in figures if f.quoted.kind is Kind.SPOT}
    figures = [each._replace(quoted=_paired(each.quoted, spots)) for each in figures]
    changed = _in_decimals(figures, today, options, findings) | _outrights(figures, spots, findings)
    sided = [(changed.get(f.quoted, f.quoted), _side(f.entry)) for f in figures]
    return sorted(_mids(sided, omissions), key=lambda each: each.place)


def _paired(each: Quoted, spots: dict[str, float]) -> Quoted:
    """A quote that names one currency is of the only pair with it that has a spot."""
    if each.kind in RATES | {Kind.FUTURES} or len(each.name) == 6:
        return each
    pairs = [pair for pair in spots if each.name in (pair[:3], pair[3:])]
    if len(pairs) != 1 or each.name == "USD":
        known = f"The file has spots for {listing(spots)}" if spots else "The file has no spot"
        message = f"It names only {each.name}. {known}. Name the pair, and give its spot."
        raise each.place.error(message, "mapping" if spots else "file")
    stated = (("spread_on", each.name),) * (each.kind is Kind.BASIS)
    return each._replace(name=pairs[0], conventions=each.conventions + stated)


def _in_decimals(
    figures: list[Figure], today: date, options: QuotesOptions, findings: Findings
) -> dict[Quoted, Quoted]:
    priced = {f.quoted.place.column for f in figures if f.quoted.kind not in _WITH_UNITS}
    found: dict[object, Series] = {}
    for quoted, entry, _, titled in figures:
        close, far = _unit_clues(quoted, entry, quoted.place.column in priced)
        if quoted.kind in _WITH_UNITS:
            curve = None if quoted.kind is Kind.BASIS else (quoted.name, quoted.projection)
            key = quoted.place.column, curve, close and (close.value, close.about), id(titled)
            found.setdefault(key, Series(close, far + titled)).quotes.append(quoted)
    units = Units(list(found.values()), today, options)
    settled = units.settle()
    findings.notices += units.notices
    return {
        each: each._replace(value=as_decimal(each.value, unit), unit=unit)
        for series, unit in settled.items()
        for each in series.quotes
    }


def _unit_clues(
    quoted: Quoted, entry: Entry, beside_prices: bool
) -> tuple[Clue | None, list[Clue]]:
    """The clue about this very number, and those of a heading that it shares with other kinds."""
    clues = entry.unit_clues()
    if entry.cell_unit:
        clues.insert(0, entry.cell_unit._replace(about="number"))
    facets = {word.facet for each in entry.headings for word in each.words}
    general = facets.isdisjoint((*SUBJECTS, Facet.INSTRUMENT, Facet.OVERNIGHT))
    limit = Nearness.CELL if general else Nearness.HEADING
    close = [clue for clue in clues if clue.remark.nearness <= limit]
    far = nearest(clue for clue in clues if clue not in close)
    if quoted.kind not in _WITH_UNITS:
        if odd := [clue for clue in close if clue.value != "pips"]:
            message = f"It is read as {quoted.kind}, which cannot be so, but {odd[0]}."
            raise quoted.place.error(f"{message} Mend it, or set mapping.", "mapping")
        return None, []
    if other := next((clue for clue in close if clue.value != close[0].value), None):
        message = f"T{str(close[0])[1:]}, but {other}. Mend one, or set mapping."
        raise quoted.place.error(message, "mapping")
    if not close and len(far) == 1 and not (beside_prices and quoted.kind is Kind.BASIS):
        close = far
    return next(iter(close), None), far


def _outrights(
    figures: list[Figure], spots: dict[str, float], findings: Findings
) -> dict[Quoted, Quoted]:
    """Forwards that do not say which they are: outrights if all are near spot, or else points."""
    lists: dict[object, list[Figure]] = {}
    for each in figures:
        if each.quoted.kind is Kind.POINTS and each.meaning.may_be_outright:
            lists.setdefault((each.quoted.name, each.quoted.place.column), []).append(each)
    found: dict[Quoted, Quoted] = {}
    for group in lists.values():
        quotes = [each.quoted for each in group]
        if (spot := spots.get(quotes[0].name)) is None:
            continue
        near = all(spot / _NEAR_SPOT < each.value < spot * _NEAR_SPOT for each in quotes)
        if not (near or all(each.meaning.may_be_points for each in group)):
            message = f"It names only {quotes[0].name}. Map it to points, outrights or basis."
            raise quotes[0].place.error(message, "mapping")
        if near:
            found |= {q: q._replace(kind=Kind.OUTRIGHTS, unit="price") for q in quotes}
        kind = Kind.OUTRIGHTS if near else Kind.POINTS
        message = f"{described(q.place for q in quotes)}: read as {kind}, by their size."
        findings.notices.append(Code.UNIT_ASSUMED.notice(message))
    return found


def _side(entry: Entry) -> str:
    """A close is a last price unless it is also called bid, ask or mid."""
    sides = values(entry.words, Facet.SIDE)
    firm = [side for side in sides if side != "last"]
    if len(firm) > 1:
        message = f"It is called {listing(firm)}. Map it to one of them, or to ignore."
        raise entry.place.error(message, "mapping")
    return next(iter(firm or sides), "mid")


def _mids(sided: list[tuple[Quoted, str]], omissions: Omissions) -> Iterator[Quoted]:
    """A mid if there is one; or else halfway between bid and ask; or else the last price."""
    found: dict[object, dict[str, list[Quoted]]] = {}
    for each, side in sided:
        key = each.kind, each.name, each.rate, each.maturity
        found.setdefault(key, {}).setdefault(side, []).append(each)
    for sides in found.values():
        two_way = "bid" in sides and "ask" in sides and len(sides["bid"]) == len(sides["ask"])
        if "mid" in sides or ("last" in sides and not two_way):
            yield from sides.pop("mid", None) or sides.pop("last")
        elif two_way:
            yield from map(_halfway, sides.pop("bid"), sides.pop("ask"))
        else:
            side, quotes = max(sides.items(), key=lambda entry: len(entry[1]))
            message = f"This {side} has no other side. Give both, or map its column to mid."
            raise quotes[-1].place.error(message, "mapping")
        for side, quotes in sides.items():
            omissions.add_all(quotes, f"the {side}, where a mid or last is used", matters=False)


def _halfway(bid: Quoted, ask: Quoted) -> Quoted:
    if bid.value > ask.value:
        message = f"The bid is above the ask in {ask.place}. Check their order, and their signs."
        raise bid.place.error(message)
    return bid._replace(value=float(f"{bid.value / 2 + ask.value / 2:.14g}"))
