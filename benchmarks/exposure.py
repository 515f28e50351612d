"""Simulated exposure: against references and QuantLib, and its speed and memory."""

import json
import math
import random
from collections.abc import Callable
from typing import Any

import QuantLib as ql

from app.jobs.pricer import Pricer
from app.replies import reply
from app.runtime.settings import Settings
from app.schemas.examples import AMENDMENTS
from benchmarks import books
from benchmarks.cases import threshold_books
from benchmarks.measure import against, baseline, figure, median_seconds, milliseconds, table
from benchmarks.server import Connection, serving

Request = dict[str, Any]
Post = Callable[[Request], Request]


def post(request: Request, job: str = "amendment") -> Request:
    pricer = Pricer(Settings(cache_bytes=0, work_budget_seconds=1e4))
    return dict(json.loads(reply(job, json.dumps(request).encode(), pricer, "json", 800).content))


def swaption_errors(send: Post) -> list[float]:
    """The relative errors of a 20-year swap's discounted exposures, positive and negative, on its
    coupon dates: against Hull-White swaptions on the rest of it, by Jamshidian's method."""
    request = threshold_books()["one_way_swap"]["request"] | {"include_exposure": True}
    profile, today, days = send(request)["exposure"], ql.Date(16, 3, 2026), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.03, days))
    year, calendar, rule = ql.Period("1Y"), ql.NullCalendar(), ql.Unadjusted
    index = ql.IborIndex("annual", year, 0, ql.USDCurrency(), calendar, rule, False, days, curve)
    engine, errors = ql.JamshidianSwaptionEngine(ql.HullWhite(curve, 0.03, 0.01)), []
    for start in (today + ql.Period(years, ql.Years) for years in range(1, 20)):
        dates = ql.MakeSchedule(start, today + ql.Period("20Y"), year)
        for side, field in ((ql.Swap.Payer, "positive"), (ql.Swap.Receiver, "negative")):
            rest = ql.VanillaSwap(side, 1e8, dates, 0.0305, days, dates, index, 0.0, days)
            swaption = ql.Swaption(rest, ql.EuropeanExercise(start))
            swaption.setPricingEngine(engine)
            ours = profile[f"discounted_{field}"][profile["dates"].index(start.ISO())]
            errors.append(abs(ours) / swaption.NPV() - 1)
    return errors


def black_errors(send: Post) -> list[float]:
    """The same for a ten-year FX forward at every time, against Black's formula."""
    request = threshold_books()["one_way_fx_forward"]["request"] | {"include_exposure": True}
    profile, forward = send(request)["exposure"], 1.08e8 * math.exp(10 * (0.039 - 0.02))
    return [
        abs(ours) / ql.blackFormula(kind, 1.3e8, forward, 0.09 * time**0.5, math.exp(-0.4)) - 1
        for kind, field in ((ql.Option.Call, "positive"), (ql.Option.Put, "negative"))
        for time, ours in zip(profile["times"], profile[f"discounted_{field}"], strict=True)
        if 0 < time < 10
    ]


def large_book(count: int) -> Request:
    """The swaps of `books`, each in one of three currencies, under thresholds and a choice."""
    request, rng = AMENDMENTS["thresholds"]["value"], random.Random(count)
    trades = [swap | {"currency": rng.choice(["USD", "EUR", "GBP"])} for swap in books.swaps(count)]
    size = 5e6 * count**0.5
    return {
        "market": request["market"] | {"valuation_date": "2025-02-10", "fixings": {}},
        "model": request["model"],
        "before": request["before"] | {"thresholds": {"theirs": 2 * size, "ours": size}},
        "after": request["after"],
        "trades": trades,
    }


def _against_references() -> str:
    rows = []
    for name, case in threshold_books().items():
        answer = post(case["request"])
        found, used = answer["compensation"], answer["simulation"]
        amounts = case["compensation"], found - case["compensation"], answer["error"]
        rows.append([f"`{name}`", *(f"{a:z,.0f}" for a in amounts), f"{used['paths']:,}"])
    return table(["Case", "Reference", "Ours less that", "`error`", "Paths"], rows)


def _speed() -> dict[str, str]:
    one_way = threshold_books()["one_way_swap"]["request"]
    answer = post(one_way)
    quick = median_seconds({"base": baseline, "ours": books.from_bytes("amendment", one_way)}, 25)
    small, large = large_book(1000), large_book(10_000)

    def with_paths(paths: int) -> Request:
        return small | {"simulation": {"paths": paths, "steps_per_year": 4}}

    requests = {"small": small, "large": large, "few": with_paths(8192), "many": with_paths(131072)}
    tasks = {name: books.from_bytes("amendment", each) for name, each in requests.items()}
    tasks["risk"] = books.from_bytes("risk", large)
    seconds = median_seconds(
        tasks | {"quantlib": lambda: books.quantlib_values(large["trades"])}, 3
    )
    peaks = {}
    for name in ("few", "many", "large"):
        with serving() as server:
            Connection(server.port).send("/v1/amendments", json.dumps(requests[name]).encode())
            peaks[name] = server.megabytes("VmHWM")

    def row(label: str, task: str, over: str, name: str, most: float) -> list[str]:
        ratio = seconds[task] / seconds[over]
        return [label, f"{figure(seconds[task])} s", name, against(ratio, most)]

    share = answer["error"] / abs(answer["compensation"])
    rows = [
        [f"`one_way_swap`, to an `error` of {share:.2%}", milliseconds(quick["ours"]),
         "the baseline", against(quick["ours"] / quick["base"], 20)],
        row("10,000 swaps in three currencies", "large", "quantlib", "QuantLib", 1),
        row("The same", "large", "small", "1,000 swaps", 10),
        ["Their full risk", f"{figure(seconds['risk'])} s"],
        row("1,000 swaps on 131,072 paths", "many", "few", "8,192 paths", 16),
        ["Peak memory of the service, 8,192 paths", "", "", against(peaks["few"], 1000, " MB")],
        ["The same, 131,072 paths", "", "", against(peaks["many"], 1000, " MB")],
        ["The same, 10,000 swaps", "", "", against(peaks["large"], 1000, " MB")],
    ]  # fmt: skip
    return {
        "exposure-speed": table(["Task", "Time", "Over", "Figure"], rows),
        "one-way": milliseconds(quick["ours"]),
    }


def run() -> dict[str, str]:
    worst = (max(map(abs, errors(post))) for errors in (swaption_errors, black_errors))
    return _speed() | {
        "threshold-books": _against_references(),
        "swaption-exposure": f"{next(worst):.2%}",
        "black-exposure": f"{next(worst):.2%}",
    }
