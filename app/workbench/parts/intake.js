// Where a step takes a dropped file or pasted cells.

import { h } from "../core/dom.js";
import { get } from "../work/store.js";
import { once } from "./blocks.js";
import { button } from "./form.js";
import { questions } from "./questions.js";
import { howItWasRead } from "./reading.js";

const takers = new Map();

/** What takes a file or cells that reach the page at `target`: the nearest intake, or the only one. */
export function takerAt(target) {
  const all = document.querySelectorAll("[data-intake]");
  const zone = target.closest?.("[data-intake]") ?? (all.length === 1 ? all[0] : null);
  return zone && takers.get(zone.dataset.intake);
}

/** Registers `take(name, blob)` for the element that is given these attributes. */
export function takes(path, take) {
  takers.set(String(path), take);
  return { "data-intake": String(path) };
}

export function pickFile(id) {
  document.getElementById(id).click();
}

export function fileInput(id, label, take) {
  function onchange({ target }) {
    const [file] = target.files;
    if (file) take(file);
    target.value = ""; // so that the same file, once mended, can be chosen again
  }
  return h("input", { id, type: "file", hidden: true, "aria-label": label, onchange });
}

/** `what` names the content, and `hint` the kinds of file. It shrinks once the part has some. */
export function intake(view, path, { what, hint, isFilled, beside, suggestions }) {
  const { source, pending } = get(path);
  const id = `file-${path.join("-")}`;
  const reading = view.readings.get(String(path));
  // The page's own handlers pass the file on, as they do for a drop.
  const chosen = (file) => document.getElementById(id).dispatchEvent(new CustomEvent("chosen", { detail: file, bubbles: true }));
  return [
    h(
      "div.intake",
      { class: isFilled || pending ? "small" : null },
      h("div.words", h("strong", isFilled ? `Drop another file of ${what}` : `Drop a file of ${what} here`), h("p.aside", hint)),
      h(
        "div.actions",
        button("Choose a file", () => pickFile(id), { kind: isFilled || pending ? "" : "primary", "aria-label": `Choose a file of ${what}` }),
        h("input.paste", { "aria-label": `Paste cells of ${what}`, placeholder: "or paste cells from Excel", onbeforeinput: (event) => event.preventDefault() }),
        beside,
      ),
      fileInput(id, `File of ${what}`, chosen),
    ),
    pending && (reading?.error?.status === 422 || reading?.error?.status === 400 || reading?.error?.status === 413
      ? questions(path, pending, reading.error, suggestions)
      : [once(reading, () => null), reading && reading.status !== "running" && questions(path, pending)]),
    !pending && source && howItWasRead(path, source, suggestions),
  ];
}
