"""From a request's bytes to a reply's: read it, run its job, and render the answer."""

from typing import Any

from app.jobs.catalogue import job_for
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.render.formats import Rendered, present
from app.runtime import collector
from app.schemas.formats import Format


def reply(job: str, body: bytes, pricer: Pricer, form: Format, width: int) -> Rendered:
    """`form` must be one that `schemas.formats` offers for the job."""
    with collector.paused_for(body):
        return _reply(job, body, pricer, form, width)


def run_job(job: str, body: bytes, pricer: Pricer, form: Format) -> Outcome[Any]:
    """The answer before it is rendered, with all that `form` will need."""
    chosen = job_for(job, form)
    return chosen.work(pricer.markets.read(body, chosen.request), pricer)


def _reply(job: str, body: bytes, pricer: Pricer, form: Format, width: int) -> Rendered:
    """All but the bytes are freed when this returns, so the collector never has to walk them."""
    outcome = run_job(job, body, pricer, form)
    return present(outcome.answer, outcome.exhibit, form, width)._replace(cached=outcome.cached)
