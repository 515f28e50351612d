// The workbench. Each change of the work, and each answer, draws the page anew from the two.

import { exampleWork, listen, save, startAfresh } from "./commands.js";
import { loadContract } from "./core/contract.js";
import { focusOn, h, onRedraw, patch, redraw } from "./core/dom.js";
import { endDrawing, running } from "./core/tasks.js";
import { notice } from "./parts/blocks.js";
import { sweepCharts } from "./parts/chart.js";
import { button, startForm } from "./parts/form.js";
import { banners, bar, onward, progress, steps } from "./shell.js";
import { csasStep } from "./steps/csas/index.js";
import { marketStep } from "./steps/market.js";
import { modelStep } from "./steps/model/index.js";
import { STEP_NAMES } from "./steps/names.js";
import { resultsStep } from "./steps/results/index.js";
import { tradesStep } from "./steps/trades/index.js";
import { startKeeping } from "./work/storage.js";
import { restore, undo, work } from "./work/store.js";
import { survey } from "./work/survey.js";

const VIEWS = {
  market: marketStep,
  trades: tradesStep,
  csas: csasStep,
  model: modelStep,
  results: resultsStep,
};
const root = document.getElementById("page");
let drawnWork;
let isCompiling = false;

function page() {
  const asked = location.hash.slice(1);
  const step = Object.hasOwn(VIEWS, asked) ? asked : work().example ? "results" : "market";
  const view = survey(work());
  startForm(view.problems);
  document.title = `${STEP_NAMES[step]} · collateral-choice`;
  const content = h("div", { key: step }, VIEWS[step](view));
  return [
    bar(),
    steps(view, step),
    h(
      "main.inner",
      h("h1.unseen", { id: "step", tabindex: -1 }, STEP_NAMES[step]),
      banners(view),
      content,
      onward(step),
    ),
    progress(isCompiling),
  ];
}

// No earlier figure may stay in view, and the work must not be trapped.
function broken(error) {
  const ways = h(
    "div.actions",
    button("Undo", undo),
    button("Save", save),
    button("New", startAfresh),
  );
  return [
    h("main.inner", notice("error", "The page cannot show this work", h("p", error.message), ways)),
  ];
}

function draw() {
  try {
    patch(root, page());
  } catch (error) {
    patch(root, broken(error));
    reportError(error);
  }
  endDrawing(work() !== drawnWork);
  drawnWork = work();
  sweepCharts();
}

async function awaitReadiness() {
  isCompiling = (await fetch("readyz").catch(() => null))?.status === 503;
  if (isCompiling) setTimeout(awaitReadiness, 3000);
}

try {
  await loadContract();
  if (!(await startKeeping())) restore(await exampleWork());
  onRedraw(draw);
  listen();
  addEventListener("hashchange", () => {
    scrollTo(0, 0);
    focusOn("step");
  });
  setInterval(() => running().length && redraw(), 500);
  draw();
  awaitReadiness();
} catch (error) {
  patch(
    root,
    h(
      "main.inner",
      notice(
        "error",
        "The workbench could not start",
        h("p", `${error.message}. Reload the page to try again.`),
      ),
    ),
  );
}
