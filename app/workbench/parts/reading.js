// How a file was read, for the user to check.

import { h } from "../core/dom.js";
import { counted, inWords } from "../core/format.js";
import { set } from "../work/store.js";
import { bullets, facts, more, table, warnings } from "./blocks.js";
import { button } from "./form.js";
import { allOptions } from "./options.js";

const DELIMITERS = { "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars" };
const KINDS = {
  "imports/quotes": "quotes",
  "imports/curves": "curves",
  "imports/trades": "trades",
  "imports/csa": "a CSA",
  "imports/model": "parameters",
  "imports/history": "a history",
  "imports/fixings": "fixings",
};

function parts(read) {
  if (read.lists) {
    return table(
      "Quotes read",
      ["Quotes", "Count ", "From", "Unit"],
      read.lists.map((each) => [
        each.field.replaceAll(".", " "),
        each.count,
        each.source,
        each.units?.join(", "),
      ]),
    );
  }
  if (read.rates) {
    return table(
      "Fixings read",
      ["Rate", "Count ", "From", "Unit"],
      read.rates.map((each) => [each.name, each.count, each.source, each.unit]),
    );
  }
  if (read.terms?.length)
    return table(
      "Terms read",
      ["Cell", "Says", "Read as"],
      read.terms.map((each) => [each.source, each.text, each.field]),
    );
  if (read.columns?.[0]?.field) {
    return table(
      "Columns read",
      ["Column", "Heading", "Read as", "Unit"],
      read.columns.map((each) => [each.column, each.heading, inWords(each.field), each.unit]),
    );
  }
  if (!read.columns?.[0]?.values) return null;
  const headings = ["Heading", "Curve", "Read as", "Unit", "Compounding", "Day count"];
  return table(
    "Columns read",
    headings,
    read.columns.map((each) => [
      each.heading,
      each.name,
      inWords(each.values),
      each.unit,
      each.compounding,
      each.day_count,
    ]),
  );
}

export function howItWasRead(
  path,
  { name, blob, route, options, is_edited, read_as: read, warnings: assumed },
) {
  const leftOut = read?.left_out ?? [];
  const summary = [
    `How ${name} was read`,
    KINDS[route] && `as ${KINDS[route]}`,
    leftOut.length > 0 && `${counted(leftOut.length, "part")} left out`,
  ];
  const details = () => [
    facts([
      ["Format", read.format?.toUpperCase()],
      ["Sheet", read.sheet],
      ["Encoding", read.encoding],
      ["Cells between", DELIMITERS[read.delimiter]],
      ["Headings in row", read.header_row],
      ["Decimal mark", read.decimal],
      ["Date order", read.date_order],
      ["Observations in a change", read.step],
      ["We", read.we],
      ["They", read.they],
      ["Law", read.law],
      ["Netting set", read.netting_set],
    ]),
    parts(read),
    leftOut.length > 0 && [h("h3", "Left out"), bullets(leftOut)],
    blob &&
      (is_edited
        ? h(
            "div.actions",
            h("span.aside", "Reading the file in another way would replace your edits."),
            button("Allow that", () => set([...path, "source", "is_edited"], undefined, null)),
          )
        : allOptions(path, route, options)),
  ];
  return h(
    "div.read",
    read
      ? more(`read ${path}`, summary.filter(Boolean).join(" · "), details)
      : h("p.aside", `From ${name}`),
    warnings(assumed),
  );
}
