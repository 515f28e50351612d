"""Which floating rate a heading or a cell names, as a market's `fixings` would call it."""

import re

from app.imports.indices import RateIndex, index_named

# Vendors' and publishers' names for the rates themselves.
_ALIASES = {
    r"sofrrate( index)?|secured overnight financing rate( \(sofr\))?": "SOFR",
    r"estron( index)?|euro short[- ]term rate( \([€e]str\))?": "ESTR",
    r"sonio/n( index)?|iudsoia|sterling overnight index average( \(sonia\))?": "SONIA",
    r"fedl01( index)?": "FEDFUNDS",
    r"eur0*(\d+[mw])(?<=\d{3}.)( index)?": r"EURIBOR \1",
}
# Words that say no more than that a column holds rates, and in which unit.
_PLAIN = re.compile(
    r"\b(fixings?|resets?|rates?|values?|levels?|px last|last price|last|close|daily|past|history"
    r"|historic(al)?|published|obs|of|in|per ?cent(age)?|pct|bps?|basis points|decimals?)\b"
    r"|\bp\.a\.|%|\[[a-z]?\]"
)
# Under an overnight rate's name, these are its compounded level or an average, and no fixing.
_DERIVED = re.compile(r"\b(index|compounded|compounding)\b")


def gist(text: str) -> str:
    """What it says besides "rate" and a unit, in lower case. A plain heading has none."""
    text = " ".join(text.casefold().replace("_", " ").split())
    for spelling, name in _ALIASES.items():
        text = re.sub(rf"\b(?:{spelling})(?!\w)", name, text).casefold()
    return " ".join(re.sub(r"[()\[\],]", " ", _PLAIN.sub(" ", text)).split()).strip(" -:")


def index_in(*texts: str) -> RateIndex | None:
    """The index that these name together, as a currency, a family and a tenor may."""
    said = " ".join(dict.fromkeys(filter(None, map(gist, texts))))
    index = index_named(said)
    if index is None or index.lacks_tenor or (index.is_overnight and _DERIVED.search(said)):
        return None
    return index


def key_of(index: RateIndex) -> str:
    return index.projection or index.currency
