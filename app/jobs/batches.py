"""Batches: many curves or amendments on one market and model, over every core."""

import math
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from app.jobs.amendments import price_amendment_in
from app.jobs.curves import price_curve_in
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, horizon_for
from app.problems import InputError
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from app.schemas.amendments import AmendmentItem
from app.schemas.answers import Written, caveats
from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest
from app.schemas.curves import CurveItem
from app.schemas.reading import validate
from app.schemas.scene import Scene, SceneInput
from app.schemas.trades import SECONDS_A_TRADE
from engines.ctd import methods
from engines.notices import Notice

_CHUNK = 20
_SECONDS_AN_ITEM, _SECONDS_A_TENOR = 1e-3, 3e-6
# Below this much work, a helper would not have started before the batch ends.
_WORTH_SHARING = 2.0
# What `auto` will need is not known beforehand, so a batch is also stopped by the clock.
_OVERRUN = 2.0
_OUT_OF_TIME = "The batch passed its budget of {:g} core-seconds. Send this item in another batch."


@dataclass(frozen=True)
class _Chunk:
    """`scene` is pickled by this process for its own helpers, and never comes from outside."""

    schema: type[CurveItem | AmendmentItem]
    scene: bytes
    start: int
    items: list[Any]
    deadline: float


def price_batch(
    request: CurveBatchRequest | AmendmentBatchRequest, pricer: Pricer,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Outcome[Written]:  # fmt: skip
    scene, items = request.scene(), request.items
    schema = CurveItem if isinstance(request, CurveBatchRequest) else AmendmentItem
    seconds = _estimate(scene, schema, items, pricer)
    pricer.afford(seconds, "items", "Send fewer items, or cheaper ones, at a time.")

    helpers = pricer.helpers
    shared = helpers.count > 0 and seconds > _WORTH_SHARING
    deadline = time.time() + _OVERRUN * pricer.settings.work_budget_seconds / (
        1 + shared * helpers.count
    )
    packed = pickle.dumps(
        (SceneInput.model_construct(market=request.market, model=request.model), pricer.settings)
    )
    size = max(1, min(_CHUNK, int(0.1 * len(items) / max(seconds, 1e-9))))
    chunks = [
        _Chunk(schema, packed, k, items[k : k + size], deadline) for k in range(0, len(items), size)
    ]
    here = partial(_price_chunk, scene, pricer)
    finished = (
        helpers.share(chunks, here, _price_in_helper, replace(chunks[0], items=items[:1]))
        if shared
        else enumerate(map(here, chunks))
    )

    results: list[bytes] = [b""] * len(items)
    done = refused = 0
    for place, answers in finished:
        results[chunks[place].start : chunks[place].start + len(answers)] = [a for a, _ in answers]
        done, refused = done + len(answers), refused + sum(not priced for _, priced in answers)
        progress(done, len(items))
    notice = Notice("items_refused", f"{refused:,} of {len(items):,} results are problems.")
    warnings = caveats([notice] if refused else [])
    parts = b",".join(warning.as_json() for warning in warnings), b",".join(results)
    return Outcome(Written(b'{"warnings":[%b],"results":[%b]}' % parts, warnings))


def _price_chunk(scene: Scene, pricer: Pricer, chunk: _Chunk) -> list[tuple[bytes, bool]]:
    """Each item's JSON, and whether it is an answer."""
    answers = []
    for index, given in enumerate(chunk.items, chunk.start):
        try:
            if time.time() > chunk.deadline:
                raise InputError("", _OUT_OF_TIME.format(pricer.settings.work_budget_seconds))
            item = validate(given, chunk.schema)
            price: Any = price_curve_in if isinstance(item, CurveItem) else price_amendment_in
            answers.append((price(scene.afresh(), item, pricer).answer.as_json(), True))
        except REFUSALS as error:
            if isinstance(error, InputError):
                error = InputError.of(
                    [(_within(index, field), text) for field, text in error.errors]
                )
            answers.append((problem_of(error).as_json(), False))
    return answers


def _within(index: int, field: str) -> str:
    return (
        field if field.startswith(("market.", "model.")) else f"items.{index}.{field}".rstrip(".")
    )


def _price_in_helper(chunk: _Chunk) -> list[tuple[bytes, bool]]:
    scene, settings = _unpacked(chunk.scene)
    return _price_chunk(scene, _helpers_pricer(settings), chunk)


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> tuple[Scene, Settings]:
    given, settings = pickle.loads(packed)
    return given.scene(), settings


@lru_cache(maxsize=1)
def _helpers_pricer(settings: Settings) -> Pricer:
    return Pricer(settings.model_copy(update={"cache_bytes": settings.cache_bytes // 8}))


def _estimate(
    scene: Scene, schema: type[CurveItem | AmendmentItem], items: list[Any], pricer: Pricer
) -> float:
    """Core-seconds. CSAs that differ only in their numbers are taken to cost the same, and an item
    that will be refused costs nothing."""
    costs: dict[object, float] = {}
    seconds, budget = 0.0, pricer.settings.work_budget_seconds
    for given in items:
        with suppress(InputError, ValueError):
            item = validate(given, schema)
            options = item.engine.options()
            csas, longest, own = _outline(scene, item)
            for csa in csas:
                kind = options, horizon_for(longest), frozenset(csa.eligible), csa.floor is None
                if kind not in costs:
                    rates = scene.csa(csa, "csa").rates(scene.market, scene.model)
                    costs[kind] = methods.admit([rates], kind[1], options, math.inf)
                own += costs[kind]
            seconds += own if own <= budget else 0.0
        if seconds > budget:
            break
    return seconds


def _outline(scene: Scene, item: CurveItem | AmendmentItem) -> tuple[list[Any], float, float]:
    """An item's CSAs, its longest maturity, and its cost apart from their curves."""
    if isinstance(item, CurveItem):
        times = item.times(scene, scene.csa(item.csa, "csa"))
        return [item.csa], float(times.max()), _SECONDS_AN_ITEM + _SECONDS_A_TENOR * len(times)
    own = _SECONDS_AN_ITEM + SECONDS_A_TRADE * len(item.trades)
    return [item.before, item.after], max(_last_times(scene, item), default=0.0), own


def _last_times(scene: Scene, item: AmendmentItem) -> Iterator[float]:
    """A swap's tenor is counted from today, which is near enough for an estimate."""
    for trade in item.trades:
        times = [trade.end] if trade.type == "swap" else [flow.time for flow in trade.flows]
        yield from map(scene.clock.years, times)
