"""The workbench: a static page that uses the public API alone."""

from importlib.resources import files

from fastapi import FastAPI
from fastapi.responses import HTMLResponse

from app.routes.static import PageFiles

_FOLDER = files("app") / "workbench"
_POLICY = {"Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data:"}


def install(app: FastAPI) -> None:
    def page() -> HTMLResponse:
        return HTMLResponse((_FOLDER / "index.html").read_bytes(), headers=_POLICY)

    app.add_api_route("/", page, include_in_schema=False)
    app.mount("/workbench", PageFiles(directory=str(_FOLDER)))
