// What surrounds every step: the bar, the steps, the running figure, and work in progress.

import { message, open, save, say, showExample, startAfresh } from "./commands.js";
import { hasKey, setKey } from "./core/api.js";
import { h } from "./core/dom.js";
import { amountPaid, counted, whoPays } from "./core/format.js";
import { cancel, forgetFailures, needKey, running } from "./core/tasks.js";
import { secondsOf } from "./parts/blocks.js";
import { button } from "./parts/form.js";
import { fileInput, pickFile } from "./parts/intake.js";
import { STEP_NAMES } from "./steps/names.js";
import { factorNames } from "./work/model.js";
import { storageStatus } from "./work/storage.js";
import { canRedo, canUndo, redo, undo } from "./work/store.js";

const KEPT = {
  kept: "Kept in this browser",
  keeping: "Keeping…",
  failed: "Not kept in this browser: use Save",
};
const STEPS = Object.keys(STEP_NAMES);

export function bar() {
  return h(
    "header.bar",
    h(
      "div.inner",
      h("p.brand", h("strong", "collateral-choice"), h("span", "CSA workbench")),
      h("span.kept", { id: "kept", class: storageStatus() }, KEPT[storageStatus()]),
      h(
        "div.actions",
        button("Undo", undo, { "aria-disabled": !canUndo() }),
        button("Redo", redo, { "aria-disabled": !canRedo() }),
        button("New", startAfresh),
        button("Open", () => pickFile("open")),
        button("Save", save),
        button("Example", showExample),
        h("a", { href: "docs" }, "API"),
        fileInput("open", "Saved work", open),
      ),
    ),
  );
}

function summaryOf(step, { work, market }) {
  if (step === "market")
    return market ? [market.currency, market.valuation_date].filter(Boolean).join(" · ") : "";
  if (step === "trades") return counted(work.trades.list.length, "trade");
  return step === "csas"
    ? counted(work.proposals.length, "proposal")
    : counted(factorNames(work.model.model).length, "factor");
}

function verdict({ work, priced, preparing, blockers }) {
  if (priced?.value) return `${whoPays(priced.value)} ${amountPaid(priced.value)}`;
  const task = blockers(work.chosen).length ? null : (priced ?? preparing);
  return { running: "Pricing…", cancelled: "Cancelled" }[task?.status] ?? "Not priced";
}

export function steps(view, current) {
  function link(step, place) {
    const found = view.problems.filter((each) => each.step === step);
    const isResults = step === "results";
    // With no market, nothing can say what the model lacks.
    const isDone = isResults
      ? Boolean(view.priced?.value)
      : !found.length &&
        (step !== "model" || Boolean(view.market && view.work.before.csa.eligible?.length));
    const state = found.some((each) => each.isMistake) ? "wrong" : isDone ? "done" : "open";
    const words = isResults
      ? verdict(view)
      : { wrong: "To mend", open: "To do", done: summaryOf(step, view) }[state];
    return h(
      "li",
      { class: isResults ? "verdict" : null },
      h(
        "a",
        { href: `#${step}`, class: state, "aria-current": step === current ? "step" : null },
        h(
          "span.number",
          { "aria-hidden": true },
          { wrong: "!", done: "✓", open: place + 1 }[state],
        ),
        h(
          "span.words",
          h("span.name", STEP_NAMES[step]),
          h("span.state", isResults ? { id: "verdict", role: "status" } : {}, words),
        ),
      ),
    );
  }
  return h("nav.steps", { "aria-label": "Steps" }, h("ol.inner", STEPS.map(link)));
}

export function banners({ work }) {
  const said = message();
  function useKey(event) {
    event.preventDefault();
    setKey(event.target.elements.key.value.trim());
    forgetFailures();
  }
  return [
    needKey() &&
      h(
        "form.banner.ask",
        { onsubmit: useKey },
        h(
          "label",
          h("strong", hasKey() ? "That key was not accepted. " : "This service needs an API key. "),
          h("input", {
            name: "key",
            type: "password",
            autocomplete: "off",
            required: true,
            "aria-label": "API key",
            shown: (input, isNew) => isNew && input.focus(),
          }),
        ),
        h("button.primary", "Use this key"),
      ),
    work.example &&
      h(
        "div.banner.example",
        h(
          "p",
          h("span.tag.example", "Example"),
          "Every value here is illustrative. Your first file clears them all.",
        ),
        button("Start with my own data", startAfresh, { kind: "primary" }),
      ),
    said &&
      h(
        "div.banner",
        { role: "alert", class: said.isError ? "error" : "plain" },
        h("p", said.words),
        button("Dismiss", () => say(null), { kind: "quiet" }),
      ),
  ];
}

export function onward(current) {
  const [before, after] = [-1, 1].map((step) => STEPS[STEPS.indexOf(current) + step]);
  return h(
    "div.onward",
    before ? h("a.button", { href: `#${before}` }, `Back: ${STEP_NAMES[before]}`) : h("span"),
    after && h("a.button.primary", { href: `#${after}` }, `Next: ${STEP_NAMES[after]}`),
  );
}

/** Work that has taken over a second, wherever it was asked for. */
export function progress(isCompiling) {
  const slow = running().filter((task) => secondsOf(task) >= 1);
  if (!slow.length) return null;
  return h(
    "aside.progress",
    { "aria-label": "Work in progress" },
    h("progress", { "aria-label": "Working" }),
    isCompiling &&
      h("p.aside", "The service is compiling, which takes up to a minute the first time."),
    slow.map((task) =>
      h(
        "p",
        { key: task.name },
        h("span", [task.label, task.stage].filter(Boolean).join(" · ")),
        h("span.aside", `${secondsOf(task)} s`),
      ),
    ),
    button("Cancel", () => running().forEach(cancel), { "aria-label": "Cancel all work" }),
  );
}
