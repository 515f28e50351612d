"""What the service writes to a connection, write by write."""

import asyncio
from unittest.mock import Mock

import pytest
import uvicorn
from uvicorn.server import ServerState

from app.routes.protocol import Protocol


async def greet(scope, receive, send):
    await receive()
    await send(
        {"type": "http.response.start", "status": 200, "headers": [(b"content-length", b"5")]}
    )
    if scope["path"] != "/unfinished":
        await send({"type": "http.response.body", "body": b"hello"})


async def writes_for(request):
    writes, state = [], ServerState()
    transport = Mock(write=writes.append, writelines=lambda parts: writes.append(b"".join(parts)))
    transport.is_closing.return_value, transport.get_extra_info.return_value = False, None
    protocol = Protocol(uvicorn.Config(greet, log_config=None, ws="none"), state, {})
    protocol.connection_made(transport)
    protocol.data_received(request)
    await asyncio.gather(*state.tasks)
    return [(each[9:12], each.partition(b"\r\n\r\n")[2]) for each in writes]


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (b"GET / HTTP/1.1", [(b"200", b"hello")]),
        (b"HEAD / HTTP/1.1", [(b"200", b"")]),
        (b"GET /unfinished HTTP/1.1", [(b"200", b"")]),
        (b"POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 0", [(b"100", b""), (b"200", b"hello")]),
    ],
)  # fmt: skip
def test_a_replys_headers_go_out_in_one_write_with_its_body(head, expected):
    assert asyncio.run(writes_for(head + b"\r\nHost: a\r\n\r\n")) == expected
