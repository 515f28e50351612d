"""A known history, written as a file of curves by date."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from benchmarks.layouts.page import MisreadError, Page, Sample, side_by_side, transposed
from benchmarks.layouts.pillars import TERMS, Pillars, Term, next_weekday, years_of
from benchmarks.layouts.rates import FACTORS, SPREADS, ZEROS, Wording, draw_quoting
from benchmarks.layouts.style import Cell, Rows

_LAYOUTS = {
    "wide": 30, "column of names": 12, "names in headings": 12, "two-row header": 8, "long": 18,
    "transposed": 8, "side by side": 7, "stacked": 5,
}  # fmt: skip
_ONE_CURVE = ("wide", "transposed", "side by side")
_LONG_FORMS = {"tenors": 65, "years": 15, "months": 10, "term and unit": 10}
_TOLERANCE = 1e-12


class History:
    def __init__(self, page: Page) -> None:
        self._page, dice = page, page.dice
        self._layout = dice.weighted(_LAYOUTS)
        alone = self._layout in _ONE_CURVE or (self._layout == "long" and dice.chance(0.3))
        codes = dice.sample(["USD", "EUR", "GBP", "CHF", "JPY"], dice.randint(2, 3))
        # A file's only curve has no name, and any will do in the answer.
        self._names = [""] if alone else codes
        start, step = date(2012, 1, 2) + timedelta(dice.randrange(4500)), dice.pick(1, 1, 1, 7)
        days = (start + timedelta(step * k) for k in range(dice.randint(10, 45)))
        self._days = dice.ordered(sorted(set(map(next_weekday, days))))
        forms = _LONG_FORMS if self._layout in ("long", "transposed") else {"tenors": 1}
        self._pillars = Pillars(page, dice.weighted(forms), start)
        usable = [term for term in TERMS if self._pillars.can_write(term)]
        terms = dice.some(usable[:-12], 0, 3) + dice.some(usable[-12:], 2, 5)
        self._terms = dice.ordered(terms)
        kind = dice.weighted({ZEROS: 62, SPREADS: 30, FACTORS: 8})
        self._quoting = draw_quoting(page, kind, True)
        self._wording = Wording(page, [self._quoting], self._layout not in ("transposed", "long"))
        if kind == FACTORS and not self._wording.states_kind:
            page.left_open.append("values")
        self._date = page.heading("Date", "Date", "As of", "Observation date", "Curve Date", "COB")
        self._name = page.heading("Currency", "Curve", "Ccy", "Name")
        self._values = self._draw_values()
        page.options["name"] = codes[0]

    def sample(self) -> Sample:
        writers: dict[str, Callable[[], Rows]] = {
            "wide": lambda: self._wide(""),
            "column of names": self._column_of_names,
            "names in headings": self._names_in_headings,
            "two-row header": self._two_row_header,
            "long": self._long,
            "transposed": self._transposed,
            "side by side": self._side_by_side,
            "stacked": self._stacked,
        }
        return self._page.sample("history", self._layout, writers[self._layout](), self._check)

    def _draw_values(self) -> dict[tuple[str, date, Term], float]:
        dice, values = self._page.dice, {}
        gaps = dice.pick(0, 0, 0.06) if self._layout != "side by side" else 0.12
        spreads = self._quoting.kind == SPREADS
        for name in self._names:
            level = (
                dice.uniform(5e-4, 4e-3) * dice.pick(-1, 1) if spreads else dice.uniform(0.01, 0.05)
            )
            for day in sorted(self._days):
                level += dice.gauss(0, 4e-5 if spreads else 3e-4)
                for term in self._terms:
                    rate = level * (1 + term.years() / 150) + dice.gauss(0, 1e-5)
                    if not dice.chance(gaps):
                        written = self._wording.rounded(self._quoting, rate, term.years())
                        values[name, day, term] = written
        return values

    def _cell(self, name: str, day: date, term: Term) -> Cell:
        return self._wording.cell(self._quoting, self._values.get((name, day, term)))

    def _row(self, names: list[str], day: date) -> list[Cell]:
        return [self._cell(name, day, term) for name in names for term in self._terms]

    def _header(self, leading: list[Cell], labels: list[str]) -> Rows:
        return self._wording.header(leading, [(self._quoting, label) for label in labels])

    def _tenors(self) -> list[str]:
        return [self._pillars.tenor(term) for term in self._terms]

    def _wide(self, name: str) -> Rows:
        rows = self._header([self._date], self._tenors())
        rows += [[day, *self._row([name], day)] for day in self._days]
        if self._layout == "wide" and self._page.dice.chance(0.1):
            # A row of statistics is not data, so any numbers of the right size will do.
            rows.append([self._page.dice.pick("Average", "Mean", "Max"), *rows[-1][1:]])
        return rows

    def _stacked(self) -> Rows:
        rows: Rows = []
        for name in self._names:
            rows += [[name], *self._wide(name), []]
        return rows

    def _column_of_names(self) -> Rows:
        pairs = [(name, day) for name in self._names for day in self._days]
        if self._page.dice.chance(0.5):
            pairs.sort(key=lambda pair: pair[1])
        rows = self._header([self._date, self._name], self._tenors())
        return rows + [[day, name, *self._row([name], day)] for name, day in pairs]

    def _names_in_headings(self) -> Rows:
        spelling = self._page.dice.pick("{0} {1}", "{0} {1}", "{0}_{1}", "{1} {0}", "{0}{1}")
        labels = [spelling.format(name, tenor) for name in self._names for tenor in self._tenors()]
        rows = self._header([self._date], labels)
        return rows + [[day, *self._row(self._names, day)] for day in self._days]

    def _two_row_header(self) -> Rows:
        repeated = self._page.dice.chance(0.5)
        above = [n * (repeated or not k) for n in self._names for k in range(len(self._terms))]
        rows: Rows = [["", *above], *self._header([self._date], self._tenors() * len(self._names))]
        return rows + [[day, *self._row(self._names, day)] for day in self._days]

    def _long(self) -> Rows:
        dice, named = self._page.dice, self._names != [""]
        rows = self._header([self._date, *[self._name] * named, *self._pillars.headings], [""])
        rows += [
            [day, *[name] * named, *self._pillars.cells(term), self._cell(name, day, term)]
            for name, day, term in dice.ordered(list(self._values))
        ]
        return [[*row[1:-1], row[0], row[-1]] for row in rows] if dice.chance(0.25) else rows

    def _transposed(self) -> Rows:
        """Dates are the headings, so what a heading would say is a line above them."""
        if (words := self._wording.heading(self._quoting, "")) != "Value":
            self._page.titles.append(words)
        labels = transposed([self._pillars.headings, *map(self._pillars.cells, self._terms)])
        return transposed([*labels, *([day, *self._row([""], day)] for day in self._days)])

    def _side_by_side(self) -> Rows:
        blocks = [
            self._header([self._date], [self._pillars.tenor(term)])
            + [[d, self._cell("", d, term)] for d in self._days if ("", d, term) in self._values]
            for term in self._terms
        ]
        return side_by_side(blocks, self._page.dice.pick(0, 1))

    def _check(self, answer: Any) -> None:
        alone = self._names == [""] and len(answer["histories"]) == 1
        found = {
            ("" if alone else name.upper(), day, round(years_of(tenor, None), 9)): rate
            for name, history in answer["histories"].items()
            for day, row in zip(history["dates"], history["zero_rates"], strict=True)
            for tenor, rate in zip(history["tenors"], row, strict=True)
            if rate is not None
        }
        for (name, day, term), value in self._values.items():
            years = term.years()
            point, true = (name, str(day), round(years, 9)), self._quoting.integral(value, years)
            rate = found.pop(point, None)
            if rate is None or not abs(rate - true / years) < _TOLERANCE:
                curves = list(answer["histories"])
                raise MisreadError(f"{point} is {rate}, not {true / years}, among {curves}.")
        if found:
            raise MisreadError(f"{min(found)} is not in the file.")
