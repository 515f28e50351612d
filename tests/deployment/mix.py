"""Generated requests on the routes that do most work, with their answers from a service at rest."""

from itertools import count, islice

from benchmarks.valid_requests.cases import KINDS, kind_of
from benchmarks.valid_requests.runner import judge
from benchmarks.valid_requests.service import Service, in_process

CASES = {
    **dict.fromkeys(["market", "thresholds", "no_substitution", "trade_check"], 4),
    **dict.fromkeys(["risk", "range", "curve_batch", "amendment_batch", "posting_plan"], 3),
    **dict.fromkeys(["implied", "rendered_amendment", "calibration"], 2),
    **{kind: 2 for kind in KINDS if kind.endswith("_file")},
    "report": 1,
}


def answers_at_rest():
    """The reply to each request, by its target and body, from a service with no Redis or load."""
    answers = {}
    with in_process() as transport:

        def recorded(request):
            status, reply = transport(request)
            if status == 200:
                answers[request.target, request.body] = reply
            return status, reply

        for kind, cases in CASES.items():
            for number in islice((k for k in count() if kind_of(k) == kind), cases):
                assert not judge(number, Service(recorded)).fault
    routes = {target.split("?")[0] for target, _ in answers}
    assert routes >= {f"/v1/{KINDS[kind].route}" for kind in CASES}
    return answers
