"""The application factory."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI

from app import RELEASE
from app.jobs.warmup import get_ready
from app.routes import (
    amendments,
    collateral,
    curves,
    docs,
    health,
    imports,
    market_data,
    problems,
    workbench,
)
from app.routes.edge import Edge
from app.routes.posting import Desk
from app.runtime.settings import Settings

_DESCRIPTION = """
Values the cheapest-to-deliver option in a Credit Support Annex (CSA).

Rates and volatilities are decimals; only fields that end in `_bp` are basis points. A time is a
number of years (ACT/365F), an ISO date or a tenor such as `6M`. Values are seen from our side:
positive means that we receive. Every example runs as it is. If the service has keys, enter one
under Authorize.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    """With no settings given, those of the environment."""
    settings = settings or Settings.from_environment()
    app = FastAPI(
        title="collateral-choice",
        version=RELEASE,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.desk = Desk(settings)
    for resource in (curves, amendments, collateral, market_data, imports, health):
        app.include_router(resource.router)
    problems.install(app)
    docs.install(app)
    workbench.install(app)
    app.add_middleware(Edge, prefix=settings.root_path, admission=app.state.desk.admission)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.warming = asyncio.create_task(get_ready(app.state.desk.threads))
    yield
    app.state.warming.cancel()
    await asyncio.wait([app.state.warming])
    app.state.desk.pricer.helpers.close()
