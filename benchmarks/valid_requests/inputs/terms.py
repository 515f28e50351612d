"""CSAs with every term."""

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.inputs.models import Method
from benchmarks.valid_requests.inputs.setting import FUNDING, Json, Setting, or_extreme, some_of

BY_COLLATERAL = ("margins", "floors", "fixed_rates", "haircuts", "repo_haircuts")


def csa(dice: Dice, setting: Setting, method: Method) -> Json:
    """A CSA that has a curve, and that the method can take."""
    names = setting.collaterals
    most = min(method.most, len(names))
    eligible = dice.sample(names, max(dice.randint(1, most), dice.randint(1, most)))
    if method.plain and setting.base not in eligible:
        eligible[-1] = setting.base
    cash = [name for name in eligible if name in setting.cash]

    def by_name(names: list[str], chance: float, *values: float) -> Json:
        chosen = [name for name in names if dice.chance(chance)]
        return {name: or_extreme(dice, dice.choice(values), 0.3, 0.99) for name in chosen}

    drawn: Json = {"margins": by_name(eligible, 0.3, 0, -0.001, 0.0005, -0.0025)}
    minimum = dice.pick(5e5, {"theirs": 1e5, "ours": 0})
    drawn |= some_of(dice, 0.1, {"margin_day_count": "ACT/360", "minimum_transfer": minimum})
    drawn |= some_of(dice, 0.05, {"rounding": 1e4})
    if not method.plain and dice.chance(0.6):
        drawn["floors"] = by_name(cash, 0.3, 0, 0, -0.005, 0.02)
        drawn["fixed_rates"] = by_name(cash, 0.1, 0, 0.02)
        drawn["haircuts"] = by_name(eligible, 0.2, 0, 0.02, 0.15, 0.5)
        drawn["repo_haircuts"] = by_name(eligible, 0.1, 0, 0.02, 0.15)
        drawn |= some_of(dice, 0.15, {"floor": dice.pick(0, 0.03), "funding_curve": FUNDING})
        if dice.chance(0.12):
            drawn |= {"collateral_ratio": dice.pick(0, 0.5, 0.999), "funding_curve": FUNDING}
    return {"eligible": eligible} | {term: value for term, value in drawn.items() if value != {}}


def without(terms: Json, name: str) -> Json:
    """The same CSA with one collateral fewer."""
    kept = {
        t: {n: v for n, v in terms[t].items() if n != name} for t in terms.keys() & BY_COLLATERAL
    }
    return (
        terms
        | dict(sorted(kept.items()))
        | {"eligible": [n for n in terms["eligible"] if n != name]}
    )


def with_thresholds(dice: Dice, terms: Json) -> Json:
    """The CSA with thresholds, and perhaps an independent amount or a list for each party."""
    sizes = (0, 0.01, 1e6, 2e7, 1e15, "unlimited")
    optional = {
        "independent_amount": dice.pick(-4e6, 6e6),
        "they_post": dice.some(terms["eligible"], 1, 2),
        "we_post": dice.some(terms["eligible"], 1, 2),
    }
    thresholds = {"theirs": dice.choice(sizes), "ours": dice.choice(sizes)}
    kept = {term: value for term, value in terms.items() if term != "collateral_ratio"}
    return (
        kept | {"thresholds": thresholds, "funding_curve": FUNDING} | some_of(dice, 0.3, optional)
    )


def without_substitution(dice: Dice, terms: Json) -> Json:
    """The CSA with a party or both unable to substitute, and perhaps a balance today."""
    rights = dice.pick(
        False, False, {"theirs": True, "ours": False}, {"theirs": False, "ours": True}
    )
    party, postable, sign = dice.pick(("theirs", "they_post", 1), ("ours", "we_post", -1))
    drawn = terms | {"substitution": rights}
    never_posts = terms.get("thresholds", {}).get(party) == "unlimited"
    if dice.chance(0.6) and not never_posts and terms.get("collateral_ratio") != 0:
        held = dice.some(terms.get(postable) or terms["eligible"], 1, 2)
        drawn["initial_collateral"] = {name: sign * dice.pick(0, 1e6, 3e7) for name in held}
    return drawn
