"""A netting set of the Open Source Risk Engine (ORE). Its file is written from our side."""

from typing import Any
from xml.etree.ElementTree import Element

from app.imports.csa import indices
from app.imports.csa.draft import SIDES, UNLIMITED, WHOSE, Draft, Origin, Side
from app.imports.csa.eligibility import Eligible, admit, cash
from app.imports.csa.interest import Interest, cash_posters, put_interest
from app.imports.csa.money import Money, put_amount
from app.imports.csa.nodes import Node
from app.imports.csa.substitution import Right, put_substitution
from app.imports.files.xml import Document
from app.problems import InputError, listing, quote

# What they post, we receive.
_SUFFIXES: dict[Side, str] = {"theirs": "Receive", "ours": "Pay"}
_NEVER_POSTS: dict[str, Side | None] = {
    "": None,
    "BILATERAL": None,
    "CALLONLY": "ours",
    "POSTONLY": "theirs",
}
_FOR_CAPITAL = ("CalculateIMAmount", "CalculateVMAmount")
_MOST_CURRENCIES = 200


def read_netting_set(document: Document, draft: Draft) -> Origin:
    name, netting_set = _chosen(document, draft)
    details = netting_set["CSADetails"]
    base = details["CSACurrency"].currency()
    if netting_set["ActiveCSAFlag"].flag() is False:
        _read_inactive(details, base, draft)
    elif not details:
        details.refuse("The CSA is active, and has no terms. Add them, or set ActiveCSAFlag false.")
    else:
        base = base or _assumed_currency(details, draft)
        draft.currency = draft.option("currency") or base
        _read_amounts(details, base, draft)
        _read_collateral(details, base, draft)
        _read_unmodelled(details, draft)
    for node in netting_set.unread():
        if node.key in ("Counterparty", *_FOR_CAPITAL):
            draft.findings.leave_out(f"{node.place}: no bearing on the value")
        else:
            stated = f"{quote(node.place)} is not known, and has {node.summary()}."
            draft.confirm("unknown_term", None, stated)
    return Origin("ore", base, netting_set=name)


def _chosen(document: Document, draft: Draft) -> tuple[str, Node]:
    if document.root not in ("NettingSetDefinitions", "NettingSet"):
        message = f"This XML holds {quote(document.root)}, and not ORE's NettingSetDefinitions."
        raise InputError("file", f"{message} Send the netting file, or a CDM agreement in JSON.")
    wanted = (draft.option("netting_set") or "").strip()
    names: list[str] = []
    found: list[tuple[str, Node]] = []
    for element in document.elements(int(document.root != "NettingSet")):
        if element.tag != "NettingSet":
            draft.findings.leave_out(f"Element {quote(element.tag)}: not a netting set")
            continue
        node = Node(_tree(element))
        names.append(name := _name_of(node, len(names) + 1))
        if wanted in ("", name, name.partition("|")[0]) and len(found) < 2:
            found.append((name, node))
        else:
            draft.findings.leave_out(f"Netting set {quote(name)}: not read")
    if not names:
        raise InputError("file", "The file has no NettingSet. Add one.")
    if len(found) == 1:
        return found[0]
    if found and found[0][0] == found[1][0]:
        raise InputError("file", f"Netting set {quote(found[0][0])} is defined twice. Keep one.")
    problem = "The file has several netting sets" if found else f"None is named {quote(wanted)}"
    raise InputError("netting_set", f"{problem}. Set netting_set to one of {listing(names)}.")


def _name_of(netting_set: Node, position: int) -> str:
    """Its id, and after bars any details that tell it from others with that id."""
    details = netting_set["NettingSetDetails"]
    name = netting_set["NettingSetId"].text() or details["NettingSetId"].text()
    if not name:
        raise InputError("file", f"NettingSet {position} has no NettingSetId. Give it one.")
    rest = [details[key].text() for key in ("AgreementType", "CallType", "InitialMarginType")]
    return "|".join(filter(None, [name, *rest, details["LegalEntityId"].text()]))[:300]


def _tree(element: Element) -> Any:
    """An element as JSON would hold it. A tag that is repeated becomes a list."""
    text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
    if not len(element) and not element.attrib:
        return text
    members: dict[str, list[Any]] = {"value": [text]} if text else {}
    for name, value in element.attrib.items():
        members[f"attribute {name}"] = [value]
    for child in element:
        members.setdefault(child.tag, []).append(_tree(child))
    return {tag: each[0] if len(each) == 1 else each for tag, each in members.items()}


def _read_inactive(details: Node, base: str | None, draft: Draft) -> None:
    draft.currency = draft.option("currency") or base
    draft.terms |= {f"thresholds.{side}": UNLIMITED for side in SIDES}
    stated = "ActiveCSAFlag is false, so neither party posts, and both thresholds are unlimited."
    draft.confirm("csa_inactive", "thresholds", stated)
    if details.take():
        draft.findings.leave_out("CSADetails: the CSA is not active")
    if draft.currency:
        admit(draft, {draft.currency: Eligible(cash(draft.currency), {})})
    else:
        stated = "The file names no currency, and even a CSA that is never called needs one name."
        draft.leave_open("currency_needed", "eligible", stated, "currency")


def _assumed_currency(details: Node, draft: Draft) -> str:
    of_index = indices.currency_of(details["Index"].text())
    currency = of_index or draft.option("currency")
    if currency is None:
        message = "The netting set has no CSACurrency. Set currency to that of its amounts."
        raise InputError("currency", message)
    if of_index:
        stated = f"There is no CSACurrency. Amounts are read in {currency}, that of the index."
        draft.confirm("currency_assumed", "eligible", stated)
    return currency


def _read_amounts(details: Node, base: str, draft: Draft) -> None:
    direction = details["Bilateral"]
    if direction.token() not in _NEVER_POSTS or (direction and not direction.token()):
        direction.refuse(f"{direction.summary()} is not Bilateral, CallOnly or PostOnly.")
    if not direction:
        stated = "The element Bilateral is missing. By ORE's default, both parties post."
        draft.confirm("form_default", "thresholds", stated)
    for side, suffix in _SUFFIXES.items():
        threshold, minimum = (
            details[f"Threshold{suffix}"],
            details[f"MinimumTransferAmount{suffix}"],
        )
        if side == _NEVER_POSTS[direction.token()]:
            draft.terms[f"thresholds.{side}"] = UNLIMITED
            if threshold.take():
                draft.findings.leave_out(f"{threshold.place}: that party never posts")
        else:
            if not threshold:
                stated = f"{threshold.key} is missing. By ORE's default it is zero."
                draft.confirm("form_default", f"thresholds.{side}", stated, "terms")
            money = Money(threshold.size() or 0.0, base)
            put_amount(draft, f"thresholds.{side}", f"{WHOSE[side]} threshold", money)
        money = Money(minimum.size() or 0.0, base)
        put_amount(draft, f"minimum_transfer.{side}", f"{WHOSE[side]} minimum transfer", money)
    independent = details["IndependentAmount"]
    held = Money(independent["IndependentAmountHeld"].number() or 0.0, base)
    put_amount(draft, "independent_amount", "the independent amount that we hold", held)
    if (kind := independent["IndependentAmountType"]).token() not in ("", "FIXED"):
        stated = f"The independent amount is {held}, of the type {kind.summary()} and not FIXED."
        draft.leave_open("amount_unclear", "independent_amount", stated)


def _read_collateral(details: Node, base: str, draft: Draft) -> None:
    listed = details["EligibleCollaterals"]["Currencies"]["Currency"]
    currencies = dict.fromkeys(filter(None, (each.currency() for each in listed)))
    if len(currencies) > _MOST_CURRENCIES:
        listed.refuse(f"There are over {_MOST_CURRENCIES} currencies. Keep those that are posted.")
    if not currencies:
        stated = f"No eligible currency is listed, so cash in {base} is taken, as ORE takes it."
        draft.confirm("form_default", "eligible", stated)
    no_haircuts: dict[Side, float | None] = dict.fromkeys(SIDES, 0.0)
    admit(draft, {name: Eligible(cash(name), no_haircuts) for name in currencies or [base]})
    posters = cash_posters(draft)
    earned = {name: dict.fromkeys(sides, Interest()) for name, sides in posters.items()}
    if base in posters:
        earned[base] = {side: _interest(details, side, base, draft) for side in posters[base]}
    put_interest(draft, earned)
    spreads = [_spread(details, side) for side in SIDES if side not in posters.get(base, [])]
    for node in spreads if base in posters else [details["Index"], *spreads]:
        if node.take() and base in posters:
            draft.findings.leave_out(f"{node.place}: that party never posts")
        elif node:
            stated = f"{node.key} is {node.summary()}, but is for {base}, which is not eligible."
            draft.confirm("interest_unused", None, stated)
    doubt = "substitution_unknown", "ORE's file does not say who may substitute collateral."
    has_choice = len(posters) > 1
    if has_choice or draft.options.substitution:
        put_substitution(draft, dict.fromkeys(SIDES, Right(None, doubt)))


def _spread(details: Node, side: Side) -> Node:
    return details[f"CollateralCompoundingSpread{_SUFFIXES[side]}"]


def _interest(details: Node, side: Side, base: str, draft: Draft) -> Interest:
    """ORE accrues the index less the spread, as a decimal, on a year of 365 days."""
    node = _spread(details, side)
    if spread := node.number():
        stated = f"{node.key} is {spread:g}. ORE takes it off the index, so its sign is reversed."
        draft.confirm("spread_sign", f"margins.{base}", stated, "terms")
    return Interest(details["Index"].text(), -spread if spread else None)


def _read_unmodelled(details: Node, draft: Draft) -> None:
    # Some releases of ORE write this tag without its second e.
    frequency = details["MarginingFrequency"] or details["MarginingFrquency"]
    for node in (frequency["CallFrequency"], frequency["PostFrequency"]):
        if node.token() not in ("", "1D"):
            draft.confirm("valuation_frequency", None, f"{node.key} is {node.summary()}.")
    if (period := details["MarginPeriodOfRisk"]).token().lstrip("0") not in ("", *"DWMY"):
        stated = f"The margin period of risk is {period.summary()}."
        draft.confirm("margin_period_of_risk", None, stated)
    kind = details["InitialMarginType"].text() or "Bilateral"
    if details["ApplyInitialMargin"].flag():
        stated = f"ApplyInitialMargin is true, with the type {quote(kind)}."
        draft.confirm("initial_margin", None, stated)
