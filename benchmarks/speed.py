"""The methods against the QuantLib baseline, and HTTP requests against /healthz."""

import json
from collections.abc import Callable
from functools import partial
from operator import truediv
from statistics import median

from benchmarks import plain_monte_carlo
from benchmarks.cases import Resolved, references
from benchmarks.measure import (
    against,
    baseline,
    figure,
    median_seconds,
    milliseconds,
    seconds_by_round,
    solving,
    table,
)
from benchmarks.quoted_market import five_currencies
from benchmarks.server import Connection, serving
from engines.ctd import (
    analytic,
    auto,
    ci,
    common_factor,
    fd,
    mc,
    methods,
    moment_matching,
    projection,
)

_FROM_QUOTES = "five_from_quotes"
# Label, case, options, and the most that it may take in baselines.
_TARGETS: list[tuple[str, str, methods.Options, float]] = [
    ("`fd`", "thesis", fd.Options(), 0.08),
    ("`projection`", "market_2025", projection.Options(), 0.2),
    ("`auto`", _FROM_QUOTES, auto.Options(), 0.15),
    ("`fd`, two factors", "three_currencies", fd.Options(), 2),
    ("`auto`", "floors_and_choice", auto.Options(), 2),
    ("`ci`, optimal", "thesis", ci.Options("optimal"), 0.3),
    ("`ci`, variance", "thesis", ci.Options("variance"), 0.3),
    ("`analytic`, order 1", "thesis", analytic.Options(1), 0.3),
    ("`analytic`, order 2", "thesis", analytic.Options(2), 2),
    ("`common_factor`", "market_2025", common_factor.Options(), 3),
    ("`moment_matching`", "market_2025", moment_matching.Options(), 3),
]
_HTTP_TARGETS = {"thesis": 3.5, "market_2025": 7}
_NEW_MARKET_TARGET = 25
_PLAIN_PATHS = 20_000


def run() -> dict[str, str]:
    return _methods() | {"http": _http(), "plain-monte-carlo": _against_plain_monte_carlo()}


def _methods() -> dict[str, str]:
    requests = {name: case.request for name, case in references().items()}
    requests[_FROM_QUOTES] = five_currencies()
    targets = [target for target in _TARGETS if target[1] in requests]
    tasks: dict[object, Callable[[], object]] = {"baseline": baseline}
    for label, case, options, _ in targets:
        tasks[label, case] = solving(requests[case], options)
    by_round = seconds_by_round(tasks, rounds=300)
    seconds = {key: median(times) for key, times in by_round.items()}
    rows = [["QuantLib baseline", "", milliseconds(seconds["baseline"]), "1x"]]
    for label, case, _, most in targets:
        # On a machine with two paces, one task's median may fall in each. A round has one pace.
        ratio = median(map(truediv, by_round[label, case], by_round["baseline"]))
        rows.append([label, f"`{case}`", milliseconds(seconds[label, case]), against(ratio, most)])
    figures: dict[str, str] = {
        "speed": table(["Method", "Case", "Time", "Over the baseline"], rows)
    }
    if taken_2025 := seconds.get(("`projection`", "market_2025")):
        figures["five-currencies"] = milliseconds(taken_2025)
    return figures


def _http() -> str:
    rounds = 300
    with serving() as server:
        connection = Connection(server.port)
        tasks: dict[str, Callable[[], object]] = {"": partial(connection.send, "/healthz")}
        targets = {}
        for case in filter(references().__contains__, _HTTP_TARGETS):
            label = f"`/v1/curves`, `{case}`, uncached"
            tasks[label] = _uncached(connection, case, 2 * rounds)
            targets[label] = _HTTP_TARGETS[case]
        if "market_2025" in references():
            label = "The same, with a market that is new too"
            tasks[label] = _uncached(connection, "market_2025", 2 * rounds, new_market=True)
            targets[label] = _NEW_MARKET_TARGET
        seconds = median_seconds(tasks, rounds)
    rows = [["`/healthz`", milliseconds(seconds[""]), "1x"]]
    for label, most in targets.items():
        taken = seconds[label]
        rows.append([label, milliseconds(taken), against(taken / seconds[""], most)])
    return table(["Request", "Time", "Over `/healthz`"], rows)


def _uncached(
    connection: Connection, case: str, count: int, new_market: bool = False
) -> Callable[[], object]:
    """Post the case with a volatility that differs each time, in its ninth digit.

    With `new_market`, so does the last discount factor of a curve.
    """
    request = json.loads(json.dumps(references()[case].request))
    factor = next(iter(request["model"]["factors"].values()))
    bodies = []
    for _ in range(count):
        factor["volatility"] *= 1 + 1e-9
        if new_market:
            next(iter(request["market"]["curves"].values()))["discount_factors"][-1] *= 1 + 1e-9
        bodies.append(json.dumps(request).encode())
    queue = iter(bodies)
    return lambda: connection.send("/v1/curves", next(queue))


def _against_plain_monte_carlo() -> str:
    """Plain sampling is scaled to the paths at which three standard errors equal each bound."""
    rows = []
    for name in ("thesis", "three_currencies", "market_2025"):
        if name not in references():
            continue
        request = references()[name].request
        case = Resolved(request)
        plain = partial(
            plain_monte_carlo.zero_rate, case.rates(), case.horizon, 12 * int(case.horizon),
            _PLAIN_PATHS, 1,
        )  # fmt: skip
        for options in (auto.Options(), mc.Options()):
            curve = methods.solve(case.rates(), case.horizon, options)
            assert curve.error is not None
            bound = float(curve.error.at(case.times)[-1])
            seconds = median_seconds({"plain": plain, "ours": solving(request, options)}, rounds=3)
            needed = seconds["plain"] * (3 * plain()[1] / bound) ** 2
            rows.append(
                [
                    f"`{name}`",
                    f"`{methods.method_of(options).name}`",
                    f"{figure(1e4 * bound)} bp",
                    milliseconds(seconds["ours"]),
                    f"{figure(needed)} s",
                    f"{figure(needed / seconds['ours'])}x",
                ]
            )
    return table(["Case", "Method", "Bound", "Time", "Plain Monte Carlo", "Speed-up"], rows)
