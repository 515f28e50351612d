"""What a label says: which parameter, of which factor, over which period, and in what unit."""

import re
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Literal, NamedTuple, Self

from app.imports.sheets.phrases import NOTES, UNIT_PHRASES, Phrases, Words
from app.imports.tables import dates, tenors
from app.schemas.imports import Unit

Parameter = Literal["volatility", "mean_reversion", "half_life", "correlation", "fit_curves"]
Kind = Literal["factors", "rates", "fx"]
End = Literal["base", "low", "high", "range"]
Role = Literal["factor", "kind", "parameter", "unit", "until", "from", "notes"]

PARAMETERS = Phrases[Parameter](
    {
        "volatility": "volatility|volatilities|vol|vols|sigma|\u03c3|normal vol|normal volatility"
        "|normal volatilities|annual volatility|annualised volatility|annualized volatility"
        "|volatilitat|volatilite|vola",
        "mean_reversion": "mean reversion|mean reversions|meanreversion|mean rev|reversion|mr|kappa"
        "|\u03ba|mean reversion speed|reversion speed|speed of mean reversion|mean reversion rate"
        "|speed of reversion",
        "half_life": "half life|halflife",
        "correlation": "correlation|correlations|corr|correl|rho|\u03c1|correlation matrix"
        "|corr matrix|korrelation|korrelationen",
        "fit_curves": "fit curves|fit to curves",
    }
)
KINDS = Phrases[Kind](
    {
        "factors": "spread|spreads|collateral spread",
        "rates": "rate|rates|short rate|interest rate|interest rates|ir|overnight|overnight rate"
        "|ois|ois rate",
        "fx": "fx|fx rate|fx rates|exchange rate|fx spot|spot",
    }
)
ENDS = Phrases[End](
    {
        "base": "base|mid|central|value|values|estimate|best estimate|base case",
        "low": "low|lo|min|minimum|lower|lower bound|low end|lowest",
        "high": "high|hi|max|maximum|upper|upper bound|high end|highest",
        "range": "range|ranges|plausible range",
    }
)
ROLES = Phrases[Role](
    {
        "factor": "factor|factors|risk factor|name|curve|currency|ccy|collateral|factor name|pair"
        "|pairs|factor pair|between|and|with|versus|vs|first|second|faktor|underlying|curve name"
        + "".join(f"|{a} {b}|{a}{b}" for a in ("factor", "name", "curve", "ccy") for b in "12ab"),
        "kind": "kind|type|class|factor type|factor kind|asset class|risk type|category",
        "parameter": "parameter|parameters|param|field|item|input|setting|key",
        "unit": "unit|units|vol unit|volatility unit",
        "until": "until|to|up to|end|period|period end|pillar|tenor|maturity|horizon|bucket|term"
        "|end date|years|time",
        "from": "from|start|period start|start date",
        "notes": f"{NOTES}|as of|as of date|date|valuation date|calibrated|calibration date|model"
        "|updated|last updated|author|prepared by|version|no|id|unnamed 0|report|generated|page",
    }
)
_PER_YEAR = Phrases(
    {True: "per year|per annum|p a|pa|1 y|1 yr|1 year|annual|in years|years|year|yr"}
)
_FILLERS = frozenset(["of", "the", "in", "for", "by", "between", "factor", "period", "and"])
_OWN_NAME = re.compile(
    r"(?:model\.)?(?:(ranges)\.)?(?:(factors|rates|fx)\.)?(.+?)"
    r"(?:\.(volatility|mean_reversion)(?:\.([01]))?)?",
    re.IGNORECASE,
)
_TENOR = r"\d+(?:[.,]\d+)? ?(?:y|yrs?|years?|m|months?)\b"
_PERIOD = re.compile(
    rf"(?<![\w./])(?:(?P<start>{_TENOR}|\d+(?:\.\d+)?) ?(?:-|\u2013|to) ?(?P<end>{_TENOR})"
    rf"|(?:after|from|beyond|over|>) ?(?P<after>{_TENOR})|(?P<plus>{_TENOR}) ?\+"
    rf"|(?P<word>up to |to |until |<=? ?|\u2264 ?)?(?P<until>{_TENOR}|\d{{4}}-\d\d-\d\d)"
    r"|(?P<rest>thereafter))",
    re.IGNORECASE,
)


class Period(NamedTuple):
    """Each end is a tenor, a date or a number of years, as it was written.

    Attributes:
        is_plain: Whether it is a bare tenor, which could also be an option's expiry.
    """

    start: str | None = None
    end: str | None = None
    is_plain: bool = False


@dataclass(frozen=True)
class Label:
    """What is said of a value by its row, its column, or a title.

    Attributes:
        names: The words for its factor, or for each of a pair.
        is_own: Whether it is a path in a request, whose value is then as in a request.
    """

    parameter: Parameter | None = None
    names: tuple[str, ...] = ()
    kind: Kind | None = None
    end: End | None = None
    unit: Unit | None = None
    period: Period | None = None
    is_own: bool = False

    def over(self, other: "Label") -> Self:
        """With what it leaves unsaid taken from another, and the names of both."""
        said = {f.name: getattr(self, f.name) or getattr(other, f.name) for f in fields(self)}
        return replace(replace(self, **said), names=self.names + other.names)


def period_in(text: str) -> tuple[Period | None, str]:
    """The period that a text names, and the rest of the text."""
    if not (match := _PERIOD.search(text)):
        is_whole = tenors.tenor(text) is not None or dates.is_date(text)
        return (Period(None, text, True), "") if is_whole and text[0].isdigit() else (None, text)
    start = match["start"] or match["after"] or match["plus"]
    if start and match["end"] and not start[-1].isalpha():
        start += re.sub(r"[\d., ]", "", match["end"])
    period = Period(
        start, match["end"] or match["until"], bool(match["until"]) and not match["word"]
    )
    return period, f"{text[: match.start()]} {text[match.end() :]}".strip()


@lru_cache(maxsize=1024)
def read_label(text: str) -> Label:
    """Words that mean nothing else are a factor's name."""
    own = _OWN_NAME.fullmatch(text)
    if own and own[4] and (own[1] or own[2]) and bool(own[1]) == bool(own[5]):
        name = f"{own[2]}.{own[3]}" if own[2] else own[3]
        end: End | None = None if not own[5] else "high" if own[5] == "1" else "low"
        return Label(PARAMETERS.of(own[4]), (name,), end=end, unit="decimal", is_own=True)
    if own and own[2] and not own[4] and " " not in text:
        return Label(names=(text,))
    period, rest = period_in(text)
    words = Words(rest)
    parameters = words.take(PARAMETERS)
    ends, units = words.take(ENDS), words.take(UNIT_PHRASES)
    if words.take(_PER_YEAR) and not units and parameters == ["mean_reversion"]:
        units = ["decimal"]
    words.trim(_FILLERS)
    if len(parameters) > 1 or (len(ends) > 1 and ends != ["low", "high"]):
        return Label(names=(text,))
    is_name = bool(words.left) and not parameters  # as "High yield" and "Bund 10Y" are
    if is_name and (period or (ends and Words(text).left[-1] == words.left[-1])):
        return Label(names=(text,))
    kind = words.whole(KINDS)
    return Label(
        next(iter(parameters), None),
        (words.rest,) if words.left and not kind else (),
        kind,
        "range" if len(ends) > 1 else next(iter(ends), None),
        units[0] if len(units) == 1 else None,
        period,
    )
