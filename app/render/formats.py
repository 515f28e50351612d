"""A job's answer in the format asked for."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from app.jobs import amendments
from app.jobs.amending import Amended
from app.jobs.catalogue import JOBS
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.render import text
from app.render.tables import tabulate
from app.schemas.formats import MEDIA_TYPES, Format
from app.schemas.reading import read

if TYPE_CHECKING:
    from app.render.canvas import Canvas


class Rendered(NamedTuple):
    """`warnings` are the answer's codes, for the formats that have no room for them."""

    content: bytes
    media_type: str
    cached: bool | None = None
    warnings: tuple[str, ...] = ()


def render(job: str, body: bytes, pricer: Pricer, form: Format, width: int) -> Rendered:
    """`form` must be one that `schemas.formats` offers for the job."""
    request: Any = read(body, JOBS[job].request)
    if form == "html":
        from app.render.report import report

        amended = Amended.of(request.scene(), request, pricer)
        page = report(request, amended, amendments.answer(amended, include_flows=False), pricer)
        return Rendered(page, MEDIA_TYPES[form], amended.cached)
    outcome: Outcome[Any] = JOBS[job].work(request, pricer)
    if form == "png" or form == "svg":
        from app.render.canvas import draw

        content = draw(_chart(job, request, outcome.answer, pricer), form, width)
    else:
        content = write(outcome.answer, form)
    codes = () if form == "json" else tuple(dict.fromkeys(w.code for w in outcome.answer.warnings))
    return Rendered(content, MEDIA_TYPES[form], outcome.cached, codes)


def write(answer: Any, form: Format) -> bytes:
    """Any answer, as JSON, CSV or a table of text."""
    if form == "json":
        return bytes(answer.as_json())
    table = tabulate(answer)
    return text.as_csv(table) if form == "csv" else text.as_text(table, answer.warnings)


def _chart(job: str, request: Any, answer: Any, pricer: Pricer) -> Callable[["Canvas"], None]:
    from app.render import charts

    if job == "curve":
        scene, longest = request.scene(), max(answer.times)
        rates = scene.rates(scene.csa(request.csa, "csa"))
        estimate = pricer.curves([rates], longest, request.engine.options())[0].estimate
        return partial(
            charts.curve,
            rates=rates,
            base=scene.market.base_curve,
            estimate=estimate,
            longest=longest,
        )
    if job == "no-substitution":
        return partial(charts.posting, answer=answer, currency=request.market.currency)
    return partial(charts.comparison if job == "compare" else charts.amendment, answer=answer)
