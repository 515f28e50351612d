"""A job's request, put together from its file and the files that flags name."""

import argparse
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from app.checks.codes import Code
from app.checks.omissions import trades_left_out
from app.commands import warnings
from app.commands.files import is_json, part_files, read_file
from app.commands.method import set_method
from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.problems import InputError, quote
from app.render.text import printable
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.progress import Progress
from app.schemas.answers import Caveat, caveats
from app.schemas.csa import CsaInput
from app.schemas.market import fold
from app.schemas.reading import parse_json, validate

if TYPE_CHECKING:  # the importers are slow to load, and most commands need none
    from app.commands.import_notes import ImportNotes
    from app.imports.catalogue import Importer

# The import that reads each flag's file.
_KINDS = {kind: kind for kind in ("trades", "quotes", "curves", "fixings", "model")}
_KINDS |= {"before": "csa", "after": "csa"}
# The commands whose request has `not_imported`, from which their answer warns.
_LISTING_OMISSIONS = ("amendment", "risk", "range")
_STEPS = ("step", "step_weeks")
_NO_REASON = "The file lists it as left out."


@dataclass
class Request:
    """Reads a command's files.

    Attributes:
        notes: Lines for standard error, which the answer does not hold.
        for_answer: Warnings that the answer must carry wherever it goes.
    """

    options: argparse.Namespace
    pricer: Pricer
    progress: Progress
    notes: list[str] = field(default_factory=list)
    for_answer: list[Caveat] = field(default_factory=list)

    def body(self) -> bytes:
        """The request as its route would take it."""
        options, files = self.options, part_files(self.options)
        method = getattr(options, "method", None)
        step = {name: n for name in _STEPS if (n := getattr(options, name, None)) is not None}
        if [options.file, *files.values()].count("-") > 1:
            raise InputError("", "Standard input can give only one of the files.")
        body = b"{}" if options.file is None else read_file(options.file, self.pricer.settings)
        request = parse_json(body) if files or method or step else None
        if not isinstance(request, dict):
            return body
        for flag, file in files.items():
            self.progress.stage = f"Reading {printable(file)}"
            content = read_file(file, self.pricer.settings)
            with _naming(flag, file):
                self._join(request, flag, file, content)
        if step:
            request = {name: value for name, value in request.items() if name not in _STEPS} | step
        if method:
            self._warn(caveats(set_method(request, options.command, method)))
        return json.dumps(request).encode()

    def _join(self, request: dict[str, Any], flag: str, file: str, content: bytes) -> None:
        market = request["market"] if isinstance(request.get("market"), dict) else {}
        if flag == "trades":
            self._set_trades(request, *self._trades(file, content))
        elif flag == "quotes":
            request["market"] = _in_place_of(market, self._built_market(file, content))
        elif flag == "curves":
            document = self._document(flag, file, content)
            request["market"] = _in_place_of(market, _part(document, "market"))
        elif flag == "fixings":
            from app.commands.fixings import joined_fixings

            given = _part(_part(self._document(flag, file, content), "market"), flag)
            request["market"] = market | {flag: joined_fixings(market.get(flag, {}), given)}
        elif flag in ("before", "after"):
            request[flag] = self._csa(flag, file, content, market.get("currency"))
        elif flag == "model" and not is_json(file, content):
            hints = {"currency": market.get("currency")}
            request[flag] = _part(self._imported(flag, file, content, hints), flag)
        elif is_json(file, content):
            request[flag] = _part(self._parsed(flag, content), flag)
        else:
            raise InputError("", "This is not JSON. Give a table as --quotes or as --curves.")

    def _document(self, flag: str, file: str, content: bytes) -> object:
        """The file's own JSON, which may be an import's answer; or else its import's answer."""
        if is_json(file, content):
            return self._noted(self._parsed(flag, content), file)
        return self._imported(flag, file, content, {})

    def _parsed(self, flag: str, content: bytes) -> object:
        if self._given(flag):
            raise InputError("", "This JSON needs no import, so --set would have no effect on it.")
        return parse_json(content)

    def _imported(
        self, flag: str, file: str, content: bytes, hints: dict[str, Any], **defaults: str
    ) -> object:
        """An import's answer. A hint is an option that is given only if a refusal asks for it."""
        from app.schemas.imports.csa import CsaImported

        importer, given = _importer(flag), defaults | self._given(flag)
        try:
            answer = importer.run(content, given, self.pricer.settings)
        except InputError as error:
            asked = error.errors[0][0]
            if asked in given or not isinstance(hints.get(asked), str):
                raise
            return self._imported(flag, file, content, hints, **defaults, **{asked: hints[asked]})
        if isinstance(answer, CsaImported) and answer.read_as.columns[1:] and "column" not in given:
            # A sheet with both CSAs must never give one of them for both sides.
            return self._imported(flag, file, content, hints, **defaults, column=flag)
        return self._noted(parse_json(answer.as_json()), file)

    def _given(self, flag: str) -> dict[str, str]:
        return dict(getattr(self.options, "part_options", {}).get(flag, {}))

    def _noted(self, document: object, file: str) -> object:
        """Shows its warnings, but for the count of trades not imported: each is listed instead."""
        found = _notes_in(document).warnings
        self._warn([each for each in found if each.code != Code.TRADES_NOT_IMPORTED], file)
        return document

    def _built_market(self, file: str, content: bytes) -> object:
        quotes = json.dumps(self._document("quotes", file, content)).encode()
        built = JOBS["market"].run(quotes, self.pricer).answer
        return _part(self._noted(parse_json(built.as_json()), file), "market")

    def _trades(self, file: str, content: bytes) -> tuple[list[object], list[dict[str, str]]]:
        """The trades, and those that are skipped."""
        document = self._document("trades", file, content)
        trades, missing = _part(document, "trades"), _notes_in(document).not_imported
        if not isinstance(trades, list):
            raise InputError("", 'Expected a list of trades, or an object with one in "trades".')
        if not missing:
            return trades, []
        count = f"{len(missing):,} of {len(missing) + len(trades):,} trades"
        reasons = (
            f"Not imported, {quote(each.id)}: {each.reason or _NO_REASON}" for each in missing
        )
        self.notes += warnings.first_of(reasons, "`ctd import trades` lists them all.")
        if not trades:
            raise InputError("", "No trade could be imported.")
        if not getattr(self.options, "skip_not_imported", False):
            mend = "Mend them, or add --skip-not-imported to value the rest."
            raise InputError("", f"{count} could not be imported, so nothing is valued. {mend}")
        return trades, [each.model_dump() for each in missing]

    def _set_trades(
        self, request: dict[str, Any], trades: list[object], skipped: list[dict[str, str]]
    ) -> None:
        """A batch's items all get them: several proposals for one book."""
        command = self.options.command
        items = _items(request) if command == "batch" else [request]
        if command == "batch" and any("csa" in item for item in items):
            raise InputError("", "This is a batch of curves, which takes no trades.")
        for item in items:
            item["trades"] = trades
            item.pop("not_imported", None)  # it was of the trades that these replace
        said = caveats(trades_left_out([each["id"] for each in skipped], len(trades)))
        self._warn(said)
        if command in _LISTING_OMISSIONS:
            request["not_imported"] = skipped
        else:
            self.for_answer += said

    def _csa(self, side: str, file: str, content: bytes, currency: object) -> object:
        """From a CSA's JSON, a request that has it, or an import's answer; or by importing.

        Args:
            currency: The market's, which a CSA's amounts must be in.
        """
        document = parse_json(content) if is_json(file, content) else None
        if isinstance(document, dict) and document.keys() & {side, "csa", *CsaInput.model_fields}:
            document = self._parsed(side, content)
        else:
            defaults = {"currency": currency} if isinstance(currency, str) else {}
            document = self._imported(side, file, content, {"column": side}, **defaults)
        if isinstance(document, dict) and "to_confirm" in document:
            points = _notes_in(document).to_confirm
            if unsettled := [("", point.message) for point in points if point.required]:
                how = f"Give options as --set {side}.OPTION=VALUE, or to `ctd import csa`."
                raise InputError.of([*unsettled, ("", how)])
            _check_currency(document.get("currency"), currency)
            self.notes += [f"To confirm: {file}: {point.message}" for point in points]
        return _part(_part(document, side), "csa")

    def _warn(self, found: Iterable[Caveat], source: str = "") -> None:
        self.notes += [warnings.line(warning, source) for warning in found]


def has_trades(batch: object) -> bool:
    return any("trades" in item for item in _items(batch))


def _items(batch: object) -> list[dict[str, Any]]:
    items = batch.get("items") if isinstance(batch, dict) else None
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _part(document: object, name: str) -> object:
    """A file may hold the part alone, or a request or an answer that has it."""
    return document.get(name, document) if isinstance(document, dict) else document


def _notes_in(document: object) -> "ImportNotes":
    from app.commands.import_notes import ImportNotes

    return validate(document, ImportNotes) if isinstance(document, dict) else ImportNotes()


def _importer(flag: str) -> "Importer":
    from app.imports.catalogue import IMPORTERS

    return IMPORTERS[_KINDS[flag]]


def _in_place_of(replaced: dict[str, Any], market: object) -> object:
    """A file's market for the request's own, which must be in the same currency.

    Past rates are in no file of curves, and few of quotes, so the request's own stay.
    """
    if not isinstance(market, dict):
        return market
    old, new = replaced.get("currency"), market.get("currency")
    if _differ(old, new):
        raise InputError(
            "",
            f"Its market is in {quote(new)}, and the request's is in {quote(old)}. Amounts that "
            f"name no currency would become {quote(new)}. If that is meant, remove the request's "
            "market.",
        )
    kept = {name: replaced[name] for name in ("fixings", "missing_fixings") if name in replaced}
    both = kept.get("fixings"), market.get("fixings", {})
    if isinstance(both[0], dict) and isinstance(both[1], dict):
        return kept | market | {"fixings": both[0] | both[1]}
    return kept | market


def _differ(first: object, second: object) -> bool:
    """Whether both currencies are stated, and are not one."""
    return bool(first and second) and fold(str(first)) != fold(str(second))


def _check_currency(of_amounts: object, of_market: object) -> None:
    """A request's CSA states no currency, so this is the last place where a clash can be seen."""
    if _differ(of_amounts, of_market):
        raise InputError(
            "",
            f"Its amounts are in {quote(of_amounts)}, and the market is in {quote(of_market)}. "
            "Import it in the market's currency.",
        )


@contextmanager
def _naming(flag: str, file: str) -> Iterator[None]:
    """Has a refusal say which file it is about, and how to give an option that it asks for."""
    try:
        yield
    except REFUSALS as error:
        problem = problem_of(error)
        errors = [(f"--{flag} {file}", text) for text in problem.detail.splitlines()]
        known = _importer(flag).options.model_fields if flag in _KINDS else {}
        if asked := next((each.field for each in problem.errors if each.field in known), None):
            errors.append(("", f"Give such an option as --set {flag}.{asked}=VALUE."))
        raise InputError.of(errors) from None
