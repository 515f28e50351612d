"""A cell's number as a parameter, in the unit that a model takes."""

import math
import re

from app.imports.model.labels import Kind, Label, read_label
from app.imports.model.layout import Value
from app.imports.sheets.figures import Figures
from app.imports.tables import numbers, tenors
from app.schemas.fields import MAX_MEAN_REVERSION, MAX_VOLATILITY
from app.schemas.imports import Unit
from app.schemas.imports.model import ModelOptions

# Beneath the first of each, a bare figure in percent or bp is more likely a decimal.
_LIMITS, _FX_LIMITS = (5e-5, MAX_VOLATILITY), (0.002, 3.0)
_OR_A_SPREAD = "If the pair stands for a spread, name it such as EUR spread."
# Above this, a cell in percent under a heading in bp is more likely a slip of its format.
_USUAL_VOLATILITY = 0.03
_RANGE = re.compile(
    r"[\[(]?(.*?[\d%a-z]) ?(?:to|\.\.|;|, |\u2013|-) ?([-+\u2212]?[\d.].*?)[\])]?", re.I
)


class Parameters:
    """Reads values.

    Attributes:
        options_used: The options on units that some cell needed.
    """

    def __init__(self, figures: Figures, titles: list[Label], options: ModelOptions) -> None:
        self.figures, self._titles, self._options = figures, titles, options
        self.options_used: set[str] = set()

    def ends(self, value: Value, kind: Kind | None) -> dict[str, float]:
        """By `base`, `low` or `high`. One cell may hold a range, as "15 to 25 bp"."""
        if value.label.end != "range":
            return {value.label.end or "base": self._read(value, value.cell.text, kind)}
        if not (match := _RANGE.fullmatch(value.cell.text)):
            raise value.cell.error("is not a range. Write its two ends, such as 15 to 25 bp.")
        unit = re.sub(r"^.*\d", "", match[2]) * match[1][-1].isdigit()
        texts = {"low": match[1] + unit, "high": match[2]}
        return {end: self._read(value, text, kind) for end, text in texts.items()}

    def _read(self, value: Value, text: str, kind: Kind | None) -> float:
        parameter = value.label.parameter
        if parameter == "half_life":
            years = tenors.years(text) or self.figures.amount(value.cell, text, is_whole=False)
            if years < math.log(2) / MAX_MEAN_REVERSION:
                raise value.cell.error("is too short for a half-life in years. Mend it.")
            return math.log(2) / years
        number, own = self.figures.rate(value.cell, text)
        if parameter == "correlation":
            return self._correlation(value, number, own)
        if number < 0:
            raise value.cell.error(
                f"is negative, and no {str(parameter).replace('_', ' ')} is. Mend it."
            )
        if parameter == "volatility":
            return self._volatility(value, number, own, kind) if number else 0.0
        return self._mean_reversion(value, number, own)

    def _titled(self, parameter: str | None, kind: Kind | None) -> set[Unit]:
        """The units that the nearest statements give."""
        for subject in ((parameter, kind), (None, kind), (parameter, None), (None, None)):
            is_apt = parameter == "volatility" or subject[0]
            units = {t.unit for t in self._titles if (t.parameter, t.kind) == subject and t.unit}
            if units and is_apt:
                return units
        return set()

    def _volatility(
        self, value: Value, number: float, own: Unit | None, kind: Kind | None
    ) -> float:
        cell, headed = value.cell, value.label.unit
        option, choices = (
            ("fx_unit", "decimal or percent")
            if kind == "fx"
            else ("unit", "decimal, percent or bp")
        )
        if kind == "fx" and own == "bp":
            raise cell.error(f"is an FX volatility in bp. Write it in percent. {_OR_A_SPREAD}")
        stated = {headed} if headed else self._titled("volatility", kind)
        stated -= {"bp"} if kind == "fx" else set()
        unit = own or (stated.pop() if len(stated) == 1 else None)
        if unit is None:
            self.options_used.add(option)
            unit = getattr(self._options, option)
        if unit is None:
            mend = f"Set {option} to {choices}, or write the unit in the cell."
            hint = f" {_OR_A_SPREAD}" if headed == "bp" else ""
            what = "an FX volatility" if kind == "fx" else "a volatility"
            raise cell.error(f"is {what} with no unit. {mend}{hint}", option)
        volatility = numbers.as_decimal(number, unit)
        least, most = _FX_LIMITS if kind == "fx" else _LIMITS
        most = _USUAL_VOLATILITY if kind != "fx" and headed == "bp" != unit else most
        is_odd = volatility > most or (volatility < least and unit != "decimal" and not own)
        if is_odd:
            field = option if not (own or headed) and option in self.options_used else "file"
            message = f"is a volatility of {100 * volatility:g}% a year. Check its unit."
            raise cell.error(message, field)
        return volatility

    def _mean_reversion(self, value: Value, number: float, own: Unit | None) -> float:
        stated = self._titled("mean_reversion", None)
        unit = own or value.label.unit or (stated.pop() if len(stated) == 1 else None)
        all_in_percent = Label(unit="percent") in self._titles
        if unit is None and (number > 1 or (number and all_in_percent)):
            head = next((c for c in value.heads if read_label(c.text).parameter), value.cell)
            raise value.cell.error(
                f"may be a mean reversion of {number:g} or of {number:g}% a year. Put {head.key}="
                f"{head.written} % in mapping, or {head.key}={head.written} per year.",
                "mapping",
            )
        speed = numbers.as_decimal(number, unit or "decimal")
        if speed > MAX_MEAN_REVERSION or unit == "bp":
            raise value.cell.error(
                f"is no mean reversion from 0 to {MAX_MEAN_REVERSION:g} a year. Check its unit."
            )
        return speed

    def _correlation(self, value: Value, number: float, own: Unit | None) -> float:
        stated = self._titled("correlation", None)
        unit = own or value.label.unit or (stated.pop() if len(stated) == 1 else "decimal")
        correlation = numbers.as_decimal(number, unit) + 0.0
        if abs(correlation) > 1 + 1e-12 or unit == "bp":
            message = "is no correlation from -1 to 1. If it is in percent, say so in its title."
            raise value.cell.error(message)
        return max(-1.0, min(1.0, correlation))
