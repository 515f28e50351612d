"""From a draft to the answer: the options' last word, the nested CSA, and its points in words."""

import json
from typing import Any

from pydantic import ValidationError

from app.checks.codes import Code
from app.imports.csa.draft import SIDES, Draft, Origin, Point
from app.imports.files.reading import ignored, source_notices
from app.imports.files.sheet import Source
from app.problems import InputError, listing, quote
from app.schemas.answers import caveats
from app.schemas.csa import CsaInput
from app.schemas.imports.csa import CsaImported, CsaRead, OpenPoint
from app.schemas.imports.files import SheetOptions, pairs_in
from app.schemas.market import fold
from app.schemas.reading import explain

_BY_NAME = ("margins", "floors", "fixed_rates", "haircuts", "repo_haircuts", "initial_collateral")
# The points that can be why a term is null. Others may bear on the same term.
_BLOCKING = frozenset(
    [
        "amount_unclear", "consent_conflict", "currency_needed", "currency_unknown",
        "differs_by_party", "direction_unknown", "funding_curve_needed", "fx_haircut_open",
        "fx_rate_needed", "index_not_overnight", "interest_unclear", "rate_implausible",
        "rating_needed", "substitution_unknown", "too_many_names", "valuation_unclear",
    ]
)  # fmt: skip
_ADVICE = {
    "currency": "Set currency to the market's.",
    "eligible": "To keep only some names, list them in the option eligible.",
    "funding_curve": "Name the market's curve in the option funding_curve.",
    "fx_rates": "The option fx_rates gives the rate.",
    "our_rating": "The option our_rating gives the rating, with one for each agency.",
    "their_rating": "The option their_rating gives the rating, with one for each agency.",
    "substitution": "To say who may substitute, set substitution to both, neither, ours or theirs.",
}


def finish(draft: Draft, origin: Origin, source: Source) -> CsaImported:
    _apply_terms(draft)
    _put_funding(draft)
    points = sorted((_worded(draft, each) for each in draft.points), key=lambda p: not p.required)
    notices = [*draft.findings.notices]
    if open_terms := dict.fromkeys(point.field for point in points if point.required):
        message = f"A request refuses this CSA until these are settled: {listing(open_terms)}."
        notices.append(Code.TERMS_OPEN.notice(f"{message} See to_confirm."))
    for name in sorted(draft.options.model_fields_set - draft.options_used):
        notices.append(ignored(name, "nothing in this file depends on it"))
    names = [origin.we, origin.they, origin.netting_set]
    names += [each.issuer for each in draft.collateral.values()]
    names += [*draft.collateral, draft.terms.get("funding_curve")] if origin.form == "table" else []
    encoding = SheetOptions(encoding=draft.options.encoding)
    notices += source_notices(source, encoding, [name for name in names if name])
    return CsaImported(
        csa=_nested(draft.terms),
        currency=draft.currency,
        collateral=draft.collateral,
        to_confirm=points,
        read_as=CsaRead(**draft.findings.file_read(source), **origin._asdict()),
        warnings=caveats(notices),
    )


def _apply_terms(draft: Draft) -> None:
    """The option `terms` settles points, and never replaces what the file plainly states."""
    by_figure = ("terms", "fx_rates", "our_rating", "their_rating")
    settled = {p.field.lower(): p.field for p in draft.points if p.field and p.option in by_figure}
    for name, text in pairs_in(draft.option("terms") or "").items():
        field = settled.get(name.lower())
        if field is None:
            choices = f"Choose from {listing(settled.values())}, or edit" if settled else "Edit"
            message = f"{quote(name)} is not a figure that the file leaves open."
            raise InputError("terms", f"{message} {choices} the csa itself.")
        if text.lower() == "none" and field.startswith(_BY_NAME):
            draft.terms.pop(field, None)
        else:
            draft.terms[field] = _figure(field, text)
        draft.points = {
            point: None
            for point in draft.points
            if point.field != field or point.option not in by_figure
        }


def _figure(field: str, text: str) -> float | str:
    value: float | str
    try:
        value = float(text)
    except ValueError:
        value = text.lower()
    try:
        CsaInput.model_validate(_nested({"eligible": ["any"], field: value}))
    except ValidationError as error:
        raise InputError("terms", f"{field}: {explain(error.errors()[0])}") from None
    return value


def _put_funding(draft: Draft) -> None:
    terms = draft.terms
    gaps = [f"thresholds.{side}" for side in SIDES] + ["independent_amount", "they_post", "we_post"]
    gaps = [field for field in gaps if terms.get(field, 0) != 0]
    gaps += ["collateral_ratio"] * (terms.get("collateral_ratio", 1) != 1)
    if curve := draft.option("funding_curve"):
        if fold(stated := terms.get("funding_curve", curve)) != fold(curve):
            message = f"The file funds at {quote(stated)}, and the option funding_curve replaces it"
            draft.findings.notices.append(
                Code.FILE_OVERRULED.notice(f"{message} with {quote(curve)}.")
            )
        terms["funding_curve"] = curve
    elif terms.get("funding_curve"):
        return
    elif gaps:
        stated = f"With {' and '.join(gaps)}, a curve must fund what is not collateralised."
        draft.leave_open("funding_curve_needed", "funding_curve", stated, "funding_curve")
    elif any("haircuts." in field and terms[field] != 0 for field in terms):
        stated = "No agreement says what funds a haircut, so the market's base curve does."
        draft.confirm("funding_curve_assumed", "funding_curve", stated, "funding_curve")


def _worded(draft: Draft, point: Point) -> OpenPoint:
    field, option = point.field, point.option
    value = draft.terms.get(field or "", ...)
    is_open = value is None or (isinstance(value, dict) and None in value.values())
    if option is None:
        held = "" if field else "No value includes this."
    elif value is ...:
        held = f"The csa has no {field}."
    else:
        held = f"In the csa, {field} is {_shown(value)}."
    advice = f"To set it, give terms={field}=FIGURE." if option == "terms" else ""
    parts = point.stated, held, _ADVICE.get(option or "", advice)
    return OpenPoint(
        code=point.code,
        field=field,
        required=is_open and point.code in _BLOCKING,
        option=option,
        message=" ".join(filter(None, parts)),
    )


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return listing(value)
    return f"{value:,.15g}" if isinstance(value, float) else json.dumps(value)


def _nested(terms: dict[str, Any]) -> dict[str, Any]:
    """In the order of a CSA's own fields."""
    csa: dict[str, Any] = {}
    for field, value in terms.items():
        term, _, key = field.partition(".")
        if key:
            csa.setdefault(term, {})[key] = value
        else:
            csa[term] = value
    return {term: csa[term] for term in CsaInput.model_fields if term in csa}
