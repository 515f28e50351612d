"""Amendments, with their risk, ranges, reports and batches, and checks of their trades."""

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.cases.curves import check_batch, shared
from benchmarks.valid_requests.identities import ROUNDING, equal, gross, require
from benchmarks.valid_requests.inputs import markets, models, terms, trades
from benchmarks.valid_requests.inputs.models import Method
from benchmarks.valid_requests.inputs.setting import (
    ODD_NAMES,
    Json,
    Setting,
    setting,
    some_of,
    times,
)
from benchmarks.valid_requests.service import Service

# Ranges and simulations make many valuations, so these have few collaterals and a loose tolerance.
QUICK = Method({"method": "auto", "tolerance_bp": 2}, 3)


def amendment(dice: Dice, service: Service) -> None:
    request = _on_curves(dice, 60) | some_of(dice, 0.2, {"include_flows": True})
    request |= some_of(dice, 0.03, {"include_explanation": True})
    request |= some_of(dice, 0.003, {"include_exposure": True})
    _check_laws(dice, service, request)


def thresholds(dice: Dice, service: Service) -> None:
    request = _simulated(dice, substitution=True)
    request |= some_of(dice, 0.05, {"include_explanation": True, "include_exposure": True})
    _check_laws(dice, service, request | some_of(dice, 0.2, {"include_flows": True}))


def no_substitution(dice: Dice, service: Service) -> None:
    request = _simulated(dice, substitution=False)
    _check_laws(dice, service, request | some_of(dice, 0.03, {"include_explanation": True}))


def rendered_amendment(dice: Dice, service: Service) -> None:
    kind = dice.weighted({"csv": 12, "xlsx": 4, "png": 1, "svg": 1})
    request = _simulated(dice, dice.chance(0.7)) if dice.chance(0.1) else _on_curves(dice, 20)
    request |= some_of(dice, 0.1, {"include_flows": True, "include_explanation": True})
    service.render("amendments", request, kind, dice.pick(None, 320, 2000))


def report(dice: Dice, service: Service) -> None:
    request = _on_curves(dice, 10, QUICK)
    parties = dict(zip(("us", "them"), dice.sample(ODD_NAMES, 2), strict=True))
    audience = dice.pick("counterparty", "internal")
    request |= some_of(dice, 0.6, {"parties": parties, "audience": audience})
    omitted = [{"id": name, "reason": dice.choice(ODD_NAMES)} for name in dice.sample(ODD_NAMES, 2)]
    request |= some_of(dice, 0.2, {"not_imported": omitted})
    service.render("amendments", request, "html")


def risk(dice: Dice, service: Service) -> None:
    request = _simulated(dice, substitution=True) if dice.chance(0.1) else _on_curves(dice, 10)
    if dice.chance(0.1):
        service.render("amendments/risk", request, dice.pick("csv", "xlsx"))
    elif dice.chance(0.1):
        answer = service.post("amendments/risk", request | {"after": request["before"]})
        figures = [answer["compensation"], *answer["base_delta"], *answer["vega"].values()]
        require(not any(figures), "an unchanged CSA has no risk", figures)
    else:
        answer, valued = (
            service.post("amendments/risk", request),
            service.post("amendments", request),
        )
        _check_same_figure("risk is of the amendment's figure", answer, valued)


def figure_range(dice: Dice, service: Service) -> None:
    request = _on_curves(dice, 10, QUICK if dice.chance(0.8) else None)
    model = request["model"]
    if model:
        stated = {"volatility": [0, 0.006], "mean_reversion": dice.pick([0, 1], [0.1, 0.1])}
        model["ranges"] = {name: stated for name in model["factors"] if dice.chance(0.4)}
        for pair in model["correlations"]:
            pair |= some_of(dice, 0.3, {"range": dice.pick([-1, 1], [0, 0.5])})
    if dice.chance(0.1):
        service.render("amendments/range", request, dice.pick("csv", "xlsx", "png", "svg"))
    else:
        answer, valued = (
            service.post("amendments/range", request),
            service.post("amendments", request),
        )
        law = "a range is about the amendment's figure"
        equal(law, answer["compensation"], valued["compensation"], ROUNDING * gross(valued))


def batch(dice: Dice, service: Service) -> None:
    method = models.method(dice)
    drawn = setting(dice, 30, method.models)
    items = [_item(dice, drawn, method) for _ in range(dice.randint(1, 3))]
    check_batch(dice, service, "amendments", with_past_rates(dice, drawn), items)


def trade_check(dice: Dice, service: Service) -> None:
    """The check finds the one trade that was spoilt, and no other."""
    drawn = setting(dice, 60)
    book = trades.book(dice, drawn)
    spoilt = [dice.randrange(len(book))] * dice.chance(0.3)
    for place in spoilt:
        book[place] = {
            "id": "spoilt",
            "type": "cashflows",
            "flows": [{"time": "soon", "amount": 1}],
        }
    request = {"market": with_past_rates(dice, drawn)["market"], "trades": book}
    answer = service.post("trades/check", request)
    found = sorted({fault["place"] for fault in answer["faults"]})
    require(found == spoilt, "a check finds just the bad trades", answer["faults"])
    require(answer["bad_trades"] == len(found), "bad trades are counted")


def with_past_rates(dice: Dice, drawn: Setting) -> Json:
    """A market and a model, with the fixings that running trades need or leave to estimate them."""
    common = shared(dice, drawn)
    if drawn.today and dice.chance(0.1):
        common["market"]["fixings"] = markets.fixings(dice, drawn, trades.OLDEST_DAYS)
        common["market"]["missing_fixings"] = "refuse"
    else:
        common["market"]["missing_fixings"] = "estimate"
    return common


def _item(dice: Dice, drawn: Setting, method: Method) -> Json:
    before, after = (terms.csa(dice, drawn, method) for _ in range(2))
    item = {"before": before, "after": after, "trades": trades.book(dice, drawn)}
    optional = {"buckets": times(dice, drawn.today, drawn.years, 3), "missing_fixings": "estimate"}
    return item | {"engine": method.engine} | some_of(dice, 0.2, optional)


def _on_curves(dice: Dice, longest: float, method: Method | None = None) -> Json:
    method = method or models.method(dice)
    drawn = setting(dice, longest, method.models)
    return with_past_rates(dice, drawn) | _item(dice, drawn, method)


def _simulated(dice: Dice, substitution: bool) -> Json:
    """An amendment in which a CSA or both have no curve."""
    drawn = setting(dice, 15)
    method = QUICK if dice.chance(0.9) else Method({"method": dice.pick("intrinsic", "spot")}, 3)
    request = with_past_rates(dice, drawn) | _item(dice, drawn, method)
    for side in dice.pick(["before"], ["after"], ["before", "after"]):
        if substitution or dice.chance(0.2):
            request[side] = terms.with_thresholds(dice, request[side])
        if not substitution:
            request[side] = terms.without_substitution(dice, request[side])
    optional = {"seed": dice.randrange(2**62), "control_variate": False}
    simulation = {"paths": dice.pick(1, 256, 300), "steps_per_year": dice.pick(1, 4)}
    simulation |= some_of(dice, 0.3, optional)
    return request | {"simulation": simulation, "calls_per_year": dice.pick(1, 4, 12)}


def _check_laws(dice: Dice, service: Service, request: Json) -> None:
    if dice.chance(0.07):
        answer = service.post("amendments", request | {"after": request["before"]})
        equal("an unchanged CSA gives 0", answer["compensation"], 0, 0)
        return
    answer = service.post("amendments", request)
    if dice.chance(0.2):
        swapped = {"before": request["after"], "after": request["before"]}
        back = service.post("amendments", request | swapped)
        law = "swapping the CSAs flips the sign"
        equal(law, -back["compensation"], answer["compensation"], ROUNDING * gross(answer))


def _check_same_figure(law: str, answer: Json, valued: Json) -> None:
    """Risk works to a lower precision, so the two may differ within their bounds."""
    bounds = (answer["error"] or 0) + (valued["error"] or 0) + ROUNDING * gross(valued)
    equal(law, answer["compensation"], valued["compensation"], bounds)
