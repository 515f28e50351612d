import json
import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

CURVES = "tenor;USD;<b>x</b>;=1+1;$a_b$\n1Y;4,2;4,3;4,1;4,15\n10Y;4,0;3,9;4,05;4\n30Y;3,9;3,9;3,85;3,95\n"


@pytest.fixture
def workbench(page, site):
    page.goto(site)
    page.get_by_label("This service needs an API key").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.locator("#detail")).to_have_text("That key was not accepted.")
    page.keyboard.type("open-sesame")
    page.keyboard.press("Enter")
    settled(page)
    return page


def settled(page):
    expect(page.locator("#download")).to_be_enabled()
    return page.locator("#headline").inner_text()


def error_beside(page, field):
    expect(field).to_have_attribute("aria-invalid", "true")
    return page.locator("#" + field.get_attribute("aria-describedby")).inner_text()


def test_from_an_upload_to_a_downloaded_report(workbench, tmp_path):
    page, opening = workbench, settled(workbench)
    assert opening.startswith("The counterparty pays us USD")

    page.locator("#file").set_input_files(
        {"name": "desk.csv", "mimeType": "text/csv", "buffer": CURVES.encode()}
    )
    assert "Set values to" in error_beside(page, page.locator("[name=values]"))
    page.locator("[name=values]").select_option("zero_rates")
    assert "Set unit to" in error_beside(page, page.locator("[name=unit]"))
    page.locator("[name=unit]").select_option("percent")
    assert "A swap needs today's date" in error_beside(page, page.get_by_label("Valuation date"))
    page.get_by_label("Valuation date").fill("2025-03-03")
    page.keyboard.press("Tab")
    expect(page.locator("#source")).to_contain_text("2025-03-03")
    expect(page.locator("#curves th")).to_have_text(["USD (base)", "<b>x</b>", "=1+1", "$a_b$"])

    headlines = [opening, settled(page)]
    for edit in (
        page.get_by_label("=1+1: after").check,
        lambda: page.get_by_label("<b>x</b>: volatility").fill("35"),
        lambda: page.get_by_label("<b>x</b> with $a_b$").fill("0.1"),
        page.get_by_role("button", name="Add a cash flow").click,
    ):
        edit()
        headlines.append(settled(page))
    assert len(set(headlines)) == 6
    page.keyboard.type("<b>x</b>")
    settled(page)
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")

    page.get_by_role("button", name="Copy as curl").click()
    expect(page.locator("#done")).to_have_text("Copied.")
    command = page.evaluate("navigator.clipboard.readText()")
    assert "open-sesame" not in command
    environment = os.environ | {"API_KEY": "open-sesame", "no_proxy": "*"}
    answer = json.loads(
        subprocess.run(["sh", "-c", command], env=environment, capture_output=True).stdout
    )
    assert f"{abs(answer['compensation']):,.0f}" in headlines[-1]

    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    download.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1")).to_contain_text(f"USD {abs(answer['compensation']):,.0f}")
    expect(page.locator("main")).to_contain_text("USD, <b>x</b>, =1+1, $a_b$")
    assert page.locator("b", has_text=re.compile("^x$")).count() == 0
    assert (
        page.evaluate("[...document.images].filter((image) => image.naturalWidth > 0).length") == 3
    )


def test_errors_appear_beside_their_field_and_no_old_figure_stays(workbench):
    page, opening = workbench, settled(workbench)
    for field, bad, words in (
        (page.get_by_label("End", exact=True), "soon", '"soon" is not a time'),
        (page.get_by_label("EUR: volatility"), "5000", "2000"),
    ):
        good = field.input_value()
        field.fill(bad)
        assert words in error_beside(page, field)
        expect(page.locator("#headline")).to_have_text("Not priced")
        field.fill(good)
        assert settled(page) == opening
    page.get_by_label("USD: after").uncheck()
    expect(page.locator("table + .error")).to_have_text("Tick at least one collateral after.")


def test_a_narrow_page_fits_and_every_control_is_reached_by_keyboard(workbench):
    page = workbench
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator("summary").focus()
    page.keyboard.press("Enter")
    controls = page.locator("a, input, select, button, summary").filter(visible=True)
    controls.evaluate_all(
        "(all) => all.forEach((one) => one.addEventListener('focus', () => (one.dataset.reached = 1)))"
    )
    page.get_by_role("link").focus()
    for _ in range(controls.count() - 1):
        page.keyboard.press("Tab")
    assert page.locator("[data-reached]").count() == controls.count()
