import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.server import serving
from tests.deployment.stack import program

expect.set_options(timeout=60_000)


@pytest.fixture(scope="package")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="package")
def site(browser):
    """The service with a key and under a prefix, which is the harder case for a page."""
    with serving({"CTD_API_KEYS": "open-sesame", "CTD_ROOT_PATH": "/ctd"}) as server:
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
