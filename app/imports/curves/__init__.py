"""A market from a file of curves."""

from typing import Any

import numpy as np

from app.checks.codes import Code
from app.imports.curves.forms import FileCurve, form_of
from app.imports.curves.likelihood import check_likely
from app.imports.curves.valuation_date import settle_today
from app.imports.files.reading import ignored
from app.imports.series.file import SeriesFile, opened
from app.imports.series.values import understand
from app.imports.tables.cells import currencies_in
from app.imports.tables.column import words
from app.problems import InputError, listing, quote
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.fields import MAX_CURVES
from app.schemas.imports import CurvesImported, CurvesOptions
from app.schemas.market import MarketInput, fold
from app.schemas.reading import validate
from app.schemas.times import Clock
from engines.notices import Notice


def import_curves(body: bytes, options: CurvesOptions, settings: Settings) -> CurvesImported:
    given = options.valuation_date
    with opened(body, options, False, given.year - 1 if given else 2000, settings) as file:
        findings, today = file.findings, settle_today(file, given)
        _drop_past_horizon(file)
        names = _name_curves(file, options)
        currency, base = _currency_and_base(names, options)
        parts = understand(file.readings, Clock(today), options, base, findings)
        curves = {name: FileCurve.of(each, findings) for name, each in parts.items()}
        base = _base_among(curves, base, findings.notices)
        forms = {
            n: form_of(c, curves.get(base), file.notation, findings) for n, c in curves.items()
        }
        market: dict[str, Any] = {"valuation_date": today} if today else {}
        market |= {"currency": currency} | ({"base": base} if fold(base) != fold(currency) else {})
        checked = _check(market | {"curves": forms}, base, curves)
        check_likely(curves, curves.get(base), findings)
    if options.base and len(curves) == 1 and fold(base) != fold(options.base):
        reason = f"the file's only curve is {quote(names[0])}, which is therefore the base"
        mend = "Leave it out, or rename the curve with name."
        findings.notices.append(ignored("base", reason, mend))
    read_as = file.read_as(part for each in parts.values() for part in each)
    return CurvesImported(market=checked, read_as=read_as, warnings=caveats(findings.notices))


def _drop_past_horizon(file: SeriesFile) -> None:
    """Insurers' curves run to 150 years. Anything longer is a slip, and is refused."""
    for place, readings in enumerate(file.readings):
        far = np.array([isinstance(p, float) and 100 < p <= 150 for p in readings.pillars])
        if 0 < (count := far[readings.places].sum()) < len(readings.places):
            file.findings.leave_out(f"C{readings.column.label[1:]}: {count} pillars past 100 years")
            file.readings[place] = readings.where(~far[readings.places])


def _name_curves(file: SeriesFile, options: CurvesOptions) -> list[str]:
    """A curve with no name is the currency's own, unless a title speaks only of another."""
    unnamed = [readings for readings in file.readings if readings.name is None]
    if unnamed and options.currency and not options.name:
        titles = unnamed[0].layout.columns.table.titles
        codes = {code: title for title in titles for code in currencies_in(title.text)}
        if codes and options.currency.upper() not in codes:
            code, title = next(iter(codes.items()))
            raise InputError(
                "name",
                f"The curve has no name, and {title} speaks of {code}, but the option currency is "
                f"{quote(options.currency)}. Set name to the collateral that the curve is for.",
            )
    file.name(options.name, options.currency or "curve")
    names = list(dict.fromkeys(readings.name or "" for readings in file.readings))
    if len(names) > MAX_CURVES:
        message = f"The file has {len(names):,} curves, and a market has {MAX_CURVES} at most."
        raise InputError("columns", f"{message} Pick from {listing(names)} with columns.")
    return names


def _currency_and_base(names: list[str], options: CurvesOptions) -> tuple[str, str]:
    lone_code = len(names) == 1 and len(names[0]) == 3 and names[0].isalpha() and names[0].isupper()
    currency = options.currency or (names[0] if lone_code else None)
    if currency is None:
        message = f"The file does not say which currency its curves, {listing(names)}, discount."
        raise InputError("currency", f"{message} Set currency to that of the flows.")
    wanted = options.base or currency
    base = next((name for name in names if fold(name) == fold(wanted)), None)
    return currency, base or wanted


def _base_among(curves: dict[str, FileCurve], wanted: str, notices: list[Notice]) -> str:
    """Failing the one that is wanted: the first outright curve with that in its name, as USD-SOFR
    has USD; or else the first of all."""
    outright = [name for name, curve in curves.items() if "spread" not in curve.kind]
    if wanted in curves:
        return wanted
    if not outright:
        message = (
            f"The curves are spreads. Add their base, {quote(wanted)}, before using the market."
        )
        notices.append(Code.BASE_MISSING.notice(message))
        return wanted
    likely = [name for name in outright if fold(wanted) in words(name)] or outright
    if len(likely) > 1 and len(outright) < len(curves):
        message = f"No curve is named {quote(wanted)}, and the spreads could be over any of"
        raise InputError("base", f"{message} {listing(likely)}. Set base to one.")
    if len(curves) > 1:
        message = f"No curve is named {quote(wanted)}, so {quote(likely[0])} is the base."
        notices.append(Code.BASE_ASSUMED.notice(f"{message} If it is not, set base."))
    return likely[0]


def _check(market: dict[str, Any], base: str, curves: dict[str, FileCurve]) -> MarketInput:
    """Refuse now, by row and column, whatever a request would refuse."""
    stand_in = {} if base in curves else {base: {"flat_rate": 0.0}}
    trial = market | {"curves": market["curves"] | stand_in}
    try:
        validate(trial, MarketInput, "market").resolve()
    except InputError as error:
        field, message = error.errors[0]
        name, _, index = field.removeprefix("market.curves.").rpartition(".")
        if index.isdecimal() and (curve := curves.get(name.rpartition(".")[0])):
            raise curve.error(int(index), message) from None
        raise InputError("file", f"{field}: {message}") from None
    return validate(market, MarketInput, "market")
