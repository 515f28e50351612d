// The first rows of a table that was refused, where its columns can be given their meanings.

import { h } from "../core/dom.js";
import { scrolling } from "./blocks.js";
import { answer, filledWith } from "./options.js";

export const MEANINGS = {
  "imports/trades":
    "id type side currency notional fixed_rate float_spread index start end tenor frequency day_count current_fixing accrued_rate payment_date amount settlement buy_currency buy_amount sell_currency sell_amount pair fx_rate netting_set counterparty status description".split(
      " ",
    ),
  "imports/quotes": [
    "tenor",
    "date",
    "description",
    "quote",
    "USD OIS",
    "EURIBOR 6M swap",
    "EURUSD points",
    "EUR basis",
  ],
  "imports/curves": ["tenor", "date", "curve", "EUR zero rates in percent", "EUR discount factors"],
  "imports/history": ["tenor", "date", "curve"],
  "imports/fixings": ["date", "index", "tenor", "currency", "rate", "SOFR", "EURIBOR 6M"],
};

const letters = (place) =>
  (place < 26 ? "" : letters(Math.floor(place / 26) - 1)) + String.fromCharCode(65 + (place % 26));

function mappingOf({ mapping }) {
  try {
    return JSON.parse(mapping ?? "{}");
  } catch {
    return Object.fromEntries(
      mapping
        .split(/[,;]/)
        .map((pair) => pair.split("=").map((part) => part.trim()))
        .filter((pair) => pair.length === 2),
    );
  }
}

/** The first rows of a table. With `canMap`, each column has a box that says what it holds. */
export function preview(path, { headings, rows, sheet }, { options }, route, canMap) {
  const width = Math.max(headings.length, ...rows.map((row) => row.length));
  const columns = Array.from({ length: width }, (_, place) => `column ${letters(place)}`);
  const [mapping, listId] = [mappingOf(options), `meanings-${path.join("-")}`];
  function onsubmit(event) {
    event.preventDefault();
    const pairs = Object.entries({
      ...mapping,
      ...Object.fromEntries(new FormData(event.target)),
    }).filter(([, meaning]) => String(meaning).trim());
    answer(path, "mapping", pairs.length ? JSON.stringify(Object.fromEntries(pairs)) : "");
  }
  const meaning = (name) =>
    h(
      "td",
      h("input", {
        name,
        list: listId,
        placeholder: "As headed",
        "aria-label": `What ${name} holds`,
        shown: filledWith(mapping[name]),
      }),
    );
  return h(
    "form.preview",
    { onsubmit },
    scrolling(
      `The first rows${sheet ? ` of ${sheet}` : ""}`,
      h(
        "table",
        h(
          "thead",
          h(
            "tr",
            columns.map((_, place) =>
              h("th", { scope: "col" }, h("span.letter", letters(place)), headings[place]),
            ),
          ),
          canMap && h("tr", columns.map(meaning)),
        ),
        h(
          "tbody",
          rows.map((row) =>
            h(
              "tr",
              columns.map((_, place) => h("td", row[place])),
            ),
          ),
        ),
      ),
    ),
    canMap && [
      h(
        "datalist",
        { id: listId },
        ["ignore", ...(MEANINGS[route] ?? [])].map((each) => h("option", each)),
      ),
      h(
        "div.actions",
        h("button", "Read with these meanings"),
        h("span.aside", "Say under a heading what its column holds, or write ignore."),
      ),
    ],
  );
}
