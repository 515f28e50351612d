"""Valuation percentages and FX haircuts."""

import re
from typing import NamedTuple

from app.imports.csa.cdm.criteria import Asset
from app.imports.csa.nodes import Node, cited, token

_STANDARD_FX_HAIRCUT = 0.08
_PERCENTAGE = re.compile(r"(?<![\d.,])(\d{1,2}(?:\.\d{1,6})?) ?(?:%|per ?cent)")
_CONDITION = re.compile(r"\b(unless|except|if|other|provided|save|only|where|not|cash|securit)")


class Figure(NamedTuple):
    """A decimal, which is None if it is open; and the code and words of any point about it."""

    value: float | None
    doubt: tuple[str, str] | None = None


def valuation(treatment: Node, is_cash: bool) -> Figure:
    """The share of an asset's value that counts, before any FX haircut."""
    margin, haircut = treatment["marginPercentage"].size(), treatment["haircutPercentage"].size()
    extra = treatment["additionalHaircutPercentage"].size() or 0.0
    unclear = Figure(None, ("valuation_unclear", f"has {treatment.summary()}, with no one meaning"))
    if margin is not None:
        found = _from_margin(margin)
    elif haircut is not None:
        found = Figure(1 - haircut)
    elif is_cash:
        found = Figure(1.0, ("valuation_assumed", "has no marginPercentage, so 100 is assumed"))
    else:
        return Figure(None, ("valuation_unclear", "has no valuation percentage"))
    # A haircut of a half or more is likelier a percentage, or a valuation in the wrong field.
    if found.value is None or max(haircut or 0, extra) >= 0.5 or found.value <= extra:
        return unclear
    if haircut is not None and abs(1 - haircut - found.value) > 1e-9:
        return unclear
    return found._replace(value=round(found.value - extra, 12))


def _from_margin(margin: float) -> Figure:
    """Published agreements write 98 for a valuation of 98%. The model itself has 1.04 for
    collateral of 104% of what is owed."""
    stated = f"has a marginPercentage of {margin:g}, which is read as"
    if margin == 1 or 2 < margin <= 100:
        return Figure(1.0 if margin == 1 else margin / 100)
    if 0 < margin < 1:
        return Figure(margin, ("valuation_assumed", f"{stated} a valuation of {margin:.2%}"))
    if 1 < margin <= 2:
        return Figure(1 / margin, ("valuation_assumed", f"{stated} {margin:.2%} of what is owed"))
    return Figure(None)


class FxHaircut(NamedTuple):
    """The clause of the 2016 forms. The standard one spares cash in a major currency, and anything
    in an eligible currency.

    Attributes:
        text: The election, or "Standard". None on a form that has no such clause.
    """

    text: str | None
    eligible: list[str]
    major: list[str]

    def on(self, asset: Asset) -> Figure:
        if self.text is None:
            return Figure(0.0)
        if token(self.text) == "STANDARD":
            return self._standard(asset)
        stated = f"fxHaircut, which is free text: {cited(self.text)}"
        if self.is_nil:
            return Figure(0.0)
        if asset.currency == self.eligible[0]:
            return Figure(0.0, ("fx_haircut_open", f"is in the base, and is spared {stated}"))
        return Figure(None, ("fx_haircut_open", f"may bear {stated}"))

    @property
    def is_nil(self) -> bool:
        text = (self.text or "").lower()
        if token(text) in ("0", "ZERO", "NONE", "NA", "NOTAPPLICABLE"):
            return True
        figures = {float(figure) for figure in _PERCENTAGE.findall(text)}
        return figures == {0} and not _CONDITION.search(text)

    def _standard(self, asset: Asset) -> Figure:
        if asset.currency in self.eligible or (
            asset.kind == "cash" and asset.currency in self.major
        ):
            return Figure(0.0)
        clause = f"the standard FX haircut of {_STANDARD_FX_HAIRCUT:.0%}"
        if asset.currency is None:
            stated = f"has no currency in the file. In any but {', '.join(self.eligible[:12])},"
            return Figure(0.0, ("fx_haircut_open", f"{stated} {clause} would be added"))
        if asset.kind == "cash":
            stated = f"is in no eligible or major currency, so may bear {clause}"
            return Figure(None, ("fx_haircut_open", stated))
        stated = f"is not in an eligible currency, so {clause} is added"
        return Figure(_STANDARD_FX_HAIRCUT, ("fx_haircut_applied", stated))
