"""The results: their figures, their charts, and that none is ever stale."""

import json
import os
import subprocess

from playwright.sync_api import expect

from tests.browser.workbench import paid

NAME = '<a href="x">%{y}</a>$a$'


def money(value):
    return f"{round(value):,}"


def tab(bench, name):
    bench.page.get_by_role("tab", name=name, exact=True).click()


def plotted(bench, name):
    chart = bench.page.locator(f"#chart-{name}")
    expect(chart.locator(".main-svg").first).to_be_visible()
    return chart.evaluate("(it) => it.data.map(({ name, x, y }) => ({ name, x, y }))")


def test_each_panel_shows_the_apis_figures(example, api):
    bench, page, request = example, example.page, example.request()
    answer = api("amendments", request | {"include_explanation": True, "include_exposure": True})
    limits, risk = api("amendments/range", request), api("amendments/risk", request)
    expect(page.locator("#lowest")).to_have_text(f"We pay {money(-limits['lowest'])}")
    expect(page.locator("#highest")).to_have_text(f"We pay {money(-limits['highest'])}")
    assert bench.rows("Terms") == [
        *(
            [f"Eligibility of {term['collateral']}", "yes → no", money(term["compensation"])]
            for term in answer["explanation"]["terms"]
        ),
        ["Compensation", "", money(answer["compensation"])],
    ]
    page.get_by_text("Show the figures").click()
    driver = limits["drivers"][0]
    assert bench.rows("Parameters")[0] == [
        "EUR spread volatility",
        "10 bp",
        "40 bp",
        money(driver["at_low"]),
        money(driver["at_high"]),
        "Default",
    ]

    tab(bench, "Trades")
    assert [row[1] for row in bench.rows("By currency")[:3]] == [
        money(each["compensation"]) for each in answer["by_currency"]
    ]
    assert plotted(bench, "maturity")[1]["y"] == [
        each["time_value"] for each in answer["by_maturity"]
    ]

    tab(bench, "Curves")
    in_force = plotted(bench, "curves")[0]
    curve = api(
        "curves",
        {
            "market": request["market"],
            "model": request["model"],
            "csa": request["before"],
            "tenors": in_force["x"],
        },
    )
    assert in_force["y"] == curve["adjustment_bp"]
    assert bench.rows("Cheapest: In force") == [["0–10Y", "EUR"], ["10–30Y", "GBP"]]
    page.locator("#chart-curves").hover()
    expect(page.locator("#chart-curves .hoverlayer")).to_contain_text("In force : 19.")

    tab(bench, "Exposure")
    lines = {
        line["name"]: line["y"]
        for line in plotted(bench, "exposure") + plotted(bench, "collateral")
    }
    assert (
        lines["95%"] == answer["exposure"]["quantile_95"]
        and lines["Collateral proposed"] == answer["exposure"]["collateral_after"]
    )

    tab(bench, "Risk")
    assert bench.rows("Sensitivity to curves")[1] == [
        "EUR curve",
        money(sum(risk["delta"]["EUR"])),
        *map(money, risk["delta"]["EUR"]),
    ]
    assert bench.rows("Factors")[0] == [
        "EUR spread",
        money(risk["vega"]["EUR"]),
        money(risk["mean_reversion"]["EUR"]),
    ]


def test_proposals_are_compared_and_users_names_stay_text_in_charts(example, api):
    bench, page = example, example.page
    request = bench.request()
    request["market"]["curves"][NAME] = {"flat_spread": 0.0005}
    bench.open(request)
    bench.go("csas")
    bench.press("Add a proposal")
    bench.box("The proposal's name").fill(NAME)
    bench.box("GBP: eligible", bench.after).check()
    bench.go("results")
    tab(bench, "Compare")
    others = [request, request | {"after": {"eligible": ["USD", "GBP"]}}]
    ranges = [api("amendments/range", each) for each in others]
    expect(page.locator("progress")).to_have_count(0)
    assert [[row[0], row[2], *row[5:]] for row in bench.rows("Proposals")] == [
        [name, *(money(each[field]) for field in ("compensation", "lowest", "highest"))]
        for name, each in zip(("Proposal 1", NAME), ranges, strict=True)
    ]
    expect(page.locator("#chart-proposals .ytick").last).to_have_text(NAME)
    bench.go("market")
    expect(page.locator("#chart-market .infolayer .legendtext").last).to_have_text(NAME)
    page.locator("#chart-market").hover()
    expect(page.locator("#chart-market .hoverlayer")).to_contain_text(f"{NAME} : 5.0 bp")
    assert page.locator(".chart a").count() == 0


def test_a_late_answer_is_never_shown_and_slow_work_can_be_cancelled(example, api):
    bench, page = example, example.page
    request, held = bench.request(), []
    page.route("**/v1/amendments?*", lambda route: held.append(route))
    bench.go("model")
    page.evaluate("""() => {
        window.seen = [];
        const verdict = document.getElementById("verdict");
        new MutationObserver(() => seen.push(verdict.textContent)).observe(verdict, { subtree: true, characterData: true, childList: true });
    }""")
    for volatility in ("30", "40"):
        with page.expect_request("**/v1/amendments?*"):
            bench.box("EUR spread: volatility").fill(volatility)
    expect(page.get_by_role("complementary", name="Work in progress")).to_contain_text(
        "Compensation of USD only"
    )
    held[1].continue_()
    request["model"]["factors"]["EUR"]["volatility"] = 0.004
    figure = paid(api("amendments", request))
    expect(bench.verdict).to_have_text(figure)
    held[0].fulfill(
        status=422, json={"detail": "Late.", "errors": [{"field": "model", "message": "Late."}]}
    )
    assert page.evaluate("seen") == ["Pricing…", figure]

    with page.expect_request("**/v1/amendments?*"):
        bench.box("EUR spread: volatility").fill("20")
    with page.expect_event("requestfailed"):
        bench.press("Cancel all work")
    expect(bench.verdict).to_have_text("Cancelled")
    page.unroute_all(behavior="ignoreErrors")
    bench.go("results")
    expect(page.locator("#compensation")).to_have_count(0)
    bench.press("Run again")
    expect(page.locator("#compensation")).to_be_visible()
    expect(page.get_by_text("Late.")).to_have_count(0)


def test_a_busy_service_is_asked_again_and_a_lost_one_is_told(example):
    bench, page, figure = example, example.page, example.verdict.inner_text()
    bench.go("model")
    page.route("**/v1/amendments?*", lambda route: route.abort(), times=1)
    bench.box("Tolerance, bp").fill("0.1")
    expect(bench.verdict).to_have_text("Not priced")
    bench.go("results")
    expect(page.get_by_text("The service could not be reached.")).to_be_visible()
    page.route(
        "**/v1/amendments?*",
        lambda route: route.fulfill(status=503, headers={"Retry-After": "1"}),
        times=1,
    )
    bench.press("Run again")
    expect(bench.verdict).to_have_text(figure)


def test_the_request_copies_as_curl_without_the_key(example):
    example.press("Copy as curl")
    expect(example.page.get_by_text("Copied.")).to_be_visible()
    command = example.page.evaluate("navigator.clipboard.readText()")
    assert "open-sesame" not in command
    environment = os.environ | {"API_KEY": "open-sesame", "no_proxy": "*"}
    answer = json.loads(
        subprocess.run(["sh", "-c", command], env=environment, capture_output=True).stdout
    )
    expect(example.verdict).to_have_text(paid(answer))
