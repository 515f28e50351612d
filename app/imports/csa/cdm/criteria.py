"""From a tree of eligibility criteria to the kinds of asset that it admits."""

import re
import unicodedata
from dataclasses import dataclass, fields, replace
from itertools import islice, product

from app.imports.csa.nodes import Node
from app.problems import quote
from app.schemas.imports.csa import CollateralKind

MOST_KINDS = 200
_MOST_FIGURES = 500
_YEARS = {"Y": 1.0, "M": 1 / 12, "W": 7 / 365, "D": 1 / 365}
_GROUPS = {"AllCriteria": "allCriteria", "AnyCriteria": "anyCriteria"}


@dataclass(frozen=True)
class Asset:
    """One kind of asset.

    Attributes:
        details: Its other criteria in words. They narrow what a repo curve is for.
        misjoined: Whether its criteria were under AnyCriteria, and are read as all applying.
        empty: Whether no asset can meet its criteria.
    """

    asset_type: str | None = None
    currency: str | None = None
    issuer: str | None = None
    min_years: float | None = None
    max_years: float | None = None
    details: tuple[str, ...] = ()
    misjoined: bool = False
    empty: bool = False

    @property
    def kind(self) -> CollateralKind:
        if self.asset_type == "CASH":
            return "cash"
        is_security = self.asset_type == "SECURITY" or self.issuer or self.band
        return "security" if is_security else "other"

    @property
    def band(self) -> str:
        low, high = self.min_years, self.max_years
        if high is None:
            return "" if low is None else f"over {low:.4g}Y"
        return f"to {high:.4g}Y" if low is None else f"{low:.4g}Y to {high:.4g}Y"

    @property
    def name(self) -> str:
        """Such as US_TREASURY_1Y_TO_5Y, with nothing that an option would have to escape."""
        plain = unicodedata.normalize("NFKD", (self.issuer or "")[:200]).encode("ascii", "ignore")
        stem = re.sub(r"[.']", "", plain.decode())[:50]
        stem = stem if re.search(r"[A-Za-z0-9]", stem) else (self.asset_type or "ASSET")[:50]
        words = f"{stem} {self.currency or ''} {self.band.replace('.', 'P')}"
        return "_".join(re.findall("[A-Z0-9]+", words.upper())) or "ASSET"

    @property
    def description(self) -> str:
        what = "Securities" if self.kind == "security" else f"Assets of type {self.asset_type}"
        parts = [
            "Assets" if self.kind == "other" and not self.asset_type else what,
            self.issuer and f"issued by {quote(self.issuer)}",
            self.currency and f"in {self.currency}",
            self.band and f"maturity {self.band}",
        ]
        return ", ".join(filter(None, [*parts, *self.details[:10]]))


def assets(criteria: Node) -> list[Asset]:
    """The alternatives that these criteria allow."""
    if sum(1 for _ in criteria.leaves()) > _MOST_FIGURES:
        criteria.refuse(f"These criteria have over {_MOST_FIGURES} values. Split the line.")
    return _assets(criteria)


def _assets(criteria: Node) -> list[Asset]:
    kind, body = _choice(criteria)
    if kind not in _GROUPS:
        return [_criterion(kind, body)]
    members = list(body[_GROUPS[kind]])
    if not members:
        body.refuse("This has no criteria. Add one.")
    alternatives = [_assets(member) for member in members]
    if kind == "AllCriteria":
        return _all_of(alternatives, body)
    if _all_is_meant(members, alternatives):
        return [replace(each, misjoined=True) for each in _all_of(alternatives, body)]
    return _limited([each for group in alternatives for each in group], body)


def _choice(criteria: Node) -> tuple[str, Node]:
    if criteria.chosen_type not in ("", "CollateralCriteria"):
        return criteria.chosen_type, criteria
    keys = [child.key for child in criteria.children() if child]
    if len(keys) != 1 or not isinstance(criteria.value, dict):
        criteria.refuse("Expected one criterion, such as AssetType. Join several in AllCriteria.")
    return keys[0], criteria[keys[0]]


def _all_is_meant(members: list[Node], alternatives: list[list[Asset]]) -> bool:
    """Nobody admits any security, or else anything of one issuer, or else of one maturity."""
    kinds = {_choice(member)[0] for member in members}
    if len(kinds) < max(len(members), 2) or kinds & _GROUPS.keys():
        return False
    has_cash = any(group[0].kind == "cash" for group in alternatives)
    return not has_cash or kinds == {"AssetType", "CurrencyCodeEnum"}


def _all_of(alternatives: list[list[Asset]], node: Node) -> list[Asset]:
    joined = [Asset()]
    for group in alternatives:
        pairs = islice(product(joined, group), MOST_KINDS + 1)
        joined = _limited([_both(*pair, node) for pair in pairs], node)
    return joined


def _limited(found: list[Asset], node: Node) -> list[Asset]:
    if len(found) > MOST_KINDS:
        node.refuse(f"This admits over {MOST_KINDS} kinds of asset. Keep those that are posted.")
    return found


def _both(first: Asset, second: Asset, node: Node) -> Asset:
    for name in ("asset_type", "currency", "issuer"):
        one, other = getattr(first, name), getattr(second, name)
        if one and other and one != other:
            message = f"No asset is both {quote(one)} and {quote(other)}."
            node.refuse(f"{message} Put alternatives in AnyCriteria.")
    merged = {f.name: getattr(first, f.name) or getattr(second, f.name) for f in fields(Asset)}
    lows = [each.min_years for each in (first, second) if each.min_years is not None]
    highs = [each.max_years for each in (first, second) if each.max_years is not None]
    return replace(
        Asset(**merged),
        min_years=max(lows, default=None),
        max_years=min(highs, default=None),
        details=(first.details + second.details)[:20],
    )


def _criterion(kind: str, body: Node) -> Asset:
    if kind == "AssetType":
        named = body["assetType"].token() or ("SECURITY" if body["securityType"] else None)
        details = tuple(node.take().summary() for node in body.unread())
        return Asset(named and named[:50], details=details)
    if kind == "CurrencyCodeEnum":
        return Asset(currency=body.currency())
    if kind == "IssuerName":
        return Asset(issuer=(body.take()["issuerName"]["name"].text() or "")[:300] or None)
    if kind == "AssetMaturity":
        return _maturity(body)
    if kind in ("IssuerCountryOfOrigin", "AssetCountryOfOrigin", "CollateralIssuerType"):
        body.take()
    # Any other stays unread, so that it is listed too.
    return Asset(details=(f"{kind[:60]}: {body.summary()}",))


def _maturity(body: Node) -> Asset:
    bounds = [body["maturityRange"][key] for key in ("lowerBound", "upperBound")]
    low, high = (_years(bound["period"]) if bound else None for bound in bounds)
    closed = [bound["inclusive"].flag() for bound in bounds] == [True, True]
    empty = low is not None and high is not None and (low > high or (low == high and not closed))
    measure = body["maturityType"].text()
    details = (f"by {quote(measure)}",) if measure else ()
    return Asset(min_years=low, max_years=high, details=details, empty=empty)


def _years(period: Node) -> float:
    count, unit = period["periodMultiplier"].size(), period["period"].token()
    if count is None or unit not in _YEARS:
        period.refuse("This is not a period. Give periodMultiplier, and period D, W, M or Y.")
    return count * _YEARS[unit]
