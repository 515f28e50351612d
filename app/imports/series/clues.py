"""What a heading or a title says of rates: their form, level, compounding and day count."""

import re
from collections.abc import Iterator

from app.imports.tables.evidence import Clue, Nearness, Remark

DISCOUNT, ZERO, FORWARD = "discount factors", "zero rates", "forwards"
PAR, FX = "par rates", "FX quotes"
SPREAD, OUTRIGHT = "spreads", "outright rates"

_FWD = r"(?:forward|fwd)s?"
_FORMS = {
    FX: rf"fx[- ](?:{_FWD}|swaps?|spot|points|rates?|outrights?)|(?:{_FWD}|swap) (?:points|pts)",
    DISCOUNT: r"(?:zero[- ](?:coupon )?)?(?:disc(?:ount|ounting|\.)?[- ]?factors?|dfs?)"
    r"|zero[- ]coupon (?:bond )?prices?|(?:diskont(?:ierungs)?|abzinsungs)faktor(?:en)?"
    r"|facteurs? d.actualisation|factor(?:es)? de descuento|discounts?$",
    FORWARD: rf"instantaneous(?: \w+)?? {_FWD}|instantaneous|{_FWD}",
    ZERO: r"z[eé]ros?(?:[- ]coupon)?|zc|spot(?= (?:rate|yield|curve))|nullkupon\w*|z(?=[- ]spread)",
    PAR: r"par(?= (?:swap |coupon )?(?:rate|yield|curve))|par$|(?<!zero )swap(?= rate| quote)",
}
_FORM = re.compile("|".join(rf"\b({pattern})\b" for pattern in _FORMS.values()))
_RATES = r"(?:rate|yield)s?"
_SPREAD = re.compile(
    r"\b(?:spreads?|écarts?|aufschlag|(?<!bond )(?<!\d )basis(?! ?point|:? \(?(?:act|a/|30)))\b"
)
_OUTRIGHT = re.compile(
    rf"\b(?:(?:zero|spot|forward|fwd|zc)(?:[- ]coupon)? {_RATES}|outrights?|all-in)\b"
    r"(?! (?:and |& )?spread)"
)
# What follows one of these is where the numbers came from, or what was done to them.
_ASIDE = r"\b(?:from|using|by|than|not|no|excl\w*\.?|incl\w*\.?|plus|without|at|after|before{})"
_FORM_ASIDE = re.compile(_ASIDE.format("") + r"(?: [\w-]+){0,2} $")
_SPREAD_ASIDE = re.compile(_ASIDE.format("|with|for|on") + r"(?: [\w-]+){0,2} $")
_PERIODS = {
    "continuous": r"continuous(?:ly)?|cont\.?|c\.?c\.?|stetige?",
    "semiannual": r"semi[- ]?annual(?:ly)?|half[- ]yearly|s\.a\.|s/a|bond[- ]equivalent",
    "annual": r"annual(?:ly)?|yearly|ann\.?|jährliche?",
    "quarterly": r"quarterly",
    "simple": r"simple|simply|money[- ]market",
    "monthly": r"monthly",
    "daily": r"daily",
}
_PERIOD = re.compile("|".join(rf"\b({pattern})(?!\w)" for pattern in _PERIODS.values()))
_COMPOUNDED = r"(?:comp(?:ound\w*|\.|\b)|verzinsung|interest\b)"
_DAY_COUNT = re.compile(
    r"\b(?:(?:act(?:ual)?[ /.-]?|a/?)(360|365(?:\.25)?|act(?:ual)?)"
    r"|(30[eu]? ?/ ?360|bus/252))(?!\d)"
)


def _is_prose(remark: Remark) -> bool:
    """Whether a word of it may be meant in passing."""
    count = len(re.findall(r"[^\W\d]+", remark.plain))
    return count > (1 if remark.nearness >= Nearness.SUBTITLE else 6)


def form_clues(remark: Remark) -> Iterator[Clue]:
    """A "forward curve" is only a hint, since a projection curve of any form is called that."""
    text, prose = remark.plain, _is_prose(remark)
    for match in _FORM.finditer(text):
        form, after = [*_FORMS][(match.lastindex or 1) - 1], text[match.end() :]
        plural = match[0].endswith("s") or form in (DISCOUNT, PAR) or match[0].startswith("inst")
        loose = match[0] in ("discount", "discounts") and match.start()
        if _FORM_ASIDE.search(text[: match.start()]) or (form == FX and prose):
            yield Clue(form, remark, False)
        elif loose or (not plural and after.startswith(" curve")):
            yield Clue(form, remark, False, "curve")
        elif not prose or plural or re.match(rf" ({_RATES}|spread)|[- ]spread", after):
            yield Clue(form, remark)
        else:
            closes = form == ZERO or not re.match(r"[ -]\w", after)
            yield Clue(form, remark, False, "curve" if closes else None)


def level_clues(remark: Remark) -> Iterator[Clue]:
    """Whether the numbers are spreads over another curve."""
    text, prose = remark.plain, _is_prose(remark)
    spreads = False
    for match in _SPREAD.finditer(text):
        before, after = text[: match.start()], text[match.end() :]
        if not prose:
            spreads = True
            yield Clue(SPREAD, remark)
        elif match[0] == "basis" and not re.search(r"(currency|xccy|ccy|fx) $", before):
            continue
        elif not re.match(r":? [-+]?\d", after):  # "Spread: 0 bp" is a setting
            named = re.search(r"(zero|forward|fwd|basis|\bz)[- ]$", before) or re.match(
                r" (over|to|vs|against|in|curves?|history)\b| ?[(\[,;:.]| -|$", after
            )
            aside = _SPREAD_ASIDE.search(before)
            if named or not aside:  # "for the spread analysis" is neither
                yield Clue(SPREAD, remark, bool(named) and not aside)
    found = None if spreads else _OUTRIGHT.search(text)
    if found and not re.search(r"\b(over|to|vs\.?|against)( [\w-]+){0,2} $", text[: found.start()]):
        yield Clue(OUTRIGHT, remark)


def compounding_clues(remark: Remark) -> Iterator[Clue]:
    """A period with no word for compounding beside it may be that of a report or of its data."""
    text = remark.plain
    for match in _PERIOD.finditer(text):
        period = [*_PERIODS][(match.lastindex or 1) - 1]
        before, after = text[: match.start()], text[match.end() :]
        if re.search(rf"{_COMPOUNDED}(?: frequency)?[:=]? \(?$", before) or re.match(
            rf"[- ]{_COMPOUNDED}", after
        ):
            yield Clue(period, remark)
        elif period in ("monthly", "daily") or re.search(r"\b(frequency|data):? $", before):
            continue
        elif remark.nearness < Nearness.SUBTITLE and not _is_prose(remark):
            yield Clue(period, remark)
        elif re.match(rf"\.?($|[,;)\]]| (zero|spot|forward|{_RATES}|act|a/|30))", after):
            firm = period in ("continuous", "semiannual", "simple")
            if firm or text == match[0] or re.search(rf"zero|spot|{_RATES}|act|convention", text):
                yield Clue(period, remark, firm)


def day_count_clues(remark: Remark) -> Iterator[Clue]:
    for match in _DAY_COUNT.finditer(remark.plain):
        year = {"365": "365F", "actual": "ACT"}.get(match[1], match[1])
        yield Clue((f"ACT/{year}" if year else match[2].replace(" ", "")).upper(), remark)


def speaks_of_term_forwards(remark: Remark) -> bool:
    """As "3M forward rates" does, each of which starts at its pillar."""
    period = r"\d+[ -]?(?:[my]|months?|years?)"
    return bool(re.search(rf"\b{period} {_FWD}\b|\b{_FWD}(?: rates?)? \(?{period}\b", remark.plain))


def speaks_of_an_instant(remark: Remark) -> bool:
    return re.search(r"\binst(antaneous)?\b", remark.plain) is not None
