"""Large books of swaps, against QuantLib."""

import json
import random
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import QuantLib as ql

from app.jobs.pricer import Pricer
from app.replies import reply
from app.runtime.settings import Settings
from app.schemas import trade_dates
from app.schemas.examples import AMENDMENTS
from benchmarks.cases import references
from benchmarks.measure import against, figure, median_seconds, table
from benchmarks.server import Connection, serving

_TODAY = date(2025, 2, 10)
# A shared machine changes pace within seconds. With this many runs in a turn, ours takes about as
# long as QuantLib's one, and so meets the same changes.
_REPEATS = 8


def swaps(count: int) -> list[dict[str, Any]]:
    """Of 10 to 30 years, starting on any day of the next five years."""
    rng = random.Random(count)
    return [
        {
            "id": f"swap {index}",
            "type": "swap",
            "side": rng.choice(["payer", "receiver"]),
            "notional": rng.randrange(1, 200) * 1e6,
            "fixed_rate": round(rng.uniform(0.01, 0.06), 5),
            "start": str(_TODAY + timedelta(rng.randrange(2, 1826))),
            "end": f"{rng.randrange(10, 31)}Y",
        }
        for index in range(count)
    ]


def amendment(count: int, stochastic_base: bool = False) -> dict[str, Any]:
    """From five currencies to one on the 2025 curves, or from three where those are absent."""
    case = references().get("market_2025")
    request = case.request if case else AMENDMENTS["swap_book"]["value"]
    names, model = list(request["market"]["curves"]), request["model"]
    if stochastic_base:
        pairs = [[a, b] for index, a in enumerate(names) for b in names[:index]]
        model = {
            "factors": {name: {"volatility": 0.007, "mean_reversion": 0.05} for name in names},
            "correlations": [{"between": pair, "value": 0.96} for pair in pairs],
        }
    csas = {"before": {"eligible": names}, "after": {"eligible": ["USD"]}}
    return {"market": request["market"], "model": model, "trades": swaps(count)} | csas


def quantlib_values(trades: list[dict[str, Any]]) -> list[float]:
    """Build each overnight swap with telescopic dates, and value it on two fixed curves."""
    today = ql.Date.from_date(_TODAY)
    ql.Settings.instance().evaluationDate = today
    months = [today + ql.Period(month, ql.Months) for month in range(481)]
    curves = [
        ql.YieldTermStructureHandle(
            ql.DiscountCurve(
                months, [(1 + rate) ** (-m / 12) for m in range(481)], ql.Actual365Fixed()
            )
        )
        for rate in (0.04, 0.043)
    ]
    engines, index = [ql.DiscountingSwapEngine(curve) for curve in curves], ql.Sofr(curves[0])
    calendar, day_count, year, rule = (
        index.fixingCalendar(),
        ql.Actual360(),
        ql.Period("1Y"),
        ql.ModifiedFollowing,
    )
    values = []
    for trade in trades:
        start = ql.DateParser.parseISO(trade["start"])
        end = start + ql.Period(trade["end"])
        schedule = ql.Schedule(
            start, end, year, calendar, rule, rule, ql.DateGeneration.Backward, False
        )
        side = ql.Swap.Payer if trade["side"] == "payer" else ql.Swap.Receiver
        swap = ql.OvernightIndexedSwap(
            side, trade["notional"], schedule, trade["fixed_rate"], day_count, index, 0.0, 2,
            ql.Following, calendar, True,
        )  # fmt: skip
        for engine in engines:
            swap.setPricingEngine(engine)
            values.append(swap.NPV())
    return values


def from_bytes(name: str, request: dict[str, Any]) -> Callable[[], bytes]:
    """From the request's bytes to the answer's, with no curve cached and no trade's date."""
    body, pricer = json.dumps(request).encode(), Pricer(Settings(cache_bytes=0))

    def work() -> bytes:
        trade_dates.forget()
        return reply(name, body, pricer, "json", 800).content

    return work


def run() -> dict[str, str]:
    small, rates, large = amendment(10_000), amendment(10_000, True), amendment(100_000)
    value = from_bytes("amendment", small)
    seconds = median_seconds(
        {
            "quantlib": lambda: quantlib_values(small["trades"]),
            "value": lambda: [len(value()) for _ in range(_REPEATS)],
            "risk": from_bytes("risk", small),
            "rates": from_bytes("amendment", rates),
            "rates risk": from_bytes("risk", rates),
            "large": from_bytes("amendment", large),
        },
        rounds=5,
    )
    seconds["value"] /= _REPEATS
    with serving() as server:
        Connection(server.port).send("/v1/amendments", json.dumps(large).encode())
        peak = server.megabytes("VmHWM")

    def row(label: str, task: str, over: str, name: str, most: float) -> list[str]:
        return [
            label,
            f"{figure(seconds[task])} s",
            name,
            against(seconds[task] / seconds[over], most),
        ]

    rows = [
        ["QuantLib, 10,000 swaps", f"{figure(seconds['quantlib'])} s"],
        row("Amendment, 10,000 swaps", "value", "quantlib", "QuantLib", 0.15),
        row("Its full risk", "risk", "value", "the amendment", 3),
        row("The same with a stochastic base", "rates", "quantlib", "QuantLib", 1),
        row("Its full risk", "rates risk", "rates", "that amendment", 3),
        row("Amendment, 100,000 swaps", "large", "value", "10,000 swaps", 10),
        ["The service's peak memory for that", "", "", against(peak, 700, " MB")],
    ]
    return {
        "books": table(["Task", "Time", "Over", "Figure"], rows),
        "ten-thousand-swaps": f"{figure(seconds['value'])} s",
    }
