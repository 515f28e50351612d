"""A model from a table of its parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import ValidationError

from app.imports.files.reading import ignored, read_sheet, source_notices
from app.imports.files.sheet import Sheet
from app.imports.findings import Findings, previewing
from app.imports.model.building import Builder
from app.imports.model.figures import Parameters
from app.imports.model.labels import ROLES, read_label
from app.imports.model.layout import Layout
from app.imports.sheets.cells import rows_of
from app.imports.sheets.figures import Figures
from app.imports.sheets.phrases import currency_named
from app.imports.tables import dates
from app.problems import InputError
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.imports.files import pairs_in
from app.schemas.imports.model import ModelImported, ModelOptions, ModelRead
from app.schemas.model import ModelInput, check_matrix
from app.schemas.reading import explain
from engines.factors import Factor, FactorModel

# A full matrix of a hundred factors, and as much again.
_MOST_CELLS = 20_000
_ROWS_SEEN, _COLUMNS_SEEN, _FEW_DATES = 200, 40, 5


def import_model(body: bytes, options: ModelOptions, settings: Settings) -> ModelImported:
    sheet, findings = read_sheet(body, options, settings), Findings()
    with previewing(sheet, _header(sheet)):
        _check_layout(sheet, options)
        layout = Layout(rows_of(sheet, options.mapping, findings, _MOST_CELLS), findings)
        figures = Figures([each.cell for each in layout.values], sheet.source, options.decimal)
        reader = Parameters(figures, layout.units, options)
        builder = Builder(reader, _currency(layout, options), options.date_order, findings)
        model = builder.build(layout.values)
        _check_model(model)
    for option in ("unit", "fx_unit"):
        if getattr(options, option) and option not in reader.options_used:
            findings.notices.append(ignored(option, "no volatility that it is for lacks a unit"))
    findings.notices += source_notices(sheet.source, options, list(model.get("factors", ())))
    read = ModelRead(**findings.file_read(sheet.source), terms=builder.terms)
    return ModelImported(model=model, read_as=read, warnings=caveats(findings.notices))


def _first_rows(sheet: Sheet) -> Iterator[list[str]]:
    for codes in sheet.grid[:_ROWS_SEEN, :_COLUMNS_SEEN]:
        yield [sheet.texts[code] for code in codes[np.flatnonzero(codes)]]


def _header(sheet: Sheet) -> int | None:
    """The first row that heads factors, for a preview."""
    heads = (
        len(row) > 1 and ROLES.of(row[0]) in ("factor", "parameter", "kind")
        for row in _first_rows(sheet)
    )
    return next((place for place, is_header in enumerate(heads) if is_header), None)


def _check_layout(sheet: Sheet, options: ModelOptions) -> None:
    """A history has dates down its side, and may well speak of volatility in its title."""
    rows = list(_first_rows(sheet))
    labels = {text for row in rows if len(row) > 1 for text in row if not text[0].isdigit()}
    labels |= {*pairs_in(options.mapping or "").values()}
    titles = [read_label(row[0]) for row in rows if len(row) == 1]
    named = {read_label(text).parameter for text in labels if len(text.split()) < 7}
    named |= {title.parameter for title in titles if not title.names}
    dated = [sum(map(dates.is_date, row)) for row in rows]
    has_dates = 2 * sum(map(bool, dated)) > len(rows) or max(dated, default=0) > _FEW_DATES
    if named <= {None} or (has_dates and named.isdisjoint(["mean_reversion", "half_life"])):
        raise InputError(
            "layout",
            "This is no table of a model's parameters, which has a row for each factor under "
            "headings such as Volatility and Mean reversion. If it is a history of curves, send it "
            "to /v1/imports/history, and calibrate a model to that.",
        )


def _currency(layout: Layout, options: ModelOptions) -> str | None:
    stated = layout.currency and currency_named(layout.currency.text)
    if layout.currency and options.currency not in (None, stated):
        message = f"is the model's currency, and the market's is {options.currency}."
        mend = "Spreads and FX rates are against the market's, so give a model for that."
        raise layout.currency.error(f"{message} {mend}")
    return options.currency or stated


def _check_model(model: dict[str, Any]) -> None:
    """As far as a request would check it with no market."""
    try:
        given = ModelInput.model_validate(model)
        factors = dict.fromkeys((key.name for key in given.factor_keys()), Factor())
        check_matrix(
            FactorModel(factors, {frozenset(c.between): c.value for c in given.correlations})
        )
    except ValidationError as error:
        detail = error.errors()[0]
        raise InputError("file", f"In {detail['loc'][0]}: {explain(detail)}") from None
    except InputError as error:
        raise InputError("file", error.errors[0][1]) from None
