"""A slice of the generated requests, what the generator covers, and what its judge catches."""

import json
import math
import re
from collections import defaultdict
from itertools import count, islice

import pytest

from benchmarks.cases import ROOT
from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.cases import KINDS, kind_of, play
from benchmarks.valid_requests.runner import by_route, judge, judge_all
from benchmarks.valid_requests.service import RefusedError, Service, in_process

CONTRACT = json.loads((ROOT / "openapi/openapi.json").read_text())
POSTS = {path: each["post"] for path, each in CONTRACT["paths"].items() if "post" in each}


@pytest.fixture(scope="module")
def transport():
    with in_process() as send:
        yield send


def numbers_of(kind):
    return (number for number in count() if kind_of(number) == kind)


def test_a_slice_reaches_every_route_and_finds_no_fault(transport):
    answered = set()

    def noted(request):
        status, reply = transport(request)
        answered.add((f"/v1/{request.route}", status))
        return status, reply

    outcomes = judge_all(sorted({*range(150), *(next(numbers_of(k)) for k in KINDS)}), noted)
    assert [each for each in outcomes if each.fault] == []
    assert sum(bool(each.refusal) for each in outcomes) <= 0.03 * len(outcomes)
    assert {route for route, status in answered if status == 200} == set(POSTS)
    assert by_route(outcomes).rows[-1][:2] == ["All", str(len(outcomes))]


def unanswered(case, start):
    """The first request of a case, which is drawn before any answer."""
    service = Service(lambda request: (422, b'{"detail": "", "errors": []}'))
    with pytest.raises(RefusedError):
        case(start, service)
    return service.sent[0]


def test_a_case_depends_on_its_number_alone():
    numbers = [k for k in range(60) if not kind_of(k).endswith("_file")]
    assert [unanswered(play, k) for k in numbers] == [unanswered(play, k) for k in numbers[::-1]][
        ::-1
    ]
    assert len({unanswered(play, k).body for k in numbers}) == len(numbers)


def words_of(schema, seen):
    """The names of the fields that a schema reaches, and the texts that they may take."""
    if isinstance(schema, list):
        return set().union(*(words_of(each, seen) for each in schema))
    if not isinstance(schema, dict):
        return set()
    name = schema.get("$ref", "").split("/")[-1]
    if name and name not in seen:
        seen.add(name)
        return words_of(CONTRACT["components"]["schemas"][name], seen)
    own = {*schema.get("properties", ()), *schema.get("enum", ()), schema.get("const")}
    inner = [value for key, value in schema.items() if key not in ("properties", "examples")]
    return (own - {None}) | words_of([*inner, *schema.get("properties", {}).values()], seen)


def test_every_field_choice_and_format_of_the_contract_is_drawn():
    drawn, formats = set(), defaultdict(lambda: {"json"})
    for name, kind in KINDS.items():
        draws = 0 if name.endswith("_file") else {"calibration": 20, "market": 500}.get(name, 150)
        for seed in range(draws):
            request = unanswered(kind.play, Dice(seed))
            drawn |= set(re.findall(r'"([\w/]+)"', request.body.decode()))
            formats[f"/v1/{request.route}"].add(request.query.get("format", "json"))
    bodies = [post["requestBody"]["content"].get("application/json", {}) for post in POSTS.values()]
    words = words_of([body.get("schema") for body in bodies], set())
    # These quotes are made from an answer, so no first request has them.
    assert words - drawn <= {"adjustment", "adjustment_bp", "compensation", "tolerance"}
    for path, post in POSTS.items():
        offered = [
            each["schema"] for each in post.get("parameters", []) if each["name"] == "format"
        ]
        assert formats[path] == words_of(offered, set()) | {"json"}, path


def shifted(*path, by=1.0):
    """A change to one number of an answer."""

    def change(answer):
        for key in path[:-1]:
            answer = answer[key]
        answer[path[-1]] = (answer[path[-1]] or 0) + by

    return change


def booked(answer):
    """Add 1 to a compensation and to all that it is the sum of, so that only a law can tell."""
    for part in [answer, answer["trades"][0], answer["by_currency"][0], *answer["by_maturity"][:1]]:
        for field in part.keys() & {"compensation", "time_value", "pv_before"}:
            part[field] += 1
    answer["payer"] = "counterparty" if answer["compensation"] > 0 else "us"


def lowered(answer):
    """A curve that agrees with itself, but whose factors are too low by 100 bp a year."""
    for k, time in enumerate(answer["times"]):
        answer["zero_rates"][k] += 0.01
        answer["adjustment_bp"][k] += 100
        answer["time_value_bp"][k] += 100
        answer["discount_factors"][k] *= math.exp(-0.01 * time)


# The kind of case, which of its replies is changed, the change, and the fault that must be named.
PLANTED = [
    ("curve", 0, shifted("forward_rates", 0, by=float("nan")), "no NaN"),
    ("convexity", 0, shifted("calls", 0, by=float("inf")), "no NaN"),
    ("curve", 0, shifted("time_value_bp", -1, by=1e-5), "adjustment = intrinsic + time value"),
    ("curve", 0, shifted("zero_rates", -1, by=1e-7), "factors agree with zero rates"),
    ("curve", 1, lowered, "more collateral never raises"),
    ("curve", 1, shifted("forward_rates", 0, by=1e-12), "the cache changes no answer"),
    ("curve_batch", 1, shifted("forward_rates", 0, by=1e-12), "a batch's item equals"),
    ("amendment", 0, shifted("pv_after"), "compensation = pv_before - pv_after"),
    ("amendment", 0, shifted("threshold_value"), "the trades add up"),
    ("amendment", 0, lambda answer: answer["by_maturity"].clear(), "by_maturity adds up"),
    ("amendment", 0, lambda answer: answer["by_currency"].pop(), "by_currency adds up"),
    ("amendment", 0, lambda a: a.update(explanation={"terms": []}), "the terms add up"),
    ("amendment", 0, booked, "an unchanged CSA gives 0"),
    ("amendment", 1, booked, "swapping the CSAs flips the sign"),
    ("range", 0, lambda a: a.update(highest=a["compensation"] - 1), "the range holds the figure"),
    ("market", 0, lambda answer: answer["residuals_bp"].update(a=0.001), "quotes reprice"),
    ("market", 1, shifted("trades", 0, "par_rate_after", by=1e-7), "a quote trades at par"),
    ("posting_plan", 0, shifted("exposure", 0, by=1e4), "the balances add up"),
    ("convexity", 0, shifted("puts", 0), "call - put"),
    ("trade_check", 0, lambda answer: answer["faults"].append({"place": 9}), "just the bad trades"),
    ("csa_file", 0, shifted("csa", "thresholds", "ours"), "read as it was written"),
]  # fmt: skip


@pytest.mark.parametrize(("kind", "place", "change", "law"), PLANTED, ids=[p[3] for p in PLANTED])
def test_a_planted_fault_is_caught(transport, kind, place, change, law):
    def fault_of(number):
        def spoilt(request):
            status, reply = transport(request)
            if len(service.sent) - 1 != place or status != 200 or "format" in request.query:
                return status, reply
            change(answer := json.loads(reply))
            return status, json.dumps(answer).encode()

        service = Service(spoilt)
        return judge(number, service).fault

    assert any(law in fault_of(number) for number in islice(numbers_of(kind), 150))


@pytest.mark.parametrize(
    ("kind", "reply", "law"),
    [
        ("curve", (500, b"{}"), "status 500"),
        ("curve", (200, b"{}"), "KeyError"),
        ("report", (200, b"<td>USD nan</td>"), "no NaN or infinity in the html"),
    ],
)
def test_a_failure_or_a_spoilt_file_is_a_fault(kind, reply, law):
    assert law in judge(next(numbers_of(kind)), Service(lambda request: reply)).fault
