"""Whether a party needs consent to substitute: by its election, or by the printed form."""

from app.imports.csa.cdm.parties import Parties
from app.imports.csa.cdm.remainder import says_nothing
from app.imports.csa.draft import Draft, Side
from app.imports.csa.nodes import Node
from app.imports.csa.substitution import Right, put_substitution

# The other values of legacyConsent are about costs and timing.
_NEEDS_CONSENT = {"CONSENTREQUIRED": True, "CONSENTREQUIREDNODELAY": True, "NOCONSENT": False}


def read_consent(elections: Node, identification: Node, parties: Parties, draft: Draft) -> None:
    rights = {
        side: _elected(election, side, parties, draft) or _printed(identification)
        for side, election in parties.elections(elections["substitution"]).items()
    }
    put_substitution(draft, rights)


def _elected(election: Node, side: Side, parties: Parties, draft: Draft) -> Right | None:
    who = f"For {parties.labels[side].partition(':')[0]}"
    needs, legacy = election["needsConsent"].flag(), election["legacyConsent"]
    by_legacy = _NEEDS_CONSENT.get(legacy.token())
    if legacy and by_legacy is None:
        draft.confirm("not_modelled", None, f"{who}, legacyConsent is {legacy.summary()}.")
    if not says_nothing(language := election["specificConsentLanguage"].take()):
        stated = f"{who}, consent has free text, which is not read: {language.summary()}."
        if needs is None and by_legacy is None:
            return Right(None, ("substitution_unknown", stated))
        draft.confirm("free_text", "substitution", stated)
    if needs is None:
        return None if by_legacy is None else Right(not by_legacy)
    if by_legacy in (None, needs):
        return Right(not needs)
    stated = f"{who}, needsConsent is {str(needs).lower()} but legacyConsent is {legacy.summary()}."
    if side not in draft.posters:
        stated += " That party never posts."
    matters = len(draft.postable[side]) > 1
    return Right(None if matters else not needs, ("consent_conflict", stated))


def _printed(identification: Node) -> Right:
    law = identification["governingLaw"].token()
    kind = identification["agreementName"]["creditSupportAgreementType"].token()
    stated = "There is no substitution election."
    if kind == "CREDITSUPPORTANNEX" and identification["publisher"].token() in ("", "ISDA"):
        if law == "GBEN":
            printed = "The printed English annex, a title transfer, needs consent."
            return Right(False, ("substitution_default", f"{stated} {printed}"))
        if law == "USNY":
            printed = "The printed New York annex needs no consent."
            return Right(True, ("substitution_default", f"{stated} {printed}"))
    unknown = "A default is taken only for ISDA's annexes under English or New York law."
    return Right(None, ("substitution_unknown", f"{stated} {unknown}"))
