// What a file leaves open, as questions that set the options of its import.

import { optionsOf } from "../core/contract.js";
import { focusOn, h } from "../core/dom.js";
import { inWords } from "../core/format.js";
import { discard, setOption } from "../work/readers.js";
import { bullets, more, notice, scrolling } from "./blocks.js";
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
  step: "Observations in a change",
};
const WORDS = { dmy: "Day first", mdy: "Month first", ymd: "Year first", bp: "Basis points", quotes: "Market quotes", curves: "Finished curves" };
const EXAMPLES = { mapping: "such as Notes=ignore", currency: "such as EUR", valuation_date: "YYYY-MM-DD", fx_rates: "such as EURUSD=1.16", our_rating: "such as AA-", their_rating: "such as A1" };

// The page's own options, by the routes that they stand beside.
const HOLDS = { name: "holds", description: "Whether curves are to be built from the file, or are in it.", choices: ["quotes", "curves"] };
const OWN = {
  "imports/quotes": [HOLDS],
  "imports/curves": [HOLDS],
  "imports/history": [
    { name: "step", description: "How many observations each change spans. Default: 20." },
    { name: "remove_noise", description: "Whether to see through noise in the quotes.", choices: ["yes", "no"] },
  ],
};
const MEANINGS = {
  "imports/trades": "id type side currency notional fixed_rate float_spread index start end tenor frequency day_count current_fixing accrued_rate payment_date amount settlement buy_currency buy_amount sell_currency sell_amount pair fx_rate netting_set counterparty status description".split(" "),
  "imports/quotes": ["tenor", "date", "description", "quote", "USD OIS", "EURIBOR 6M swap", "EURUSD points", "EUR basis"],
  "imports/curves": ["tenor", "date", "curve", "EUR zero rates in percent", "EUR discount factors"],
  "imports/history": ["tenor", "date", "curve"],
};

export const chooserId = (path) => `choose-${path.join("-")}`;

// A question goes when it is answered, so the focus moves to just before where the next will be.
function answer(path, option, value) {
  setOption(path, option, value);
  focusOn(chooserId(path));
}

const everyOption = (route) => [...(OWN[route] ?? []), ...optionsOf(route)];
export const optionNamed = (route, name) => (name === "holds" ? HOLDS : everyOption(route).find((option) => option.name === name));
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
    !choices && h("form", { onsubmit }, h("input", { "aria-label": labelOf(name), placeholder: EXAMPLES[name], shown: filledWith(given) }), h("button", "Use this")),
  );
}

// Such a box belongs to the user until its form is sent.
const filledWith = (text) => (input, isNew) => isNew && (input.value = text ?? "");

const letters = (place) => (place < 26 ? "" : letters(Math.floor(place / 26) - 1)) + String.fromCharCode(65 + (place % 26));

function mappingOf({ mapping }) {
  try {
    return JSON.parse(mapping ?? "{}");
  } catch {
    return Object.fromEntries(mapping.split(/[,;]/).map((pair) => pair.split("=").map((part) => part.trim())).filter((pair) => pair.length === 2));
  }
}

/** The first rows of a table. With `canMap`, each column has a box that says what it holds. */
function preview(path, { headings, rows, sheet }, { options }, route, canMap) {
  const width = Math.max(headings.length, ...rows.map((row) => row.length));
  const columns = Array.from({ length: width }, (_, place) => `column ${letters(place)}`);
  const [mapping, listId] = [mappingOf(options), `meanings-${path.join("-")}`];
  function onsubmit(event) {
    event.preventDefault();
    const pairs = Object.entries({ ...mapping, ...Object.fromEntries(new FormData(event.target)) }).filter(([, meaning]) => String(meaning).trim());
    answer(path, "mapping", pairs.length ? JSON.stringify(Object.fromEntries(pairs)) : "");
  }
  const meaning = (name) => h("td", h("input", { name, list: listId, placeholder: "As headed", "aria-label": `What ${name} holds`, shown: filledWith(mapping[name]) }));
  return h(
    "form.preview",
    { onsubmit },
    scrolling(`The first rows${sheet ? ` of ${sheet}` : ""}`, h(
      "table",
      h("thead", h("tr", columns.map((_, place) => h("th", { scope: "col" }, h("span.letter", letters(place)), headings[place]))), canMap && h("tr", columns.map(meaning))),
      h("tbody", rows.map((row) => h("tr", columns.map((_, place) => h("td", row[place]))))),
    )),
    canMap && [
      h("datalist", { id: listId }, ["ignore", ...(MEANINGS[route] ?? [])].map((each) => h("option", each))),
      h("div.actions", h("button", "Read with these meanings"), h("span.aside", "Say under a heading what its column holds, or write ignore.")),
    ],
  );
}

/** Every option of a route, for a file that is read wrongly without having been refused. */
export function allOptions(path, route, options) {
  const control = ({ name, choices }) => {
    const onchange = ({ target }) => answer(path, name, target.value.trim());
    if (!choices) return h("input", { value: options[name] ?? "", placeholder: EXAMPLES[name], onchange });
    return h("select", { value: options[name] ?? "", onchange }, h("option", { value: "" }, "From the file"), choices.map((each) => h("option", { value: each }, wordsFor(each))));
  };
  return more(`options ${path}`, "Reading options", () => h("div.fields", everyOption(route).map((option) =>
    h("div.field", h("label", h("span.label", labelOf(option.name)), control(option)), h("p.hint", option.description)))));
}

// The refusals of these options quote the names to choose from.
const NAMING = ["sheet", "netting_set", "party", "column"];

function namesIn(message, tried) {
  const names = [...message.matchAll(/"(?:[^"\\]|\\["\\])*"/g)].map(([quoted]) => quoted.slice(1, -1).replace(/\\(.)/g, "$1"));
  return [...new Set(names)].filter((name) => name !== tried).map((name) => [name, name]);
}

/** What stands between a pending file and its reading. Without `error`, only the way out. */
export function questions(path, pending, error, suggestions = {}) {
  const leave = h("div.actions", button("Discard this file", () => (discard(path), focusOn(chooserId(path)))));
  if (!error) return leave;
  const errors = error.errors.length ? error.errors : [{ field: "file", message: error.message }];
  const options = [...new Set(errors.map(({ field }) => field))].map((name) => optionNamed(error.route, name)).filter(Boolean);
  const offered = { ...suggestions };
  for (const { field, message } of errors) if (NAMING.includes(field)) offered[field] = namesIn(message, pending.options[field]);
  // A sheet of terms or parameters is mapped by its rows, which the box for the option takes.
  const canMap = error.route in MEANINGS && error.table?.rows.length > 0 && errors.some(({ field }) => ["mapping", "file"].includes(field));
  return h(
    "div",
    { role: "alert" },
    notice(
      options.length ? "ask" : "error",
      options.length ? `A question about ${pending.name}` : `Could not read ${pending.name}`,
      errors.length > 1 ? bullets(errors.map(({ message }) => message)) : h("p", errors[0].message),
      options.filter(({ name }) => name !== "mapping" || !canMap).map((option) => ask(path, option, pending.options[option.name], offered[option.name])),
      error.table?.rows.length > 0 && preview(path, error.table, pending, error.route, canMap),
      error.route && allOptions(path, error.route, pending.options),
      leave,
    ),
  );
}
