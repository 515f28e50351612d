"""uvicorn's HTTP/1.1, mended for clients that offer another protocol, and for a proxy's retries.

Java's HttpClient and `curl --http2` send `Upgrade: h2c` with an ordinary request, and a server may
ignore the offer (RFC 9110, 7.8). httptools instead ends the request at its headers, and takes the
body for the other protocol. So such a request is parsed again without the offer.
"""

import asyncio
from typing import cast

import httptools
from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from app.routes import problems
from app.runtime.errors import plain_problem

_NOT_HTTP = "The request is not valid HTTP/1.1. HTTP/2 and TLS must end at a proxy."
_CONTINUE = b"HTTP/1.1 100 "


class Protocol(HttpToolsProtocol):
    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        while data:
            try:
                self.parser.feed_data(data)
                return
            except httptools.HttpParserUpgrade as offer:
                if self.parser.get_method() == b"CONNECT":  # which no header makes an upgrade
                    self.send_400_response(_NOT_HTTP)
                    return
                data = self._head_without_offer() + data[offer.args[0] :]
                # The old parser has finished the request, and so perhaps the connection.
                self.parser = httptools.HttpRequestParser(self)
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)  # as uvicorn's
            except httptools.HttpParserError:
                self.send_400_response(_NOT_HTTP)
                return

    def on_headers_complete(self) -> None:
        if not self.parser.should_upgrade():
            super().on_headers_complete()
            if self.parser.get_method() != b"HEAD":
                self.cycle.transport = cast(asyncio.Transport, _WholeReply(self.transport))

    def on_message_complete(self) -> None:
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def send_400_response(self, msg: str) -> None:
        self.logger.warning(msg)
        reply = problems.respond(plain_problem(400, msg), {"Connection": "close"})
        headers = _lines([*self.server_state.default_headers, *reply.raw_headers])
        self.transport.write(STATUS_LINE[400] + headers + reply.body)
        self.transport.close()

    def _head_without_offer(self) -> bytes:
        method, version = self.parser.get_method(), self.parser.get_http_version().encode()
        kept = [header for header in self.headers if header[0] != b"upgrade"]
        return b"%b %b HTTP/%b\r\n%b" % (method, self.url, version, _lines(kept))


class _WholeReply:
    """Holds a reply's headers until its body comes, where uvicorn would write each alone.

    A proxy can send a request to another replica only until it has the headers. So a replica that
    was killed between the two writes would leave its client with half a reply.
    """

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self.is_closing = transport, transport.is_closing
        self._started, self._held = False, b""

    def write(self, data: bytes) -> None:
        if not self._started and not data.startswith(_CONTINUE):
            self._started, self._held = True, data
        elif self._held:
            held, self._held = self._held, b""
            self._transport.writelines([held, data])
        else:
            self._transport.write(data)

    def close(self) -> None:
        if self._held and not self.is_closing():
            self.write(b"")
        self._transport.close()


def _lines(headers: list[tuple[bytes, bytes]]) -> bytes:
    return b"".join(b"%b: %b\r\n" % header for header in headers) + b"\r\n"
