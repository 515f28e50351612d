"""The curve and the pillar that a heading names, once its descriptions are taken out."""

import re
from functools import lru_cache
from typing import NamedTuple

from app.imports.tables import cells, dates, numbers, tenors
from app.imports.tables.column import words
from app.imports.tables.evidence import OTHER_QUANTITIES

# Words that describe values, and are no part of the name that they follow.
_VALUE_WORDS = (
    r"values?|rates?|yields?|zeros?|spreads?|forwards?|fwds?|discounts?|factors?|dfs?|quotes?|mid"
    r"|in|percent|pct|%|bps?|basis|points|decimals?|coupon|zc|spot|instantaneous|per|cent|annum"
    r"|p\.a\.?|continuous(?:ly)?|(?:semi-?)?annual(?:ly)?|quarterly|simple|comp(?:ound\w*)?"
    r"|(?:act(?:ual)?[ /]?|a/)(?:36[05](?:f| fixed)?|act)"
)
# Those that also describe, but may end a name, as in "Funding curve".
_FURTHER_WORDS = (
    r"z|curves?|disc|inst|outright|pa|at|of|the|maturity|tenor|cont|cc|semi|s\.a|fixed|obs|px|last"
    r"|interest|taux|zéro|zins(?:satz)?|wert|prozent|nullkupon\w*|(?:diskont|abzinsungs)faktor"
    r"|over [a-z]{3}"
)
_TRAILING = re.compile(
    rf"(?:(?:^|[ _,]+|(?<=zero)-|[ _]*[(\[]|(?=%)|(?-i:(?<=[a-z])(?=[A-Z])))"
    rf"(?:{_VALUE_WORDS})(?-i:(?![a-z]))[)\]]?)+$",
    re.IGNORECASE,
)
_DESCRIPTION = re.compile(rf"%|(?<![^\W_])(?:{_VALUE_WORDS}|{_FURTHER_WORDS})(?![^\W_])", re.I)
_MENTION = re.compile(rf"(?<![\d.,])(?:{tenors.PERIOD})+(?![^\W_])|\bo/n\b|\bovernight\b", re.I)
_OTHER = re.compile(
    rf"(?:(?:{OTHER_QUANTITIES}|id|seq|count|version|unit|mult|decimals|daily|1d|parallel) ?)+"
)
_QUOTED = {"market", "mkt", "swap", "par", "input", "bid", "ask"}
_INDEX_TENORS = ("1M", "3M", "6M", "12M")
# Publishers' codes, with the tenor and the kind that each stands for: FRED's constant maturities,
# the Federal Reserve's fitted curve, the Bank of Canada's in hundredths of a year, and the ECB's.
_CODES = (
    (r"D?GS(\d+)MO?", "{}M", ""),
    (r"D?GS(\d+)", "{}Y", ""),
    (r"SVENY(\d\d)", "{}Y", "zero rate"),
    (r"SVENPY(\d\d)", "{}Y", "par rate"),
    (r"SVEN1?F(\d\d)", "{}Y", "forward rate"),
    (r"ZC(\d{1,2})(00|25|50|75)YR", "{}.{}Y", "zero rate"),
    (r"(?:\S+\.)?SR_(\w+)", "{}", "zero rate"),
    (r"(?:\S+\.)?PY_(\w+)", "{}", "par rate"),
    (r"(?:\S+\.)?IF_(\w+)", "{}", "instantaneous forward"),
)


class Heading(NamedTuple):
    """Of "EUR 5Y (%)", the `name` is "EUR 5Y", the `pillar` "5Y" and the `curve` "EUR".

    Attributes:
        pillar: A tenor, a date or a bare number, as written.
        says: What a publisher's code stands for.
        is_prose: Whether the pillar stood within a sentence, of which `curve` is the rest.
    """

    name: str | None
    pillar: str | None = None
    curve: str | None = None
    says: str = ""
    is_prose: bool = False
    starts_forward: bool = False

    @property
    def is_another_quantity(self) -> bool:
        """Such as "Shift (bp)" or "DV01"."""
        return _OTHER.fullmatch(" ".join(words(self.name or ""))) is not None

    @property
    def may_be_a_quote(self) -> bool:
        """Such as "Market rate"."""
        return bool(self.name) and {*words(self.name or "")} <= _QUOTED


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    text = text.removeprefix("#").strip()
    if text.lower() == "decimals":  # the count of them, in a statistical office's file
        return Heading(text)
    for pattern, form, says in _CODES:
        code = re.fullmatch(pattern, text)
        if code and tenors.tenor(pillar := form.format(*code.groups())) is not None:
            return Heading(text, pillar, None, says)
    for bare in (text, _TRAILING.sub("", text).strip(), _without_descriptions(text)):
        if tenors.tenor(bare) is not None or dates.is_date(bare) or numbers.is_number(bare):
            return Heading(None, bare)
    return _with_tenor(text)


def _with_tenor(text: str) -> Heading:
    """One tenor may be mentioned twice, or follow an index's own, as in "EURIBOR 6M 5Y"."""
    name = _name_in(text)
    mentions = [m for m in _MENTION.finditer(text) if not re.match(r"0\d\d", m[0])]
    twice = len(mentions) == 2 and mentions[1].start() - mentions[0].end() < 4
    if twice and mentions[0].start() and mentions[0][0].upper() in _INDEX_TENORS:
        mentions, twice = mentions[1:], False
    lengths = {tenors.tenor(mention[0]) for mention in mentions}
    if len(lengths) > 1 or None in lengths or twice or tenors.is_forward_start(name or ""):
        return Heading(name, None, name, starts_forward=True)
    if not mentions:
        return Heading(name, None, name)
    before, after = text[: mentions[0].start()], text[mentions[0].end() :]
    rest = f"{before.rstrip(' _.:-')} {_MENTION.sub('', after)}".strip(" _.:-")
    within = bool(before and _without_descriptions(after))
    curve = _without_descriptions(rest) if within else _name_in(rest)
    return Heading(name, mentions[0][0], curve or None, is_prose=within)


def only_describes(text: str) -> bool:
    """Whether it says what numbers are, as "zero rate (%)" does, and names nothing."""
    return not _without_descriptions(text)


def _name_in(text: str) -> str | None:
    """A currency's code wherever it stands; any other name up to the descriptions that end it."""
    rest = _without_descriptions(text)
    if not rest or rest.upper() in cells.CURRENCIES:
        return rest or None
    return _TRAILING.sub("", text).strip() or None


def _without_descriptions(text: str) -> str:
    rest = _DESCRIPTION.sub(" ", re.sub(r"(?<=[a-zA-Z])(?=[A-Z][a-z])", " ", text))
    return " ".join(re.sub(r"[()\[\]]", " ", rest).split()).strip(" _,.:;/-")
