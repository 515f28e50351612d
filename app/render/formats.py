"""A finished answer in the format asked for. Most renderers are imported on first use."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from app.render import ore, text
from app.render.table import Table, curve_table
from app.schemas.curves import CurveResponse
from app.schemas.exhibits import (
    CurveExhibit,
    Exhibit,
    MarketExhibit,
    OreExhibit,
    PlanExhibit,
    ReportExhibit,
)
from app.schemas.formats import MEDIA_TYPES, Format

if TYPE_CHECKING:
    from app.render.canvas import Canvas


class Rendered(NamedTuple):
    """`warnings` are the answer's codes, for the formats that have no room for them."""

    content: bytes
    media_type: str
    cached: bool | None = None
    warnings: tuple[str, ...] = ()


def present(answer: Any, exhibit: Exhibit | None, form: Format, width: int) -> Rendered:
    """A finished answer. `exhibit` is what its job gave for a chart or a report."""
    if isinstance(exhibit, ReportExhibit):
        from app.render.report import report

        return Rendered(report(answer, exhibit), MEDIA_TYPES["html"])
    if form == "png" or form == "svg":
        from app.render.canvas import draw

        content = draw(_chart(answer, exhibit), form, width)
    elif form == "xlsx":
        from app.render.sheets import sheets_of
        from app.render.workbook import as_workbook

        content = as_workbook(sheets_of(answer))
    elif isinstance(exhibit, OreExhibit):
        content = ore.discount_quotes(answer, exhibit)
    else:
        content = write(answer, form)
    codes = () if form == "json" else tuple(dict.fromkeys(w.code for w in answer.warnings))
    return Rendered(content, MEDIA_TYPES[form], warnings=codes)


def render(job: str, body: bytes, pricer: Any, form: Format, width: int) -> Rendered:
    """`app.replies.reply`, under the name that release 0.1 gave it."""
    from app.replies import reply

    return reply(job, body, pricer, form, width)


def write(answer: Any, form: Format) -> bytes:
    """Any answer, as JSON, CSV or a table of text."""
    if form == "json":
        return bytes(answer.as_json())
    table = _table(answer)
    return text.as_csv(table) if form == "csv" else text.as_text(table, answer.warnings)


def _table(answer: Any) -> Table:
    if isinstance(answer, CurveResponse):  # which needs none of the schemas below
        return curve_table(answer)
    from app.render import implied, imported, ranges
    from app.render.explanation import explanation_table
    from app.render.tables import tabulate
    from app.schemas.amendments import AmendmentResponse
    from app.schemas.implied import ImpliedResponse
    from app.schemas.imports import Imported
    from app.schemas.ranges import RangeResponse

    if isinstance(answer, Imported):
        return imported.tabulate(answer)
    if isinstance(answer, RangeResponse):
        return ranges.range_table(answer)
    if isinstance(answer, ImpliedResponse):
        return implied.implied_table(answer)
    if isinstance(answer, AmendmentResponse) and answer.explanation:
        return explanation_table(answer, answer.explanation)
    return tabulate(answer)


def _chart(answer: Any, exhibit: Exhibit | None) -> Callable[["Canvas"], None]:
    from app.render import charts, tornado
    from app.schemas.compare import CompareResponse
    from app.schemas.ranges import RangeResponse

    if isinstance(answer, RangeResponse):
        return partial(tornado.tornado, answer=answer)
    if isinstance(exhibit, CurveExhibit):
        return partial(charts.curve, exhibit=exhibit)
    if isinstance(exhibit, MarketExhibit):
        return partial(charts.market, exhibit=exhibit)
    if isinstance(exhibit, PlanExhibit):
        return partial(charts.posting, answer=answer, currency=exhibit.currency)
    compared = isinstance(answer, CompareResponse)
    return partial(charts.comparison if compared else charts.amendment, answer=answer)
