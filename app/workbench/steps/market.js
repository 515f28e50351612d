// Step 1: quotes or curves, and the curves that are added to them.

import { basisPoints, byTenor, number, percent, text } from "../core/codecs.js";
import { h } from "../core/dom.js";
import { yearsTo } from "../core/format.js";
import { at, filtered, keyIn } from "../core/values.js";
import { card, facts, more, once, table, warnings } from "../parts/blocks.js";
import { currencyQuestion } from "../parts/currency.js";
import { box, boxField, button, choiceField, tell } from "../parts/form.js";
import { intake, takes } from "../parts/intake.js";
import { spreadsChart } from "../parts/spreads.js";
import { baseOf, curveNames, hasCurve, homeCash, otherCurrencies } from "../work/market.js";
import { offer } from "../work/readers/index.js";
import { set } from "../work/store.js";
import { fixingsCard } from "./fixings.js";

const SPREAD = byTenor(basisPoints(), "zero_spreads", "flat_spread");
const ZERO_RATE = byTenor(percent(), "zero_rates", "flat_rate");
const FX_RATE = number({ least: 0, example: "1.16" });
const PLAIN = number();
const SAMPLE = [
  ["Tenor", "USD OIS (%)", "EUR OIS (%)", "EURUSD points", "EUR basis (bp)"],
  ["Spot", "", "", "1.16", ""],
  ["1Y", "3.40", "2.10", "153", ""],
  ["10Y", "3.95", "2.90", "", "-6"],
];

export function marketStep(view) {
  const { work, market, bare, building, spreads } = view;
  const isFilled = Boolean(work.market.quotes ?? work.market.given);
  const hint =
    "Par swap rates, FX points and basis spreads; or zero rates, spreads or discount factors. CSV, XLSX, ORE or JSON.";
  return h(
    "div.stack",
    takes(["market"], (name, blob) => offer(["market"], name, blob)),
    card(
      "Quotes or curves",
      {},
      intake(view, ["market"], { what: "quotes or curves", hint, isFilled, sample: SAMPLE }),
    ),
    !work.market.pending &&
      isFilled && [
        card(
          "The market",
          {
            aside:
              market &&
              `Each curve is what one collateral earns, swapped into ${market.currency}. Of those that are eligible, the highest is the cheapest to deliver.`,
          },
          summary(view),
          building?.error?.status === 422
            ? tell(["market", "quotes"])
            : once(building, ({ warnings: found }) => warnings(found)),
          spreads?.error?.status !== 422 &&
            once(spreads, (found) => [
              warnings(found.warnings),
              spreadsChart("market", found, baseOf(market)),
            ]),
          work.market.quotes &&
            more("quotes", "The quotes, as they were read", () => quotesTable(work.market.quotes)),
        ),
        market && h("div.pair", addedCurves(view), currencies(bare)),
        h("div", tell(["market"])),
      ],
    fixingsCard(view),
  );
}

function summary({ work, market, bare, building }) {
  const { quotes } = work.market;
  const worst =
    building?.value && Math.max(0, ...Object.values(building.value.residuals_bp).map(Math.abs));
  const date = quotes?.valuation_date ?? bare?.valuation_date;
  return h(
    "div.summary",
    quotes &&
      choiceField(
        "Value everything in",
        ["market", "quotes", "currency"],
        Object.keys(quotes.overnight ?? {}).map((code) => [code, code]),
      ),
    bare &&
      !date &&
      boxField("Valuation date", ["market", "valuation_date"], text, {
        placeholder: "YYYY-MM-DD",
        hint: "The file has none, and swaps need one.",
      }),
    facts([
      ["Currency", quotes ? null : market?.currency],
      ["Valuation date", date],
      ["Base curve", market && baseOf(market)],
      ["Curves", market && curveNames(market).join(", ")],
      [
        "Quotes repriced",
        worst == null
          ? null
          : `${building.value.quotes.length}, within ${worst < 1e-6 ? "0.000001" : worst.toFixed(6)} bp`,
      ],
    ]),
  );
}

function quotesTable({ valuation_date, overnight = {}, term_rates = {}, fx = [] }) {
  const rates = (name, { deposit, swaps, futures }) => [
    [`${name}, %`, { ON: deposit, ...swaps }, percent()],
    [`${name} futures`, futures, PLAIN],
  ];
  const columns = [
    ...Object.entries(overnight).flatMap(([code, quotes]) => rates(`${code} overnight`, quotes)),
    ...Object.entries(term_rates).flatMap(([name, quotes]) => rates(name, quotes)),
    ...fx.flatMap(({ pair, spot, points, outrights, basis }) => [
      [pair, { Spot: spot, ...outrights }, PLAIN],
      [`${pair} points`, points, PLAIN],
      [`${pair} basis, bp`, basis, basisPoints()],
    ]),
  ]
    .map(([title, quotes, codec]) => [title, filtered(quotes, (_, value) => value != null), codec])
    .filter(([, quotes]) => Object.keys(quotes).length);
  const length = (tenor) => (tenor === "Spot" ? -1 : yearsTo(tenor, valuation_date));
  const tenors = [...new Set(columns.flatMap(([, quotes]) => Object.keys(quotes)))].sort(
    (one, other) => length(one) - length(other),
  );
  return table(
    "Quotes",
    ["Tenor", ...columns.map(([title]) => `${title} `)],
    tenors.map((tenor) => [
      tenor,
      ...columns.map(([, quotes, codec]) => codec.show(at(quotes, [tenor]))),
    ]),
    { kind: "short" },
  );
}

/** A form that adds a curve at a spread over the base. With `name`, it asks only for the spread. */
export function curveAdder(market, { name, then, label = "Spread" } = {}) {
  function onsubmit(event) {
    event.preventDefault();
    const { curve, spread } = event.target.elements;
    const [chosen, value] = [name ?? curve.value.trim(), SPREAD.read(spread.value)];
    curve?.setCustomValidity(
      !chosen
        ? "Give the curve a name."
        : hasCurve(market, chosen)
          ? "The market has a curve of this name."
          : "",
    );
    spread.setCustomValidity(value ? (value.why ?? "") : "Give a spread.");
    if (!event.target.reportValidity()) return;
    set(["market", "curves", chosen], value, "added curve");
    then?.(chosen);
    event.target.reset();
  }
  return h(
    "form.adder",
    { key: name, onsubmit, novalidate: true },
    !name &&
      h(
        "label",
        h("span.label", "Name"),
        h("input", {
          name: "curve",
          maxlength: 100,
          placeholder: "such as FUNDING",
          autocomplete: "off",
        }),
      ),
    h(
      "label",
      h("span.label", `${label} over ${baseOf(market)}, bp`),
      h("input", { name: "spread", autocomplete: "off" }),
    ),
    h("button", { "aria-label": name && `Add the curve ${name}` }, "Add the curve"),
  );
}

function addedCurves(view) {
  const { market, bare } = view;
  const { curves = {} } = view.work.market;
  function row(name) {
    const path = ["market", "curves", name];
    // Clearing the box leaves the row, so that another figure can be typed.
    const save = (value) =>
      set(path, value ?? { unread: "", why: "Give its spread, or remove it." });
    const control = hasCurve(bare, name)
      ? "Not used: the file has a curve of this name."
      : box(path, SPREAD, { label: `${name}: spread, bp`, save });
    return [
      name,
      control,
      button("Remove", () => set(path, undefined, null), {
        kind: "quiet",
        "aria-label": `Remove the curve ${name}`,
      }),
    ];
  }
  return card(
    "Funding and bond curves",
    {
      aside:
        "A threshold needs a funding curve, and a bond its repo curve. Write one spread, or zero spreads by tenor: 1Y 60, 10Y 90.",
    },
    Object.keys(curves).length > 0 &&
      table(
        "Added curves",
        ["Curve", `Over ${baseOf(bare)}, bp`, "Action"],
        Object.keys(curves).map(row),
        { kind: "form" },
      ),
    tell(["market", "curves"]),
    currencyQuestion(view, ["market"], "These spreads"),
    curveAdder(market),
  );
}

function currencies(bare) {
  const known = otherCurrencies(bare);
  const open = curveNames(bare).filter(
    (name) =>
      name !== homeCash(bare) &&
      /^[A-Z]{3}$/i.test(name) &&
      !known.includes(keyIn(bare.currencies, name)),
  );
  if (!known.length && !open.length) return null;
  const given = (name) => {
    const { fx_rate, overnight, projections } = bare.currencies[name] ?? {};
    return [
      name,
      fx_rate == null ? "–" : Number(fx_rate).toPrecision(6),
      [overnight && "Overnight", ...Object.keys(projections ?? {})].filter(Boolean).join(", "),
    ];
  };
  const asked = (name) => [
    name,
    box(["market", "currencies", name, "fx_rate"], FX_RATE, {
      label: `${name}: price in ${bare.currency}`,
    }),
    box(["market", "currencies", name, "overnight"], ZERO_RATE, {
      label: `${name}: overnight zero rate, %`,
      placeholder: "Zero rate, %",
    }),
  ];
  const aside = open.length
    ? "Trades in a currency need its FX rate and its own overnight curve, and a floor on it needs that curve. Write one continuous rate, or 1Y 2.1, 10Y 2.9."
    : "FX rates are for exchange today, so they differ a little from spot.";
  return card(
    "Other currencies",
    { aside },
    table(
      "Other currencies",
      ["Currency", `Price in ${bare.currency}`, "Its own curves"],
      [...known.map(given), ...open.map(asked)],
      { kind: "form" },
    ),
    tell(["market", "currencies"]),
  );
}
