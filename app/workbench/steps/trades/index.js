// Step 2: the trades under the CSA.

import { focusOn, h, redraw } from "../../core/dom.js";
import { counted, fixed } from "../../core/format.js";
import { remember } from "../../core/values.js";
import { card, notice, once, table } from "../../parts/blocks.js";
import { currencyQuestion } from "../../parts/currency.js";
import { button, tell, tick } from "../../parts/form.js";
import { editionOf, grid, gridState } from "../../parts/grid.js";
import { intake, takes } from "../../parts/intake.js";
import { chooserId } from "../../parts/options.js";
import { offer } from "../../work/readers/index.js";
import { set } from "../../work/store.js";
import { currenciesOf } from "../../work/trades.js";
import { FIXINGS } from "../fixings.js";
import { searchable, tradeColumns, TYPES } from "./columns.js";
import { tradeTerms } from "./terms.js";

const MOST_LISTED = 500;
const LIST = ["trades", "list"];
const RUNNING = /(accrued_rate|current_fixing|unpaid_rate)$/;
const SAMPLE = [
  [
    "Trade ID",
    "Ccy",
    "Pay/Rec",
    "Notional (m)",
    "Fixed Rate (%)",
    "Index",
    "Effective",
    "Maturity",
  ],
  ["IRS-1", "USD", "Pay", "100", "3.90", "SOFR", "2026-03-18", "2036-03-18"],
  ["IRS-2", "EUR", "Rec", "75", "2.80", "ESTR", "2026-03-18", "7Y"],
];
const shown = { filter: "", onlyBad: false, adds: false };

function show(changes) {
  Object.assign(shown, changes);
  redraw();
}

export function tradesStep(view) {
  const { list } = view.work.trades;
  const canAdd = list.length > 0 && !view.work.example;
  const hint =
    "A row for each trade or each payment, seen from our side. CSV, XLSX, ORE, Strata or JSON.";
  const beside = canAdd && tick("Add to these trades", shown.adds, (adds) => show({ adds }));
  return h(
    "div.stack",
    takes(["trades"], (name, blob) =>
      offer(["trades"], name, blob, { adds: canAdd && shown.adds }),
    ),
    card(
      "Trades from a file",
      {},
      intake(view, ["trades"], {
        what: "trades",
        hint,
        isFilled: list.length > 0,
        beside,
        sample: SAMPLE,
      }),
      notImported(view.work.trades),
    ),
    book(view),
  );
}

function notImported({ list, not_imported: left = [], accepted, pending }) {
  if (!left.length || pending) return null;
  // A trade of the same id may be this one, since typed or added. It may also be another.
  const ids = remember("trade ids", [list], () => new Set(list.map(({ id }) => id)));
  const settled = (place) =>
    button(
      "It is in the book now",
      () => set(["trades", "not_imported"], left.toSpliced(place, 1), null),
      { kind: "quiet", "aria-label": `${left[place].id} is in the book now` },
    );
  const them = left.length === 1 ? "this trade" : `these ${counted(left.length, "trade")}`;
  return notice(
    accepted ? "warn" : "ask",
    `${counted(left.length, "trade")} could not be read`,
    table(
      "Trades that were not read",
      ["Id", "Why"],
      left
        .slice(0, MOST_LISTED)
        .map(({ id, reason }, place) => [id, [reason, ids.has(id) && [" ", settled(place)]]]),
      { kind: "short wraps" },
    ),
    left.length > MOST_LISTED && h("p", `These are the first ${MOST_LISTED}.`),
    h("p", "Mend the file and drop it again. Or go on, and the report will list what is left out:"),
    tick(`Value the book without ${them}`, Boolean(accepted), (checked) =>
      set(["trades", "accepted"], checked, null),
    ),
  );
}

function book(view) {
  const { work, market, faults, checking } = view;
  const { list, missing_fixings } = work.trades;
  const state = gridState("trades");
  const onlyBad = shown.onlyBad && faults.size > 0;
  const matching = remember("matching trades", [list, shown.filter, onlyBad && faults], () => {
    const words = shown.filter.toLowerCase().split(/\s+/).filter(Boolean);
    return [...list.keys()].filter(
      (place) =>
        (!onlyBad || faults.has(place)) &&
        words.every((word) => searchable(list[place]).includes(word)),
    );
  });
  // An edit can take a row out of the filter. It stays until the cursor leaves it.
  const filters = remember(
    "filters",
    [editionOf("trades", list), shown.filter, shown.onlyBad],
    () => ({ isNew: true }),
  );
  const isHeld = !filters.isNew && list[state.place] && !matching.includes(state.place);
  const places = isHeld ? [...matching, state.place].sort((one, other) => one - other) : matching;
  filters.isNew = false;
  function remove(gone) {
    const going = new Set(gone);
    set(
      LIST,
      list.filter((_, place) => !going.has(place)),
      null,
    );
    focusOn("trades");
  }
  const rows =
    list.length > 0 &&
    grid({
      name: "trades",
      label: "Trades",
      rows: list,
      places,
      columns: tradeColumns(faults, market),
      isBad: (place) => faults.has(place),
      remove: (place) => remove([place]),
    });
  const chosen = rows && list[state.place] ? state.place : null;
  const isNarrowed = matching.length < list.length;
  const lacksFixings = remember("lacks fixings", [faults], () =>
    [...faults.values()].flat().some(({ field }) => RUNNING.test(field)),
  );
  const estimates = (missing_fixings ?? market?.missing_fixings) === "estimate";

  const { named } = currenciesOf(list);
  const aside = list.length
    ? `${counted(list.length, "trade")}${named.length ? ` in ${named.slice(0, 12).join(", ")}` : ""}`
    : "None yet. Drop a file above, or add them one by one.";
  return card(
    "The book",
    {
      aside,
      actions: Object.keys(TYPES).map((type) =>
        button(`+ ${TYPES[type]}`, () => add(type, view), {
          "aria-label": `Add a trade: ${TYPES[type]}`,
        }),
      ),
    },
    currencyQuestion(view, ["trades"], "Trades that name no currency"),
    tell(["trades", "refused"]),
    list.length > 0 && [
      h(
        "div.toolbar",
        h("input", {
          type: "search",
          "aria-label": "Filter the trades",
          placeholder: "Filter",
          value: shown.filter,
          oninput: ({ target }) => show({ filter: target.value }),
        }),
        faults.size > 0 &&
          tick("Only bad trades", onlyBad, (checked) => show({ onlyBad: checked })),
        h(
          "span.status",
          { role: "status", class: faults.size ? "bad" : null },
          status(view, isNarrowed && matching.length),
        ),
        chosen !== null && button("Remove this trade", () => remove([chosen]), { kind: "quiet" }),
        isNarrowed &&
          matching.length > 1 &&
          button(`Remove the ${fixed(matching.length)} that match`, () => remove(matching), {
            kind: "quiet",
          }),
      ),
      rows,
      h(
        "p.hint",
        "Click a heading to sort. Arrows move; Enter or a double click edits; Shift+Delete removes. Write dates as 2036-03-18 or 10Y, and amounts as 100m.",
      ),
      checking?.status !== "running" &&
        once(checking, () => null, { refused: "The trades could not be checked." }),
      (lacksFixings || estimates) &&
        notice(
          estimates ? "warn" : "ask",
          null,
          h(
            "p",
            "A period that has begun needs its rate. Give ",
            h("a", { href: "#market", onclick: toFixings }, "a history of fixings"),
            " on the Market step, or type the trade's rate so far or its current fixing, or:",
          ),
          tick(
            "Estimate missing fixings from today's curves. The results say how much that could matter.",
            estimates,
            (checked) => set(["trades", "missing_fixings"], checked ? "estimate" : "refuse", null),
          ),
        ),
      chosen !== null && tradeTerms(chosen, faults.get(chosen) ?? []),
    ],
  );
}

// The page puts the focus on a step's heading as it opens, and this comes after that.
const toFixings = () =>
  addEventListener("hashchange", () => focusOn(chooserId(FIXINGS)), { once: true });

function status({ market, faults, checking }, count) {
  const checked = faults.size
    ? `${counted(faults.size, "bad trade")}`
    : !market
      ? "They are checked once there is a market"
      : checking
        ? ""
        : "All are sound";
  return [
    count !== false && `${fixed(count)} match`,
    checked,
    checking?.status === "running" && "Checking…",
  ]
    .filter(Boolean)
    .join(" · ");
}

// A new trade has no figures of its own, so none can be priced by mistake.
function add(type, { work, market }) {
  const { list } = work.trades;
  const ids = new Set(list.map(({ id }) => id));
  let number = list.length + 1;
  while (ids.has(`Trade ${number}`)) number++;
  const currency = market ? { currency: market.currency } : {};
  const terms = {
    swap: currency,
    fx_forward: {},
    legs: {
      legs: [
        { side: "pay", ...currency },
        { side: "receive", ...currency },
      ],
    },
    cashflows: { ...currency, flows: [{}] },
  };
  set(LIST, [...list, { id: `Trade ${number}`, type, ...terms[type] }], null);
  Object.assign(gridState("trades"), { place: list.length, column: 0, follows: true });
  show({ filter: "", onlyBad: false });
  focusOn("trades");
}
