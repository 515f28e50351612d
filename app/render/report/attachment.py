"""What a report carries inside itself: its charts, and its request as a file."""

import base64
import gzip
import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from pydantic_core import to_json

from app.render import canvas

_WIDE, _NARROW = 760, 360
# A request of more bytes than this is compressed.
LARGEST_PLAIN = 1_000_000


class RequestFile(NamedTuple):
    """`digest` is the SHA-256 of the JSON, before any compression."""

    name: str
    url: str
    digest: str

    @classmethod
    def of(cls, request: Any) -> Self:
        content = to_json(request)
        if len(content) <= LARGEST_PLAIN:
            content = to_json(request, indent=1)
        digest = hashlib.sha256(content).hexdigest()
        if len(content) <= LARGEST_PLAIN:
            return cls("request.json", _data_url("application/json", content), digest)
        packed = gzip.compress(content, compresslevel=6, mtime=0)
        return cls("request.json.gz", _data_url("application/gzip", packed), digest)


def pictures(chart: Callable[[canvas.Canvas], None]) -> list[str]:
    """The chart for a wide and for a narrow page, as data URLs."""

    def with_text(page: canvas.Canvas) -> None:
        page.keeps_text = True
        chart(page)

    drawn = (canvas.draw(with_text, "svg", width) for width in (_WIDE, _NARROW))
    return [_data_url("image/svg+xml", svg) for svg in drawn]


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
