"""The workbench: a static page that uses the public API alone."""

from importlib.resources import files

from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

_FOLDER = files("app") / "workbench"
_POLICY = {"Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data:"}


def install(app: FastAPI) -> None:
    def page() -> HTMLResponse:
        return HTMLResponse((_FOLDER / "index.html").read_bytes(), headers=_POLICY)

    app.add_api_route("/", page, include_in_schema=False)
    app.mount("/workbench", StaticFiles(directory=str(_FOLDER)))
