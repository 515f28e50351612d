// The controls that set the options of a file's import.

import { optionsOf } from "../core/contract.js";
import { focusOn, h } from "../core/dom.js";
import { inWords } from "../core/format.js";
import { handOver, setOption } from "../work/readers/index.js";
import { more } from "./blocks.js";
import { button } from "./form.js";

const LABELS = {
  holds: "The file holds",
  currency: "Currency",
  values: "The numbers are",
  unit: "Rates are in",
  amounts_in: "Amounts are in",
  view: "Written from the side",
  party: "We are",
  fx_rates: "FX rates",
  column: "The column to read",
  blank: "A blank means",
  index: "The rate is",
  step: "Observations in a change",
};
const WORDS = {
  dmy: "Day first",
  mdy: "Month first",
  ymd: "Year first",
  bp: "Basis points",
  quotes: "Market quotes",
  curves: "Finished curves",
  fixings: "Past fixings",
};
const EXAMPLES = {
  mapping: "such as Notes=ignore",
  currency: "such as EUR",
  index: "such as SARON",
  valuation_date: "YYYY-MM-DD",
  fx_rates: "such as EURUSD=1.16",
  our_rating: "such as AA-",
  their_rating: "such as A1",
};

// The page's own options, by the routes that they stand beside.
const HOLDS = {
  name: "holds",
  description: "Whether curves are to be built from the file, or are in it.",
  choices: ["quotes", "curves"],
};
const OWN = {
  "imports/quotes": [HOLDS],
  "imports/curves": [HOLDS],
  "imports/history": [
    {
      name: "step",
      description: "How many observations each change spans. Default: those in four weeks.",
    },
    {
      name: "remove_noise",
      description: "Whether to see through noise in the quotes.",
      choices: ["yes", "no"],
    },
  ],
};
export const chooserId = (path) => `choose-${path.join("-")}`;

// A question goes when it is answered, so the focus moves to just before where the next will be.
export function answer(path, option, value) {
  const isMoved = option === "holds" && value === "fixings";
  if (isMoved) handOver(path, ["fixings"]);
  else setOption(path, option, value);
  focusOn(chooserId(isMoved ? ["fixings"] : path));
}

const everyOption = (route) => [...(OWN[route] ?? []), ...optionsOf(route)];
export const optionNamed = (route, name) =>
  name === "holds"
    ? { ...HOLDS, choices: [...HOLDS.choices, "fixings"] }
    : everyOption(route).find((option) => option.name === name);
const labelOf = (name) => LABELS[name] ?? inWords(name);
const wordsFor = (value) => WORDS[value] ?? inWords(String(value));

/** The control that answers one question. `offered` are [value, words] pairs to pick from. */
export function ask(path, { name, choices }, given, offered = []) {
  const picks = [...(choices ?? []).map((each) => [each, wordsFor(each)]), ...offered];
  function onsubmit(event) {
    event.preventDefault();
    answer(path, name, event.target.elements[0].value.trim());
  }
  return h(
    "div.answers",
    { key: name, role: "group", "aria-label": labelOf(name) },
    h("span.label", labelOf(name)),
    picks.map(([value, words]) => button(words, () => answer(path, name, value))),
    !choices &&
      h(
        "form",
        { onsubmit },
        h("input", {
          "aria-label": labelOf(name),
          placeholder: EXAMPLES[name],
          shown: filledWith(given),
        }),
        h("button", "Use this"),
      ),
  );
}

// Such a box belongs to the user until its form is sent.
export const filledWith = (text) => (input, isNew) => isNew && (input.value = text ?? "");

/** Every option of a route, for a file that is read wrongly without having been refused. */
export function allOptions(path, route, options) {
  const control = ({ name, choices }) => {
    const onchange = ({ target }) => answer(path, name, target.value.trim());
    if (!choices)
      return h("input", { value: options[name] ?? "", placeholder: EXAMPLES[name], onchange });
    return h(
      "select",
      { value: options[name] ?? "", onchange },
      h("option", { value: "" }, "From the file"),
      choices.map((each) => h("option", { value: each }, wordsFor(each))),
    );
  };
  return more(`options ${path}`, "Reading options", () =>
    h(
      "div.fields",
      everyOption(route).map((option) =>
        h(
          "div.field",
          h("label", h("span.label", labelOf(option.name)), control(option)),
          h("p.hint", option.description),
        ),
      ),
    ),
  );
}
