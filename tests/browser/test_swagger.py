from playwright.sync_api import expect

from benchmarks.cases import ROOT
from tests.app.test_service import DOCUMENT

# A file for each import, and the option that it needs.
FILES = {
    "/v1/imports/curves": ("curves.csv", {"currency": "USD"}),
    "/v1/imports/history": ("history.csv", {}),
    "/v1/imports/quotes": ("quotes.csv", {"currency": "USD"}),
    "/v1/imports/trades": ("trades.csv", {}),
    "/v1/imports/model": ("model.csv", {"currency": "USD"}),
    "/v1/imports/fixings": ("fixings.csv", {}),
    "/v1/imports/csa": ("agreement.json", {"party": "PARTY_1"}),
}


def test_every_example_runs_from_swagger_ui_with_a_key(page, site):
    page.goto(site + "docs")
    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".auth-container input").fill("open-sesame")
    page.locator(".auth-btn-wrapper .authorize").click()
    page.locator(".auth-btn-wrapper .btn-done").click()

    for path, operations in DOCUMENT["paths"].items():
        if "post" not in operations:
            continue
        block = page.locator(f'.opblock[id$="-{operations["post"]["operationId"]}"]')
        block.locator(".opblock-summary-control").click()
        examples = (
            operations["post"]["requestBody"]["content"]
            .get("application/json", {})
            .get("examples", {})
        )
        for name, example in (examples or {"file": None}).items():
            if example:
                block.locator(
                    ".opblock-section-request-body .examples-select select"
                ).select_option(name)
            else:
                file, options = FILES[path]
                block.locator("input[type=file]").set_input_files(ROOT / "examples/files" / file)
                for option, value in options.items():
                    block.get_by_placeholder(option, exact=True).fill(value)
                    page.wait_for_timeout(500)  # Swagger UI takes in what is typed after a pause
            with page.expect_response(
                lambda response, path=path: path in response.url, timeout=60_000
            ) as answered:
                block.get_by_role("button", name="Execute").click()
            assert answered.value.status == 200, (path, name, answered.value.text())
            assert example is None or answered.value.request.post_data_json == example["value"]
            expect(block.locator(".live-responses-table tbody .response-col_status")).to_have_text(
                "200"
            )
        block.locator(".opblock-summary-control").click()
