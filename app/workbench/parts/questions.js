// What a file leaves open, as questions.

import { focusOn, h } from "../core/dom.js";
import { discard } from "../work/readers/index.js";
import { bullets, notice } from "./blocks.js";
import { button } from "./form.js";
import { allOptions, ask, chooserId, optionNamed } from "./options.js";
import { MEANINGS, preview } from "./preview.js";

// The refusals of these options quote the names to choose from.
const NAMING = ["sheet", "netting_set", "party", "column"];

function namesIn(message, tried) {
  const choices =
    /(?:^|[.:] )(?:set \w+ to|name one of|the workbook has) (.*)/is.exec(message)?.[1] ?? "";
  const names = [...choices.matchAll(/"(?:[^"\\]|\\["\\])*"/g)].map(([quoted]) =>
    quoted.slice(1, -1).replace(/\\(.)/g, "$1"),
  );
  return [...new Set(names)].filter((name) => name !== tried).map((name) => [name, name]);
}

/** What stands between a pending file and its reading. Without `error`, only the way out. */
export function questions(path, pending, error, suggestions = {}) {
  const leave = h(
    "div.actions",
    button("Discard this file", () => (discard(path), focusOn(chooserId(path)))),
  );
  if (!error) return leave;
  const errors = error.errors.length ? error.errors : [{ field: "file", message: error.message }];
  const options = [...new Set(errors.map(({ field }) => field))]
    .map((name) => optionNamed(error.route, name))
    .filter(Boolean);
  const offered = { ...suggestions };
  for (const { field, message } of errors)
    if (NAMING.includes(field)) offered[field] = namesIn(message, pending.options[field]);
  // A sheet of terms or parameters is mapped by its rows, which the box for the option takes.
  const canMap =
    error.route in MEANINGS &&
    error.table?.rows.length > 0 &&
    errors.some(({ field }) => ["mapping", "file"].includes(field));
  return h(
    "div",
    { role: "alert" },
    notice(
      options.length ? "ask" : "error",
      options.length ? `A question about ${pending.name}` : `Could not read ${pending.name}`,
      errors.length > 1 ? bullets(errors.map(({ message }) => message)) : h("p", errors[0].message),
      options
        .filter(({ name }) => name !== "mapping" || !canMap)
        .map((option) => ask(path, option, pending.options[option.name], offered[option.name])),
      error.table?.rows.length > 0 && preview(path, error.table, pending, error.route, canMap),
      error.route && allOptions(path, error.route, pending.options),
      leave,
    ),
  );
}
