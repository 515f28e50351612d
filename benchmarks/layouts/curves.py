"""A known market, written as a file of curves."""

import math
from datetime import date, timedelta
from typing import Any, NamedTuple

from benchmarks.layouts.page import MisreadError, Page, Sample, side_by_side, transposed
from benchmarks.layouts.pillars import TERMS, Pillars, Term, next_weekday, years_of
from benchmarks.layouts.rates import FACTORS, SPREADS, ZEROS, Quoting, Wording, draw_quoting
from benchmarks.layouts.style import Cell, Rows

_LAYOUTS = {
    "wide": 42,
    "long": 15,
    "transposed": 12,
    "side by side": 13,
    "stacked": 8,
    "single": 10,
}
_FORMS = {"tenors": 40, "dates": 25, "years": 8, "months": 4, "days": 5}
_TWO_COLUMN_FORMS = {"tenors and dates": 10, "term and unit": 8}
_INDICES = {"USD": "SOFR", "EUR": "ESTR", "GBP": "SONIA", "CHF": "SARON", "JPY": "TONA"}
_EXTRAS = {"Source": ("broker", "screen"), "Comment": ("", "checked", "stale; see desk")}
_TODAY = Term(0)
# In minus the log of a discount factor: far below the last digit that any file is written to.
_TOLERANCE = 1e-11


class _Curve(NamedTuple):
    name: str
    quoting: Quoting
    values: dict[Term, float]


class Market:
    def __init__(self, page: Page) -> None:
        self._page, dice = page, page.dice
        self._layout = dice.weighted(_LAYOUTS)
        self._today = next_weekday(date(2021, 1, 4) + timedelta(dice.randrange(1900)))
        forms = _FORMS | ({} if self._layout == "transposed" else _TWO_COLUMN_FORMS)
        self._pillars = Pillars(page, dice.weighted(forms), self._today)
        codes = dice.sample(list(_INDICES), 1 if self._layout == "single" else dice.randint(2, 4))
        spelling = "{}" if self._layout == "single" else dice.pick(*["{}"] * 6, "{}-{}", "{} {}")
        names = [spelling.format(code, _INDICES[code]) for code in codes]
        quotings = self._draw_quotings(len(names))
        self._wording = Wording(page, quotings, self._layout not in ("transposed", "long"))
        if not self._wording.states_kind and quotings[0].kind != FACTORS:
            page.left_open.append("values")
        self._today_in = self._state_today(quotings)
        self._curves = self._draw_curves(names, quotings)
        page.given["currency"] = codes[0]
        page.options |= {"valuation_date": str(self._today), "base": names[0]}

    def sample(self) -> Sample:
        curves = self._page.dice.ordered(self._curves)
        writers = {
            "wide": self._wide,
            "single": self._single,
            "long": self._long,
            "transposed": lambda curves: transposed(self._block(curves)),
            "side by side": self._side_by_side,
            "stacked": self._stacked,
        }
        return self._page.sample("curves", self._layout, writers[self._layout](curves), self._check)

    def _draw_quotings(self, count: int) -> list[Quoting]:
        dice = self._page.dice
        kinds = [dice.pick(FACTORS, ZEROS, ZEROS)] * count
        if self._layout != "long" and dice.chance(0.3):
            shared = self._layout in ("wide", "transposed")
            kinds[1:] = dice.choices([FACTORS, ZEROS] + [SPREADS] * 4 * shared, k=count - 1)
        plain = SPREADS in kinds
        quotings = {kind: draw_quoting(self._page, kind, not plain) for kind in sorted(set(kinds))}
        return [quotings[kind] for kind in kinds]

    def _state_today(self, quotings: list[Quoting]) -> str:
        page, dated = self._page, self._pillars.form == "dates"
        places = {"metadata": 35, "title": 15, "nowhere": 5 if dated else 80}
        if self._layout in ("wide", "long", "single"):
            places["column"] = 20
        if dated and all(each.kind == FACTORS for each in quotings):
            places["factors of 1"] = 80
        place = page.dice.weighted(places)
        if place == "metadata":
            page.state(page.dice.pick("Valuation date", "As of", "Curve date"), self._today)
        elif place == "title":
            written = page.dice.pick("{:%Y-%m-%d}", "{:%d %B %Y}", "{:%d-%b-%Y}")
            page.titles.append(f"Market as of {written.format(self._today)}")
        elif place == "nowhere" and "dates" in self._pillars.form:
            page.left_open.append("valuation_date")
        return place

    def _draw_curves(self, names: list[str], quotings: list[Quoting]) -> list[_Curve]:
        dice, curves = self._page.dice, []
        level, slope = dice.uniform(0.012, 0.05), dice.uniform(-0.008, 0.012)
        if self._page.options.get("unit") == "decimal" and dice.chance(0.2):
            level = -0.004
        usable = [term for term in TERMS if self._pillars.can_write(term)]
        terms, gaps = dice.some(usable, 4, 12), dice.chance(0.2)
        for place, (name, quoting) in enumerate(zip(names, quotings, strict=True)):
            if self._layout in ("side by side", "stacked", "long") and dice.chance(0.7):
                terms = dice.some(usable, 4, 12)
            spread = dice.pick(-1, 1) * dice.uniform(3e-4, 4e-3) if place else 0.0
            values = {_TODAY: 1.0} if self._today_in == "factors of 1" else {}
            for term in dice.some(terms, len(terms) - (gaps and place > 0), len(terms)):
                years = term.years()
                rate = spread * (1 - years / 70) + dice.gauss(0, 1e-5)
                if quoting.kind != SPREADS:
                    rate += level + slope * (1 - math.exp(-years / 6))
                values[term] = self._wording.rounded(quoting, rate, years)
            curves.append(_Curve(name, quoting, values))
        return curves

    def _block(self, curves: list[_Curve], named: bool = True) -> Rows:
        """A row for each pillar, and a column for each curve."""
        wording, terms = self._wording, sorted({term for each in curves for term in each.values})
        columns = [(each.quoting, each.name * named) for each in curves]
        return wording.header(self._pillars.headings, columns) + [
            [
                *self._pillars.cells(term),
                *(wording.cell(c.quoting, c.values.get(term)) for c in curves),
            ]
            for term in self._page.dice.ordered(terms)
        ]

    def _with_other_columns(self, rows: Rows) -> Rows:
        page, dice = self._page, self._page.dice
        depth = len(self._wording.header([], []))

        def column(heading: str, choices: tuple[Cell, ...]) -> Rows:
            cells = [heading, *[""] * (depth - 1), *dice.choices(choices, k=len(rows) - depth)]
            return [[cell] for cell in cells]

        blocks = [rows]
        if self._today_in == "column":
            heading = page.heading("As of", "Valuation date", "Curve Date", "AsOfDate")
            blocks.insert(dice.pick(0, 0, 1), column(heading, (self._today,)))
        if dice.chance(0.15):
            blocks.append(column(*dice.choice(list(_EXTRAS.items()))))
        return side_by_side(blocks, 0)

    def _wide(self, curves: list[_Curve]) -> Rows:
        return self._with_other_columns(self._block(curves))

    def _single(self, curves: list[_Curve]) -> Rows:
        return self._with_other_columns(self._block(curves, self._page.dice.chance(0.4)))

    def _side_by_side(self, curves: list[_Curve]) -> Rows:
        dice = self._page.dice
        above = dice.chance(0.35)
        blocks = [self._titled(each) if above else self._block([each]) for each in curves]
        return side_by_side(blocks, dice.pick(0, 1, 1))

    def _stacked(self, curves: list[_Curve]) -> Rows:
        above = self._page.dice.chance(0.6)
        blocks = [self._titled(each) if above else self._block([each]) for each in curves]
        return [row for block in blocks for row in [*block, []]]

    def _titled(self, curve: _Curve) -> Rows:
        return [[curve.name], *self._block([curve], named=False)]

    def _long(self, curves: list[_Curve]) -> Rows:
        page, wording, quoting = self._page, self._wording, curves[0].quoting
        leading = [
            page.heading("Curve", "Collateral", "Curve name", "Name"),
            *self._pillars.headings,
        ]
        rows: Rows = [
            [curve.name, *self._pillars.cells(term), wording.cell(quoting, value)]
            for curve in curves
            for term, value in curve.values.items()
        ]
        rows = wording.header(leading, [(quoting, "")]) + page.dice.ordered(rows)
        if page.dice.chance(0.3):
            rows = [[*row[1:-1], row[0], row[-1]] for row in rows]
        return self._with_other_columns(rows)

    def _check(self, answer: Any) -> None:
        market, base = answer["market"], self._curves[0]
        today = market.get("valuation_date") and date.fromisoformat(market["valuation_date"])
        optional = self._today_in in ("title", "nowhere") and "dates" not in self._pillars.form
        if today != self._today and (today or not optional):
            raise MisreadError(f"The valuation date is {today}, not {self._today}.")
        read = {name.upper(): curve for name, curve in market["curves"].items()}
        if sorted(read) != (names := sorted(each.name for each in self._curves)):
            raise MisreadError(f"The curves are {list(read)}, not {names}.")
        if (named := market.get("base") or market["currency"]).upper() != base.name:
            raise MisreadError(f"The base is {named}, not {base.name}.")
        for curve in self._curves:
            found = _implied(read[curve.name], read[base.name], today)
            true = self._integrals(curve, today)
            if len(found) != len(true):
                raise MisreadError(f"{curve.name} has {len(found)} pillars, not {len(true)}.")
            for ours, theirs in zip(true, found, strict=True):
                if not math.dist(ours, theirs) < _TOLERANCE:
                    message = f"{curve.name} has (years, -log factor) {theirs}, not {ours}."
                    raise MisreadError(message)

    def _integrals(self, curve: _Curve, today: date | None) -> list[tuple[float, float]]:
        base, points = self._curves[0], []
        for term in sorted(curve.values.keys() - {_TODAY}):
            years = self._pillars.years(term, today)
            integral = curve.quoting.integral(curve.values[term], years)
            if curve.quoting.kind == SPREADS:
                integral += base.quoting.integral(base.values[term], years)
            points.append((years, integral))
        return points


def _implied(curve: Any, base: Any, today: date | None) -> list[tuple[float, float]]:
    """Each time after today of a curve in an answer, with minus the log of its discount factor."""
    kind = next((kind for kind in (FACTORS, ZEROS, SPREADS) if curve.get(kind)), None)
    if kind is None or (kind == SPREADS and curve is base):
        raise MisreadError(f"A curve is read as {list(curve)}.")
    conventions = curve.get("compounding", "continuous"), curve.get("day_count", "ACT/365F")
    quoting = Quoting(kind, "decimal", *conventions)
    under = dict(_implied(base, base, today)) if kind == SPREADS else None
    times = [years_of(pillar, today) for pillar in curve["pillars"]]
    return sorted(
        (time, quoting.integral(value, time) + (under.get(time, math.nan) if under else 0))
        for time, value in zip(times, curve[kind], strict=True)
        if (time, value) != (0, 1)
    )
