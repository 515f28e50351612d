"""From a request's bytes to a reply's: read it, run its job, and render the answer."""

from collections.abc import Callable
from typing import Any

from app.jobs.amendments import write_amendment
from app.jobs.catalogue import JOBS
from app.jobs.ore_quotes import price_for_ore
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.jobs.report import prepare_report
from app.render.formats import Rendered, present
from app.runtime import collector
from app.schemas.formats import Format

# Where a format has work of its own.
_BY_FORMAT: dict[tuple[str, Format], Callable[[Any, Pricer], Outcome[Any]]] = {
    ("amendment", "html"): prepare_report,
    ("amendment", "json"): write_amendment,
    ("curve", "ore"): price_for_ore,
}


def reply(job: str, body: bytes, pricer: Pricer, form: Format, width: int) -> Rendered:
    """`form` must be one that `schemas.formats` offers for the job."""
    with collector.paused_for(body):
        return _reply(job, body, pricer, form, width)


def run_job(job: str, body: bytes, pricer: Pricer, form: Format) -> Outcome[Any]:
    """The answer before it is rendered, with all that `form` will need."""
    work = _BY_FORMAT.get((job, form)) or JOBS[job].work
    return work(pricer.markets.read(body, JOBS[job].request), pricer)


def _reply(job: str, body: bytes, pricer: Pricer, form: Format, width: int) -> Rendered:
    """All but the bytes are freed when this returns, so the collector never has to walk them."""
    outcome = run_job(job, body, pricer, form)
    return present(outcome.answer, outcome.exhibit, form, width)._replace(cached=outcome.cached)
