"""Request bodies in gzip (RFC 1952)."""

import zlib
from collections.abc import Iterable, Iterator

from app.problems import BodyTooLargeError, MalformedBodyError, UnsupportedEncodingError, quote

_GZIP = 16 + zlib.MAX_WBITS
# Deflate expands by at most about 1,000 times, so one step gives at most 4 MiB.
_STEP = 4096
_PIECE = 2**20
# Empty members add nothing to the size, so the size alone would not bound the work.
_MOST_MEMBERS = 10_000


def is_gzip(content_encodings: Iterable[str]) -> bool:
    """From the request's Content-Encoding headers. Any coding but gzip or none is refused."""
    given = ", ".join(content_encodings)
    codings = [name for name in given.lower().replace(",", " ").split() if name != "identity"]
    if codings not in ([], ["gzip"], ["x-gzip"]):
        raise UnsupportedEncodingError(
            f"Content-Encoding {quote(given)} is not supported. Send the body as gzip, or as it is."
        )
    return bool(codings)


def unzip(body: bytes, limit: int) -> Iterator[bytes]:
    """The content in pieces of a few MiB, none empty, up to `limit` bytes in all."""
    piece, size = bytearray(), 0
    for part in _inflate(body):
        size += len(part)
        if size > limit:
            raise BodyTooLargeError(limit, "Unzipped, the body")
        piece += part
        if len(piece) >= _PIECE:
            yield bytes(piece)
            piece.clear()
    if piece:
        yield bytes(piece)


def _inflate(body: bytes) -> Iterator[bytes]:
    position = 0
    for _ in range(_MOST_MEMBERS):
        member = zlib.decompressobj(_GZIP)
        while not member.eof:
            if not (step := body[position : position + _STEP]):
                raise MalformedBodyError("The gzip body ends early. Send all of it.")
            try:
                yield member.decompress(step)
            except zlib.error:
                raise MalformedBodyError(
                    "The body is not valid gzip, though Content-Encoding says that it is."
                ) from None
            position += len(step) - len(member.unused_data)
        if position == len(body):
            return
    raise MalformedBodyError(f"The body has over {_MOST_MEMBERS:,} gzip members. Zip it as one.")
