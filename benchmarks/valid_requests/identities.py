"""What must hold within one answer, whatever the request. Each check raises `FaultError`."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise

from benchmarks.valid_requests.inputs.setting import Json

ROUNDING = 1e-9
"""How far a sum may be off, as a share of the sizes of its terms."""


class FaultError(Exception):
    """The service failed, or its answer cannot be right."""


def require(holds: object, law: str, *evidence: object) -> None:
    if not holds:
        raise FaultError(f"{law}: {', '.join(map(repr, evidence))}"[:400] if evidence else law)


def equal(law: str, left: float, right: float, within: float) -> None:
    require(abs(left - right) <= within, law, left, right, within)


def adds_up(law: str, total: float, parts: Iterable[float], size: float = 0.0) -> None:
    """`size` is that of any larger numbers of which these are differences."""
    terms = list(parts)
    equal(law, total, math.fsum(terms), ROUNDING * (size + sum(map(abs, terms))) + 1e-12)


def gross(amendment: Json) -> float:
    """The size of the values that an amendment's figures are differences of."""
    parts = [*amendment["trades"], *amendment["by_currency"]]
    return 1e3 + sum(abs(part["pv_before"]) + abs(part["pv_after"]) for part in parts)


def curve(answer: Json) -> None:
    lists = ("discount_factors", "zero_rates", "forward_rates", "adjustment_bp", "time_value_bp")
    require({len(answer[name]) for name in lists} == {len(answer["times"])}, "one entry a tenor")
    require(min(answer["error_bp"] or [0]) >= 0, "a bound is not negative")
    for k, time in enumerate(answer["times"]):
        total, intrinsic = answer["adjustment_bp"][k], answer["intrinsic_bp"][k]
        parts = intrinsic, answer["time_value_bp"][k]
        adds_up("adjustment = intrinsic + time value", total, parts, 1)
        base = answer["base_discount_factors"][k]
        for law, field, start, rate in (
            ("factors agree with zero rates", "discount_factors", 1, answer["zero_rates"][k]),
            ("factors agree with the adjustment", "discount_factors", base, total / 1e4),
            ("intrinsic factors agree", "intrinsic_discount_factors", base, intrinsic / 1e4),
        ):
            factor = answer[field][k]
            equal(law, factor, start * math.exp(-rate * time), 1e-11 * factor + 1e-300)
    for spell, following in pairwise(answer["cheapest"]):
        require(spell["start"] <= spell["end"] == following["start"], "the spells join up")


def comparison(answer: Json) -> None:
    curve(answer["reference"])
    for result in answer["results"]:
        rates = zip(result["zero_rates"], answer["reference"]["zero_rates"], strict=True)
        for (own, reference), difference in zip(rates, result["difference_bp"], strict=True):
            adds_up(
                "a difference is from the reference", difference, [1e4 * own, -1e4 * reference], 1
            )


def _payer(answer: Json) -> None:
    amount = answer["compensation"]
    wrong = "us" if amount > 0 else "counterparty" if amount < 0 else ""
    right = answer["payer"] != wrong and (answer["payer"] == "none") >= (amount == 0)
    require(right and (answer["payer"] != "none" or abs(amount) < 1), "the payer follows the sign")
    require((answer["error"] or 0) >= 0, "a bound is not negative")


def amendment(answer: Json) -> None:
    _payer(answer)
    total, size = answer["compensation"], gross(answer)
    for part in [answer, *answer["trades"], *answer["by_currency"]]:
        values = part["pv_before"], -part["pv_after"]
        adds_up("compensation = pv_before - pv_after", part["compensation"], values, size)
    for part in [answer, *answer["trades"], *answer["by_currency"], *answer["by_maturity"]]:
        values = part["intrinsic"], part["time_value"]
        adds_up("compensation = intrinsic + time value", part["compensation"], values, size)
    trades = [trade["compensation"] for trade in answer["trades"]]
    adds_up("the trades add up", total, [*trades, answer["threshold_value"]], size)
    for split in ("by_maturity", "by_currency"):
        for field in ("compensation", "intrinsic"):
            adds_up(f"{split} adds up", answer[field], (p[field] for p in answer[split]), size)
    if explanation := answer["explanation"]:
        adds_up("the terms add up", total, (t["compensation"] for t in explanation["terms"]), size)
    for side in ("before", "after"):
        # Other methods give a trade a share of the book's value that belongs to no flow.
        has_curve = not answer[f"method_{side}"].startswith("no_substitution")
        for trade in answer["trades"]:
            if trade["flows"] and has_curve and not answer["simulation"]:
                flows = (flow[f"pv_{side}"] for flow in trade["flows"])
                adds_up("a trade's flows add up", trade[f"pv_{side}"], flows, size)
    if profile := answer["exposure"]:
        slack = ROUNDING * size
        require(min(profile["expected_positive"], default=0) >= -slack, "exposures have their sign")
        require(max(profile["expected_negative"], default=0) <= slack, "exposures have their sign")
        for low, high in zip(profile["quantile_5"], profile["quantile_95"], strict=True):
            require(low <= high + slack, "quantiles are in order", low, high)


def risk(answer: Json) -> None:
    _payer(answer)
    ladders = [answer["base_delta"], *answer["delta"].values(), *answer["overnight_delta"].values()]
    require({len(ladder) for ladder in ladders} == {len(answer["buckets"])}, "one delta a bucket")


def figure_range(answer: Json) -> None:
    _payer(answer)
    low, figure, high = answer["lowest"], answer["compensation"], answer["highest"]
    require(low <= figure <= high, "the range holds the figure", low, figure, high)
    require(answer["payer_can_change"] <= (low < 0 < high), "the payer changes with the sign")
    for driver in answer["drivers"]:
        require(
            driver["low"] <= driver["value"] <= driver["high"], "a range holds its value", driver
        )


def posting_plan(answer: Json) -> None:
    size = max(map(abs, answer["exposure"]), default=0)
    for k, due in enumerate(answer["exposure"]):
        balances = [each[k] for each in answer["allocations"].values()]
        adds_up("the balances add up to what is due", due, balances, 1e3 * size)
        for name, balance in zip(answer["allocations"], balances, strict=True):
            held, posted = answer["held"][name][k], answer["posted"][name][k]
            adds_up("a balance = held + posted", balance, [held, posted], 1e3 * size)
    require(answer["error"] >= 0, "a bound is not negative")


def market(answer: Json) -> None:
    for quote, residual in answer["residuals_bp"].items():
        require(abs(residual) <= 1e-4, "quotes reprice", quote, residual)


def calibration(answer: Json) -> None:
    model = answer["model"]
    for kind, prefix in (("factors", ""), ("rates", "rates."), ("fx", "fx.")):
        for name, factor in model.get(kind, {}).items():
            for parameter, value in factor.items():
                low, high = model["ranges"][prefix + name][parameter]
                require(low <= value <= high, "a range holds its estimate", name, low, value, high)
    for pair in model.get("correlations", []):
        low, high = pair.get("range") or (-1, 1)
        require(low <= pair["value"] <= high, "a range holds its estimate", pair)


def implied(answer: Json) -> None:
    for each in answer["residuals"]:
        adds_up(
            "difference = fitted - quoted", each["difference"], [each["fitted"], -each["quoted"]]
        )
        within = abs(each["difference"]) <= each["tolerance"]
        require(each["met"] == within, "a quote is met within its tolerance", each)
    require(answer["met"] == all(each["met"] for each in answer["residuals"]), "met means all")


def _each_item(check: Callable[[Json], None]) -> Callable[[Json], None]:
    def batch(answer: Json) -> None:
        for result in answer["results"]:
            require(result.get("status", 422) == 422, "an item does not fail", result)
            if "status" not in result:
                check(result)

    return batch


BY_ROUTE: dict[str, Callable[[Json], None]] = {
    "curves": curve,
    "curves/compare": comparison,
    "curves/batch": _each_item(curve),
    "amendments": amendment,
    "amendments/risk": risk,
    "amendments/range": figure_range,
    "amendments/batch": _each_item(amendment),
    "no-substitution": posting_plan,
    "markets": market,
    "calibrations": calibration,
    "calibrations/implied": implied,
}
