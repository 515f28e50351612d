// The pieces that pages are laid out from.

import { h, focusOn, redraw } from "../core/dom.js";
import { counted, inWords } from "../core/format.js";
import { cancel, forget } from "../core/tasks.js";
import { button } from "./form.js";

const MOST_LISTED = 200;

export function card(title, { aside, actions, ...more }, ...content) {
  return h(
    "section.card",
    more,
    h(
      "header",
      h("div", h("h2", title), aside && h("p.aside", aside)),
      actions && h("div.actions", actions),
    ),
    content,
  );
}

/** `kind` is "ask", "warn" or "error". */
export const notice = (kind, title, ...content) =>
  h("div.notice", { class: kind }, title && h("strong", title), content);

const opened = new Map();

/** A part that opens, and is built only then. It keeps its state while the page is open. */
export function more(name, summary, content, startsOpen = false) {
  const open = opened.get(name) ?? startsOpen;
  if (open) opened.set(name, true);
  function toggle(event) {
    event.preventDefault();
    opened.set(name, !open);
    redraw();
  }
  return h(
    "details",
    { key: name, open },
    h("summary", { onclick: toggle }, summary),
    open && h("div.opened", content()),
  );
}

/** A region that may scroll, which the keyboard can reach. */
export const scrolling = (label, content, kind) =>
  h("div.scrolls", { class: kind, role: "region", "aria-label": label, tabindex: 0 }, content);

/** `headings` that end in a space are of figures, which line up on the right. */
export function table(label, headings, rows, { total, kind } = {}) {
  const side = (place) => ({ class: headings[place]?.endsWith(" ") ? "figure" : null });
  const line = (cells) =>
    h(
      "tr",
      cells.map((cell, place) =>
        h(place ? "td" : "th", { ...side(place), scope: place ? null : "row" }, cell),
      ),
    );
  const head = h(
    "tr",
    headings.map((words, place) => h("th", { scope: "col", ...side(place) }, words.trim())),
  );
  return scrolling(
    label,
    h("table", h("thead", head), h("tbody", rows.map(line)), total && h("tfoot", line(total))),
    kind,
  );
}

export function bullets(items) {
  const rest = items.length - MOST_LISTED;
  return h(
    "ul",
    items.slice(0, MOST_LISTED).map((item) => h("li", item)),
    rest > 0 && h("li", `and ${counted(rest, "other")}`),
  );
}

export function warnings(list) {
  if (!list?.length) return null;
  return notice(
    "warn",
    null,
    bullets(list.map(({ code, message }) => [h("strong", `${inWords(String(code))}. `), message])),
  );
}

export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs
      .filter(([, value]) => value != null && value !== "")
      .map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

/** Tabs that follow the arrow keys. The panel is the caller's, with the id `${name}-panel`. */
export function tabs(name, label, titles, chosen, choose) {
  function onkeydown(event) {
    const step = { ArrowLeft: chosen - 1, ArrowRight: chosen + 1, Home: 0, End: -1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const next = (step + titles.length) % titles.length;
    choose(next);
    focusOn(`${name}-${next}`);
  }
  const tab = (title, place) =>
    button(title, () => choose(place), {
      id: `${name}-${place}`,
      role: "tab",
      "aria-selected": place === chosen,
      "aria-controls": `${name}-panel`,
      tabindex: place === chosen ? 0 : -1,
    });
  return h("div.tabs", { role: "tablist", "aria-label": label, onkeydown }, titles.map(tab));
}

export const secondsOf = (task) => Math.floor((performance.now() - task.since) / 1000);

/** `show(value)` once the task is done; until then its progress, or why there is no answer. */
export function once(task, show, { refused = "This could not be worked out." } = {}) {
  if (!task) return null;
  if (task.status === "done") return show(task.value);
  const again = button("Run again", () => forget(task));
  if (task.status === "cancelled")
    return h("div.waiting", h("span", `${task.label} was cancelled.`), again);
  if (task.status === "failed") {
    const isRefusal = task.error.status === 422;
    const reasons = task.error.errors.length
      ? task.error.errors.map((each) => each.message)
      : [task.error.message];
    return notice(
      "error",
      isRefusal ? refused : null,
      reasons.map((reason) => h("p", reason)),
      !isRefusal && again,
    );
  }
  const seconds = secondsOf(task);
  const words = [task.label, task.stage, seconds > 0 && `${seconds} s`].filter(Boolean).join(" · ");
  return h(
    "div.waiting",
    h("progress", { "aria-label": task.label }),
    h("span", words),
    button("Cancel", () => cancel(task), { "aria-label": `Cancel: ${task.label}` }),
  );
}
