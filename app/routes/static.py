"""The files behind the pages."""

from pathlib import PurePath

from fastapi import Response
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


class PageFiles(StaticFiles):
    """Starlette asks the system for a file's type. Windows's registry may call a script plain
    text, and a browser then refuses to run it."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if "content-type" in response.headers and (kind := _MEDIA_TYPES.get(PurePath(path).suffix)):
            response.headers["content-type"] = kind
        # A browser asks whether each has changed, so that it never mixes two releases' scripts.
        response.headers["cache-control"] = "no-cache"
        return response
