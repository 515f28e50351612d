"""The interest on cash collateral."""

from typing import NamedTuple

from app.imports.csa import indices
from app.imports.csa.cdm.parties import Parties
from app.imports.csa.draft import Draft, Side
from app.imports.csa.interest import Interest, cash_posters, in_conflict, put_interest
from app.imports.csa.nodes import Node
from app.problems import quote

_DAYS = {"ACT360": 360, "ACT365FIXED": 365}


class _Entry(NamedTuple):
    """One of `interestParameters`. A currency or a side of None is every one."""

    node: Node
    currency: str | None
    side: Side | None
    interest: Interest


def read_interest(elections: Node, parties: Parties, draft: Draft) -> None:
    posters = cash_posters(draft)
    listed = elections["distributionAndInterestPayment"]["interestParameters"]
    entries = [entry for node in listed if (entry := _entry(node, parties, draft))]
    used: set[Node] = set()
    earned = {
        currency: {side: _earned(entries, currency, side, used) for side in sides}
        for currency, sides in posters.items()
    }
    put_interest(draft, earned)
    for entry in entries:
        if entry.node not in used:
            stated = f"{entry.node.place} is for {entry.currency or 'any'} cash, but for none that"
            draft.confirm("interest_unused", None, f"{stated} is posted.")


def _earned(entries: list[_Entry], currency: str, side: Side, used: set[Node]) -> Interest:
    """The entry that is most specific."""
    ranked: dict[tuple[bool, bool], list[_Entry]] = {}
    for entry in entries:
        if entry.currency in (None, currency) and entry.side in (None, side):
            rank = entry.currency is not None, entry.side is not None
            ranked.setdefault(rank, []).append(entry)
    if not ranked:
        return Interest()
    best = ranked[max(ranked)]
    used.update(entry.node for entry in best)
    if len({entry.interest for entry in best}) > 1:
        doubt = f"{best[0].node.place} and {len(best) - 1} more give different rates"
        return in_conflict([entry.interest for entry in best], doubt)
    return best[0].interest


def _entry(node: Node, parties: Parties, draft: Draft) -> _Entry | None:
    if node["marginType"].token() == "INITIALMARGIN":
        draft.findings.leave_out(f"{node.take().place}: only for initial margin")
        return None
    currency = node["currency"].currency()
    side = parties.side_of(node["postingParty"]) if node["postingParty"] else None
    terms = node["interestCalculationParameters"]
    if not terms["fixedRate"] and not terms["floatingRate"]:
        stated = f"The interest entry {node.place} has {node.summary()}, and no rate."
        draft.confirm("interest_unused", None, stated)
        return None
    interest = _interest(terms)
    if currency is None:
        currency = indices.currency_of(interest.index_name)
        read_as = f"{currency}, the currency of its index" if currency else "all cash with no other"
        stated = f"The interest entry {node.place} has no currency. It is read as for {read_as}."
        draft.confirm("interest_currency", "margins", stated)
    if terms["compoundingType"].token() == "NONE" and interest.fixed_rate != 0:
        stated = f"Interest on {currency or 'any'} cash is not compounded between payments."
        draft.confirm("simple_interest", None, stated)
    _check_options(terms["floatingRate"], interest, currency, draft)
    return _Entry(node, currency, side, interest._replace(days=_days(terms, interest, draft)))


def _interest(terms: Node) -> Interest:
    fixed, floating = Interest(fixed_rate=terms["fixedRate"].number()), terms["floatingRate"]
    if not floating:
        return fixed
    if fixed.fixed_rate is None:
        return _floating(floating)
    doubt = f"there is a fixed rate of {fixed.fixed_rate:g}, and a floating rate too"
    return in_conflict([fixed, _floating(floating)], doubt)


def _floating(floating: Node) -> Interest:
    option = floating["rateOption"].take()
    named = option["FloatingRateIndex"] or option
    index = named["floatingRateIndex"].text()
    if index and (tenor := named["indexTenor"]):
        index += f"-{tenor['periodMultiplier'].number() or 0:g}{tenor['period'].token()}"
    schedules = {"margin": floating["spreadSchedule"], "floor": floating["floorRateSchedule"]}
    rates = {term: _rate(schedule) for term, schedule in schedules.items()}
    doubts = {
        term: f"{schedule.key} is not one rate: it has {schedule.take().summary()}"
        for term, schedule in schedules.items()
        if schedule and rates[term] is None
    }
    if option and not index:
        doubts["margin"] = f"rateOption names no index: it has {option.summary()}"
    floor = rates["floor"]
    if floating["negativeInterest"].flag() is False:
        floor = max(floor or 0.0, 0.0)
    doubt = "; ".join(doubts.values())
    return Interest(index, rates["margin"], floor, doubted=tuple(doubts), doubt=doubt)


def _rate(schedule: Node) -> float | None:
    """A schedule's one rate. None if it has none, or has steps."""
    price = schedule["price"]
    if isinstance(price.value, dict) and isinstance(price.value.get("value"), dict):
        price = price["value"]
    if price["datedValue"]:
        return None
    for key in ("unit", "perUnitOf", "priceType"):
        price[key].take()
    return price["value"].number()


def _days(terms: Node, interest: Interest, draft: Draft) -> int | None:
    stated = terms["dayCountFraction"]
    if stated.token() not in _DAYS and (stated or interest.has_figures):
        message = f"{stated.place} is {quote(stated.text())}, and neither ACT/360 nor ACT/365F."
        draft.confirm("day_count_unknown", "margin_day_count", f"{message} It is read as the last.")
        return 365 if interest.has_figures else None
    return _DAYS.get(stated.token())


def _check_options(floating: Node, interest: Interest, currency: str | None, draft: Draft) -> None:
    if floating["compressibleSpread"].flag() and interest.margin:
        stated = f"The spread on {currency or 'any'} cash applies only while the rate is positive."
        draft.confirm("not_modelled", "margins", f"{stated} In the csa it always applies.")
    if floating and floating["negativeInterest"].flag() is None and interest.floor is None:
        stated = f"{floating.place} does not say whether negative interest is paid."
        field, option = (f"floors.{currency}", "terms") if currency else ("floors", None)
        if currency is None or currency in draft.collateral:
            draft.confirm("floor_unknown", field, stated, option)
