"""Answers as pandas data frames."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, get_args

import pandas as pd

from collateral_choice import answers
from collateral_choice.base import Record

# The answers whose main table is one of their fields.
_MAIN_PARTS: dict[type[Record], str] = {
    answers.CsaImported: "to_confirm",
    answers.ImpliedResponse: "parameters",
    answers.MarketResponse: "quotes",
    answers.RangeResponse: "drivers",
    answers.StickyResponse: "boundary",
    answers.TradeCheckResponse: "faults",
    answers.TradesImported: "trades",
}
# The columns that say what a row is about.
_FIRST = ("id", "quote", "parameter", "between", "currency", "start", "end")
_TOTALS = ("compensation", "intrinsic", "time_value", "pv_before", "pv_after")
_NO_TRADE = "(thresholds and independent amounts)"


def frame_of(answer: Record, part: str | None) -> pd.DataFrame:
    part = part or _MAIN_PARTS.get(type(answer))
    frame = _part(answer, part) if part else _BUILDERS.get(type(answer), _columns)(answer)
    for name, column in frame.items():
        cells = column.dropna()
        if len(cells) and isinstance(cells.iloc[0], date):
            frame[name] = pd.to_datetime(column)
    return frame


def _part(answer: Record, path: str) -> pd.DataFrame:
    """The table at a dotted path."""
    if path == "flows" and isinstance(answer, answers.AmendmentResponse):
        return _flows(answer)
    owner: Any = None
    value: Any = answer
    for name in path.split("."):
        owner, fields = value, dict(value) if isinstance(value, Record | dict) else {}
        if name not in fields:
            tables = [key for key, each in fields.items() if isinstance(each, Record | dict | list)]
            raise ValueError(f"There is no part {name!r}. Choose from: {', '.join(tables)}.")
        if (value := fields[name]) is None:
            raise ValueError(f"{name!r} is null in this answer. Ask for it in the request.")
    if isinstance(value, answers.Explanation):
        return _rows(value.terms)
    if isinstance(value, Record):
        return _columns(value)
    if isinstance(value, dict):
        if value and all(isinstance(each, list) for each in value.values()):
            return pd.DataFrame(value)
        return _rows([{"name": key, **_cells(each, name)} for key, each in value.items()])
    if value == [] and isinstance(owner, Record) and name in type(owner).model_fields:
        kinds = get_args(type(owner).model_fields[name].annotation)
        return pd.DataFrame(columns=[*getattr(kinds[0] if kinds else None, "model_fields", ())])
    return _rows([_cells(each, name) for each in (value if isinstance(value, list) else [value])])


def _cells(value: Any, name: str = "value") -> dict[str, Any]:
    """A row. A record within it gets a column for each field, such as `volatility.low`."""
    if isinstance(value, dict):
        return value
    if not isinstance(value, Record):
        return {name: value}
    row: dict[str, Any] = {}
    for field, cell in value:
        if isinstance(cell, Record):
            row |= {f"{field}.{inner}": each for inner, each in _cells(cell).items()}
        elif not (isinstance(cell, list) and cell and isinstance(cell[0], Record)):
            row[field] = cell
    return row


def _rows(records: Sequence[Record | Mapping[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame([_cells(record) for record in records])
    # A part that no row has would show as a column of nulls.
    absent = [n for n in ("conventions", "legs", "flows") if n in frame and frame[n].isna().all()]
    names = [name for name in frame.columns if name not in absent]
    return frame[[*(n for n in _FIRST if n in names), *(n for n in names if n not in _FIRST)]]


def _columns(record: Record) -> pd.DataFrame:
    """Its lists of figures, which are in step; or its single figures, if it has no such list."""
    fields = {name: getattr(record, name) for name in type(record).model_fields}
    columns = {
        name: value
        for name, value in fields.items()
        if isinstance(value, list) and value and not isinstance(value[0], Record)
    }
    return pd.DataFrame(columns) if columns else pd.DataFrame([_figures(record)])


def _figures(record: Record) -> dict[str, Any]:
    return {name: value for name, value in record if isinstance(value, float | int | str)}


def _amendment(answer: answers.AmendmentResponse) -> pd.DataFrame:
    """The trades, and a row for what belongs to none of them, so that the columns add up."""
    rest = {
        name: getattr(answer, name) - math.fsum(getattr(trade, name) for trade in answer.trades)
        for name in _TOTALS
    }
    rounding = 1e-12 * math.fsum(abs(trade.pv_before) for trade in answer.trades)
    if answer.simulation is None or max(map(abs, rest.values())) <= rounding:
        return _rows(answer.trades)
    return _rows([*answer.trades, {"id": _NO_TRADE, **rest}])


def _posting(answer: answers.NoSubstitutionResponse) -> pd.DataFrame:
    columns: dict[str, Any] = {"start": answer.times[:-1], "end": answer.times[1:]}
    if answer.dates:
        columns |= {"start_date": answer.dates[:-1], "end_date": answer.dates[1:]}
    columns["exposure"] = answer.exposure
    for field in ("allocations", "held", "posted"):
        columns |= {f"{field}.{name}": each for name, each in getattr(answer, field).items()}
    columns["forward_rates"] = answer.forward_rates
    columns["discount_factors_at_end"] = answer.discount_factors[1:]
    return pd.DataFrame(columns)


def _flows(answer: answers.AmendmentResponse) -> pd.DataFrame:
    if all(trade.flows is None for trade in answer.trades):
        raise ValueError("This answer lists no flows. Ask with include_flows=True.")
    return _rows([{"id": t.id, **_cells(flow)} for t in answer.trades for flow in t.flows or ()])


def _comparison(answer: answers.CompareResponse) -> pd.DataFrame:
    tables = [
        pd.DataFrame(
            {
                "method": " ".join(
                    str(result.engine[option])
                    for option in ("method", "fit", "order", "variance")
                    if option in result.engine
                ),
                "times": answer.reference.times,
                "zero_rates": result.zero_rates,
                "difference_bp": result.difference_bp,
                "error_bp": result.error_bp or float("nan"),
                "elapsed_ms": result.elapsed_ms,
            }
        )
        for result in answer.results
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _risk(answer: answers.RiskResponse) -> pd.DataFrame:
    by_bucket = [
        *(("delta", name, values) for name, values in answer.delta.items()),
        ("base_delta", None, answer.base_delta),
        *(("overnight_delta", name, values) for name, values in answer.overnight_delta.items()),
        *(
            ("projection_delta", f"{currency} {name}", values)
            for currency, curves in answer.projection_delta.items()
            for name, values in curves.items()
        ),
    ]
    rows: list[tuple[str, str | None, float | None, float | None]] = [
        (risk, name, end, value)
        for risk, name, values in by_bucket
        for end, value in zip(answer.buckets, values, strict=True)
    ]
    for risk in ("fx_delta", "vega", "mean_reversion"):
        rows += [(risk, name, None, value) for name, value in getattr(answer, risk).items()]
    rows += [("correlation", ", ".join(c.between), None, c.value) for c in answer.correlation]
    return pd.DataFrame(rows, columns=["risk", "name", "bucket", "value"])


def _batch(answer: answers.CurveBatchResponse | answers.AmendmentBatchResponse) -> pd.DataFrame:
    """A refused item keeps a row, which says why."""
    rows: list[dict[str, Any]] = []
    for item, result in enumerate(answer.results):
        if isinstance(result, answers.Problem):
            rows.append({"item": item, "problem": result.detail})
        else:
            own = _columns(result).to_dict("records")
            rows += [{"item": item, **{str(k): v for k, v in row.items()}} for row in own]
    frame = pd.DataFrame(rows)
    return frame.reindex(columns=[*frame.columns.drop("problem", errors="ignore"), "problem"])


def _settings(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each number or word in a part of a request, by its dotted path."""
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _settings(each, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def _by_field(part: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(list(_settings(part)), columns=["field", "value"])


def _model(answer: answers.CalibrationResponse | answers.ModelImported) -> pd.DataFrame:
    model = answer.model
    rows = [
        *_settings({group: model.get(group, {}) for group in ("factors", "rates", "fx")}),
        *(
            (".".join(["correlations", *pair["between"]]), pair["value"])
            for pair in model.get("correlations", ())
        ),
    ]
    return pd.DataFrame(rows, columns=["parameter", "value"])


def _curves(answer: answers.CurvesImported) -> pd.DataFrame:
    tables = [
        pd.DataFrame({"curve": name} | form if "pillars" in form else [{"curve": name} | form])
        for name, form in answer.market["curves"].items()
    ]
    return pd.concat(tables, ignore_index=True)


def _histories(answer: answers.HistoriesImported) -> pd.DataFrame:
    rows = [
        (name, date.fromisoformat(day), tenor, rate)
        for name, history in answer.histories.items()
        for day, rates in zip(history["dates"], history["zero_rates"], strict=True)
        for tenor, rate in zip(history["tenors"], rates, strict=True)
    ]
    return pd.DataFrame(rows, columns=["curve", "date", "tenor", "zero_rate"])


def _fixings(answer: answers.FixingsImported) -> pd.DataFrame:
    rows = [
        (name, date.fromisoformat(day), rate)
        for name, history in answer.fixings.items()
        for day, rate in zip(history["dates"], history["rates"], strict=True)
    ]
    return pd.DataFrame(rows, columns=["index", "date", "rate"])


def _convexity(answer: answers.ConvexityResponse) -> pd.DataFrame:
    return _by_field({name: value for name, value in answer if name != "warnings"})


_BUILDERS: dict[type[Record], Callable[[Any], pd.DataFrame]] = {
    answers.AmendmentBatchResponse: _batch,
    answers.AmendmentResponse: _amendment,
    answers.CalibrationResponse: _model,
    answers.CompareResponse: _comparison,
    answers.ConvexityResponse: _convexity,
    answers.CurveBatchResponse: _batch,
    answers.CurvesImported: _curves,
    answers.FixingsImported: _fixings,
    answers.HistoriesImported: _histories,
    answers.ModelImported: _model,
    answers.NoSubstitutionResponse: _posting,
    answers.QuotesImported: lambda answer: _by_field(answer.quotes),
    answers.RiskResponse: _risk,
}
