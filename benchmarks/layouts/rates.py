"""What files of curves and of histories share: how rates are quoted, and where a file says so."""

import math
from typing import NamedTuple

from benchmarks.layouts.page import Page
from benchmarks.layouts.style import Cell, Number, Rows

FACTORS, ZEROS, SPREADS = "discount_factors", "zero_rates", "zero_spreads"
SCALES = {"decimal": 1.0, "percent": 100.0, "bp": 1e4}
_PERIODS = {"annual": 1, "semiannual": 2, "quarterly": 4}
_KIND_WORDS = {
    FACTORS: ("DF", "discount factor", "Discount Factor", "discount"),
    ZEROS: ("zero", "zero rate", "Zero Rate", "spot rate", "zero yield"),
    SPREADS: ("spread", "zero spread", "Spread"),
}
_KIND_TITLES = {
    FACTORS: ("Discount factors", "Zero-coupon discount factors", "OIS discount factors"),
    ZEROS: ("Zero rates", "Zero-coupon yields", "Spot rates", "Zero curves"),
    SPREADS: ("Zero spreads", "Collateral zero spreads"),
}
_UNIT_WORDS = {
    "percent": ("%", "%", "percent", "per cent", "% p.a."),
    "bp": ("bp", "bps", "basis points"),
    "decimal": ("decimal",),
}
_COMPOUNDING_WORDS = {
    "continuous": ("continuous compounding", "continuously compounded"),
    "annual": ("annual compounding", "annually compounded", "compounded annually"),
    "semiannual": ("semi-annual compounding", "semiannually compounded"),
    "quarterly": ("quarterly compounding", "compounded quarterly"),
}
_PLAIN_TITLES = ("Collateral curves", "End of day market data", "Treasury report", "CSA inputs")
_STRAY_WORDS = (
    "after 2% haircut", "for the spread analysis", "for the annual review",
    "used in the 99% VaR run", "before the 1 bp bump", "for the quarterly report",
    "for the 10Y review",
)  # fmt: skip
_STRAY_ROWS = (("Shift", "0 bp"), ("Haircut", "2%"), ("Tolerance", "0.1 bp"), ("Run", "annual"))
_MISSING = ("", "", "", "n/a", "N/A", "#N/A", "NA", "-", "NaN", ".", "null")


class Quoting(NamedTuple):
    kind: str
    unit: str = "decimal"
    compounding: str = "continuous"
    day_count: str = "ACT/365F"

    def integral(self, value: float, years: float) -> float:
        """Minus the log of the discount factor that a written value stands for."""
        if self.kind == FACTORS:
            return -math.log(value)
        rate = value / SCALES[self.unit]
        accrual = years * (365 / 360 if self.day_count == "ACT/360" else 1)
        if self.compounding == "continuous":
            return rate * accrual
        if self.compounding == "simple":
            return math.log(1 + rate * accrual)
        periods = _PERIODS[self.compounding]
        return periods * accrual * math.log(1 + rate / periods)


class Wording:
    """Where a file states the kind, the unit and the conventions of its numbers.

    Args:
        quotings: Those of its columns.
        header_rows: Whether the layout has room for rows of kinds and of units.
    """

    def __init__(self, page: Page, quotings: list[Quoting], header_rows: bool) -> None:
        self._page, self._dice = page, page.dice
        dice, self._first = page.dice, quotings[0]
        self._rates = [each for each in quotings if each.kind != FACTORS]
        self._kind_in, self._unit_in = self._places(quotings, header_rows)
        self._kinds = {kind: dice.choice(words) for kind, words in _KIND_WORDS.items()}
        self._units = {unit: dice.choice(words) for unit, words in _UNIT_WORDS.items()}
        self._brackets = dice.pick("({})", "({})", "[{}]", "{}", "in {}")
        self._percent_places = dice.randint(2, 6)
        self.missing = dice.choice(_MISSING)
        self._conventions = ""
        self._write_above()
        self._state_conventions()

    @property
    def states_kind(self) -> bool:
        return self._kind_in != "nowhere"

    def rounded(self, quoting: Quoting, rate: float, years: float) -> float:
        """The number that is written for a rate or a spread."""
        value = math.exp(-rate * years) if quoting.kind == FACTORS else rate * SCALES[quoting.unit]
        return round(value, self._decimals(quoting))

    def cell(self, quoting: Quoting, value: float | None) -> Cell:
        if value is None:
            return self.missing
        marks = {"percent": "%", "bp": "bp"} if self._unit_in == "cell" else {}
        return Number(value, self._decimals(quoting), marks.get(quoting.unit, ""))

    def heading(self, quoting: Quoting, name: str) -> str:
        """`name` is blank where the curves or tenors are named elsewhere."""
        kind = self._kinds[quoting.kind] if self._kind_in == "heading" else ""
        unit = self._brackets.format(self._unit(quoting))
        if self._unit_in != "heading" or quoting.kind == FACTORS:
            unit = ""
        words = [name or ("" if kind else "Value"), kind, unit]
        if quoting.kind == ZEROS and self._conventions:
            words.append(f"({self._conventions})")
        return " ".join(filter(None, words))

    def header(self, leading: list[Cell], columns: list[tuple[Quoting, str]]) -> Rows:
        """The headings of the leading columns and of those of values, with any rows below."""
        rows: Rows = [[*leading, *(self.heading(*column) for column in columns)]]
        blank = [""] * len(leading)
        if self._kind_in == "row":
            rows.append([*blank, *(self._kinds[quoting.kind] for quoting, _ in columns)])
        if self._unit_in == "row":
            rows.append([*blank, *(self._unit(quoting) for quoting, _ in columns)])
        return rows

    def _unit(self, quoting: Quoting) -> str:
        return "" if quoting.kind == FACTORS else self._units[quoting.unit]

    def _decimals(self, quoting: Quoting) -> int:
        if quoting.kind == FACTORS:
            return self._percent_places + 4
        return self._percent_places + {"decimal": 2, "percent": 0, "bp": -2}[quoting.unit]

    def _places(self, quotings: list[Quoting], header_rows: bool) -> tuple[str, str]:
        sheet, row = 6 * self._page.style.is_workbook, 10 * header_rows
        kinds: dict[str, float] = {"heading": 45, "row": row}
        units: dict[str, float] = {"heading": 35, "cell": 25, "row": row}
        if len({each.kind for each in quotings}) == 1:
            unsaid = 25 if self._first.kind == FACTORS else 3
            kinds |= {"title": 30, "metadata": 5, "sheet": sheet, "nowhere": unsaid}
            self._page.options["values"] = self._first.kind
        if len({each.unit for each in self._rates}) == 1:
            unit = self._page.options["unit"] = self._rates[0].unit
            units |= {"title": 20, "metadata": 6, "sheet": sheet}
            # Small numbers in percent look like decimals, and nobody would think to ask.
            if (self._rates[0].kind, unit) != (SPREADS, "percent"):
                units["nowhere"] = 200 if unit == "decimal" else 4
        unit_in = self._dice.weighted(units) if self._rates else "nowhere"
        if unit_in == "nowhere" and self._rates and self._rates[0].unit != "decimal":
            self._page.left_open.append("unit")
        return self._dice.weighted(kinds), unit_in

    def _write_above(self) -> None:
        page, dice = self._page, self._dice
        kind = dice.choice(_KIND_TITLES[self._first.kind])
        unit = self._unit(self._rates[0]) if self._rates else ""
        title = kind if self._kind_in == "title" else dice.choice(_PLAIN_TITLES)
        if self._unit_in == "title":
            title += dice.pick(" in {}", " ({})", ", rates in {}").format(unit)
        if stray := dice.chance(0.15):
            title += f" {dice.choice(_STRAY_WORDS)}"
        if stray or "title" in (self._kind_in, self._unit_in) or dice.chance(0.2):
            page.titles.append(title)
        if dice.chance(0.08):
            page.state(*dice.choice(_STRAY_ROWS))
        if self._kind_in == "metadata":
            page.state(dice.pick("Type", "Values", "Data"), kind)
        if self._unit_in == "metadata":
            page.state(dice.pick("Unit", "Units"), unit)
        page.sheet = kind if self._kind_in == "sheet" else dice.pick("Sheet1", "Data", "Curves")
        if self._unit_in == "sheet":
            page.sheet = f"{page.sheet} ({unit})"

    def _state_conventions(self) -> None:
        page, dice = self._page, self._dice
        zeros = next((each for each in self._rates if each.kind == ZEROS), None)
        if zeros is None:
            return
        page.options |= {"compounding": zeros.compounding, "day_count": zeros.day_count}
        stated = {}
        if zeros.compounding != "continuous" or dice.chance(0.1):
            stated["Compounding"] = dice.choice(_COMPOUNDING_WORDS[zeros.compounding])
        if zeros.day_count == "ACT/360":
            stated["Day count"] = dice.pick("ACT/360", "Act/360", "Actual/360")
        elif stated and dice.chance(0.4):
            stated["Day count"] = dice.pick("ACT/365", "ACT/365F", "Actual/365 Fixed")
        if not stated:
            return
        words, place = ", ".join(stated.values()), dice.pick("title", "rows", "heading", "note")
        if place == "heading":
            self._conventions = words
        elif place == "rows":
            for label, value in stated.items():
                page.state(label, zeros.compounding if label == "Compounding" else value)
        else:
            (page.titles if place == "title" else page.notes).append(f"Conventions: {words}")


def draw_quoting(page: Page, kind: str, conventions: bool) -> Quoting:
    """`conventions` allows zero rates that are not continuous and ACT/365F."""
    dice = page.dice
    if kind == FACTORS:
        return Quoting(kind)
    if kind == SPREADS:
        return Quoting(kind, dice.weighted({"bp": 80, "percent": 10, "decimal": 10}))
    unit = dice.weighted({"percent": 72, "decimal": 23, "bp": 5})
    if conventions and dice.chance(0.3):
        compounding = dice.choice(list(_COMPOUNDING_WORDS))
        return Quoting(kind, unit, compounding, dice.pick("ACT/365F", "ACT/365F", "ACT/360"))
    return Quoting(kind, unit)
