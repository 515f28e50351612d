// Every term of the trade under the grid's cursor.

import { amount, basisPoints, count, percent, text, time } from "../../core/codecs.js";
import { choicesOf } from "../../core/contract.js";
import { h } from "../../core/dom.js";
import { capital, counted, inWords } from "../../core/format.js";
import { at } from "../../core/values.js";
import { more, table } from "../../parts/blocks.js";
import { box, boxField, button, choiceField } from "../../parts/form.js";
import { get, set } from "../../work/store.js";
import { describe, NOTIONAL, SIDES, TYPES } from "./columns.js";

const MOST_FLOWS = 200;
const CHOICE = "choice";
const FLAG = "flag";
const [RATE, SPREAD, SIZE, DAYS] = [percent(), basisPoints(), amount(0), count()];

// Each term is [field, codec, label]. The label defaults to the field's name.
const DATES = [
  ["start", time],
  ["end", time],
];
const RUNNING = [
  ["accrued_rate", RATE, "Rate so far"],
  ["current_fixing", RATE],
];
const CONVENTIONS = [
  ["calendar", text],
  ["business_day_convention", CHOICE, "Holiday rule"],
  ["date_generation", CHOICE],
  ["end_of_month", FLAG],
  ["first_regular_date", time],
  ["last_regular_date", time],
  ["payment_lag_days", DAYS, "Payment lag, days"],
  ["fixing", CHOICE],
  ["fixing_days", DAYS],
  ["fixing_calendar", text],
  ["fixing_day_count", CHOICE],
  ["unpaid_rate", RATE],
];
const SWAP = [
  ["side", CHOICE],
  ["currency", text],
  ["notional", NOTIONAL],
  ["fixed_rate", RATE],
  ["float_spread", SPREAD, "Spread"],
  ["projection", text, "Index"],
  ...DATES,
  ...RUNNING,
];
const SWAP_CONVENTIONS = [
  ["fixed_frequency", text],
  ["float_frequency", text],
  ["fixed_day_count", CHOICE],
  ["float_day_count", CHOICE],
  ...CONVENTIONS,
];
const LEG = [
  ["side", CHOICE],
  ["currency", text],
  ["notional", NOTIONAL],
  ["fixed_rate", RATE],
  ["spread", SPREAD],
  ["projection", text, "Index"],
  ...DATES,
  ["exchange_notional", FLAG],
  ...RUNNING,
];
const LEG_CONVENTIONS = [
  ["frequency", text],
  ["day_count", CHOICE],
  ["compounding", CHOICE],
  ["resets_from_leg", DAYS, "Resets from leg, from 0"],
  ["current_notional", SIZE],
  ["unpaid_notional", SIZE],
  ...CONVENTIONS,
];
const FORWARD = [
  ["buy.currency", text, "We buy"],
  ["buy.amount", SIZE, "Amount bought"],
  ["sell.currency", text, "We sell"],
  ["sell.amount", SIZE, "Amount sold"],
  ["settlement", time],
];
const REQUIRED = ["side", "notional", "start", "end", "settlement"];

export function tradeTerms(place, faults) {
  const root = ["trades", "list", place];
  const trade = get(root);

  function control([name, codec, label = inWords(name)], schema, within) {
    const inner = [...within, ...name.split(".")];
    const path = [...root, ...inner];
    const marks = {
      "aria-invalid": faults.some(({ field }) => field === inner.join(".")) ? "true" : null,
    };
    if (codec === FLAG)
      return choiceField(
        label,
        path,
        [
          [undefined, "Default"],
          [true, "Yes"],
          [false, "No"],
        ],
        marks,
      );
    if (codec !== CHOICE) return boxField(label, path, codec, marks);
    const options = choicesOf(schema, name).map((each) => [
      each,
      SIDES[each] ?? (each.includes("/") ? each : capital(each.toLowerCase().replace("_", " "))),
    ]);
    return choiceField(
      label,
      path,
      REQUIRED.includes(name) ? options : [[undefined, "Default"], ...options],
      marks,
    );
  }
  const fields = (terms, schema, within = []) =>
    h(
      "div.fields.tight",
      terms.map((term) => control(term, schema, within)),
    );
  function conventions(terms, schema, within = []) {
    const given = terms.filter(([name]) => at(trade, [...within, name]) != null).length;
    return more(
      `conventions ${within}`,
      `Conventions: ${given ? `${given} given, the rest` : "all"} as is usual for the currency`,
      () => fields(terms, schema, within),
    );
  }
  const without = (name, gone) => () => set([...root, name], trade[name].toSpliced(gone, 1), null);
  const withAnother = (name, item) => () =>
    set([...root, name], [...(trade[name] ?? []), item], null);

  function flows() {
    const row = (_, number) => [
      number + 1,
      ...[
        ["time", time],
        ["amount", amount()],
        ["currency", text],
      ].map(([name, codec]) =>
        box([...root, "flows", number, name], codec, { label: `Payment ${number + 1}: ${name}` }),
      ),
      button("Remove", without("flows", number), {
        kind: "quiet",
        "aria-label": `Remove payment ${number + 1}`,
      }),
    ];
    const all = trade.flows ?? [];
    return [
      fields([["currency", text]]),
      table(
        "Payments",
        ["Payment", "Date or tenor", "We receive", "Currency, if another", "Action"],
        all.slice(0, MOST_FLOWS).map(row),
        { kind: "form short" },
      ),
      all.length > MOST_FLOWS &&
        h(
          "p.aside",
          `It has ${counted(all.length - MOST_FLOWS, "more payment")}, which can be changed in its file.`,
        ),
      h("div.actions", button("Add a payment", withAnother("flows", {}))),
    ];
  }
  const leg = (_, number) => [
    h(
      "div.line",
      h("h4", `Leg ${number + 1}`),
      button("Remove", without("legs", number), {
        kind: "quiet",
        "aria-label": `Remove leg ${number + 1}`,
      }),
    ),
    fields(LEG, "LegInput", ["legs", number]),
    conventions(LEG_CONVENTIONS, "LegInput", ["legs", number]),
  ];
  const content = {
    swap: () => [fields(SWAP, "SwapTrade"), conventions(SWAP_CONVENTIONS, "SwapTrade")],
    fx_forward: () => fields(FORWARD),
    cashflows: flows,
    legs: () => [
      trade.legs?.map(leg),
      h("div.actions", button("Add a leg", withAnother("legs", {}))),
    ],
  };
  return h(
    "section.terms",
    { key: place, "aria-label": "The chosen trade" },
    h("h3", `${TYPES[trade.type]} ${text.show(trade.id)}`),
    content[trade.type](),
    faults.map((fault) => h("p.problem.mistake", describe(fault))),
  );
}
