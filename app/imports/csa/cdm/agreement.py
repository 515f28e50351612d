"""Which kind of agreement a document is, and the order in which its clauses are read."""

from typing import Literal

from app.imports.csa.cdm.amounts import read_amounts
from app.imports.csa.cdm.collateral import read_collateral
from app.imports.csa.cdm.consent import read_consent
from app.imports.csa.cdm.parties import read_parties
from app.imports.csa.cdm.rates import read_interest
from app.imports.csa.cdm.remainder import list_remainder
from app.imports.csa.draft import Draft, Origin
from app.imports.csa.nodes import Node
from app.problems import InputError, listing, quote

_FORMS: dict[str, Literal["legacy", "vm"]] = {
    "CreditSupportAgreementLegacyElections": "legacy",
    "CreditSupportAgreementVariationMarginElections": "vm",
}
_INITIAL_MARGIN = "CreditSupportAgreementInitialMarginElections"


def read_agreement(document: object, draft: Draft) -> Origin:
    if isinstance(document, list) and len(document) == 1:
        document = document[0]
    if not isinstance(document, dict):
        raise InputError("file", "The JSON is a list. Send one agreement, as an object in braces.")
    agreement = Node(document)
    identification = agreement["legalAgreementIdentification"].take()
    form, elections = _elections(agreement, identification["agreementName"])
    parties = read_parties(agreement, draft)
    stated = elections["baseAndEligibleCurrency"]["baseCurrency"]
    base = stated.currency() or stated.refuse("The base currency is missing. Add its code.")
    draft.currency = draft.option("currency") or base
    origin = Origin(
        form,
        base,
        (identification["governingLaw"].text() or "")[:100] or None,
        parties.labels["ours"],
        parties.labels["theirs"],
    )
    read_amounts(elections, parties, base, form == "legacy", draft)
    read_collateral(elections, parties, base, form == "vm", draft)
    read_interest(elections, parties, draft)
    read_consent(elections, identification, parties, draft)
    list_remainder(agreement, elections, parties, draft)
    return origin


def _elections(agreement: Node, name: Node) -> tuple[Literal["legacy", "vm"], Node]:
    terms = agreement["agreementTerms"]["agreement"]
    choice = terms["creditSupportAgreementElections"]
    send = "Send a CSA for variation margin, or one on a form from before 2016."
    margin = name["creditSupportAgreementMarginType"].token()
    if choice[_INITIAL_MARGIN] or margin == "INITIALMARGIN":
        message = "This is an initial margin agreement, whose collateral does not fund the trades."
        raise InputError("file", f"{message} {send}")
    kind = name["agreementType"]
    if kind.token() not in ("", "CREDITSUPPORTAGREEMENT"):
        raise InputError("file", f"This agreement is a {quote(kind.text())}. {send}")
    found = [(form, choice[key]) for key, form in _FORMS.items() if choice[key]]
    if len(found) == 1:
        return found[0]
    if found:
        choice.refuse("There are elections on two forms. Keep one.")
    keys = listing(child.key for child in (choice or terms or agreement).children()) or "nothing"
    raise InputError(
        "file",
        f"This is not a CSA in version 7 of the Common Domain Model: it has {keys}, and neither "
        f"{' nor '.join(_FORMS)} under agreementTerms.agreement.creditSupportAgreementElections.",
    )
