"""From a call's arguments to a request: dicts, earlier answers, files and data frames."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from collateral_choice.answers import Caveat, FieldError
from collateral_choice.arguments import UNSET
from collateral_choice.errors import IncompleteInputError, InvalidInputError
from collateral_choice.fields import OBJECTS, TRADE_FIELDS, TRADE_TYPES
from collateral_choice.values import as_csv, is_frame, is_missing, plain, read_json, records

Json = dict[str, Any]
# Posts a body to a route with a query, and returns the answer's JSON.
Post = Callable[[str, Any, Mapping[str, Any]], Json]

_MOST_LISTED = 5


class Table:
    """A file or a data frame that only an import can read."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content = content
        self.name = name


class RequestBuilder:
    """Builds one request.

    Attributes:
        warnings: Those of the files that it read, which the user has not seen.
    """

    def __init__(self, post: Post) -> None:
        self._post = post
        self._currency: str | None = None
        self.warnings: list[Caveat] = []

    def build(self, route: str, request: Any, fields: Mapping[str, Any]) -> Json:
        """`fields` replace those of `request`, and one that is None removes it."""
        given = {name: value for name, value in fields.items() if value is not UNSET}
        whole = {} if request is None else self._whole(route, request, given)
        if "trades" in given:  # the request's list was of the trades that these replace
            whole = {name: value for name, value in whole.items() if name != "not_imported"}
        merged = {name: value for name, value in (whole | given).items() if value is not None}
        # A file may have come from anyone, so no text in it is taken for the path of another.
        as_read = whole.keys() - given.keys() if _is_path(request) else set()
        if "market" in merged.keys() - as_read:
            merged["market"] = self._market(merged["market"])
        self._currency, earlier = _currency_of(merged), _currency_of(whole)
        if earlier and self._currency and earlier.casefold() != self._currency.casefold():
            raise IncompleteInputError(
                f"market: it is in {self._currency}, and the request's own is in {earlier}. "
                f"Amounts that name no currency would become {self._currency}. If that is meant, "
                "remove the request's market."
            )
        built = {
            name: value if name in as_read else self._field(name, value, name)
            for name, value in merged.items()
        }
        if route == "/v1/calibrations":
            _mark_gaps(built)
        return built

    def _whole(self, route: str, request: Any, given: Json) -> Json:
        source = dict(request) if isinstance(request, Mapping) else self._load(request, "request")
        if isinstance(source, Table) and route == "/v1/markets":
            options = {name: given.get(name) for name in ("currency", "valuation_date")}
            source = self._import("quotes", source, options)
        elif isinstance(source, Table) and route == "/v1/calibrations":
            source = self._import("history", source, {})
        if not isinstance(source, dict):
            raise TypeError(
                "The first argument is a whole request: a dict, or the path of its JSON. Give its "
                "parts by keyword, as in market=... and trades=..."
            )
        if "read_as" in source and route == "/v1/markets":
            return dict(source.get("quotes", source))
        if "read_as" in source and route == "/v1/calibrations":
            return {"histories": source.get("histories")}
        return source

    def _field(self, name: str, value: Any, path: str) -> Any:
        if value is None or path == "market":
            return value
        if name in ("csa", "before", "after"):
            return self._csa(value, name, path)
        if name == "trades":
            return self._trades(value, path)
        if name == "model":
            return self._part(value, "model", "model", path, {"currency": self._currency})
        if path in ("histories", "rates"):
            return self._part(value, "history", "histories", path, {})
        if path in ("items", "quotes") and not (_is_path(value) or is_frame(value)):
            listed = isinstance(value, Iterable) and not isinstance(value, Mapping)
            return self._items(value, path) if listed else plain(value, path)
        if isinstance(value, os.PathLike) or (name in OBJECTS and isinstance(value, str)):
            file = Path(value)
            return _within(read_json(file.read_bytes(), file), name)
        return plain(value, path)

    def _items(self, items: Iterable[Any], path: str) -> list[Any]:
        """Of a batch, or the quotes of a fit: each may have its own CSAs and trades."""
        return [
            {name: self._field(name, item[name], f"{path}.{place}.{name}") for name in item}
            if isinstance(item, Mapping)
            else plain(item, f"{path}.{place}")
            for place, item in enumerate(items)
        ]

    def _market(self, value: Any) -> Any:
        source = self._load(value, "market")
        if isinstance(source, Table):
            source = self._curves_or_quotes(source)
        if isinstance(source, dict) and "market" not in source:
            quotes = _within(source, "quotes")
            if isinstance(quotes, dict) and "overnight" in quotes:
                source = self._noted(self._post("/v1/markets", quotes, {}), "The quotes")
        return _within(source, "market")

    def _curves_or_quotes(self, table: Table) -> Json:
        """Par rates must not pass for zero rates, so just one of the two imports may take it."""
        read, refusals = [], {}
        for kind in ("quotes", "curves"):
            try:
                read.append(self._post(f"/v1/imports/{kind}", table.content, {}))
            except InvalidInputError as error:
                refusals[kind] = error
        advice = "Read it with import_quotes() or import_curves(), and pass that answer."
        if len(read) == 1:
            return self._noted(read[0], table.name)
        if read:
            raise IncompleteInputError(f"{table.name} could hold quotes or curves. {advice}")
        reasons = "".join(f"\nAs {kind}: {error.detail}" for kind, error in refusals.items())
        message = f"{table.name} cannot be read without options. {advice}{reasons}"
        errors = [FieldError(field="market", message=message)]
        update = {"detail": f"market: {message}", "errors": errors}
        raise InvalidInputError(refusals["curves"].problem.model_copy(update=update))

    def _csa(self, value: Any, name: str, path: str) -> Any:
        source = self._load(value, path)
        if (
            isinstance(source, dict)
            and _is_path(value)
            and not {"eligible", "csa", name} & {*source}
        ):
            source = Table(Path(value).read_bytes(), str(value))  # an agreement in the CDM
        if isinstance(source, Table):
            options = {"currency": self._currency}
            try:
                source = self._import("csa", source, options)
            except InvalidInputError as error:
                if name == "csa" or "column" not in error.errors:
                    raise
                source = self._import("csa", source, options | {"column": name})
        if not isinstance(source, dict) or "to_confirm" not in source:
            return _within(_within(source, name), "csa")
        if points := source["to_confirm"]:
            raise IncompleteInputError(
                f"{path}: the agreement has {len(points):,} to confirm."
                f"{_listed(point['message'] for point in points)}\nSettle them with the options "
                "of import_csa(). To accept the terms as they were read, pass its answer's `csa`."
            )
        amounts = source.get("currency")
        if amounts and self._currency and amounts.casefold() != self._currency.casefold():
            raise IncompleteInputError(
                f"{path}: the agreement was read in {amounts}, and the market is in "
                f"{self._currency}. Call import_csa() with currency={self._currency!r}."
            )
        return source["csa"]

    def _trades(self, value: Any, path: str) -> Any:
        if is_frame(value) and (trades := _as_trades(value, path)):
            return trades
        source = self._load(value, path)
        if isinstance(source, Table):
            source = self._import("trades", source, {})
        if isinstance(source, dict) and (lost := source.get("not_imported")):
            reasons = _listed(f"{trade['id']}: {trade.get('reason', 'left out')}" for trade in lost)
            raise IncompleteInputError(
                f"{path}: {len(lost):,} of {len(lost) + len(source['trades']):,} trades could not "
                f"be imported.{reasons}\nTo value the rest alone, pass the `trades` of "
                "import_trades(), with its `not_imported` for the answer and the report to list."
            )
        return _within(source, "trades")

    def _part(self, value: Any, kind: str, field: str, path: str, options: Json) -> Any:
        source = self._load(value, path)
        if isinstance(source, Table):
            source = self._import(kind, source, options)
        return _within(source, field)

    def _load(self, value: Any, path: str) -> Any:
        """JSON's values, or a table."""
        if is_frame(value):
            return Table(as_csv(value), f"The data frame in {path}")
        if not _is_path(value):
            return plain(value, path)
        file = Path(value)
        content = file.read_bytes()
        if file.suffix.lower() != ".json" and content.lstrip()[:1] not in (b"{", b"["):
            return Table(content, str(file))
        source = read_json(content, file)
        return self._noted(source, str(file)) if isinstance(source, dict) else source

    def _import(self, kind: str, table: Table, options: Json) -> Json:
        try:
            answer = self._post(f"/v1/imports/{kind}", table.content, options)
        except InvalidInputError as error:
            error.add_note(
                f"{table.name} was being read. To set an option, call import_{kind}() and pass "
                "its answer."
            )
            raise
        return self._noted(answer, table.name)

    def _noted(self, answer: Json, source: str) -> Json:
        for warning in answer.get("warnings") or ():
            caveat = Caveat(code=warning["code"], message=f"{source}: {warning['message']}")
            self.warnings += [caveat] * (caveat not in self.warnings)
        return answer


def _currency_of(request: Json) -> str | None:
    market = request.get("market")
    if not isinstance(market, dict):
        return None
    return str(market.get("currency") or "").strip() or None


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _within(source: Any, field: str) -> Any:
    """That field of an answer or of a whole request; anything else is the part itself."""
    return source.get(field, source) if isinstance(source, dict) else source


def _as_trades(frame: Any, path: str) -> list[Json] | None:
    """The rows, if they are trades in the request's own words. Any others need the import."""
    names = {*frame.columns, *frame.index.names} - {None}
    if not {"id", "type"} <= names <= TRADE_FIELDS:
        return None
    rows = records(frame, path)
    if not all(row.get("type") in TRADE_TYPES for row in rows):
        return None
    return [row | {"id": str(row["id"])} if "id" in row else row for row in rows]


def _mark_gaps(request: Json) -> None:
    """In a history NaN is a day with no value, which the service knows as null."""

    def marked(values: Any) -> Any:
        if isinstance(values, list):
            return [marked(each) for each in values]
        return None if is_missing(values) else values

    for group in map(request.get, ("histories", "rates", "fx")):
        for history in group.values() if isinstance(group, dict) else ():
            for field in ("zero_rates", "fx_rates"):
                if isinstance(history, dict) and field in history:
                    history[field] = marked(history[field])


def _listed(lines: Iterable[str]) -> str:
    every = list(lines)
    shown = "".join(f"\n- {line}" for line in every[:_MOST_LISTED])
    return shown + f"\n- and {len(every) - _MOST_LISTED:,} more" * (len(every) > _MOST_LISTED)
