// Step 5: the compensation, and all that explains it.

import { h, redraw } from "../../core/dom.js";
import { bullets, card, once, tabs } from "../../parts/blocks.js";
import { chooseProposal } from "../csas/index.js";
import { STEP_NAMES } from "../names.js";
import { comparison } from "./comparison.js";
import { curves } from "./curves.js";
import { downloads } from "./downloads.js";
import { explanation } from "./explanation.js";
import { exposure } from "./exposure.js";
import { headline } from "./headline.js";
import { risk } from "./risk.js";
import { shares } from "./shares.js";

const PANELS = [
  ["Explanation", explanation],
  ["Trades", shares],
  ["Curves", curves],
  ["Exposure", exposure],
  ["Risk", risk],
  ["Compare", comparison],
];
let panel = 0;

function choosePanel(place) {
  panel = place;
  redraw();
}

export function resultsStep(view) {
  const { work, priced, preparing } = view;
  const problems = view.problems.filter(
    ({ proposal }) => proposal === null || proposal === work.chosen,
  );
  const details = (answer) => [
    h("div.lead", headline(view, answer), downloads(view)),
    h(
      "section.card",
      tabs(
        "result",
        "Details of the result",
        PANELS.map(([title]) => title),
        panel,
        choosePanel,
      ),
      h(
        "div.panel",
        { key: panel, id: "result-panel", role: "tabpanel", "aria-labelledby": `result-${panel}` },
        PANELS[panel][1](view, answer),
      ),
    ),
  ];
  return h(
    "div.stack",
    work.proposals.length > 1 &&
      tabs(
        "proposal",
        "Proposals",
        work.proposals.map(({ name }) => name),
        work.chosen,
        chooseProposal(work),
      ),
    h(
      "div.stack",
      { id: "proposal-panel" },
      problems.length
        ? toDo(problems)
        : priced?.status === "done"
          ? details(priced.value)
          : h(
              "section.card",
              once(priced ?? preparing, () => null),
            ),
    ),
  );
}

function toDo(problems) {
  const byStep = [...Map.groupBy(problems, ({ step }) => step)];
  return card(
    "Not priced yet",
    { aside: "A figure comes as soon as these are settled." },
    h(
      "div.to-do",
      byStep.map(([step, found]) =>
        h(
          "div",
          h("h3", h("a", { href: `#${step}` }, STEP_NAMES[step])),
          bullets(found.map(wordsOf)),
        ),
      ),
    ),
  );
}

const wordsOf = ({ path, message }) =>
  (({ before: "In force: ", proposals: "Proposed: " })[path.split(".")[0]] ?? "") + message;
