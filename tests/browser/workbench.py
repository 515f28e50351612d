"""The workbench, as its user handles it."""

import base64
import json
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.cases import ROOT

FILES = ROOT / "examples/files"
_DROP = """(target, [name, content]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), (each) => each.charCodeAt(0))], name));
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def paid(answer):
    """How the page states an answer of the API."""
    who = {"us": "We pay", "counterparty": "They pay us", "none": "Nobody pays"}[answer["payer"]]
    return f"{who} {answer['currency']} {abs(answer['compensation']):,.0f}"


class Workbench:
    def __init__(self, page):
        self.page = page
        self.verdict = page.locator("#verdict")
        self.before = page.get_by_role("region", name="The CSA in force")
        self.after = page.get_by_role("region", name="The CSA proposed")
        self.fixings = page.locator("[data-intake=fixings]")

    def go(self, step):
        self.page.locator(f"nav a[href='#{step}']").click()
        expect(self.page.locator(f"nav a[href='#{step}']")).to_have_attribute(
            "aria-current", "step"
        )

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).click()

    def box(self, label, within=None):
        return (within or self.page).get_by_label(label, exact=True)

    def select(self, label, words, within=None):
        (within or self.page).get_by_role("combobox", name=label, exact=True).select_option(
            label=words
        )

    def drop(self, name, content=None, on=None):
        """A file of this content, or the example file of this name."""
        content = (FILES / name).read_bytes() if content is None else content
        encoded = base64.b64encode(
            content if isinstance(content, bytes) else content.encode()
        ).decode()
        (on or self.page).locator(".intake").first.evaluate(_DROP, [name, encoded])

    def paste(self, rows, on=None):
        """Cells as Excel puts them on the clipboard."""
        text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
        self.page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
        (on or self.page).locator(".paste").first.focus()
        self.page.keyboard.press("Control+V")

    def open(self, content, name="work.json"):
        text = content if isinstance(content, str) else json.dumps(content)
        self.page.locator("#open").set_input_files(
            {"name": name, "mimeType": "application/json", "buffer": text.encode()}
        )

    def download(self, name):
        with self.page.expect_download(timeout=120_000) as event:
            self.press(name)
        return Path(event.value.path())

    def request(self):
        """What the page prices, by its own download."""
        self.go("results")
        return json.loads(self.download("Download the request").read_text())

    def reload(self):
        expect(self.page.locator("#kept")).to_have_text("Kept in this browser")
        self.page.reload()

    def rows(self, label):
        """The texts of a table's rows, or of those that a grid has drawn."""
        table = self.page.get_by_role("region", name=label, exact=True).or_(
            self.page.get_by_role("grid", name=label, exact=True)
        )
        expect(table).to_be_visible()
        return table.evaluate(
            "(it) => [...it.querySelectorAll('tbody tr, tfoot tr, .row:not(.head)')].map((row) => [...row.children].map((cell) => cell.textContent))"
        )

    def expect_problem(self, control, words):
        expect(control).to_have_attribute("aria-invalid", "true")
        expect(
            self.page.locator("#" + control.get_attribute("aria-describedby").split()[0])
        ).to_contain_text(words)
