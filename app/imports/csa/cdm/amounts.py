"""Thresholds, minimum transfers, independent amounts and rounding."""

from dataclasses import dataclass

from app.imports.csa.cdm.parties import Parties
from app.imports.csa.cdm.ratings import rated_amount
from app.imports.csa.cdm.remainder import says_nothing
from app.imports.csa.draft import UNLIMITED, WHOSE, Draft, Side
from app.imports.csa.money import Money, put_amount
from app.imports.csa.nodes import Node
from app.problems import listing


def read_amounts(elections: Node, parties: Parties, base: str, legacy: bool, draft: Draft) -> None:
    obligations = elections["creditSupportObligations"]
    reader = _Amounts(draft, base)
    single = elections["singlePostingParty"]["party"]
    for side, election in parties.elections(obligations["threshold"]).items():
        if single and side != parties.side_of(single):
            reader.never_posts(election, side)
        elif election or legacy:
            reader.elected(election, side, f"thresholds.{side}", "threshold")
        else:
            draft.terms[f"thresholds.{side}"] = 0.0
    for side, election in parties.elections(obligations["minimumTransferAmount"]).items():
        reader.elected(election, side, f"minimum_transfer.{side}", "minimum transfer")
    reader.independent(obligations["independentAmount"], parties)
    reader.rounding(obligations["rounding"])


@dataclass
class _Amounts:
    draft: Draft
    base: str

    def never_posts(self, election: Node, side: Side) -> None:
        field = f"thresholds.{side}"
        self.draft.terms[field] = UNLIMITED
        if election.take() and not election["infinity"].flag():
            stated = f"Only the other party posts, so {WHOSE[side]} threshold is unlimited, though"
            self.draft.confirm("one_way", field, f"{stated} it has {election.summary()}.")

    def elected(self, election: Node, side: Side, field: str, term: str) -> None:
        """A threshold or a minimum transfer."""
        draft, what = self.draft, f"{WHOSE[side]} {term}"
        fixed, rated, other = election["fixedAmount"], election["ratingsBased"], election["other"]
        infinite = term == "threshold" and election["infinity"].flag()
        ways = sum(map(bool, (fixed, rated, infinite)))
        if not election:
            draft.terms[field] = 0.0
            stated = f"The file has no election for {what}. The printed form makes it zero."
            draft.confirm("form_default", field, stated, "terms")
        elif ways != 1:
            stated = f"The file has no one figure for {what}: it has {election.take().summary()}."
            draft.leave_open("amount_unclear", field, stated)
        else:
            if infinite:
                draft.terms[field] = UNLIMITED
            elif money := self._stated(fixed["amount"], rated, side, field, what):
                put_amount(draft, field, what, money)
            self._zero_events(fixed or rated, field, what)
            self._free_text(other, field, what)

    def independent(self, clause: Node, parties: Parties) -> None:
        field = "independent_amount"
        amounts = {
            side: self._independent_of(election, side)
            for side, election in parties.elections(clause).items()
        }
        theirs, ours = amounts["theirs"], amounts["ours"]
        if theirs and ours:
            parts = [each for each in (theirs, ours._replace(amount=-ours.amount)) if each.amount]
            put_amount(self.draft, field, "the independent amount, theirs less ours,", *parts)
            if len(parts) > 1:
                stated = f"Their independent amount is {theirs} and ours {ours}. They are netted,"
                self.draft.confirm("netted", field, f"{stated} as the printed form does.", "terms")
        self._free_text(clause["additionalLanguage"], field, "the independent amount")

    def rounding(self, clause: Node) -> None:
        sizes = [clause[key].size() or 0.0 for key in ("deliveryAmount", "returnAmount")]
        if any(sizes):
            money = self._money(max(sizes), clause["currency"], "rounding", "the rounding")
            put_amount(self.draft, "rounding", "the rounding", money)
        clause["currency"].take()
        if sizes[0] != sizes[1]:
            stated = f"Deliveries are rounded to {sizes[0]:,.15g} and returns to {sizes[1]:,.15g}."
            self.draft.confirm("roundings_differ", "rounding", stated, "terms")

    def _independent_of(self, election: Node, side: Side) -> Money | None:
        field, what = "independent_amount", f"{WHOSE[side]} independent amount"
        fixed, rated = election["fixedAmount"], election["ratingsBased"]
        applies = election["isApplicable"].flag()
        others = rated or election["ratingsXExposure"]
        if not applies and not others and not fixed["value"].size():
            fixed.take()
            return Money(0.0, self.base)
        if applies is False or election["ratingsXExposure"] or bool(fixed) == bool(rated):
            stated = f"The file has no one figure for {what}: it has {election.take().summary()}."
            self.draft.leave_open("amount_unclear", field, stated)
            return None
        return self._stated(fixed, rated, side, field, what)

    def _stated(self, fixed: Node, rated: Node, side: Side, field: str, what: str) -> Money | None:
        """A fixed or a rated amount. With None, the term has been left open."""
        if rated:
            amount = rated_amount(rated, side, field, what, self.draft)
            return None if amount is None else self._money(amount, rated["currency"], field, what)
        amount = fixed["value"].size()
        if amount is None:
            self.draft.leave_open("amount_unclear", field, f"The file has no figure for {what}.")
            return None
        return self._money(amount, fixed["unit"]["currency"], field, what)

    def _money(self, amount: float, currency: Node, field: str, what: str) -> Money:
        if amount and not currency.text():
            stated = f"{what.capitalize()} has no currency, and is read in the base, {self.base}."
            self.draft.confirm("currency_assumed", field, stated, "terms")
        return Money(amount, (currency.text() or self.base).upper())

    def _zero_events(self, election: Node, field: str, what: str) -> None:
        falls = election["zeroEvent"].flag()
        if falls or election["event"]:
            events = (
                listing(each.text() for each in election["event"]) or "an event that is not named"
            )
            stated = f"{what.capitalize()} falls to zero on {events}. No value includes that."
            self.draft.confirm("zero_event", field, stated)

    def _free_text(self, text: Node, field: str, what: str) -> None:
        if not says_nothing(text.take()):
            stated = f"{what.capitalize()} has free text, which is not read: {text.summary()}."
            self.draft.confirm("free_text", field, stated, "terms")
