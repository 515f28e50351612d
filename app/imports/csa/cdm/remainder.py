"""Everything in an agreement that no term of a CSA holds: listed to confirm, or as left out."""

import re

from app.imports.csa.cdm.parties import Parties
from app.imports.csa.draft import Draft
from app.imports.csa.nodes import Node, token
from app.problems import listing, quote

# These say who does what, where and at which hour.
_PROCEDURAL = frozenset(
    """
    addressesForTransfer agreementDate asPermitted attachment baseCurrencyTerminationCurrency
    collateralTransferTiming compoundingBusinessCenter conditionsPrecedent contractualParty
    custodyArrangements cutoffTime deliveryDirection demandsAndNotices disputeResolution
    effectiveDate eligibilityToHoldCollateral exchangeDate finalReturns identifier inBaseCurrency
    includeAccrualInMarginCalc interestCalculationFrequency interestPaymentHandling
    masterAgreementDatedAsOfDate netInterestWithMarginCalls netPostedAndHeldInterest notification
    notificationTime onFullReturn onPartialReturn otherParty paymentBusinessCenter returnDirection
    rounding roundingFrequency substitutionDateLanguage valuationAgent valuationDateLocation
    valuationTime additionalRepresentations
    """.split()  # noqa: SIM905
)
# These could change the value, unless they are standard or do not apply.
_UNMODELLED = frozenset(
    """
    accrueInterestOnUnsettledInterest additionalBespokeTerms additionalLanguage
    alternativeProvision alternativeToInterestAmount baseCurrencyOther bespokeTransferTiming
    capRateSchedule concentrationLimit coveredTransactions creditSupportAmount creditSupportOffsets
    deliveryAmount eligibleCurrencyOther excludedCollateral fxHaircutCurrency
    ineligibleCreditSupport interestAmountApplication interestRolloverLimit other otherAgreements
    otherEligibleAndPostedSupport otherEligibleSupport ratingPriorityResolution relatedAgreements
    returnAmount securityInterestForObligations umbrellaAgreement withholdingTaxRate writeoffLimit
    AssetAgencyRating AssetIdentifier CollateralTaxonomy IssuerAgencyRating NegativeCriteria
    SovereignAgencyRating
    """.split()  # noqa: SIM905
)
# Each member of these is judged by itself.
_GROUPS = ("interestHandlingParameters", "interestCalculationParameters")
_RATING = re.compile("(?<![a-z])(rating|downgrade)", re.IGNORECASE)
_NOTHING = ("", "STANDARD", "NOTAPPLICABLE", "NA", "NONE", "PARTY1", "PARTY2")


def says_nothing(node: Node) -> bool:
    """Whether all of it is false, zero, standard or not applicable."""
    return all(
        leaf.value in (False, 0)
        or (isinstance(leaf.value, str) and token(leaf.value) in _NOTHING)
        or leaf.key == "obligee"
        for leaf in node.leaves()
    )


def list_remainder(agreement: Node, elections: Node, parties: Parties, draft: Draft) -> None:
    _check_frequency(elections["calculationAndTiming"]["valuationDate"], draft)
    _check_reuse(elections["holdingAndUsingPostedCollateral"], parties, draft)
    _check_triggers(elections["conditionsPrecedent"], draft)
    for node in agreement.unread():
        for each in node.children() if node.key in _GROUPS else [node]:
            _list(each, draft)


def _list(node: Node, draft: Draft) -> None:
    if node.key in _PROCEDURAL:
        draft.findings.leave_out(f"{node.place}: a matter of procedure")
    elif node.key not in _UNMODELLED:
        stated = f"{quote(node.key)} is not known. At {node.place} it has"
        draft.confirm("unknown_term", None, f"{stated} {node.summary() or 'nothing'}.")
    elif says_nothing(node):
        draft.findings.leave_out(f"{node.place}: standard, or not applicable")
    else:
        code = "free_text" if isinstance(node.value, str) and " " in node.value else "not_modelled"
        draft.confirm(code, None, f"{node.place} has {node.summary()}.")


def _check_frequency(dates: Node, draft: Draft) -> None:
    frequency, which, day = (dates[key].token() for key in ("frequency", "date", "day"))
    each_day = which == "EACH" and day.endswith("DAY") and frequency in ("", "ASAGREED")
    if dates and frequency != "DAILY" and not each_day:
        stated = f"Valuation is not daily: it has {dates.take().summary()}."
        draft.confirm("valuation_frequency", None, stated)


def _check_triggers(conditions: Node, draft: Draft) -> None:
    texts = (leaf.value for leaf in conditions.leaves() if isinstance(leaf.value, str))
    if triggers := dict.fromkeys(text for text in texts if _RATING.search(text)):
        stated = f"A party's duty to transfer may stop on {listing(triggers)}."
        draft.confirm("rating_trigger", None, stated)


def _check_reuse(clause: Node, parties: Parties, draft: Draft) -> None:
    for side, election in parties.elections(clause).items():
        holds = any(poster != side for poster in draft.posters)
        if election["useOfPostedCollateral"].flag() is False and holds:
            who = "We" if side == "ours" else "They"
            stated = f"{who} may not use the collateral held, so it funds nothing."
            draft.confirm("no_reuse", None, stated)
