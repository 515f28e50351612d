"""What collateral earns: indices, margins, floors, fixed rates and their day count."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from app.imports.csa.draft import Side
from app.imports.csa.interest import Interest, cash_posters, put_interest
from app.imports.csa.table import vocabulary as known
from app.imports.csa.table.entries import Entry
from app.imports.csa.table.labels import Label
from app.imports.csa.table.stated import Stated
from app.imports.csa.table.vocabulary import Term
from app.imports.indices import index_named
from app.imports.sheets.figures import is_figure
from app.imports.sheets.phrases import FLAGS, Phrases
from app.problems import listing, quote
from app.schemas.fields import MAX_RATE

Part = Literal["index", "margin", "floor", "fixed_rate", "days"]

_ZERO = Phrases({True: "zero|flat|at zero|par"})
_NO_INTEREST = Phrases({True: "no interest|non interest bearing|unremunerated|zero"})
_FLOORED = re.compile(
    r"[,;]? ?\(?(?:with (?:a )?)?"
    r"(?:floor(?:ed)?(?: at| of)? ([^()]+)|(zero|0 ?%) floor|(no) floor)\)?$",
    re.IGNORECASE,
)
_FIXED = re.compile(r"fixed(?: at)? (.+)|(.+) fixed", re.IGNORECASE)
_SPREAD = re.compile(
    r"(.*?[^\W\d_].*?) ?(\+|plus|[-\u2212\u2013]|minus|less) ?([\d.,]+ ?(?:%|b.*|per.*|pct)?)", re.I
)
_OF_MARKET = re.compile("market|overall", re.IGNORECASE)
_DAYS = re.compile(r"(?:a|act|actual)?[ /_.]*(?:(360)|365 ?\(?(?:f|fixed)?\)?)", re.IGNORECASE)


class _Said(NamedTuple):
    """One part of what a collateral earns. A value of None says that there is no such part."""

    entry: Entry
    part: Part
    value: float | str | None


def put_rates(stated: Stated) -> None:
    draft = stated.draft
    entries = stated.of(known.RATES, Term.DAY_COUNT)
    entries += [entry for entry in stated.of(Term.MARKET_FLOOR) if entry.label.name]
    said = [
        each
        for entry in entries
        for part in _by_index(stated, entry)
        for each in _parts(stated, part)
    ]
    posters = cash_posters(draft)
    interest = {
        name: {side: _interest(stated, said, name, side) for side in sides}
        for name, sides in posters.items()
    }
    put_interest(draft, interest)
    days = _one(
        stated, [each for each in said if each.part == "days" and not each.entry.label.name]
    )
    if days:
        draft.terms.setdefault("margin_day_count", "ACT/360" if days == 360 else "ACT/365F")
    # If cash accrues on another year than the rest, the CSA has that of the cash.
    own = 360 if draft.terms.get("margin_day_count") == "ACT/360" else 365
    scale = own / float(days or own)
    for name in draft.collateral:
        if name not in posters:
            _put_security(stated, [each for each in said if each.entry.label.name == name], scale)
    _put_market_floor(stated, scale)
    _record(stated, said, list(posters))
    rates = ("margins.", "floors.", "fixed_rates.", "floor")
    if "margin_day_count" not in draft.terms and any(
        v for k, v in draft.terms.items() if k.startswith(rates)
    ):
        message = "The table has no day count, so its rates accrue on ACT/365F. On ACT/360 they are"
        draft.confirm(
            "day_count_unknown",
            "margin_day_count",
            f"{message} 1.4% larger. Add a row Day count.",
            "terms",
        )


def _by_index(stated: Stated, entry: Entry) -> Iterator[Entry]:
    """With no collateral in its label, "SOFR, ESTR - 10 bp" says which cash earns what."""
    parts = re.split(r"; ?|, (?=\D)| / ", entry.text)
    starts = [re.match(r"[^\W\d_]*(?: [^\W\d_]+)?|", part.replace("€", "E")) for part in parts]
    named = [
        index_named(s[0]) or index_named(s[0].partition(" ")[0]) if s and s[0] else None
        for s in starts
    ]
    if entry.label.name or entry.term not in (Term.INTEREST, Term.MARGIN) or not named[0]:
        yield entry
        return
    if not all(named):
        parts, named = [entry.text], named[:1]
    for part, index in zip(parts, named, strict=True):
        if index and index.currency in stated.draft.collateral:
            yield entry.saying(part, replace(entry.label, name=index.currency))
        else:
            stated.leave_out(
                entry, f"has {quote(part)}, whose currency is not eligible in this CSA"
            )


def _parts(stated: Stated, entry: Entry) -> Iterator[_Said]:
    text, term = entry.text, entry.term
    if term == Term.DAY_COUNT:
        if match := _DAYS.fullmatch(text):
            yield _Said(entry, "days", 360 if match[1] else 365)
        elif not entry.is_nothing:
            raise entry.error("is neither ACT/360 nor ACT/365F. Write one of those.")
    elif term == Term.NEGATIVE_INTEREST:
        applies = False if text.lower() in ("not applicable", "inapplicable") else FLAGS.of(text)
        if applies is None:
            raise entry.error("is neither yes nor no. Write no for a floor at zero.")
        yield _Said(entry, "floor", None if applies else 0.0)
    elif term in (Term.FLOOR, Term.MARKET_FLOOR):
        yield _Said(entry, "floor", _floor(stated, entry))
    elif term == Term.FIXED_RATE:
        yield _Said(entry, "fixed_rate", None if entry.is_nothing else _rate(stated, entry, text))
    elif entry.is_nothing and (term == Term.MARGIN or text.lower() not in ("none", "no", "nil")):
        yield _Said(entry, "margin", None)
    elif term == Term.MARGIN and (is_figure(text) or _ZERO.of(text)):
        yield _Said(entry, "margin", _rate(stated, entry, text))
    else:
        yield from _formula(stated, entry)


def _formula(stated: Stated, entry: Entry) -> Iterator[_Said]:
    """Such as "ESTR - 10 bp, floored at 0"."""
    text = entry.text
    if floored := _FLOORED.search(text):
        text = text[: floored.start()]
        yield _Said(entry, "floor", None if floored[3] else _rate(stated, entry, floored[1] or "0"))
    fixed, spread = _FIXED.fullmatch(text), _SPREAD.fullmatch(text)
    index = spread[1] if spread else re.sub(r" flat$", "", text, flags=re.IGNORECASE)
    if fixed or _NO_INTEREST.of(text):
        yield _Said(
            entry, "fixed_rate", _rate(stated, entry, (fixed[1] or fixed[2]) if fixed else "0")
        )
    elif is_figure(text) and entry.term == Term.MARGIN:
        yield _Said(entry, "margin", _rate(stated, entry, text))
    elif is_figure(text) or entry.is_nothing:
        raise entry.heads[0].unknown(
            f"has {quote(entry.cell.written)}, which may be a margin or a fixed rate",
            f"{entry.label.name or ''} fixed rate".strip(),
        )
    elif found := index_named(index, entry.label.name or "USD"):
        if entry.label.name:
            yield _Said(entry, "index", found.family + (found.tenor or ""))
        elif not found.is_overnight:
            raise entry.error("names a term rate. Say which currency earns it.")
        sign = -1 if spread and spread[2].lower() not in ("+", "plus") else 1
        if spread or index != text:
            yield _Said(entry, "margin", sign * _rate(stated, entry, spread[3]) if spread else 0.0)
    elif entry.term == Term.MARGIN and not spread:
        stated.rate(entry, text)  # refused, with the reason
    else:
        raise entry.error(
            "is no rate that is understood. Write such as ESTR - 10 bp, or fixed 0.5%."
        )


def _rate(stated: Stated, entry: Entry, text: str) -> float:
    rate = 0.0 if _ZERO.of(text) else stated.rate(entry, text)
    if abs(rate) > MAX_RATE:
        raise entry.error(f"is {100 * rate:g}% a year. Check its unit.")
    return rate


def _floor(stated: Stated, entry: Entry) -> float | None:
    if entry.is_nothing or entry.text.lower() in ("false", "n"):
        return None
    if not is_figure(entry.text) and FLAGS.of(entry.text):
        if "zero" not in entry.heads[0].text.lower():
            raise entry.error("does not say at what rate. Write the floor, such as 0%.")
        return 0.0
    return _rate(
        stated, entry, re.sub(r"^(yes,? )?(floored )?(at )?| floor$", "", entry.text, flags=re.I)
    )


def _one(stated: Stated, said: list[_Said]) -> float | str | None:
    """A dash is no rival to a figure, as when it is under Margin beside "ESTR - 10 bp"."""
    values = {
        each.entry: each.value
        for each in said
        if each.value is not None or each.entry.text[:1].isalpha()
    }
    return stated.agreed(
        values, lambda entry: values[entry] or (0.0 if said[0].part == "margin" else values[entry])
    )


def _applying(said: list[_Said], part: Part, name: str, side: Side) -> list[_Said]:
    """What is said of this collateral, or else of all."""
    own = [e for e in said if e.part == part and e.entry.label.party in (None, "both", side)]
    return [e for e in own if e.entry.label.name == name] or [
        e for e in own if not e.entry.label.name
    ]


def _interest(stated: Stated, said: list[_Said], name: str, side: Side) -> Interest:
    def figure(part: Part) -> float | None:
        value = _one(stated, _applying(said, part, name, side))
        return None if value is None else float(value)

    index, days = _one(stated, _applying(said, "index", name, side)), figure("days")
    return Interest(
        str(index) if index else None,
        figure("margin"),
        figure("floor"),
        figure("fixed_rate"),
        int(days) if days else None,
        needs_index=False,
    )


def _put_security(stated: Stated, said: list[_Said], scale: float) -> None:
    for each in said:
        if each.part in ("floor", "fixed_rate", "index") and each.value is not None:
            raise each.entry.error(
                f"applies to cash, and {quote(each.entry.label.name)} is no currency. A "
                "security earns its repo rate, with any margin. Remove it."
            )
    margins = [each for each in said if each.part == "margin"]
    if (margin := _one(stated, margins)) is not None:
        days = _one(stated, [each for each in said if each.part == "days"])
        if days and days != (
            360 if stated.draft.terms.get("margin_day_count") == "ACT/360" else 365
        ):
            raise margins[0].entry.error("has another day count than the cash. Give all one.")
        stated.draft.terms[f"margins.{margins[0].entry.label.name}"] = float(margin) * (
            1 if days else scale
        )


def _put_market_floor(stated: Stated, scale: float) -> None:
    draft = stated.draft
    entries = [entry for entry in stated.of(Term.MARKET_FLOOR) if not entry.label.name]
    if any(entry.label.is_own for entry in stated.entries):  # then this too is a field's name
        own = Label(unit="decimal", is_own=True)
        entries = [
            e.saying(e.text, e.label.over(own)) if e.heads[0].text == "floor" else e
            for e in entries
        ]
    if {entry.label.party for entry in entries} in ({"ours"}, {"theirs"}):
        raise entries[0].error("is for one party, and a CSA has one floor. Give it to both.")
    floor = stated.agreed(entries, lambda entry: _floor(stated, entry))
    for entry in entries:
        if floor is None:
            stated.leave_out(entry, "says that there is none")
        else:
            draft.terms["floor"] = floor * scale
            stated.gave(entry, "floor")
    cash = list(cash_posters(draft))
    foreign = [name for name in cash if name != (draft.currency or cash[0])]
    if floor is None or not foreign:
        return
    # A desk's "Floor" is more often on each currency's own rate than the field of that name is.
    head = entries[0].heads[0]
    if head.text != "floor" and not entries[0].label.is_own and not _OF_MARKET.search(head.text):
        raise head.error(
            f"may be on each currency's own rate, such as that of {listing(foreign)}, or on the "
            f"rate in the market's currency. Put {head.key}=interest floor in mapping for the "
            f"first, or {head.key}=market currency floor.",
            "mapping",
        )


def _record(stated: Stated, said: list[_Said], cash: list[str]) -> None:
    draft = stated.draft
    used = set()
    for each in said:
        entry, field = each.entry, f"{'margin' if each.part == 'index' else each.part}s"
        own = {e.entry.label.name for e in said if e.part == each.part}
        names = [entry.label.name] if entry.label.name else [n for n in cash if n not in own]
        fields = ["margin_day_count"] if each.part == "days" else [f"{field}.{n}" for n in names]
        if each.part in ("margin", "index") and each.value is not None:
            for path in fields:
                draft.terms.setdefault(path, 0.0)
        for path in filter(draft.terms.__contains__, fields):
            stated.gave(entry, path)
            used.add(entry.cell)
        if (
            each.value
            and each.part != "days"
            and not entry.label.name
            and len(draft.collateral) > 1
        ):
            message = f"{entry.cited} names no collateral, so it is on all cash: {listing(names)}."
            draft.confirm("all_cash", field, message, "mapping")
    for entry in {
        each.entry.cell: each.entry for each in said if each.entry.cell not in used
    }.values():
        stated.leave_out(entry, "changes nothing")
