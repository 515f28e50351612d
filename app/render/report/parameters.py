"""The model's parameters in words: their values, their ranges, and what each does to the figure."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from markupsafe import Markup

from app.render.report.market import Series, series_in
from app.render.report.markup import Cell, Node, Table, name, words
from app.render.report.sides import Sides
from app.schemas.market import fold
from app.schemas.model_ranges import FactorKey

_KINDS = {"volatility": "Volatility", "mean_reversion": "Mean reversion"}
_SUBJECTS = {"factors": "{} spread", "rates": "{} overnight rate", "fx": "{} exchange rate"}


class Named(NamedTuple):
    """A parameter in words, and the unit that a desk would quote it in."""

    label: Markup
    scale: int = 1
    unit: str = ""

    def shown(self, value: Node) -> Cell:
        return words("{}{}", value.rounded(3, self.scale), self.unit)


class Parameters:
    """Those of the model that a report discloses, and their drivers in any range.

    Attributes:
        subjects: What each factor moves, in words.
        named: By the folded path that a range gives each.
        drivers: Those of the range whose parameters are disclosed, largest first.
    """

    def __init__(self, model: Node, outright: bool, found: Node) -> None:
        self.model = model
        subjects = _SUBJECTS | ({"factors": "{} outright rate"} if outright else {})
        self.subjects = {
            FactorKey(section, key): words(subjects[section], name(key))
            for section in ("factors", "rates", "fx")
            for key, _ in model[section].items()
        }
        self.named = {fold(path): named for path, named in self._named()}
        by_path = {fold(driver["parameter"].value): driver for driver in found["drivers"]}
        self._drivers = {path: driver for path, driver in by_path.items() if path in self.named}
        self.drivers = list(self._drivers.values())

    def of(self, driver: Node) -> Named:
        return self.named[fold(driver["parameter"].value)]

    def effects(self) -> Table:
        rows = []
        for driver in self.drivers:
            named = self.of(driver)
            mark = words("&nbsp;*") if driver["is_default"].value else ""
            rows.append([
                named.label + mark, named.shown(driver["low"]), named.shown(driver["high"]),
                driver["at_low"].money(), driver["at_high"].money(),
            ])  # fmt: skip
        defaults = any(driver["is_default"].value for driver in self.drivers)
        note = "* No range was given for this parameter, so a default one is used." * defaults
        header = ["Parameter", "Low end", "High end", "Figure at low", "Figure at high"]
        return Table("", header, rows, note=note)

    def factors(self) -> Table:
        ranges = {fold(key): ends for key, ends in self.model["ranges"].items()}
        rows = []
        for factor, subject in self.subjects.items():
            for kind, value in self.model[factor.section][factor.key].items():
                given = ranges.get(fold(factor.name), Node(None, ""))[kind]
                shown = "By period, listed below" if isinstance(value.value, dict) else value
                ends = self._range(given, f"{factor.path}.{kind}")
                rows.append([subject, _KINDS[kind], shown, ends])
        return Table("Factors", ["Factor", "Parameter", "Value", "Range"], rows, "plain")

    def periods(self) -> list[Series]:
        """The volatilities that are given by period."""
        found = (
            series_in(words("Volatility of the {}, up to each pillar", subject), given)
            for factor, subject in self.subjects.items()
            if isinstance(
                (given := self.model[factor.section][factor.key]["volatility"]).value, dict
            )
        )
        return [series for series in found if series]

    def correlations(self) -> Table:
        subjects = {fold(factor.name): subject for factor, subject in self.subjects.items()}
        rows = []
        for entry in self.model["correlations"]:
            names = entry["between"]
            paths = ("correlations." + ".".join(pair) for pair in permutations(names.value))
            pair = (each.called(subjects[fold(each.value)]) for each in names)
            rows.append([*pair, entry["value"], self._range(entry["range"], *paths)])
        note = "A pair that is not listed is uncorrelated."
        return Table("Correlations", ["Between", "And", "Value", "Range"], rows, "plain", note=note)

    def extremes(self, found: Node, sides: Sides) -> Table:
        """The parameters that give each end of the range, so that each can be valued again."""
        ends = found["lowest_parameters"], found["highest_parameters"]
        rows = [
            [self.of(driver).label, *(end[driver["parameter"].value].rounded(10) for end in ends)]
            for driver in self.drivers
        ]
        header = ["Parameter", *(words("Best for {}", party) for party in (sides.them, sides.us))]
        return Table("The parameters at each end of the range", header, rows, "plain")

    def _range(self, given: Node, *paths: str) -> Cell:
        if given:
            return words("{} to {}", *given)
        for path in paths:
            if driver := self._drivers.get(fold(path)):
                ends = (end.rounded(6) for end in driver["range"])
                return words("{} to {} (default)", *ends)
        return "Not given"

    def _named(self) -> Iterator[tuple[str, Named]]:
        for factor, subject in self.subjects.items():
            unit = (100, "%") if factor.section == "fx" else (10_000, "\u00a0bp")
            yield f"{factor.path}.volatility", Named(words("{} volatility", subject), *unit)
            yield f"{factor.path}.mean_reversion", Named(words("{} mean reversion", subject))
        for (a, first), (b, second) in permutations(self.subjects.items(), 2):
            label = words("Correlation of {} and {}", first, second)
            yield f"correlations.{a.name}.{b.name}", Named(label)
