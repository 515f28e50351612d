"""What a file's numbers are: discount factors, or zero or forward rates or spreads."""

from collections.abc import Sequence
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.findings import Findings
from app.imports.series import clues
from app.imports.series.points import Points, points_of
from app.imports.series.readings import Readings
from app.imports.tables.evidence import Clue, Nearness, Remark, doubt, nearest, settle, unit_clues
from app.problems import InputError, listing, quote
from app.schemas.imports import Kind
from engines.numerics import Array

_KINDS: dict[tuple[str, str], Kind] = {
    (clues.DISCOUNT, clues.OUTRIGHT): "discount_factors",
    (clues.ZERO, clues.OUTRIGHT): "zero_rates",
    (clues.ZERO, clues.SPREAD): "zero_spreads",
    (clues.FORWARD, clues.OUTRIGHT): "forward_rates",
    (clues.FORWARD, clues.SPREAD): "forward_spreads",
}
_FACETS = {kind: facets for facets, kind in _KINDS.items()}
_LOOK = Remark("how they fall with time", "the numbers, by", Nearness.TITLE)
_ZERO_SPREADS = "The spreads are taken as zero spreads. If they are forward spreads, set values."
_PAR_HISTORY = (
    "The file speaks of par rates, which are taken as zero rates. Their volatilities differ a "
    "little at long tenors."
)


class Meaning(NamedTuple):
    """`level` is the clue that the values are spreads or are not, if there is one."""

    kind: Kind
    level: Clue | None
    instantaneous: bool = False

    @property
    def is_spread(self) -> bool:
        return "spread" in self.kind


def meanings(
    group: Sequence[Readings],
    times: Sequence[Array],
    given: Kind | None,
    base: str | None,
    findings: Findings,
) -> list[Meaning]:
    """`base` names the curve that spreads are over. It is None for a history, whose values are
    zero rates or spreads unless something says otherwise."""
    history = base is None
    choices = "zero_rates, zero_spreads" + ", forward_rates, forward_spreads" * (not history)
    mend = f"Set values to {choices} or discount_factors."
    form, level = _FACETS[given] if given else (None, None)
    points = points_of(group, times)
    said = [
        (r.column, _form_clues(r, p, given, history)) for r, p in zip(group, points, strict=True)
    ]
    forms = settle(said, form, "values", mend, findings)
    if history:
        forms = [_of_history(*each, findings) for each in zip(group, forms, points, strict=True)]
    levels = _levels(group, forms, level, base, mend, findings)
    known = _completed(group, forms, levels, mend, findings)
    return [_meaning(*each, given) for each in zip(group, known, levels, strict=True)]


def _form_clues(
    readings: Readings, points: Points, given: Kind | None, history: bool
) -> list[Clue]:
    """With what the numbers themselves show. A hint such as "zero curve" stands if it is alone."""
    found = readings.clues(clues.form_clues)
    # "USD discount" may name the curve that discounts, in any form.
    loose = [clue for clue in found if (clue.value, clue.about) == (clues.DISCOUNT, "curve")]
    found = [clue for clue in found if clue not in loose]
    if loose and not given and points.look_like_factors():
        found.append(loose[0]._replace(firm=True, about=None))
    counted = nearest(found)
    if given:
        return found
    if counted and counted[0].firm:
        far = not counted[0].is_close and all(clue.value != clues.DISCOUNT for clue in counted)
        if far and points.are_plainly_factors():
            return [
                *counted,
                Clue(clues.DISCOUNT, _LOOK._replace(nearness=counted[0].remark.nearness)),
            ]
        return counted
    units = [c for c in readings.clues(unit_clues) if c.value in ("percent", "bp")]
    if not history and points.look_like_factors() and not any(c.is_close for c in units):
        plain = not (units or counted) or points.are_plainly_factors()
        look = Clue(clues.DISCOUNT, _LOOK, plain)
        return [look] if plain else [*counted, look]
    curves = nearest(clue for clue in found if clue.about == "curve")
    return [curves[0]._replace(firm=True)] if len(curves) == 1 else counted


def _of_history(readings: Readings, clue: Clue | None, points: Points, findings: Findings) -> Clue:
    if clue and clue.value in (clues.FORWARD, clues.FX):
        mend = "A history needs zero rates. If it holds them, set values."
        raise doubt(readings.column, str(clue), "values", mend)
    if (
        (not clue or clue.about == "curve")
        and not readings.units.any()
        and points.look_like_factors()
    ):
        message = "These may be discount factors, or rates in percent."
        raise InputError("values", f"{message} Set values to discount_factors or zero_rates.")
    if clue and clue.value == clues.PAR:
        findings.notices.append(Code.CONVENTION_ASSUMED.notice(_PAR_HISTORY))
    return clue if clue and clue.value != clues.PAR else Clue(clues.ZERO, _LOOK)


def _levels(
    group: Sequence[Readings],
    forms: list[Clue | None],
    given: str | None,
    base: str | None,
    mend: str,
    findings: Findings,
) -> list[Clue | None]:
    """A discount factor has none, and the base is no spread over itself."""
    said = {
        place: readings.clues(clues.level_clues)
        for place, (readings, form) in enumerate(zip(group, forms, strict=True))
        if not form or form.value != clues.DISCOUNT
    }
    for place in [place for place in said if base and group[place].name == base]:
        _check_base(group, place, nearest(said.pop(place)), given, findings)
    if base is None:  # rates and spreads calibrate alike, so a hint raises no doubt
        said = {place: nearest(c for c in found if c.firm)[:1] for place, found in said.items()}
    columns = [(group[place].column, found) for place, found in said.items()]
    agrees = given == clues.OUTRIGHT and (base is None or len(said) < len(group))
    columns += [(group[0].column, [])] * agrees
    settled = dict(zip(said, settle(columns, given, "values", mend, findings), strict=False))
    return [settled.get(place) for place in range(len(group))]


def _check_base(
    group: Sequence[Readings], place: int, said: list[Clue], given: str | None, findings: Findings
) -> None:
    """A word of spreads that covers several curves is meant for all but the base."""
    base, spread = group[place], [c.value for c in said if c.firm] == [clues.SPREAD]
    if not (given == clues.SPREAD or (spread and (given is None or said[0].is_close))):
        return
    if (spread and said[0].is_close) or all(readings.name == base.name for readings in group):
        clue = said[0] if spread else "the option values says spreads"
        mend = "Set name to the curve's own, or base to the curve that the spreads are over."
        raise doubt(base.column, f"{clue}, but {quote(base.name)} is the base", "name", mend)
    message = f"The base {quote(base.name)} cannot be a spread over itself, and is read as rates."
    findings.notices.append(Code.BASE_READ_AS_RATES.notice(message))


def _completed(
    group: Sequence[Readings],
    forms: list[Clue | None],
    levels: list[Clue | None],
    mend: str,
    findings: Findings,
) -> list[Clue]:
    """A spread of no stated form has that of the rates beside it, and is otherwise a zero spread.
    A basis alone is not, since it may be the quote of a swap."""
    beside = {form.value for form in forms if form} - {clues.DISCOUNT}
    for place, (form, level) in enumerate(zip(forms, levels, strict=True)):
        if not form and level and level.value == clues.SPREAD and len(beside) < 2:
            if beside:
                forms[place] = Clue(next(iter(beside)), level.remark)
            elif "spread" in level.remark.plain:
                forms[place] = Clue(clues.ZERO, level.remark)
                findings.notices.append(Code.CONVENTION_ASSUMED.notice(_ZERO_SPREADS))
    unknown = [r for r, form in zip(group, forms, strict=True) if form is None]
    if not unknown:
        return [form for form in forms if form]
    names = listing(dict.fromkeys(r.name or r.column.heading for r in unknown))
    if any(form and form.remark is _LOOK for form in forms) and not any(levels):
        message = f"{names} do not look like the other curves."
        raise InputError("columns", f"{message} Pick the curves with columns, or set values.")
    raise InputError("values", f"The kind of value of {names} cannot be told from the file. {mend}")


def _meaning(readings: Readings, form: Clue, level: Clue | None, given: Kind | None) -> Meaning:
    if form.value in (clues.PAR, clues.FX):
        mend = "Those go to /v1/imports/quotes. If these are curves, set values."
        raise doubt(readings.column, str(form), "values", mend)
    forwards = readings.remarks if form.value == clues.FORWARD else []
    if not given and (term := next(filter(clues.speaks_of_term_forwards, forwards), None)):
        mend = "If each holds from the pillar before to its own, set values to forward_rates."
        raise doubt(readings.column, f"{term} hints at forwards of one length", "values", mend)
    kind = _KINDS[form.value, level.value if level else clues.OUTRIGHT]
    return Meaning(kind, level, any(map(clues.speaks_of_an_instant, forwards)))
