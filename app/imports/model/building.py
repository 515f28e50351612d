"""From labelled values to a model."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.checks.codes import Code
from app.checks.units import volatility_notices
from app.imports.findings import Findings
from app.imports.model.factors import Factors
from app.imports.model.figures import Parameters
from app.imports.model.labels import read_label
from app.imports.model.layout import Value
from app.imports.model.periods import Step, in_order
from app.imports.sheets.cells import Cell
from app.imports.sheets.phrases import FLAGS, currency_named
from app.problems import InputError, listing, quote
from app.schemas.imports.files import DateOrder, TermRead
from app.schemas.model import MAX_VOLATILITY_PILLARS
from app.schemas.model_ranges import FactorKey

# A matrix that is shown to many digits may differ from its mirror in the last.
_SAME = 1e-9


class _Figure(NamedTuple):
    value: Value
    number: float


@dataclass
class _Parameter:
    """Its figures by `base`, `low` and `high`. Each may be stated more than once."""

    ends: dict[str, list[_Figure]] = field(default_factory=dict)

    def add(self, end: str, value: Value, number: float) -> None:
        same = self.ends.setdefault(end, [])
        if same and abs(same[0].number - number) > _SAME:
            other = same[0].value.cell
            message = f"differs from cell {other.address}, which gives the same parameter."
            raise value.cell.error(f"{message} Keep one.")
        same.append(_Figure(value, number))

    def number(self, end: str = "base") -> float:
        return self.ends[end][0].number

    @property
    def cell(self) -> Cell:
        return next(iter(self.ends.values()))[0].value.cell


class Builder:
    """Takes values in any order."""

    def __init__(
        self, reader: Parameters, currency: str | None, order: DateOrder | None, findings: Findings
    ) -> None:
        self._reader, self._order, self._findings = reader, order, findings
        self._factors = Factors(currency)
        self._parameters: dict[FactorKey, dict[str, _Parameter]] = {}
        self._steps: dict[FactorKey, dict[Cell, tuple[Step, Value]]] = {}
        self._pairs: dict[frozenset[FactorKey], tuple[list[FactorKey], _Parameter]] = {}
        self._model: dict[str, Any] = {}
        self._gave: list[tuple[Value, str]] = []

    @property
    def terms(self) -> list[TermRead]:
        gave = sorted(self._gave, key=lambda each: each[0].cell[:2])
        return [value.cell.gave(path, value.heads) for value, path in gave]

    def build(self, values: list[Value]) -> dict[str, Any]:
        for value in values:
            _check_label(value)
            if value.label.parameter == "fit_curves":
                self._take_flag(value)
            elif value.label.parameter != "correlation":
                self._take(value)
        if not self._parameters:
            raise InputError("file", "The sheet gives no volatility. Add a row for each factor.")
        for value in values:
            if value.label.parameter == "correlation":
                self._take_correlation(value)
        for key, parameters in self._parameters.items():
            self._put_factor(key, parameters)
        for keys, parameter in self._pairs.values():
            self._put_correlation(keys, parameter)
        for text, key in self._factors.assumed.items():
            message = (
                f"In the correlations, {quote(text)} is taken for the spread of {quote(key.key)}."
            )
            self._warn(
                Code.NAME_ASSUMED, f"{message} For another factor, write such as {key.key} rate."
            )
        order = ("factors", "rates", "fx", "correlations", "ranges", "fit_curves")
        return {part: self._model[part] for part in order if part in self._model}

    def _warn(self, code: Code, message: str) -> None:
        if (notice := code.notice(message)) not in self._findings.notices:
            self._findings.notices.append(notice)

    def _take_flag(self, value: Value) -> None:
        flag = FLAGS.of(value.cell.text)
        if flag is None or self._model.setdefault("fit_curves", flag) != flag:
            raise value.cell.error("does not say once whether to fit the curves. Write yes or no.")
        self._gave.append((value, "fit_curves"))

    def _take(self, value: Value) -> None:
        label = value.label
        key = self._factors.define(label.names[0], label.kind, _naming(value, label.names[0]))
        if value.hint and not label.kind and currency_named(label.names[0]):
            what = f"may be a spread, or else of the kind that cell {value.hint.address} speaks of"
            raise _naming(value, label.names[0]).unknown(what, f"{key.key} spread")
        name = "volatility" if label.parameter == "volatility" else "mean_reversion"
        ends = self._reader.ends(value, key.section)
        if key.section == "fx" and name == "mean_reversion":
            if any(ends.values()):
                raise value.cell.error("is a mean reversion, and an FX rate has none. Clear it.")
            self._findings.leave_out(f"{value.cell.cited}: an FX rate has no mean reversion")
            return
        parameters = self._parameters.setdefault(key, {})
        if label.period is None:
            if label.parameter == "half_life":  # a longer one is a slower reversion
                ends = {{"low": "high", "high": "low"}.get(end, end): n for end, n in ends.items()}
            for end, number in ends.items():
                parameters.setdefault(name, _Parameter()).add(end, value, number)
        elif name != "volatility" or key.section == "fx" or "base" not in ends:
            message = "is for one period. Only the volatility of a spread or a rate has periods,"
            raise value.cell.error(f"{message} and it has one range, which is that of its highest.")
        else:
            step = Step(label.period, value.cell, ends["base"], value.heads)
            self._steps.setdefault(key, {})[value.cell] = step, value

    def _put_factor(self, key: FactorKey, parameters: dict[str, _Parameter]) -> None:
        factor: dict[str, Any] = {}
        self._model.setdefault(key.section, {})[key.key] = factor
        for name in ("volatility", "mean_reversion")[: 1 if key.section == "fx" else 2]:
            parameter, path = parameters.get(name, _Parameter()), f"{key.path}.{name}"
            if name == "volatility" and key in self._steps:
                if "base" in parameter.ends:
                    raise parameter.cell.error(
                        "is a volatility of a factor that has one by period. Keep one."
                    )
                factor[name] = self._by_period(key, path)
                base = max(factor[name]["values"])
            elif "base" in parameter.ends:
                base = factor[name] = parameter.number()
                self._gave += [(figure.value, path) for figure in parameter.ends["base"]]
            else:
                mend = "Add it, with 0 for none." if name == "mean_reversion" else "Add it."
                raise InputError(
                    "file", f"{quote(key.name)} has no {name.replace('_', ' ')}. {mend}"
                )
            if name == "volatility" and key.section != "fx":
                self._findings.notices += volatility_notices(quote(key.name), base)
            if ends := self._range(parameter, base, f"ranges.{key.name}.{name}"):
                self._model.setdefault("ranges", {}).setdefault(key.name, {})[name] = ends

    def _by_period(self, key: FactorKey, path: str) -> dict[str, list[Any]]:
        given = self._steps[key]
        if len(given) > MAX_VOLATILITY_PILLARS:
            message = f"{quote(key.name)} has over {MAX_VOLATILITY_PILLARS} periods. Give fewer."
            raise InputError("file", message)
        steps = in_order([step for step, _ in given.values()], self._reader.figures, self._order)
        self._gave += [(given[s.cell][1], f"{path}.values.{k}") for k, (_, s) in enumerate(steps)]
        if len(steps) > 1 and any(step.period.is_plain for _, step in steps):
            self._warn(
                Code.CONVENTION_ASSUMED,
                "Each volatility by tenor holds from the tenor before to its own, and is not an "
                "option's average to that expiry. To say so, write such as: up to 5Y.",
            )
        return {"pillars": [end for end, _ in steps], "values": [s.volatility for _, s in steps]}

    def _range(self, parameter: _Parameter, base: float, path: str) -> list[float] | None:
        given = [end for end in ("low", "high") if end in parameter.ends]
        if not given:
            return None
        value = parameter.ends[given[0]][0].value
        if len(given) == 1:
            raise value.cell.error(
                f"is the {given[0]} end of a range, which has no other. Give both."
            )
        low, high = parameter.number("low"), parameter.number("high")
        if value.is_inferred and not low <= base <= high:
            head = next(cell for cell in value.heads if read_label(cell.text).end in given)
            what = f"names no parameter, and {low:g} to {high:g} misses its neighbour's {base:g}"
            raise head.unknown(what, "volatility low")
        if low > high:
            raise value.cell.error(
                "is the low end of a range, but is above its high end. Swap them."
            )
        for place, end in enumerate(given):
            self._gave += [(figure.value, f"{path}.{place}") for figure in parameter.ends[end]]
        return [low, high]

    def _take_correlation(self, value: Value) -> None:
        label, cell = value.label, value.cell
        named = self._factors.pair(
            {n: _naming(value, n) for n in label.names}, label.names, label.kind
        )
        keys, ends = [each.key for each in named], self._reader.ends(value, None)
        if label.period:
            raise cell.error("is a correlation for one period, and a model has one for all time.")
        if sum(bool(each.is_inverted) for each in named) == 1:
            ends = {{"low": "high", "high": "low"}.get(e, e): 0.0 - n for e, n in ends.items()}
            inverse = next(each.key for each in named if each.is_inverted)
            if any(ends.values()) and keys[0] != keys[1]:
                self._warn(
                    Code.CONVENTION_ASSUMED,
                    f"{inverse.name} is the price of {inverse.key} in the market's currency, and "
                    "the sheet quotes its inverse. So the signs of its correlations are reversed.",
                )
        if keys[0] == keys[1]:
            if any(abs(number - 1) > _SAME for number in ends.values()):
                message = (
                    "is a factor's correlation with itself, which must be 1. Check the headings,"
                )
                raise cell.error(f"{message} and that these are not covariances.")
        elif sum(key.section == "fx" for key in keys) == 1:
            if any(ends.values()):
                raise cell.error(
                    f"correlates {listing(key.name for key in keys)}, but an FX rate may be "
                    "correlated only with another, since the model has no quanto drift. Make it 0."
                )
            self._findings.leave_out(
                f"{cell.cited}: FX is never correlated with a spread or a rate"
            )
        else:
            order = list(self._parameters)
            keys.sort(key=order.index)
            _, parameter = self._pairs.setdefault(frozenset(keys), (keys, _Parameter()))
            for end, number in ends.items():
                parameter.add(end, value, number)

    def _put_correlation(self, keys: list[FactorKey], parameter: _Parameter) -> None:
        if "base" not in parameter.ends:
            raise parameter.cell.error(
                "is an end of the range of a correlation that has no value. Add it."
            )
        listed = self._model.setdefault("correlations", [])
        path, value = f"correlations.{len(listed)}", parameter.number()
        self._gave += [(figure.value, f"{path}.value") for figure in parameter.ends["base"]]
        ends = self._range(parameter, value, f"{path}.range")
        listed.append(
            {"between": [key.name for key in keys], "value": value}
            | ({"range": ends} if ends else {})
        )


def _naming(value: Value, name: str) -> Cell:
    """The cell that holds a factor's name."""
    return next((cell for cell in value.heads if name in cell.text), value.cell)


def _check_label(value: Value) -> None:
    """It must have a parameter, and as many factors as that takes."""
    label, cell = value.label, value.cell
    if label.parameter is None or len(label.names) > (2 if label.parameter == "correlation" else 1):
        if not value.heads:
            raise cell.error(
                f"has no label. Give it one, or put {cell.address}=ignore in mapping.", "mapping"
            )
        head = _naming(value, label.names[-1]) if label.names else value.heads[-1]
        raise head.unknown("is not a parameter that is understood", "mean reversion")
    if not label.names and label.parameter != "fit_curves":
        raise cell.error("names no factor. Give its row one, such as EUR spread.")
