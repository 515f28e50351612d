// What the grid shows of each kind of trade, and which field each cell edits.

import { amount, basisPoints, list, oneOf, percent, text, time } from "../../core/codecs.js";
import { counted, yearsTo } from "../../core/format.js";
import { at } from "../../core/values.js";
import { set } from "../../work/store.js";

export const TYPES = {
  swap: "Swap",
  fx_forward: "FX forward",
  legs: "Legs",
  cashflows: "Cash flows",
};
export const SIDES = { payer: "Pay fixed", receiver: "Receive fixed" };
export const NOTIONAL = list(amount(0), { single: true });

const [SIDE, RATE, SPREAD, SIGNED, SIZE] = [
  oneOf(SIDES),
  percent(),
  basisPoints(),
  amount(),
  amount(0),
];
const edits = (codec, ...path) => ({ codec, path });
const says = (words, value) => ({ words, value });
const across = (parts, show) =>
  [...new Set(parts.map((part) => show(part ?? {})).filter(Boolean))].join(" / ");

// By column, each cell's field and codec; or its words, where it sums up several fields.
const CELLS = {
  swap: () => ({
    side: edits(SIDE, "side"),
    currency: edits(text, "currency"),
    notional: edits(NOTIONAL, "notional"),
    rate: edits(RATE, "fixed_rate"),
    spread: edits(SPREAD, "float_spread"),
    index: edits(text, "projection"),
    start: edits(time, "start"),
    end: edits(time, "end"),
  }),
  fx_forward: ({ sell }) => ({
    side: says("Buy"),
    currency: edits(text, "buy", "currency"),
    notional: edits(SIZE, "buy", "amount"),
    index: says(sell && `for ${text.show(sell.currency)} ${SIZE.show(sell.amount)}`),
    end: edits(time, "settlement"),
  }),
  legs: ({ legs = [] }) => ({
    side: says(across(legs, (leg) => ({ pay: "Pay", receive: "Receive" })[leg.side])),
    currency: says(across(legs, (leg) => text.show(leg.currency))),
    notional: says(
      across(legs, (leg) => NOTIONAL.show(leg.notional)),
      legs[0]?.notional,
    ),
    rate: says(
      across(legs, (leg) => RATE.show(leg.fixed_rate)),
      legs[0]?.fixed_rate,
    ),
    spread: says(
      across(legs, (leg) => SPREAD.show(leg.spread)),
      legs[0]?.spread,
    ),
    index: says(across(legs, (leg) => text.show(leg.projection))),
    start: says(across(legs, (leg) => time.show(leg.start))),
    end: says(across(legs, (leg) => time.show(leg.end))),
  }),
  cashflows({ flows = [], currency }) {
    const own = flows.some((flow) => flow?.currency);
    const cells = {
      currency: own
        ? says(across(flows, (flow) => text.show(flow.currency ?? currency)))
        : edits(text, "currency"),
    };
    if (flows.length === 1)
      return {
        ...cells,
        notional: edits(SIGNED, "flows", 0, "amount"),
        end: edits(time, "flows", 0, "time"),
      };
    return {
      ...cells,
      notional: says(counted(flows.length, "payment"), ""),
      start: says(time.show(flows[0]?.time)),
      end: says(time.show(flows.at(-1)?.time)),
    };
  },
};

const summaries = new WeakMap();

function cellsOf(trade) {
  if (!summaries.has(trade))
    summaries.set(trade, {
      id: edits(text, "id"),
      type: says(TYPES[trade.type]),
      ...CELLS[trade.type]?.(trade),
    });
  return summaries.get(trade);
}

function words(trade, name) {
  const cell = cellsOf(trade)[name];
  return (cell?.path ? cell.codec.show(at(trade, cell.path)) : cell?.words) ?? "";
}

const blankMeans = (trade, name) => (name === "index" && trade.type === "swap" ? "Overnight" : "");

const LAYOUT = [
  ["id", "Id", 120],
  ["type", "Type", 92],
  ["side", "Side", 110],
  ["currency", "Ccy", 68],
  ["notional", "Notional", 120, true],
  ["rate", "Rate, %", 72, true],
  ["spread", "Spread, bp", 92, true],
  ["index", "Index", 160],
  ["start", "Start", 106],
  ["end", "End", 106],
];

/** All that a row shows, in lower case, for the filter to look through. */
export function searchable(trade) {
  const cells = cellsOf(trade);
  return (cells.searched ??= LAYOUT.map(([name]) => words(trade, name) || blankMeans(trade, name))
    .join(" ")
    .toLowerCase());
}

export function tradeColumns(faults, market) {
  const today = market?.valuation_date;
  function sortValue(trade, name) {
    const cell = cellsOf(trade)[name];
    const value = cell?.path ? at(trade, cell.path) : (cell?.value ?? cell?.words);
    if (name === "start" || name === "end")
      return value
        ? yearsTo(
            value,
            today,
            name === "end" && trade.type === "swap" ? yearsTo(trade.start, today) : 0,
          )
        : "";
    const first = Array.isArray(value) ? value[0] : value;
    return typeof first === "number" || first === "" ? first : words(trade, name);
  }
  const columns = LAYOUT.map(([name, title, width, isFigure]) => ({
    title,
    width,
    isFigure,
    text: (trade) => words(trade, name) || blankMeans(trade, name),
    value: (trade) => sortValue(trade, name),
    isBad: (trade, place) =>
      faults.get(place)?.some(({ field }) => field === cellsOf(trade)[name]?.path?.join(".")),
    editor(trade, place) {
      const { path, codec } = cellsOf(trade)[name] ?? {};
      return (
        path && {
          text: words(trade, name),
          save: (typed) => set(["trades", "list", place, ...path], codec.read(typed), null),
        }
      );
    },
  }));
  return [
    ...columns,
    {
      title: "Problem",
      width: 170,
      grows: 4,
      text: (_, place) => faults.get(place)?.map(describe).join(" ") ?? "",
    },
  ];
}

export const describe = ({ field, message }) =>
  message === "This field is required." ? `Give its ${field.replaceAll(/[._]/g, " ")}.` : message;
