// Where a step takes a dropped file or pasted cells.

import { h } from "../core/dom.js";
import { get } from "../work/store.js";
import { more, once, table } from "./blocks.js";
import { button } from "./form.js";
import { chooserId } from "./options.js";
import { questions } from "./questions.js";
import { howItWasRead } from "./reading.js";

const takers = new Map();

/** What takes a file or cells that reach the page at `target`: the nearest intake, or the step's own. */
export function takerAt(target) {
  const all = document.querySelectorAll("[data-intake]:not([data-intake] *)");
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

/** `what` names the content, `hint` the kinds of file, and `sample` has the rows of such a sheet. */
export function intake(
  view,
  path,
  { what, hint, isFilled, isOptional, beside, suggestions, sample },
) {
  const { source, pending } = get(path);
  const isSmall = isFilled || isOptional || pending;
  const id = `file-${path.join("-")}`;
  const reading = view.readings.get(String(path));
  // The page's own handlers pass the file on, as they do for a drop.
  const chosen = (file) =>
    document
      .getElementById(id)
      .dispatchEvent(new CustomEvent("chosen", { detail: file, bubbles: true }));
  return [
    h(
      "div.intake",
      { class: isSmall ? "small" : null },
      h("div.words", h("strong", `Drop a file of ${what} here`), h("p.aside", hint)),
      h(
        "div.actions",
        button("Choose a file", () => pickFile(id), {
          id: chooserId(path),
          kind: isSmall ? "" : "primary",
          "aria-label": `Choose a file of ${what}`,
        }),
        h("input.paste", {
          "aria-label": `Paste cells of ${what}`,
          placeholder: "or paste cells from Excel",
          onbeforeinput: (event) => event.preventDefault(),
        }),
        beside,
      ),
      fileInput(id, `File of ${what}`, chosen),
    ),
    pending &&
      ([400, 413, 422].includes(reading?.error?.status)
        ? questions(path, pending, reading.error, suggestions)
        : [
            once(reading, () => null),
            reading && reading.status !== "running" && questions(path, pending),
          ]),
    !pending &&
      !isFilled &&
      more(`sample ${path}`, "What such a sheet can look like", () => [
        table("An illustrative sheet", sample[0], sample.slice(1), { kind: "sample" }),
        h(
          "p.hint",
          "These values are illustrative. Other headings and layouts are read too, and anything in doubt is asked.",
        ),
      ]),
    !pending && source && howItWasRead(path, source, suggestions),
  ];
}
