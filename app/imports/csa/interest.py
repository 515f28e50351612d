"""From what each party's cash earns to a CSA's margins, floors, fixed rates and day count."""

from typing import NamedTuple

from app.imports.csa import indices
from app.imports.csa.draft import Draft, Side
from app.problems import quote


class Interest(NamedTuple):
    """What posted cash earns. Rates are decimals.

    Attributes:
        days: In the year on which it accrues, if that is stated.
        doubted: Which of margin, floor and fixed_rate the file gives no one figure for.
        doubt: Why not.
        needs_index: Whether the file is of a kind that would name the index.
    """

    index_name: str | None = None
    margin: float | None = None
    floor: float | None = None
    fixed_rate: float | None = None
    days: int | None = None
    doubted: tuple[str, ...] = ()
    doubt: str = ""
    needs_index: bool = True

    @property
    def has_figures(self) -> bool:
        return any((self.margin, self.floor, self.fixed_rate))


def in_conflict(rivals: list[Interest], doubt: str) -> Interest:
    """Where a file gives several rates for one cash, every term of any of them is open."""
    doubted = [
        term
        for term in ("floor", "fixed_rate")
        if any(getattr(each, term) is not None or term in each.doubted for each in rivals)
    ]
    return Interest(doubted=("margin", *doubted), doubt=doubt)


# From these sizes on, a figure is more likely in percent than a decimal.
_LIMITS = {"margin": 0.02, "floor": 0.1, "fixed_rate": 0.1}

ByPoster = dict[Side, Interest]


def cash_posters(draft: Draft) -> dict[str, list[Side]]:
    """Who may post each eligible currency."""
    return {
        name: [side for side in draft.posters if name in draft.postable[side]]
        for name, read in draft.collateral.items()
        if read.kind == "cash"
    }


def put_interest(draft: Draft, by_currency: dict[str, ByPoster]) -> None:
    every = [each for by_poster in by_currency.values() for each in by_poster.values()]
    counted = [each for each in every if each.has_figures] or every
    stated = {each.days for each in counted if each.days}
    if stated:
        draft.terms["margin_day_count"] = "ACT/360" if stated == {360} else "ACT/365F"
    mixed = len(stated) > 1 and counted[0].has_figures
    if mixed:
        message = "The day counts differ, so each figure on ACT/360 is multiplied by 365/360."
        draft.confirm("day_counts_differ", "margin_day_count", message)
    for currency, by_poster in by_currency.items():
        for term in _LIMITS:
            _put_figure(draft, currency, term, by_poster, mixed)
        for each in by_poster.values():
            _check_index(draft, currency, each)
        names = {each.index_name[:100] for each in by_poster.values() if each.index_name}
        read = draft.collateral[currency]
        draft.collateral[currency] = read.model_copy(
            update={"index": " or ".join(sorted(names)) or None}
        )


def _put_figure(draft: Draft, currency: str, term: str, by_poster: ByPoster, mixed: bool) -> None:
    field, what = f"{term}s.{currency}", f"The {term.replace('_', ' ')} on {currency} cash"
    figures: dict[Side, float | None] = {}
    for side, each in by_poster.items():
        figure = (each.margin or None) if term == "margin" else getattr(each, term)
        if figure and abs(figure) >= _LIMITS[term]:
            size = f"{figure:g} as a decimal, which is {100 * figure:g}% a year"
            draft.leave_open("rate_implausible", field, f"{what} is {size}. Check its unit.")
        figures[side] = figure * 365 / 360 if figure and mixed and each.days == 360 else figure
    values = set(figures.values())
    if len(values) > 1:
        ours, theirs = (
            "none" if each is None else f"{each:g}" for each in (figures["ours"], figures["theirs"])
        )
        stated = f"{what} is {ours} if we post it, and {theirs} if they do. A CSA takes one."
        draft.leave_open("differs_by_party", field, stated)
    elif values - {None}:
        draft.terms.setdefault(field, values.pop())


def _check_index(draft: Draft, currency: str, interest: Interest) -> None:
    field, index = f"margins.{currency}", interest.index_name
    for term in interest.doubted:
        stated = f"For {currency} cash, {interest.doubt}."
        draft.leave_open("interest_unclear", f"{term}s.{currency}", stated)
    if interest.doubted and index is None:
        return
    if interest.fixed_rate is not None:
        stated = f"{currency} cash earns a fixed {interest.fixed_rate:g}, not the overnight rate."
        draft.confirm("fixed_rate", f"fixed_rates.{currency}", stated, "terms")
    elif index is None:
        stated = f"The file gives no interest rate for {currency}, so it earns its overnight rate."
        if interest.needs_index:
            draft.confirm("no_interest_rate", field, stated, "terms")
    elif not indices.is_overnight(index, currency):
        draft.leave_open(
            "index_not_overnight",
            field,
            f"{currency} cash earns {quote(index)} plus {interest.margin or 0:g}, and that is not "
            f"known as an overnight index of {currency}. Its margin over one is needed.",
        )
    else:
        _check_overnight(draft, currency, index, interest.days)


def _check_overnight(draft: Draft, currency: str, index: str, days: int | None) -> None:
    field, own = f"margins.{currency}", indices.days_in_year(currency)
    if not indices.is_usual(index, currency):
        draft.confirm(
            "index_basis",
            field,
            f"{currency} cash earns {quote(index)}, which is not that currency's usual overnight "
            f"index. The market's {currency} curve must be on it, or the margin hold the basis.",
            "terms",
        )
    if days and own and days != own:
        draft.confirm(
            "index_day_count",
            field,
            f"{quote(index)} is quoted on a year of {own} days, and the file accrues it on {days}. "
            f"As written, that is {1e4 * 0.03 * (own / days - 1):+.1f} bp at a rate of 3%, which "
            "no value includes.",
            "terms",
        )
