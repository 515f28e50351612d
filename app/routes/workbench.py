"""The workbench: a static page that uses the public API alone."""

from importlib.metadata import distribution
from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse

from app.routes.static import PageFiles

_FOLDER = files("app") / "workbench"
# plotly styles its charts inline. Scripts and connections stay limited to this service.
_POLICY = "default-src 'self'; img-src 'self' blob: data:; style-src 'self' 'unsafe-inline'"
_HEADERS = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}


def install(app: FastAPI) -> None:
    def page() -> HTMLResponse:
        return HTMLResponse((_FOLDER / "index.html").read_bytes(), headers=_HEADERS)

    # The package is found and not imported, since only its script is wanted.
    charts = PageFiles(directory=str(distribution("plotly").locate_file("plotly/package_data")))

    async def plotly(http: Request) -> Response:
        return await charts.get_response("plotly.min.js", http.scope)

    app.add_api_route("/", page, include_in_schema=False)
    app.add_api_route("/workbench/plotly.min.js", plotly, include_in_schema=False)
    app.mount("/workbench", PageFiles(directory=str(_FOLDER)))
