"""What a label says: which term, of which party, on which collateral, and in what unit."""

import re
from dataclasses import dataclass, fields, replace
from typing import Self

from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.vocabulary import Term
from app.imports.sheets.phrases import UNIT_PHRASES, Phrases, Words
from app.imports.tables.amounts import SIGNS
from app.schemas.csa import CsaInput
from app.schemas.imports.files import Multiple, Unit

_OWN_NAME = re.compile(r"(?:(csa|before|after)\.)?([a-z_]+)(?:\.(\S.*))?", re.IGNORECASE)
_NUMBERING = re.compile(r"^(\(?\d{1,2}(\.\d{1,2})*[.)]|\(?[a-z]\)|\([ivx]+\)) +", re.IGNORECASE)
_ABBREVIATION = re.compile(r"\((MTA|IA|VM|MPOR|ATE)\)", re.IGNORECASE)
_JOINED = re.compile(r"\b([A-Z]{3})(m|mm|mn|k|bn)\b")
_SIGNS = Phrases({sign: sign for sign in SIGNS})
_HELD = Phrases({"theirs": "held"})
_STAGE_WORDS = Phrases({" ".join(words): " ".join(words) for words in known.STAGES.meanings})
# Only these may stand beside a name that is no currency, since "Bund rate" could be anything.
_NAMED = known.BY_COLLATERAL | {Term.ELIGIBLE}
_NAMED_TERMS = Phrases(
    {" ".join(k): " ".join(k) for k, v in known.TERMS.meanings.items() if v in _NAMED}
)
_DECIMALS = known.RATES | known.HAIRCUTS | {Term.COLLATERAL_RATIO, Term.MARKET_FLOOR}


@dataclass(frozen=True)
class Label:
    """What is said of a value by its row, its column, or both.

    Attributes:
        party: `ours`, `theirs`, `both`, or a role such as `Party A`.
        name: A collateral's.
        currency: That of an amount, or its sign.
        version: The words that say which CSA it is in, if the sheet has several.
        is_own: Whether it is the name of a field, whose value is then as in a request.
    """

    term: Term | None = None
    party: str | None = None
    name: str | None = None
    unit: Unit | None = None
    multiple: Multiple | None = None
    currency: str | None = None
    version: str | None = None
    is_own: bool = False

    def over(self, other: "Label") -> Self:
        """With what it leaves unsaid taken from another."""
        said = {f.name: getattr(self, f.name) or getattr(other, f.name) for f in fields(self)}
        return replace(self, **said)

    def clash(self, other: "Label") -> str | None:
        """What the two both state, and differently."""
        for part in ("party", "name", "unit", "multiple", "currency"):
            mine, theirs = getattr(self, part), getattr(other, part)
            if mine and theirs and mine.casefold() != theirs.casefold():
                return f"{mine} and {theirs}"
        return None


class Labels:
    """Reads labels, in which `names` may stand for the parties that they are given with."""

    def __init__(self, names: dict[str, str]) -> None:
        spelled: dict[str, list[str]] = {}
        for name, party in names.items():
            if words := Words(name).left:
                spelled.setdefault(party, []).append(" ".join(words))
        self._names = Phrases({k: "|".join(v) for k, v in spelled.items()}) if spelled else None
        self._read: dict[str, Label | None] = {}

    def read(self, text: str) -> Label | None:
        """None unless every word is understood. Beside a term, other words may be a name."""
        if text not in self._read:
            self._read[text] = _own(text) or self._in_words(text)
        return self._read[text]

    def term(self, text: str) -> Term | None:
        """The term of a label that holds no unknown word."""
        label = self.read(text)
        is_sure = label and (label.is_own or not label.name or is_code(label.name))
        return label.term if label and is_sure else None

    def party(self, text: str) -> str | None:
        label = self.read(text)
        return label.party if label and label == Label(party=label.party) else None

    def _in_words(self, text: str) -> Label | None:
        text = _NUMBERING.sub("", _JOINED.sub(r"\1 \2", text))
        text = _ABBREVIATION.sub("", text).strip() or text
        if term := known.TERMS.of(text):
            return Label(term)
        # A name may hold words that mean something else, as US Treasuries and New Zealand do.
        return self._plain(text) or self._with_name(text)

    def _plain(self, text: str) -> Label | None:
        words = Words(text)
        if not words.left:
            return None
        posts = not known.POSTING.isdisjoint(words.left)
        parties = words.take(self._names) if self._names else []
        currencies = words.take_currencies() + words.take(_SIGNS)
        parties += words.take(known.PARTIES)
        is_held = words.take(_HELD)
        terms, units = words.take(known.TERMS), words.take(UNIT_PHRASES)
        multiples, stages = words.take(known.MULTIPLE_PHRASES), words.take(_STAGE_WORDS)
        words.trim(known.FILLERS | ({"amount", "amounts"} if terms or multiples else set()))
        # "Party A (us)" says which we are.
        parties = [p for p in parties if p in ("ours", "theirs")] or parties
        if is_held and set(terms) <= {Term.ELIGIBLE, Term.CURRENCIES}:
            terms = [Term.BALANCE]
        if len(terms) > 1:  # as in "collateral haircut"
            terms = [term for term in terms if term not in (Term.ELIGIBLE, Term.CURRENCIES)]
        found = terms, set(parties), currencies, units, multiples, stages
        if words.left or any(len(each) > 1 for each in found):
            return None
        term = terms[0] if terms else Term.ELIGIBLE if posts and parties else None
        if is_held and term not in known.BALANCES | {Term.INDEPENDENT_AMOUNT}:
            return None
        currency = next(iter(currencies), None)
        is_money = term in known.AMOUNTS or (term not in known.BALANCES and bool(multiples))
        is_money |= term in known.BALANCES and bool(re.search(r"\(|\bin\b", text) and multiples)
        return Label(
            term,
            next(iter(parties + is_held), None),
            None if is_money else currency,
            next(iter(units), None),
            next(iter(multiples), None),
            currency if is_money else None,
            stages[0].capitalize() if stages else None,
        )

    def _with_name(self, text: str) -> Label | None:
        words = Words(text)
        units = words.take(UNIT_PHRASES) if "valuation percentage" not in text.lower() else []
        phrases = words.take(_NAMED_TERMS)
        words.trim(known.FILLERS - {"a", "p"})
        if len(phrases) != 1 or len(units) > 1 or not words.left:
            return None
        return Label(known.TERMS.of(phrases[0]), name=words.rest, unit=next(iter(units), None))


def is_code(name: str) -> bool:
    return len(name) == 3 and Words(name).take_currencies() == [name]


def _own(text: str) -> Label | None:
    """A field's own name, where it is no ordinary word."""
    match = _OWN_NAME.fullmatch(text)
    if not match or not {".", "_"} & {*text} or match[2].lower() not in CsaInput.model_fields:
        return None
    stage, field, key = (match[1] or "").lower(), match[2].lower(), match[3]
    party = {"they_post": "theirs", "we_post": "ours"}.get(field)
    term = Term.ELIGIBLE if party else known.TERMS.of(field)
    if key and term not in known.BY_COLLATERAL:
        if party or key.lower() not in ("ours", "theirs"):
            return None
        party, key = key.lower(), None
    unit: Unit | None = "decimal" if term in _DECIMALS else None
    version = stage if stage in ("before", "after") else None
    return Label(term, party, key, unit, version=version, is_own=True)
