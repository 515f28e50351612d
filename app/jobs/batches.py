"""Batches: many curves or amendments on one market and model, over every core."""

import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import takewhile
from typing import Any, NamedTuple, TypeVar

from app.checks.codes import Code
from app.jobs.batch_costs import estimate_seconds
from app.jobs.curves import answer_curve, resolve_curve
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.runtime import cancellation
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from app.schemas.amendments import AmendmentItem
from app.schemas.answers import Written, caveats
from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest
from app.schemas.curves import CurveItem
from app.schemas.reading import validate
from app.schemas.scene import Scene, SceneInput

_CHUNK = 20
# A chunk holds all its items' rates at once, so on a market of many pillars it has fewer items.
_MOST_FORWARDS = 200_000
# Below this much work, a helper would not have started before the batch ends.
_WORTH_SHARING = 2.0
# What `auto` will need is not known beforehand, so a batch is also stopped by its CPU time.
_OVERRUN = 2.0
_OUT_OF_TIME = "The batch passed its budget of {:g} core-seconds. Send this item in another batch."

_Value = TypeVar("_Value")

# By place, the items that this process has validated and not yet priced.
_Read = dict[int, CurveItem | AmendmentItem]


@dataclass(frozen=True)
class _Chunk:
    """Items, and the CPU seconds after which no more of them are started.

    `scene` is pickled by this process for its own helpers, and never comes from outside.
    """

    schema: type[CurveItem | AmendmentItem]
    scene: bytes
    start: int
    items: list[Any]
    allowance: float = 0.0


class _Priced(NamedTuple):
    """The JSON of a chunk's first items, each with whether it is an answer, and their CPU time."""

    answers: list[tuple[bytes, bool]]
    seconds: float


def price_batch(
    request: CurveBatchRequest | AmendmentBatchRequest, pricer: Pricer,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Outcome[Written]:  # fmt: skip
    scene, items = request.scene(), request.items
    schema = CurveItem if isinstance(request, CurveBatchRequest) else AmendmentItem
    read: _Read = {}
    seconds = estimate_seconds(scene, _reading(items, schema, read), pricer)
    pricer.afford(seconds, "items", "Send fewer items, or cheaper ones, at a time.")

    packed = pickle.dumps(
        (SceneInput.model_construct(market=request.market, model=request.model), pricer.settings)
    )
    forwards = sum(len(curve.knots) for curve in scene.market.curves.values())
    most = min(_CHUNK, _MOST_FORWARDS // forwards)
    size = max(1, min(most, int(0.1 * len(items) / max(seconds, 1e-9))))
    chunks = [_Chunk(schema, packed, k, items[k : k + size]) for k in range(0, len(items), size)]

    results: list[bytes] = [b""] * len(items)
    done = refused = 0
    here = partial(_price_chunk, scene, pricer, read)
    for start, answers in _within_budget(chunks, here, pricer, seconds > _WORTH_SHARING):
        results[start : start + len(answers)] = [answer for answer, _ in answers]
        done, refused = done + len(answers), refused + sum(not priced for _, priced in answers)
        progress(done, len(items))
    notice = Code.ITEMS_REFUSED.notice(f"{refused:,} of {len(items):,} results are problems.")
    warnings = caveats([notice] if refused else [])
    parts = b",".join(warning.as_json() for warning in warnings), b",".join(results)
    return Outcome(Written(b'{"warnings":[%b],"results":[%b]}' % parts, warnings))


def _within_budget(
    chunks: list[_Chunk], here: Callable[[_Chunk], _Priced], pricer: Pricer, worth_sharing: bool
) -> Iterator[tuple[int, list[tuple[bytes, bool]]]]:
    """Runs of results by their first index: priced while CPU time is left, and then refused.

    Processes cannot see what the others spend. So each chunk that may be under way gets an equal
    part of what is left, and the items that it does not reach wait for the next round.
    """
    helpers, budget = pricer.helpers, pricer.settings.work_budget_seconds
    left, shared = _OVERRUN * budget, worth_sharing and helpers.count > 0
    while chunks and left > 0:
        at_once = min(len(chunks), 1 + 2 * helpers.count) if shared else 1
        tasks = [replace(chunk, allowance=left / at_once) for chunk in chunks]
        if shared:
            rehearsal = replace(tasks[0], items=tasks[0].items[:1])
            finished = helpers.share(tasks, here, _price_in_helper, rehearsal)
        else:  # lazily, so each chunk is allowed what those before it have left
            finished = ((k, here(replace(task, allowance=left))) for k, task in enumerate(tasks))
        waiting = dict(enumerate(tasks))
        with closing(finished):
            for place, (answers, seconds) in finished:
                cancellation.checkpoint()
                task, left = waiting.pop(place), left - seconds
                if rest := task.items[len(answers) :]:
                    waiting[place] = replace(task, start=task.start + len(answers), items=rest)
                yield task.start, answers
                if left <= 0:
                    break
        chunks = [waiting[place] for place in sorted(waiting)]
    late = InputError("", _OUT_OF_TIME.format(budget))
    for chunk in chunks:
        yield chunk.start, [_refusal(k, late) for k, _ in enumerate(chunk.items, chunk.start)]


def _price_chunk(scene: Scene, pricer: Pricer, read: _Read, chunk: _Chunk) -> _Priced:
    """All of a chunk's curves take one step before any takes the next. The step's code then stays
    in the processor's caches, which saves a fifth of the time."""
    began, given = time.thread_time(), dict(enumerate(chunk.items, chunk.start))
    results: dict[int, tuple[bytes, bool]] = {}

    def each(step: Callable[[int], _Value], indices: Iterable[int]) -> dict[int, _Value]:
        """By index, what `step` gives. An item that it refuses has that as its result."""
        values = {}
        for index in indices:
            cancellation.checkpoint()
            try:
                values[index] = step(index)
            except REFUSALS as error:
                results[index] = _refusal(index, error)
        return values

    def in_time(indices: Iterable[int]) -> Iterator[int]:
        for index in indices:
            yield index
            if time.thread_time() - began >= chunk.allowance:
                return

    items: dict[int, Any] = each(
        lambda k: read.pop(k, None) or validate(given[k], chunk.schema), given
    )
    if chunk.schema is CurveItem:
        curves = each(lambda k: resolve_curve(scene.afresh(), items[k]), items)
        solved = each(lambda k: curves[k].solve(pricer), in_time(curves))
        notices = each(lambda k: curves[k].notices(), solved)
        written = each(
            lambda k: answer_curve(curves[k], solved[k], notices[k]).answer.as_json(), notices
        )
    else:
        written = each(lambda k: _amend(scene.afresh(), items[k], pricer), in_time(items))
    results |= {index: (content, True) for index, content in written.items()}
    reached = takewhile(results.__contains__, given)
    return _Priced([results[index] for index in reached], time.thread_time() - began)


def _amend(scene: Scene, item: AmendmentItem, pricer: Pricer) -> bytes:
    from app.jobs.amendments import price_amendment_in  # a helper for curves starts without it

    return price_amendment_in(scene, item, pricer).answer.as_json()


def _refusal(index: int, error: Exception) -> tuple[bytes, bool]:
    if isinstance(error, InputError):
        error = InputError.of([(_within(index, field), text) for field, text in error.errors])
    return problem_of(error).as_json(), False


def _within(index: int, field: str) -> str:
    return (
        field if field.startswith(("market.", "model.")) else f"items.{index}.{field}".rstrip(".")
    )


def _price_in_helper(chunk: _Chunk) -> _Priced:
    scene, settings = _unpacked(chunk.scene)
    return _price_chunk(scene, _helpers_pricer(settings), {}, chunk)


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> tuple[Scene, Settings]:
    given, settings = pickle.loads(packed)
    return given.scene(), settings


@lru_cache(maxsize=1)
def _helpers_pricer(settings: Settings) -> Pricer:
    return Pricer(settings.model_copy(update={"cache_bytes": settings.cache_bytes // 8}))


def _reading(
    items: list[Any], schema: type[CurveItem | AmendmentItem], read: _Read
) -> Iterator[CurveItem | AmendmentItem]:
    """The valid items, each also kept in `read`."""
    for place, given in enumerate(items):
        with suppress(InputError):
            read[place] = validate(given, schema)
        if place in read:
            yield read[place]
