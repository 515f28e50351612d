"""How a POST route runs its job.

FastAPI would parse and validate a body on the event loop, where a large one stalls every other
request. So a route takes the bytes, and a worker thread does the rest.
"""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import partial

from cachetools import LRUCache
from fastapi import Request, Response
from starlette.requests import ClientDisconnect

from app import replies
from app.imports.catalogue import IMPORTERS
from app.jobs.pricer import Pricer
from app.problems import BodyTimeoutError, BodyTooLargeError, ClientGoneError, MalformedBodyError
from app.render.formats import Rendered
from app.runtime import cancellation, compression, keys
from app.runtime.admission import Admission
from app.runtime.settings import Settings
from app.schemas.formats import FORMATS, MEDIA_TYPES, Presentation
from app.schemas.reading import validate

# A body this small is read before it has a place in the queue, in case its reply is at hand.
_SMALL_BODY = 256 * 1024
_WORTH_WATCHING = 0.01  # seconds
_PLAIN = Presentation()


def _response(reply: Rendered) -> Response:
    headers = {} if reply.cached is None else {"X-Cache": "hit" if reply.cached else "miss"}
    if reply.warnings:
        headers["X-Warnings"] = ", ".join(reply.warnings)
    if reply.media_type == MEDIA_TYPES["xlsx"]:  # a browser can only save it, and needs a name
        headers["Content-Disposition"] = 'attachment; filename="collateral-choice.xlsx"'
    return Response(reply.content, 200, headers, reply.media_type)


async def _await_departure(http: Request, abandoned: threading.Event) -> None:
    """Set `abandoned` when the client goes. The body must have been read."""
    while (await http.receive())["type"] != "http.disconnect":
        pass
    abandoned.set()


class Desk:
    """What one worker's POST routes share."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.pricer = Pricer(settings)
        self.threads = ThreadPoolExecutor(settings.pricing_threads, "pricing")
        # Requests wait here and not in the pool, so a thread gets its next one from the event loop.
        # When the loop falls behind, the threads pause and let it catch up.
        self._turns = asyncio.Semaphore(settings.pricing_threads)
        self.keys = keys.Keys(settings.api_keys)
        self.admission = Admission(settings)
        # Replies to small requests, by their bytes: a repeat is answered without a thread.
        self.replies: LRUCache[tuple[str, bytes], tuple[Rendered, int]] = LRUCache(
            settings.cache_bytes // 4, getsizeof=lambda entry: entry[1]
        )

    async def answer(self, http: Request, task: str, work: Callable[[bytes], Rendered]) -> Response:
        """`task` names the work, so that equal bodies for equal tasks can share a reply."""
        self.keys.check(http.headers.get(keys.HEADER, ""))
        zipped = compression.is_gzip(http.headers.getlist("content-encoding"))
        task += " gzip" * zipped
        declared = http.headers.get("content-length", "")
        size = int(declared) if declared.isdecimal() else None
        if size is not None and size > self.settings.max_body_bytes:
            raise BodyTooLargeError(self.settings.max_body_bytes)
        body = None
        if size is not None and size <= _SMALL_BODY:
            body = await self._receive(http, lambda size: None)
            if known := self.replies.get((task, body)):
                return _response(known[0])

        with self.admission.place() as place:
            body = await self._receive(http, place.hold) if body is None else body
            async with self._turn(http) as abandoned:
                content = await self._unzip(body, place.hold) if zipped else body
                reply = await asyncio.get_running_loop().run_in_executor(
                    self.threads, cancellation.run, abandoned, partial(work, content)
                )
        weight = len(task) + len(body) + len(reply.content) + 500
        if (
            reply.cached is not None
            and len(body) <= _SMALL_BODY
            and 8 * weight <= self.replies.maxsize
        ):
            self.replies[task, body] = reply._replace(cached=True), weight
        return _response(reply)

    @asynccontextmanager
    async def _turn(self, http: Request) -> AsyncIterator[threading.Event]:
        """Wait for a thread, unless the client goes first. The event is set if it goes later."""
        abandoned = threading.Event()
        if self._turns.locked():
            await self._wait_for_turn(http, abandoned)
        else:
            await self._turns.acquire()
        # Most work ends too soon to be worth a task that watches its client.
        watchers: list[asyncio.Task[None]] = []
        watching = asyncio.get_running_loop().call_later(
            _WORTH_WATCHING,
            lambda: watchers.append(asyncio.create_task(_await_departure(http, abandoned))),
        )
        try:
            yield abandoned
        finally:
            abandoned.set()  # a drain that runs out cancels this task, but not its thread
            watching.cancel()
            for watcher in watchers:
                watcher.cancel()
            self._turns.release()

    async def _wait_for_turn(self, http: Request, abandoned: threading.Event) -> None:
        departure = asyncio.create_task(_await_departure(http, abandoned))
        turn = asyncio.create_task(self._turns.acquire())
        try:
            await asyncio.wait([departure, turn], return_when=asyncio.FIRST_COMPLETED)
            if departure.done():
                raise ClientGoneError
        except BaseException:
            if not turn.cancel() and not turn.cancelled():
                self._turns.release()
            raise
        finally:
            departure.cancel()

    async def _unzip(self, body: bytes, hold: Callable[[int], None]) -> bytes:
        """On a thread, but a piece at a time, since only the event loop may hold bytes."""
        loop, pieces = asyncio.get_running_loop(), []
        source = compression.unzip(body, self.settings.max_body_bytes)
        while piece := await loop.run_in_executor(self.threads, next, source, b""):
            hold(len(piece))
            pieces.append(piece)
        return await loop.run_in_executor(self.threads, b"".join, pieces)

    async def _receive(self, http: Request, hold: Callable[[int], None]) -> bytes:
        chunks, size = [], 0
        try:
            async with asyncio.timeout(self.settings.body_seconds):
                async for chunk in http.stream():
                    size += len(chunk)
                    if size > self.settings.max_body_bytes:
                        raise BodyTooLargeError(self.settings.max_body_bytes)
                    hold(len(chunk))
                    chunks.append(chunk)
        except ClientDisconnect:
            raise MalformedBodyError("The connection closed before the body ended.") from None
        except TimeoutError:
            raise BodyTimeoutError(
                f"The body took over {self.settings.body_seconds:g} seconds."
            ) from None
        return b"".join(chunks)


async def run(http: Request, job: str) -> Response:
    """Run one of the catalogue's jobs, and answer in the format that the query asks for."""
    desk: Desk = http.app.state.desk
    query = http.scope["query_string"]

    def work(body: bytes) -> Rendered:
        asked = {
            name: text
            for name, text in (http.query_params.items() if query else ())
            if name in Presentation.model_fields
        }
        look = validate(asked, Presentation) if asked else _PLAIN
        return replies.reply(
            job, body, desk.pricer, look.choose(FORMATS.get(job, ("json",))), look.width
        )

    return await desk.answer(http, f"{job} {query!r}", work)


async def run_importer(http: Request, kind: str) -> Response:
    """Read the body as a file of one of the kinds in IMPORTERS, with options from the query."""
    desk: Desk = http.app.state.desk
    query = http.query_params
    options = {name: ",".join(query.getlist(name)) for name in query if query[name]}

    def work(body: bytes) -> Rendered:
        answer = IMPORTERS[kind].run(body, options, desk.settings)
        return Rendered(answer.as_json(), "application/json")

    return await desk.answer(http, "import", work)
