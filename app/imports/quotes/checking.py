"""Building the market as /v1/markets would, so that a refusal can name the file's row."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter

from app.checks.codes import Code
from app.checks.quotes import quote_notices
from app.imports.findings import Findings
from app.imports.quotes.overlaps import overlaps
from app.imports.quotes.quoted import Kind, Omissions, Quoted
from app.imports.quotes.request import Draft
from app.problems import InputError
from app.runtime.admission import afford
from app.runtime.settings import Settings
from app.schemas.fields import MAX_RATE
from app.schemas.quotes.request import ResolvedQuotes
from engines.bootstrap.curves import Bootstrap
from engines.bootstrap.quotes import QuoteError, Quotes
from engines.market.dates import DAYS_A_YEAR, Tenor
from engines.notices import Notice

# With monthly coupons this is under the periods that /v1/markets admits.
_MOST_LEG_YEARS = 40_000
_SECONDS_A_LEG_YEAR = 2e-5
# Under this many pips at every tenor, points are more likely differences in price.
_FEW_PIPS = 0.1
# A rate may truly rise from nearly 0 to the first of these, but only over so many times its term.
_CLEAR_OF_ZERO, _STEEPEST_FROM = 0.01, 5
_SAME_LEVEL = 1.6
_IMPOSSIBLE = (Code.FX_LOOKS_INVERTED, Code.CHECK_FX_RATE)
_PIP = "If the points are differences in price, set pip to {}=1."


def checked(draft: Draft, omissions: Omissions, findings: Findings, settings: Settings) -> Draft:
    """The draft less its overlaps, once its market has been built."""
    _check_slips(draft.quotes)
    draft = _without_loose_days(draft, omissions)
    with _by_row(draft):
        found = list(overlaps(draft.request.resolve().quotes, draft.by_path))
    for each in found:
        omissions.add(each.quoted.place, each.reason, each.matters)
    gone = {each.quoted for each in found}
    draft = replace(draft, quotes=[each for each in draft.quotes if each not in gone])
    with _by_row(draft):
        resolved = draft.request.resolve()
        _admit(resolved.quotes, settings)
        notices = _build(draft, resolved)
    for notice in notices:
        message = draft.located(notice.message)
        if notice.code in _IMPOSSIBLE or ("`pip`" in message and not draft.pips):
            raise InputError("file", message)
        findings.notices.append(Notice(notice.code, message))
    findings.notices += draft.assumed()
    return draft


def _check_slips(quotes: list[Quoted]) -> None:
    """Refuse a swap rate that is a hundredth of its neighbour: a decimal among percents."""
    curves: dict[object, list[tuple[float, Quoted]]] = {}
    for each in quotes:
        if each.kind is Kind.SWAPS and (tenor := Tenor.parse(each.maturity)):
            curves.setdefault((each.name, each.projection), []).append((tenor.years, each))
    for curve in curves.values():
        for two in pairwise(sorted(curve, key=itemgetter(0))):
            (time, low), (other, high) = sorted(two, key=lambda entry: abs(entry[1].value))
            if not _CLEAR_OF_ZERO <= high.value <= MAX_RATE or other > _STEEPEST_FROM * time:
                continue
            if 1 / _SAME_LEVEL < 100 * low.value / high.value < _SAME_LEVEL:
                raise low.place.error(
                    f"This rate is {100 * low.value:g}%, and {high.place} has "
                    f"{100 * high.value:g}% beside it. Write both in one unit."
                )


@contextmanager
def _by_row(draft: Draft) -> Iterator[None]:
    try:
        yield
    except QuoteError as error:
        raise draft.refusal(error.label, str(error)) from None
    except InputError as error:
        raise InputError.of([draft.refusal(*each).errors[0] for each in error.errors]) from None


def _without_loose_days(draft: Draft, omissions: Omissions) -> Draft:
    """A swap before spot is of use only in points, and with every other one up to spot."""
    while True:
        with _by_row(draft):
            try:
                draft.request.resolve()
                return draft
            except InputError as error:
                loose = draft.by_path.get(error.errors[0][0])
                if loose is None or loose.maturity not in ("ON", "TN") or loose.kind is Kind.BASIS:
                    raise
        omissions.add(loose.place, "a one-day swap that no points link to spot", matters=False)
        draft = replace(draft, quotes=[each for each in draft.quotes if each is not loose])


def _admit(quotes: Quotes, settings: Settings) -> None:
    legs = (leg for curve in quotes.lists for each in curve for leg in each.trade.legs)
    years = sum(leg.end - leg.start for leg in legs) / DAYS_A_YEAR
    if years > _MOST_LEG_YEARS:
        raise InputError("file", "The quotes have too many periods for one market. Give fewer.")
    afford(settings, _SECONDS_A_LEG_YEAR * years, "file", "Give fewer quotes.")


def _build(draft: Draft, resolved: ResolvedQuotes) -> list[Notice]:
    built = Bootstrap(resolved.quotes)
    for pair in resolved.pairs:
        given, advice = pair.given, _PIP.format(pair.given.pair)
        termed = [abs(v) for t, v in given.points.items() if (Tenor.parse(t) or Tenor(0, 0)).months]
        if given.pip is None and 0 < max(termed, default=0) < _FEW_PIPS:
            message = f"These are very few pips. {advice} If not, set it to {pair.quotation.pip:g}."
            raise InputError(f"{pair.field}.points", message)
        try:
            if forwards := pair.forwards(built.overnight):
                forwards.check()
        except InputError as error:
            path, message = error.errors[0]
            raise InputError(
                path, f"{message} {advice}" if "in price" in message else message
            ) from None
    built.residuals()
    return quote_notices(draft.request, resolved, built)
