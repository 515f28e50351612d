"""The workbench on a phone, by keyboard, and behind a key."""

from playwright.sync_api import expect

STEPS = ["market", "trades", "csas", "model", "results"]
CONTROLS = ":is(a, input, select, button, summary, [tabindex='0']):not(:disabled, [tabindex='-1'])"


def test_each_step_fits_a_phone_and_tab_reaches_every_named_control(example):
    page = example.page
    page.set_viewport_size({"width": 360, "height": 700})
    for step in STEPS:
        example.go(step)
        expect(page.locator("progress")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, step
        controls = page.locator(CONTROLS).filter(visible=True)
        unnamed = controls.evaluate_all(
            "(all) => all.filter((it) => !(it.ariaLabel || it.labels?.length || it.textContent)).map((it) => it.outerHTML)"
        )
        assert unnamed == []
        controls.evaluate_all(
            "(all) => { window.left = new Set(all); all.forEach((it) => it.addEventListener('focus', () => left.delete(it))) }"
        )
        controls.first.focus()
        for _ in range(controls.count() - 1):
            page.keyboard.press("Tab")
        assert page.evaluate("[...left].map((it) => it.outerHTML)") == [], step


def test_tabs_follow_the_arrows_and_undo_has_its_keys(example):
    page, figure = example.page, example.verdict.inner_text()
    page.get_by_role("tab", name="Explanation").focus()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("tab", name="Trades")).to_be_focused()
    expect(page.get_by_role("heading", name="By maturity")).to_be_visible()
    example.press("New")
    expect(example.verdict).to_have_text("Not priced")
    page.keyboard.press("Control+Z")
    expect(example.verdict).to_have_text(figure)


def test_a_wrong_key_is_asked_for_again(page, site):
    page.goto(site)
    page.get_by_label("API key").fill("wröng€")
    page.keyboard.press("Enter")
    expect(page.get_by_text("That key was not accepted.")).to_be_visible()
    page.keyboard.type("open-sesame\n")
    expect(page.locator("#compensation")).to_be_visible()
