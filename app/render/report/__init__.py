"""An amendment as one printable page that needs nothing else."""

from functools import partial
from typing import Any

import jinja2

from app import RELEASE
from app.render import charts
from app.render.report import advice, drivers, market, method, risk, splits, terms, trades
from app.render.report.attachment import RequestFile, pictures
from app.render.report.caveats import in_plain_words
from app.render.report.markup import Cell, Node, name, places_for
from app.render.report.omissions import Omissions, reasons
from app.render.report.parameters import Parameters
from app.render.report.sides import Sides
from app.schemas.amendments import AmendmentResponse
from app.schemas.answers import Answer, Problem
from app.schemas.exhibits import InternalExhibit, ReportExhibit

# A compensation below this share of the trades' value gets no decimal places on its own account.
_NEGLIGIBLE = 1e-4

_PAGES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, ""), autoescape=True, undefined=jinja2.StrictUndefined,
    trim_blocks=True, lstrip_blocks=True,
)  # fmt: skip


def report(answer: AmendmentResponse, exhibit: ReportExhibit) -> bytes:
    page = _Page(answer, exhibit)
    parts = page.summary() | page.analysis() | page.appendix()
    internal = exhibit.internal and page.internal(exhibit.internal)
    return _PAGES.get_template("report.html").render(parts, internal=internal).encode()


class _Page:
    """What the templates show, part by part. A document that was refused is a false node."""

    def __init__(self, answer: AmendmentResponse, exhibit: ReportExhibit) -> None:
        value = max(abs(answer.pv_before), abs(answer.pv_after))
        self.places = places_for(max(abs(answer.compensation), _NEGLIGIBLE * value))
        self.exhibit, self.request = exhibit, Node(exhibit.request, "/request")
        self.answer = self._document(answer, "/amendment")
        self.range = self._document(exhibit.range, "/range")
        self.explanation = self._document(exhibit.explanation, "/amendment/explanation")
        self.sides = Sides.of(self.request)
        self.parameters = Parameters(self.request["model"], exhibit.outright, self.range)
        self.factors = {key.name: text for key, text in self.parameters.subjects.items()}

    def _document(self, part: Answer, path: str) -> Node:
        return Node(None if isinstance(part, Problem) else part, path, self.places)

    def summary(self) -> dict[str, Any]:
        documents = (self.answer, self.range, self.explanation)
        warnings = [warning.value for document in documents for warning in document["warnings"]]
        curves = {key: name(key) for key, _ in self.request["market"]["curves"].items()}
        return {
            "request": self.request,
            "answer": self.answer,
            "range": self.range,
            "sides": self.sides,
            "changes": terms.changes(self.request, self.sides),
            "caveats": in_plain_words(warnings, self.factors | curves),
            "omitted": Omissions.of(self.request),
            "release": RELEASE,
        }

    def analysis(self) -> dict[str, Any]:
        answer, exhibit, party = self.answer, self.exhibit, self.sides.first
        curves = partial(
            charts.both_curves,
            estimates=exhibit.estimates,
            base=exhibit.base,
            longest=exhibit.horizon,
        )
        exposure = partial(charts.exposure, answer=answer.value, party=party)
        bars = partial(
            drivers.chart, found=self.range.value, parameters=self.parameters, party=party
        )
        return {
            "explanation": self.explanation,
            "by_term": self.explanation and splits.by_term(self.explanation, answer, self.sides),
            "curves_chart": exhibit.estimates and exhibit.horizon and pictures(curves),
            "drivers": self.parameters.effects(),
            "drivers_chart": self.parameters.drivers and pictures(bars),
            "exposure": answer["exposure"] and splits.exposure(answer["exposure"]),
            "exposure_chart": answer["exposure"] and pictures(exposure),
            "by_maturity": splits.by_maturity(answer),
            "maturity_chart": pictures(
                partial(charts.by_maturity, answer=answer.value, party=party)
            ),
            "by_currency": splits.by_currency(answer),
            "by_trade": splits.by_trade(answer),
        }

    def appendix(self) -> dict[str, Any]:
        given, book = self.request["market"], self.request["trades"]
        curves, of_curves = market.curves(given)
        fixings, periods = market.fixings(given), self.parameters.periods()
        points = sum(series.length.value for series in (*of_curves, *fixings, *periods))
        listed = trades.are_listed(book)
        return {
            "file": RequestFile.of(self.request.value),
            "settings": [method.basis(self.request), method.applied(self.answer)],
            "csas": terms.in_full(self.request, self.sides),
            "curves": curves,
            "fx_rates": market.fx_rates(given),
            "market_series": [*of_curves, *fixings],
            "most_points_open": market.MOST_POINTS_OPEN,
            "long_series_fit": points <= market.MOST_POINTS,
            "factors": self.parameters.factors(),
            "periods": periods,
            "correlations": self.parameters.correlations(),
            "extremes": self.parameters.extremes(self.range, self.sides),
            "trades": trades.tables(book, self.answer, self.sides) if listed else None,
            "trade_count": book.derived(len(book.value), f"count{book.path}"),
            "most_trades": f"{trades.MOST_TRADES:,}",
            "most_rows": f"{trades.MOST_ROWS:,}",
        }

    def internal(self, exhibit: InternalExhibit) -> dict[str, Any]:
        found = self._document(exhibit.risk, "/risk")
        parts = {
            "The range": self.exhibit.range,
            "The split by term": self.exhibit.explanation,
            "Risk": exhibit.risk,
        }
        points: list[Cell] = [
            *advice.on_the_figure(self.answer, self.range, self.parameters, self.sides),
            *advice.on_the_terms(self.explanation, self.sides),
        ]
        return {
            "advice": points,
            "before_sending": list(advice.before_sending(self.request, exhibit.withheld)),
            "omitted": list(reasons(exhibit.omitted)),
            "refused": {
                part: why.detail for part, why in parts.items() if isinstance(why, Problem)
            },
            "risk": risk.tables(found, self.factors) if found else None,
        }
