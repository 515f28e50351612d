"""Figures that the core pages quote in prose and tables, where no snippet checks them."""

import json
import re

from benchmarks.cases import ROOT
from tests.helpers import changed, shared
from tests.manual.pages import blocks

CHOOSING = ROOT / "docs/choosing.md"


def test_the_table_of_time_values_is_what_each_model_gives(post):
    request, page = json.loads(blocks(CHOOSING)[0].text), CHOOSING.read_text()
    reversions = re.search(r"\| Volatility \| Mean reversion (.*) \|", page)[1].split(" | ")
    rows = re.findall(r"(?m)^\| (\d+) bp \| (.*) \|", page)
    assert len(rows) == 3
    for volatility, cells in rows:
        for reversion, cell in zip(reversions, cells.split(" | "), strict=True):
            factor = {"volatility": int(volatility) / 1e4, "mean_reversion": float(reversion)}
            answer = post("curves", changed(request, {"model.factors.EUR": factor}))
            assert f"{answer['time_value_bp'][-1]:.1f}" == cell


def test_the_real_history_gives_the_volatilities_quoted_for_scale(client, post):
    file = shared("data/spread_history_bp.csv").read_bytes()
    histories = client.post("/v1/imports/history?unit=bp&name=EUR", content=file).json()[
        "histories"
    ]
    daily, monthly = (
        post("calibrations", {"histories": histories, "step": step})["model"] for step in (1, 20)
    )
    low, high = monthly["ranges"]["EUR"]["volatility"]
    found = [
        monthly["factors"]["EUR"]["volatility"],
        low,
        high,
        daily["factors"]["EUR"]["volatility"],
    ]
    quoted = re.search(
        r"volatility of (\d+) bp, with a range\sfrom (\d+) to (\d+) bp. Daily changes gave (\d+)",
        CHOOSING.read_text(),
    )
    assert [round(1e4 * value) for value in found] == [int(text) for text in quoted.groups()]
    assert monthly["ranges"]["EUR"]["mean_reversion"] == [0, 0.4]
