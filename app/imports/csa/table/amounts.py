"""Thresholds, transfers, independent amounts and balances."""

import re

from app.imports.csa.draft import SIDES, UNLIMITED, WHOSE, Side
from app.imports.csa.money import Money, put_amount
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.stated import Stated
from app.imports.csa.table.vocabulary import Term
from app.imports.files.workbook import SHOWN_IN
from app.imports.sheets.phrases import Phrases, currency_named
from app.imports.tables.amounts import FACTORS, SIGNS, Parts, parts_of
from app.problems import InputError, listing
from app.schemas.fields import MAX_AMOUNT

_UNLIMITED = Phrases(
    {True: "unlimited|infinite|infinity|inf|no limit|never posts|does not post|unbegrenzt|illimite"}
)
_ZERO = Phrases({True: "zero|nil|none|no|no threshold|null"})
# An amount that is not settled, or that depends on something.
_OPEN = re.compile(
    r"\b(n/?a|not applicable|tb[cda]|rat(ed|ings?)\b.*|downgrade|if|grid|see)\b|%", re.I
)
_ROUNDED = re.compile(r"^(up and down )?(to )?(the )?nearest | up( and |/)down$", re.IGNORECASE)
_LOWER_CODE = re.compile(r"(?<![A-Za-z])[A-Za-z]{3}(?![A-Za-z])")
# Under these, a bare number is more likely in thousands or millions.
_SMALLEST = {Term.MINIMUM_TRANSFER: 1_000, Term.ROUNDING: 1}
_SMALLEST_OTHER, _LARGEST_SCALED = 10_000, 5e10
# A currency is known only once an amount needs one.
_NO_CURRENCY = ""


def settle_currency(stated: Stated) -> str | None:
    """Set the currency of the answer, and give the agreement's own."""

    def code(entry: Entry) -> str:
        found = currency_named(entry.text) or currency_named(re.sub(r" ?\(.*\)", "", entry.text))
        if not found:
            raise entry.error("is not a currency's code. Write one such as EUR.")
        stated.leave_out(entry, "is the currency of amounts that name none")
        return found

    draft = stated.draft
    base = stated.agreed(stated.of(Term.BASE_CURRENCY), code)
    draft.currency = draft.option("currency") or base
    stated.currency = base or draft.currency
    if draft.currency is None:
        amounts = stated.of(known.AMOUNTS, known.BALANCES)
        named = list(dict.fromkeys(filter(None, (_currency(stated, e) for e in amounts))))
        if len(named) > 1:
            message = f"Amounts are in {listing(named)}, and there is no base currency."
            raise InputError("currency", f"{message} Set currency to the market's.")
        stated.currency = draft.currency = next(iter(named), None)
    stated.has_base = base is not None
    return base


def put_amounts(stated: Stated) -> None:
    _put_pair(stated, Term.THRESHOLD, "thresholds", "threshold")
    _put_direction(stated)
    _put_pair(stated, Term.MINIMUM_TRANSFER, "minimum_transfer", "minimum transfer")
    _put_rounding(stated)
    _put_independent(stated)
    for name in dict.fromkeys(entry.label.name for entry in stated.of(known.BALANCES)):
        _put_balance(stated, [e for e in stated.of(known.BALANCES) if e.label.name == name])


def _put_pair(stated: Stated, term: Term, field: str, what: str) -> None:
    entries, draft = stated.of(term), stated.draft
    if term == Term.MINIMUM_TRANSFER and all(e.label.party in (None, "both") for e in entries):
        _put(stated, entries, field, f"the {what}")
        return
    for side, own in stated.by_side(entries).items():
        _put(stated, own, f"{field}.{side}", f"{WHOSE[side]} {what}")
        if entries and not own and not (term == Term.THRESHOLD and _directions(stated)):
            draft.terms[f"{field}.{side}"] = 0.0
            message = f"The table has no value for {WHOSE[side]} {what}, so it is zero."
            draft.confirm("form_default", f"{field}.{side}", message, "terms")


def _directions(stated: Stated) -> list[Entry]:
    return [entry for entry in stated.of(Term.POSTED_BY) if not entry.label.name]


def _put_direction(stated: Stated) -> None:
    """A party that never posts has an unlimited threshold."""
    for entry in _directions(stated):
        if entry.text not in (*SIDES, "both"):
            raise entry.error("does not say who posts. Write both, us or them.")
        if entry.text == "both":
            stated.leave_out(entry, "is as the thresholds say")
            continue
        field = f"thresholds.{'ours' if entry.text == 'theirs' else 'theirs'}"
        if stated.draft.terms.get(field, UNLIMITED) != UNLIMITED:
            message = f"By cell {entry.cell.address} one party posts, so the other's threshold is"
            stated.draft.confirm("one_way", field, f"{message} unlimited, though it has an amount.")
        stated.draft.terms[field] = UNLIMITED
        stated.gave(entry, field)


def _put_rounding(stated: Stated) -> None:
    entries = [e.saying(_ROUNDED.sub("", e.text), e.label) for e in stated.of(Term.ROUNDING)]
    sizes = [_money(stated, entry) for entry in entries]
    amounts = [size for size in sizes if isinstance(size, Money)]
    if (
        len(amounts) == len(sizes) > 1
        and len({e.label.party for e in entries}) > 1
        and len({*amounts}) > 1
    ):
        message = f"The parties round to {' and '.join(map(str, amounts))}."
        stated.draft.confirm("roundings_differ", "rounding", message, "terms")
        entries = [entries[amounts.index(max(amounts))]]
    _put(stated, entries, "rounding", "the rounding")


def _put(stated: Stated, entries: list[Entry], field: str, what: str) -> None:
    if not entries:
        return
    found = stated.agreed(entries, lambda entry: _money(stated, entry))
    if isinstance(found, Money) and found.amount < 0:
        raise entries[0].error("is negative. Write its size, and say whose it is in the label.")
    _put_sum(stated, entries, field, what, [found])


def _put_independent(stated: Stated) -> None:
    """Each party's own is what it posts, and the CSA has theirs less ours."""
    entries = stated.of(Term.INDEPENDENT_AMOUNT)
    if entries:
        is_signed = all(entry.label.is_own for entry in entries)
        parts = _netted(stated, entries, "independent_amount", is_signed)
        _put_sum(
            stated,
            entries,
            "independent_amount",
            "the independent amount, theirs less ours,",
            parts,
        )
        if sum(isinstance(part, Money) and part.amount != 0 for part in parts) > 1:
            message = "Both parties have an independent amount. They are netted."
            stated.draft.confirm("netted", "independent_amount", message, "terms")


def _put_balance(stated: Stated, entries: list[Entry]) -> None:
    name, draft = entries[0].label.name, stated.draft
    field = f"initial_collateral.{name}"
    is_signed = all(entry.term == Term.INITIAL_COLLATERAL for entry in entries)
    parts = _netted(stated, entries, field, is_signed)
    is_foreign = name != stated.currency and currency_named(name or "")
    if parts and is_foreign and not is_signed:
        for entry, part in zip(entries, parts, strict=False):
            if isinstance(part, Money) and part.amount and not _currency(stated, entry):
                message = f"{entry.cited} may be in {name}, or in the base currency."
                draft.leave_open("amount_unclear", field, message)
                parts = []
    _put_sum(stated, entries, field, f"the balance of {name}", parts)


def _netted(
    stated: Stated, entries: list[Entry], field: str, is_signed: bool
) -> list[Money | str | None]:
    """What we hold is positive. There are no parts if nothing says who posts."""
    parts: list[Money | str | None] = []
    for party in dict.fromkeys(entry.label.party for entry in entries):
        own = [entry for entry in entries if entry.label.party == party]
        money = stated.agreed(own, lambda entry: _money(stated, entry))
        if not isinstance(money, Money) or not money.amount:
            parts.append(money)
        elif party is None and (not is_signed or len(own) < len(entries)):
            message = f"{own[0].cited} does not say who posts it. What we hold is positive."
            stated.draft.leave_open("amount_unclear", field, message)
            return []
        elif party and money.amount < 0:
            raise own[0].error("is negative, though its label says whose it is. Write its size.")
        else:
            signs: dict[Side, int] = {"theirs": 1, "ours": -1}
            sides = [s for s in SIDES if party in (s, "both")] or ["theirs"]
            parts += [money._replace(amount=signs[side] * money.amount) for side in sides]
    return parts


def _put_sum(
    stated: Stated, entries: list[Entry], field: str, what: str, parts: list[Money | str | None]
) -> None:
    draft = stated.draft
    for entry in entries:
        stated.gave(entry, field)
    amounts = [part for part in parts if isinstance(part, Money)]
    if None in parts:
        unclear = next(entry for entry in entries if _money(stated, entry) is None)
        draft.leave_open("amount_unclear", field, f"{unclear.cited} is not one amount.")
    elif UNLIMITED in parts:
        draft.terms[field] = UNLIMITED
    elif any(each.currency == _NO_CURRENCY and each.amount for each in amounts):
        draft.terms[field] = sum(each.amount for each in amounts)
    elif amounts:
        put_amount(
            draft, field, what, *([each for each in amounts if each.amount] or [Money(0, "USD")])
        )
    bare = [entry for entry in entries if not _currency(stated, entry)]
    if bare and any(each.amount for each in amounts) and not stated.has_base:
        taken = stated.currency or "the market's currency"
        message = f"The table has no base currency, so amounts that name none are read in {taken}."
        draft.confirm("currency_assumed", None, message, "currency")


def _parts(stated: Stated, entry: Entry) -> Parts:
    text = entry.text
    if stated.figures.source.is_workbook and text[-5:] in SHOWN_IN:  # stored in full
        return Parts(text, "units")
    return parts_of(_LOWER_CODE.sub(lambda word: currency_named(word[0]) or word[0], text))


def _currency(stated: Stated, entry: Entry) -> str | None:
    """The one that the cell, its label or a title names."""
    label = entry.label.currency or stated.in_titles(entry, "currency")
    headed = SIGNS.get(label, (label,)) if label else ()
    marked = _parts(stated, entry).currencies
    if marked and entry.label.currency and not {*marked} & {*headed}:
        raise entry.error(f"is in {marked[0]}, but its label says {label}. Keep one.")
    choices = [each for each in marked if each in headed] or marked or headed
    return stated.currency if stated.currency in choices else next(iter(choices), None)


def _money(stated: Stated, entry: Entry) -> Money | str | None:
    """An amount, `UNLIMITED`, or None for one that the table does not settle."""
    is_threshold, text = entry.term == Term.THRESHOLD, entry.text
    if is_threshold and (_UNLIMITED.of(text) or text == "\u221e"):
        return UNLIMITED
    if _ZERO.of(text) or not text.strip("-\u2013\u2014") or (entry.is_nothing and not is_threshold):
        return Money(0.0, _NO_CURRENCY)
    if _OPEN.search(text) and not text.startswith("#"):
        return None
    parts, draft = _parts(stated, entry), stated.draft
    if re.search(r"\dM\b|\d M\b", text) and any(
        re.search(r"\d ?MM\b", e.text) for e in stated.entries
    ):
        raise entry.error("may be in thousands, since the table writes millions as MM. Mend it.")
    headed = entry.label.multiple or stated.in_titles(entry, "multiple")
    multiple = (
        parts.multiple or headed or (None if entry.label.is_own else draft.options.amounts_in)
    )
    factor = next((size for name, size in FACTORS.items() if name == multiple), 1)
    value = stated.figures.amount(entry.cell, parts.digits, is_whole=factor == 1)
    amount = float(f"{value * factor:.15g}")
    if not amount:
        return Money(0.0, _NO_CURRENCY)
    if not (parts.multiple or headed or entry.label.is_own):
        smallest = _SMALLEST.get(entry.term or Term.THRESHOLD, _SMALLEST_OTHER)
        if not draft.option("amounts_in") and abs(amount) < smallest:
            mend = "Set amounts_in to units, thousands, millions or billions, or write such as 10m."
            raise entry.error(f"is small for an amount in units. {mend}", "amounts_in")
    if abs(amount) > MAX_AMOUNT:
        raise entry.error(f"is over the limit of {MAX_AMOUNT:g}. Mend it.")
    is_large = abs(amount) > _LARGEST_SCALED or (factor > 1e3 and abs(value) >= 1e4)
    if not parts.multiple and factor > 1 and is_large:
        message = f"is {amount:,.0f} when read in {multiple}. Write it such as 500k, or 10m."
        raise entry.error(message)
    return Money(amount, _currency(stated, entry) or stated.currency or _NO_CURRENCY)
