"""The internal copy's sensitivities. Those that show as zero are left out."""

import math
from collections.abc import Iterator

from app.render.report.markup import Cell, Node, Table, name, words

# More curves than this do not fit across a page.
_ACROSS = 6


def tables(risk: Node, subjects: dict[str, Cell]) -> list[Table]:
    """`subjects` says what each factor moves, by its name."""
    curves = [(title, d) for title, d in _deltas(risk) if any(part.sign for part in d)]
    groups = (curves[start : start + _ACROSS] for start in range(0, len(curves), _ACROSS))

    def subject(factor: str) -> Cell:
        return subjects.get(factor) or name(factor)

    factors = [
        [subject(key), vega.money(), risk["mean_reversion"][key].money()]
        for key, vega in risk["vega"].items()
        if vega.sign or risk["mean_reversion"][key].sign
    ]
    pairs = [
        [words("{} and {}", *map(subject, pair["between"].value)), pair["value"].money()]
        for pair in risk["correlation"]
        if pair["value"].sign or not pair["value"]
    ]
    fx = [[name(key), delta.money()] for key, delta in risk["fx_delta"].items() if delta.sign]
    return [
        *(_by_bucket(risk, group) for group in groups),
        Table("FX delta", ["Currency", "For +1% on its price"], fx),
        Table(
            "Model", ["Factor", "For +1 bp of volatility", "For +0.01 of mean reversion"], factors
        ),
        Table("Correlations", ["Pair", "For +0.01"], pairs),
    ]


def _deltas(risk: Node) -> Iterator[tuple[Cell, Node]]:
    yield from ((name(key), deltas) for key, deltas in risk["delta"].items())
    yield "Base, with its spreads held", risk["base_delta"]
    for key, deltas in risk["overnight_delta"].items():
        yield words("{} overnight", name(key)), deltas
    for currency, curves in risk["projection_delta"].items():
        yield from ((words("{} {}", name(currency), name(key)), d) for key, d in curves.items())


def _by_bucket(risk: Node, curves: list[tuple[Cell, Node]]) -> Table:
    rows = [
        [end.rounded(3), *(deltas[place].money() for _, deltas in curves)]
        for place, end in enumerate(risk["buckets"])
    ]
    sums = (d.derived(math.fsum(d.value), f"sum{d.path}").money() for _, d in curves)
    header = ["Up to year", *(title for title, _ in curves)]
    caption = "Delta, for +1 bp on one curve's forwards"
    return Table(caption, header, rows, "figures wide", total=["Total", *sums])
