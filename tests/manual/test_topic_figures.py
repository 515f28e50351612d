"""Figures that the pages on each topic quote in prose, where no snippet checks them."""

import json
import re

from benchmarks.cases import ROOT
from tests.manual.pages import blocks
from tests.manual.running import merged


def says(name, words):
    """Whether the page has these words, however its lines are broken."""
    return words in " ".join((ROOT / "docs" / name).read_text().split())


def requests(name):
    """The page's whole requests and fragments, in order."""
    found = blocks(ROOT / "docs" / name)
    return [json.loads(b.text) for b in found if b.action in {"post", "merge"}]


def thousands(amount):
    return f"{round(abs(amount), -3):,.0f}"


def test_a_margin_alone_and_a_haircut_give_the_adjustments_quoted(post):
    plain, floored, _ = requests("terms.md")
    margin = merged(plain, {"csa": {"margins": floored["csa"]["margins"]}})
    adjustment = post("curves", margin)["adjustment_bp"][-1]
    assert says("terms.md", f"lower the 30-year adjustment to {adjustment:.1f} bp")

    curves = {"BOND": {"flat_spread": 0.002}, "FUNDING": {"flat_spread": 0.008}}
    csa = {
        "eligible": ["BOND"],
        "haircuts": {"BOND": 0.15},
        "repo_haircuts": {"BOND": 0.05},
        "funding_curve": "FUNDING",
    }
    bond = merged(plain, {"market": {"curves": curves}, "csa": csa})
    adjustment = post("curves", bond)["intrinsic_bp"][0]
    assert says("terms.md", f"the bond's 20 bp shrinks to {adjustment:.1f} bp")


def test_the_schedules_described_have_the_dates_quoted(post):
    request = requests("trades.md")[0]

    def period_ends(**dates):
        swap = request["trades"][0] | dates
        (trade,) = post("amendments", request | {"trades": [swap]})["trades"]
        return [flow["accrual_end"] for flow in trade["flows"] if flow["leg"] == "fixed"]

    assert says("trades.md", "a swap of `3M` from there ends on 31 August")
    assert period_ends(start="2026-05-29", end="3M", end_of_month=True) == ["2026-08-31"]

    assert says("trades.md", "its half-yearly rolls fall on 29 February and 30 August")
    rolling = {"start": "2027-08-30", "fixed_frequency": "6M", "calendar": "NONE"}
    assert period_ends(**rolling, end="18M") == ["2028-02-29", "2028-08-30", "2029-02-28"]
    assert period_ends(**rolling, end="2029-02-28") == ["2028-02-28", "2028-08-28", "2029-02-28"]


def test_an_estimated_fixing_moves_the_value_and_the_compensation_as_quoted(post):
    request, *_, seasoned = requests("trades.md")
    estimated = request | {"trades": seasoned["trades"], "missing_fixings": "estimate"}
    (warning,) = post("amendments", estimated)["warnings"]
    amounts = re.findall(r"([\d,.]+) USD", warning["message"])
    compensation, value = (float(amount.replace(",", "")) for amount in amounts)
    assert says(
        "trades.md",
        f"value by about USD {thousands(value)}, and the compensation by USD {compensation:.0f}.",
    )


def test_the_pages_that_quote_the_cost_of_removing_euros_have_the_same_swap(post):
    barred, (fit, _) = requests("no-substitution.md")[0], requests("implied.md")
    removed = post("amendments", barred | {"after": {"eligible": ["USD"]}})["compensation"]
    assert says("no-substitution.md", f"[would cost {thousands(removed)}]")

    (quote,) = fit["quotes"]
    amendment = {field: quote[field] for field in ("before", "after", "trades")}
    ours = post("amendments", amendment | {"market": fit["market"], "model": fit["model"]})
    assert says("implied.md", f"[pay USD {thousands(ours['compensation'])}]")


def test_the_one_way_swap_has_the_peak_exposure_quoted(post):
    request = requests("exposure.md")[0] | {"include_exposure": True}
    profile = post("amendments", request)["exposure"]
    peak, time = max(zip(profile["expected_positive"], profile["times"], strict=True))
    assert says("exposure.md", f"peaks at USD {peak / 1e6:.1f}m after about eight years")
    assert round(time) == 8


def test_collateral_that_switches_at_once_earns_what_is_quoted(post):
    value = post("sticky", requests("posting.md")[0] | {"switch_rate": 1000})["value"]
    assert says("posting.md", f"that would be about {round(value * 1e8, -4):,.0f}.")
