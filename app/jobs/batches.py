"""Batches: many curves or amendments on one market and model, over every core."""

import math
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from app.checks.codes import Code
from app.jobs.curves import price_curve_in
from app.jobs.long_search import search_allowance
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, horizon_for
from app.problems import InputError
from app.runtime import cancellation
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from app.schemas.amendments import AmendmentItem
from app.schemas.answers import Written, caveats
from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest
from app.schemas.csa import CsaInput
from app.schemas.curves import NODES, CurveItem
from app.schemas.reading import validate
from app.schemas.scene import Scene, SceneInput
from app.schemas.trades import seconds_to_book
from engines.ctd import methods

_CHUNK = 20
_SECONDS_AN_ITEM, _SECONDS_A_TENOR = 1e-3, 3e-6
_SECONDS_A_DAY = 4e-7  # of those that nodes are chosen from
# Below this much work, a helper would not have started before the batch ends.
_WORTH_SHARING = 2.0
# What `auto` will need is not known beforehand, so a batch is also stopped by its CPU time.
_OVERRUN = 2.0
_OUT_OF_TIME = "The batch passed its budget of {:g} core-seconds. Send this item in another batch."

# By place, the items that this process has validated and not yet priced.
_Read = dict[int, CurveItem | AmendmentItem]


@dataclass(frozen=True)
class _Chunk:
    """Items, and the CPU seconds after which no more of them are started.

    `scene` is pickled by this process for its own helpers, and never comes from outside.
    `searching` is each curve's allowance for `search_longer`.
    """

    schema: type[CurveItem | AmendmentItem]
    scene: bytes
    start: int
    items: list[Any]
    searching: float = 0.0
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
    seconds = _estimate(scene, _reading(items, schema, read), pricer)
    pricer.afford(seconds, "items", "Send fewer items, or cheaper ones, at a time.")

    packed = pickle.dumps(
        (SceneInput.model_construct(market=request.market, model=request.model), pricer.settings)
    )
    size = max(1, min(_CHUNK, int(0.1 * len(items) / max(seconds, 1e-9))))
    starts, searching = range(0, len(items), size), search_allowance(pricer, seconds) / len(items)
    chunks = [_Chunk(schema, packed, k, items[k : k + size], searching) for k in starts]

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
    answers, began, spent = [], time.thread_time(), 0.0
    for index, given in enumerate(chunk.items, chunk.start):
        cancellation.checkpoint()
        try:
            item = read.pop(index, None) or validate(given, chunk.schema)
            if isinstance(item, CurveItem):
                outcome = price_curve_in(scene.afresh(), item, pricer, chunk.searching)
            else:
                outcome = _price_amendment(scene.afresh(), item, pricer)
            answers.append((outcome.answer.as_json(), True))
        except REFUSALS as error:
            answers.append(_refusal(index, error))
        if (spent := time.thread_time() - began) >= chunk.allowance:
            break
    return _Priced(answers, spent)


def _price_amendment(scene: Scene, item: AmendmentItem, pricer: Pricer) -> Outcome[Any]:
    from app.jobs.amendments import price_amendment_in  # a helper for curves starts without it

    return price_amendment_in(scene, item, pricer)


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


def _estimate(scene: Scene, items: Iterable[CurveItem | AmendmentItem], pricer: Pricer) -> float:
    """Core-seconds. CSAs that differ only in their numbers are taken to cost the same, and an item
    that will be refused costs nothing."""
    from app.jobs.explanation.plans import COMFORT

    costs: dict[object, float] = {}
    seconds, budget = 0.0, pricer.settings.work_budget_seconds
    for item in items:
        with suppress(InputError, ValueError):
            options = item.engine.options()
            csas, longest, own = _outline(scene, item)
            currency = item.currency if isinstance(item, CurveItem) else None
            curves = 0.0
            for csa in csas:
                kind = options, horizon_for(longest), currency, _structure(csa)
                if kind not in costs:
                    terms = scene.csa(csa, "csa")
                    flows = scene.flow_currency(currency, terms, "currency")
                    rates = terms.rates(scene.market, scene.model, flows)
                    costs[kind] = methods.admit([rates], kind[1], options, math.inf)
                curves += costs[kind]
            if own + curves <= budget:
                explaining = _mixtures(scene, item) * (curves / len(csas) + _SECONDS_AN_ITEM)
                seconds += own + curves + min(explaining, COMFORT * budget)
        if seconds > budget:
            break
    return seconds


def _mixtures(scene: Scene, item: CurveItem | AmendmentItem) -> int:
    """The most CSAs that an item values for its explanation alone."""
    if isinstance(item, CurveItem) or not item.include_explanation:
        return 0
    from app.jobs.explanation.plans import most_mixtures

    csas = [scene.csa(given, "csa") for given in (item.before, item.after)]
    return most_mixtures(csas, scene.market.base)


def _structure(csa: CsaInput) -> object:
    """What decides how many rates and factors a CSA has."""
    named = csa.eligible, csa.floors, csa.fixed_rates, csa.haircuts, csa.repo_haircuts
    return *map(frozenset, named), csa.floor is None, csa.funding_curve, csa.collateral_ratio == 1


def _outline(scene: Scene, item: CurveItem | AmendmentItem) -> tuple[list[CsaInput], float, float]:
    """An item's CSAs, its longest maturity, and its cost apart from their curves."""
    if isinstance(item, CurveItem):
        if isinstance(item.tenors, list):  # which needs no CSA to be resolved
            times = scene.clock.future(item.tenors, "tenors")
        else:
            times = item.times(scene, scene.csa(item.csa, "csa"))
        each = _SECONDS_A_DAY if item.tenors == NODES else _SECONDS_A_TENOR
        return [item.csa], float(times.max()), _SECONDS_AN_ITEM + each * len(times)
    own = _SECONDS_AN_ITEM + seconds_to_book(item.trades)
    return [item.before, item.after], max(_last_times(scene, item), default=0.0), own


def _last_times(scene: Scene, item: AmendmentItem) -> Iterator[float]:
    """A swap's tenor is counted from today, which is near enough for an estimate."""
    for trade in item.trades:
        if trade.type == "cashflows":
            times = [flow.time for flow in trade.flows]
        elif trade.type == "legs":
            times = [leg.end for leg in trade.legs]
        else:
            times = [trade.end if trade.type == "swap" else trade.settlement]
        yield from map(scene.clock.years, times)
