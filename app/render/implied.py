"""A fit to quotes as tables: its residuals, with its parameters above them."""

from app.render.tables import Table
from app.schemas.implied import ImpliedResponse
from app.schemas.implied.answer import FittedParameter, Residual
from engines.numerics import BASIS_POINT

_FIGURES = ("quoted", "fitted", "difference", "tolerance", "nearest")


def implied_table(answer: ImpliedResponse) -> Table:
    missed, count = sum(not each.met for each in answer.residuals), len(answer.residuals)
    verdict = (
        f"NOT MET: {missed} of {count} quotes. The model is only the nearest fit"
        if missed
        else "Every quote is met"
    )
    parameters = Table(
        [],
        ["parameter", "start_value", "fitted_value", "uncertainty", "note"],
        [[p.parameter, p.start, p.value, p.uncertainty, _note(p)] for p in answer.parameters],
    )
    header = ["quote", "type", "description", "unit", *_FIGURES, "met"]
    return Table([verdict], header, map(_row, answer.residuals), parameters)


def _note(parameter: FittedParameter) -> str:
    return "at a bound" if parameter.at_bound else "" if parameter.determined else "not determined"


def _row(residual: Residual) -> list[object]:
    """A swaption's volatility is shown in basis points, as it is quoted."""
    size, unit = (BASIS_POINT, "bp") if residual.type == "swaption" else (1.0, residual.unit)
    figures = (getattr(residual, name) for name in _FIGURES)
    return [
        residual.quote,
        residual.type,
        residual.description,
        unit,
        *(None if figure is None else figure / size for figure in figures),
        "yes" if residual.met else "no",
    ]
