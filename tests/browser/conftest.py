import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.server import serving
from tests.browser.workbench import Workbench
from tests.deployment.stack import program

expect.set_options(timeout=60_000)
KEY = "open-sesame"


@pytest.fixture(scope="package")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="package")
def site(browser):
    """The service with a key and under a prefix, which is the harder case for a page."""
    with serving({"CTD_API_KEYS": KEY, "CTD_ROOT_PATH": "/ctd"}) as server:
        yield f"{server.url}/ctd/"


@pytest.fixture
def page(browser, site):
    """A page with no network but the service. Any other request, or script error, fails the test."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    faults = []

    def block(route):
        faults.append(route.request.url)
        route.abort()

    context.route(lambda url: url.startswith("http") and not url.startswith(site), block)
    opened = context.new_page()
    opened.on("pageerror", faults.append)
    yield opened
    context.close()
    assert faults == []


@pytest.fixture
def example(page, site):
    """The workbench as it first opens, once it has a key."""
    page.goto(site)
    page.get_by_label("API key").fill(KEY)
    page.keyboard.press("Enter")
    expect(page.locator("#compensation")).to_be_visible()
    return Workbench(page)


@pytest.fixture
def blank(example):
    example.press("Start with my own data")
    return example


@pytest.fixture(scope="package")
def api(site):
    """The same service, asked directly."""
    with httpx.Client(
        base_url=site + "v1/", headers={"X-API-Key": KEY}, trust_env=False, timeout=120
    ) as client:
        yield lambda route, request: client.post(route, json=request).raise_for_status().json()
