// The market's past fixings, which a swap needs once its period has begun.

import { percent } from "../core/codecs.js";
import { h } from "../core/dom.js";
import { counted, fixed } from "../core/format.js";
import { remember } from "../core/values.js";
import { card, table } from "../parts/blocks.js";
import { button, tell } from "../parts/form.js";
import { intake, takes } from "../parts/intake.js";
import { fixingsFor } from "../work/fixings.js";
import { offer } from "../work/readers/index.js";
import { set } from "../work/store.js";

export const FIXINGS = ["fixings"];
const RATE = percent();
const SAMPLE = [
  ["Date", "SOFR (%)", "EURIBOR 6M (%)"],
  ["2026-01-13", "3.65", "2.150"],
  ["2026-01-14", "3.64", "2.143"],
];
const USUAL = ["SOFR", "ESTR", "SONIA", "EURIBOR 3M", "EURIBOR 6M"];

export function fixingsCard(view) {
  const { histories } = view.work.fixings;
  const { market } = view;
  const found = remember("fixings shown", [market, histories], () => fixingsFor(market, histories));
  const own = Object.keys(view.bare?.fixings ?? {});
  return card(
    "Past fixings",
    {
      aside:
        "Only for swaps whose period has begun. Each file replaces its own rates, and keeps the others.",
      ...takes(FIXINGS, (name, blob) => offer(FIXINGS, name, blob)),
    },
    intake(view, FIXINGS, {
      what: "fixings",
      hint: "A column for each rate, or a row for each fixing. CSV, XLSX, ORE or JSON.",
      isFilled: found.length > 0,
      isOptional: true,
      sample: SAMPLE,
      suggestions: { index: USUAL.map((name) => [name, name]) },
    }),
    found.length > 0 &&
      table(
        "Past fixings",
        ["Rate", "In use", "From", "To", "Fixings", "Latest, %", "Action"],
        found.map(row),
        { kind: "form" },
      ),
    own.length > 0 && h("p.aside", `The market's own file has fixings of ${own.join(", ")}.`),
    tell(["fixings", "histories"]),
  );
}

function row({ name, dates, rates, later, whyNot }) {
  const sorted = dates.toSorted();
  const after = later > 0 && `, but for ${counted(later, "day")} after the valuation date`;
  return [
    /^[A-Z]{3}$/.test(name) ? `${name} overnight` : name,
    whyNot ? `No: ${whyNot}` : ["Yes", after],
    sorted[0],
    sorted.at(-1),
    fixed(dates.length),
    RATE.show(rates[dates.indexOf(sorted.at(-1))]),
    button("Remove", () => set(["fixings", "histories", name], undefined, null), {
      kind: "quiet",
      "aria-label": `Remove the fixings of ${name}`,
    }),
  ];
}
