"""Each party's schedule of eligible collateral."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from app.imports.csa.cdm.criteria import MOST_KINDS, Asset, assets
from app.imports.csa.cdm.parties import Parties
from app.imports.csa.cdm.valuation import Figure, FxHaircut, valuation
from app.imports.csa.draft import WHOSE, Draft, Point, Side
from app.imports.csa.eligibility import Eligible, admit, cash
from app.imports.csa.nodes import Node, cited, is_currency, token
from app.problems import listing, quote
from app.runtime.cancellation import checkpoint
from app.schemas.csa import MAX_HAIRCUT
from app.schemas.imports.csa import CollateralRead


def read_collateral(elections: Node, parties: Parties, base: str, vm: bool, draft: Draft) -> None:
    obligations, clause = (
        elections["creditSupportObligations"],
        elections["baseAndEligibleCurrency"],
    )
    currencies = _eligible_currencies(clause, base)
    fx_haircut = _fx_haircut(obligations, [base, *currencies], vm, draft)
    schedule = _Schedule(draft, currencies, fx_haircut)
    for side, election in parties.elections(obligations["eligibleCreditSupport"]).items():
        if side in draft.posters or not draft.posters:
            schedule.add(election["eligibleCollateral"], side, parties)
        elif election.take():
            draft.findings.leave_out(f"{election.place}: that party never posts")
    if not schedule.offered:
        obligations["eligibleCreditSupport"].refuse(
            "No collateral is eligible for a party that posts. Add its eligibleCollateral."
        )
    admit(draft, schedule.offered)


def _eligible_currencies(clause: Node, base: str) -> list[str]:
    listed = [code for each in clause["eligibleCurrency"] if (code := each.currency())]
    has_base = clause["eligibleCurrencyInclBaseCurrency"].flag() is not False
    return list(dict.fromkeys([base] * has_base + listed))


def _fx_haircut(obligations: Node, eligible: list[str], vm: bool, draft: Draft) -> FxHaircut:
    text = obligations["fxHaircut"].text() or ("Standard" if vm else None)
    major = [code.upper() for each in obligations["majorCurrency"] if (code := each.text())]
    clause = FxHaircut(text, list(dict.fromkeys(eligible)), major)
    if major:
        stated = f"majorCurrency lists {len(major)} currencies: {listing(major)}. They bear on the"
        message = f"{stated} FX haircut alone, and are not made eligible."
        draft.confirm("major_currencies", "eligible", message)
    if text and token(text) != "STANDARD" and clause.is_nil:
        stated = f"fxHaircut is free text, and is read as 0% on everything: {cited(text)}."
        draft.confirm("free_text", "haircuts", stated)
    return clause


@dataclass
class _Schedule:
    draft: Draft
    currencies: list[str]
    fx_haircut: FxHaircut
    offered: dict[str, Eligible] = field(default_factory=dict)
    _names: dict[tuple[Asset, float | None], str] = field(default_factory=dict)
    _lines: int = 0

    def add(self, entries: Node, side: Side, parties: Parties) -> None:
        lines = [entry for entry in entries if self._applies(entry, side, parties)]
        barred = [each for each in lines if each["treatment"]["isIncluded"].flag() is False]
        excluded = [asset for entry in barred for asset in self._assets(entry)]
        for entry in barred:
            stated = f"{entry.place} excludes {entry.take()['collateralCriteria'].summary()}."
            message = f"{stated} A name is removed only if it has just those criteria."
            self.draft.confirm("exclusion", "eligible", message, "eligible")
        found = [(a, entry) for entry in lines if entry not in barred for a in self._assets(entry)]
        # A line for one currency comes after, and so overrides, a line for all cash.
        found.sort(key=lambda pair: (pair[0].kind != "cash", _names_currency(pair[1])))
        lines_of: dict[str, Node] = {}
        for asset, entry in found:
            if asset not in excluded:
                self._offer(asset, entry, side, lines_of)

    def _applies(self, entry: Node, side: Side, parties: Parties) -> bool:
        sides = [parties.side_of(each) for each in entry["appliesTo"]]
        if entry["restrictTo"].token() != "INITIALMARGIN" and side in (sides or [side]):
            return True
        reason = "only for initial margin, or for the other party"
        self.draft.findings.leave_out(f"{entry.take().place}: {reason}")
        return False

    def _assets(self, entry: Node) -> Iterator[Asset]:
        checkpoint()
        for asset in assets(entry["collateralCriteria"]):
            every = asset.kind == "cash" and asset.currency is None
            found = [replace(asset, currency=c) for c in self.currencies] if every else [asset]
            self._lines += max(len(found), 1)
            if self._lines > 2 * MOST_KINDS:
                entry.refuse(f"There are over {MOST_KINDS} kinds of asset. Keep those in use.")
            yield from found

    def _offer(self, asset: Asset, entry: Node, side: Side, lines_of: dict[str, Node]) -> None:
        treatment = entry["treatment"]["valuationTreatment"]
        value = valuation(treatment, asset.kind == "cash")
        own_fx = treatment["fxHaircutPercentage"].size()
        fx = self.fx_haircut.on(asset) if own_fx is None else Figure(own_fx)
        haircut, doubts = _haircut(value, fx)
        name = self._name(asset, haircut)
        eligible = self.offered.setdefault(name, Eligible(_read(asset, value.value), {}))
        earlier = lines_of.get(name)
        if earlier and eligible.haircuts[side] != haircut:
            if _names_currency(earlier) == _names_currency(entry):
                haircut, doubts = None, [("valuation_unclear", "is listed at two valuations")]
            eligible.read = _read(asset, None if haircut is None else value.value)
        lines_of[name], eligible.haircuts[side] = entry, haircut
        whose = f"{WHOSE[side].capitalize()} {name} cash" if asset.kind == "cash" else name
        for code, stated in doubts:
            eligible.points.append(Point(code, f"haircuts.{name}", f"{whose} {stated}.", "terms"))
        eligible.points += _points_on(asset, name)

    def _name(self, asset: Asset, haircut: float | None) -> str:
        """Cash is named for its currency. Securities that differ in any way have a name each."""
        if asset.kind == "cash" and asset.currency:
            return asset.currency
        if (asset, haircut) not in self._names:
            stem = f"{asset.name}_BONDS" if is_currency(asset.name) else asset.name
            name, number = stem, 1
            while name in self.offered:
                name = f"{stem}_{(number := number + 1)}"
            self._names[asset, haircut] = name
        return self._names[asset, haircut]


def _names_currency(entry: Node) -> bool:
    return any("CurrencyCodeEnum" in leaf.path for leaf in entry["collateralCriteria"].leaves())


def _haircut(value: Figure, fx: Figure) -> tuple[float | None, list[tuple[str, str]]]:
    """The forms take the FX haircut off the valuation percentage, and do not compound them."""
    doubts = [each.doubt for each in (value, fx) if each.doubt]
    if value.value is None or fx.value is None:
        return None, doubts
    haircut = round(1 - value.value + fx.value, 12)
    if haircut > MAX_HAIRCUT:
        return None, [*doubts, ("valuation_unclear", f"has haircuts that add up to {haircut:g}")]
    return haircut, doubts


def _read(asset: Asset, value: float | None) -> CollateralRead:
    if asset.kind == "cash" and asset.currency:
        return cash(asset.currency, value)
    return CollateralRead(
        kind=asset.kind,
        description=asset.description,
        currency=asset.currency,
        issuer=asset.issuer,
        min_years=asset.min_years,
        max_years=asset.max_years,
        valuation=value,
        index=None,
    )


def _points_on(asset: Asset, name: str) -> Iterator[Point]:
    if asset.misjoined:
        stated = f"{name} has its criteria under AnyCriteria, and is read as if under AllCriteria."
        yield Point("criteria_joined", "eligible", stated, "eligible")
    if asset.empty:
        stated = f"The maturity band of {name}, {asset.band}, is empty as written. It is kept."
        yield Point("empty_band", "eligible", stated, "eligible")
    if asset.kind == "cash" and (asset.issuer or asset.band or asset.details):
        further = listing(filter(None, [asset.issuer, asset.band, *asset.details]))
        yield Point("not_modelled", None, f"{name} cash has further criteria: {further}.", None)
    if asset.asset_type not in ("CASH", "SECURITY"):
        stated = f"{name} has the assetType {quote(asset.asset_type)}, and is treated as a bond is."
        yield Point("asset_type", "eligible", stated, "eligible")
