// Which terms make the compensation, and which parameters move it.

import { amount, basisPoints, percent, threshold } from "../../core/codecs.js";
import { h } from "../../core/dom.js";
import { inWords, money } from "../../core/format.js";
import { isObject, sameName } from "../../core/values.js";
import { once, table, warnings } from "../../parts/blocks.js";
import { asText, BLUE, chart, named, NAVY, ORANGE } from "../../parts/chart.js";
import { factorLabel, factorNames } from "../../work/model.js";
import { rangeOf } from "./headline.js";

const MOST_DRIVERS = 8;
const TERMS = {
  eligible: "Eligibility",
  margins: "Margin",
  floors: "Floor",
  fixed_rates: "Fixed rate",
  haircuts: "Haircut",
  repo_haircuts: "Repo haircut",
  "thresholds.theirs": "Their threshold",
  "thresholds.ours": "Our threshold",
  they_post: "Their right to post",
  we_post: "Our right to post",
  collateral_ratio: "Share collateralised",
  floor: "Floor on all",
  initial_collateral: "Balance",
};
const UNITS = {
  margins: basisPoints(),
  floors: percent(),
  floor: percent(),
  fixed_rates: percent(),
  haircuts: percent(),
  repo_haircuts: percent(),
  collateral_ratio: percent(),
};

const termName = (term, collateral) =>
  term
    .split(" + ")
    .map((each) => TERMS[each] ?? inWords(each.replace(".", " ")))
    .join(" and ") + (collateral ? ` of ${collateral}` : "");

function valueOf(field, value) {
  if (value === null) return "none";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (isObject(value))
    return Object.entries(value)
      .map(([party, each]) => `${party} ${valueOf(field, each)}`)
      .join(", ");
  const codec = UNITS[field] ?? (value === "unlimited" ? threshold : amount());
  return codec.show(value) + ({ bp: " bp", "%": "%" }[codec.unit] ?? "");
}

function changesOf({ changes }) {
  const words = ({ field, collateral, before, after }) =>
    `${changes.length > 1 ? `${termName(field, collateral)}: ` : ""}${valueOf(field, before)} → ${valueOf(field, after)}`;
  return changes.map(words).join("; ");
}

export function explanation(view, answer) {
  const explained = view.ask(view.work.chosen, "amendments", "Explanation", {
    include_explanation: true,
  });
  const range = rangeOf(view);
  return h(
    "div.pair",
    h(
      "div.block",
      h("h3", "Term by term"),
      h(
        "p.aside",
        "Each changed term's share, averaged over the orders in which they could change.",
      ),
      once(explained, (found) => terms(found.explanation, answer)),
    ),
    h(
      "div.block",
      h("h3", "What the range depends on"),
      h("p.aside", "The compensation with one parameter at each end of its range."),
      range.status === "done"
        ? drivers(range.value, factorNames(view.work.model.model))
        : h("p.aside", "This comes with the range."),
    ),
  );
}

function terms(found, { currency }) {
  if (!found.terms.length) return h("p", "No term that has a value changes.");
  const names = [
    ...found.terms.map(({ term, collateral }) => termName(term, collateral)),
    "Compensation",
  ];
  const shares = found.terms.map((each) => each.compensation);
  const total = shares.reduce((sum, each) => sum + each, 0);
  const starts = shares.map((_, place) =>
    shares.slice(0, place).reduce((sum, each) => sum + each, 0),
  );
  const draw = () => ({
    traces: [
      {
        type: "bar",
        orientation: "h",
        y: [...names.keys()],
        x: [...shares, total],
        base: [...starts, 0],
        width: 0.6,
        marker: { color: [...shares.map((each) => (each < 0 ? ORANGE : BLUE)), NAVY] },
        hovertext: [...shares, total].map(
          (each, place) => `${asText(names[place])}: ${money(each)}`,
        ),
        hoverinfo: "text",
      },
    ],
    layout: { x: { title: currency }, y: named(names, { autorange: "reversed" }), hovermode: "y" },
  });
  return [
    chart({
      name: "terms",
      label: "The compensation, term by term",
      inputs: [found],
      draw,
      height: 70 + 40 * names.length,
    }),
    table(
      "Terms",
      ["Term", "Change", "Share "],
      found.terms.map((each, place) => [names[place], changesOf(each), money(each.compensation)]),
      { total: ["Compensation", "", money(total)], kind: "wraps" },
    ),
    warnings(found.warnings),
  ];
}

/** A parameter's words, and how its values are shown, from its path in a model with these factors. */
function parameter(path, names) {
  const [, section, name, field] =
    /^(factors|rates|fx)\.(.*)\.(volatility|mean_reversion)$/s.exec(path) ?? [];
  const plain = (value) => String(Number(value.toPrecision(3)));
  if (!section) {
    const pair = names
      .flatMap((one) => names.map((other) => [one, other]))
      .find((each) => sameName(`correlations.${each.join(".")}`, path));
    return { words: pair?.map(factorLabel).join(" with ") ?? path, show: plain };
  }
  const words = `${factorLabel(section === "factors" ? name : `${section}.${name}`)} ${field.replace("_", " ")}`;
  if (field !== "volatility") return { words, show: plain };
  return {
    words,
    show:
      section === "fx"
        ? (value) => `${plain(100 * value)}%`
        : (value) => `${plain(1e4 * value)} bp`,
  };
}

function drivers(found, names) {
  if (!found.drivers.length)
    return h("p", "The model has no parameter that the compensation depends on.");
  const { compensation, currency } = found;
  const all = found.drivers.map((each) => ({ ...each, ...parameter(each.parameter, names) }));
  const swing = (each) => Math.abs(each.at_high - each.at_low);
  const top = all.filter((each) => swing(each) >= swing(all[0]) / 200).slice(0, MOST_DRIVERS);
  const bars = (name, end, color) => ({
    type: "bar",
    orientation: "h",
    name,
    y: [...top.keys()],
    x: top.map((each) => each[`at_${end}`] - compensation),
    base: compensation,
    width: 0.6,
    marker: { color },
    hovertext: top.map(
      (each) =>
        `${asText(each.words)} at ${asText(each.show(each[end]))}: ${money(each[`at_${end}`])}`,
    ),
    hoverinfo: "text",
  });
  return chart({
    name: "drivers",
    label: "The parameters that move the compensation most",
    inputs: [found],
    height: 100 + 32 * top.length,
    draw: () => ({
      traces: [bars("Low end", "low", ORANGE), bars("High end", "high", BLUE)],
      layout: {
        x: { title: currency },
        y: named(
          top.map(({ words }) => words),
          { autorange: "reversed" },
        ),
        barmode: "overlay",
        hovermode: "closest",
      },
    }),
    figures: () =>
      table(
        "Parameters",
        ["Parameter", "Low ", "High ", "At low ", "At high ", "Range"],
        all.map((each) => [
          each.words,
          each.show(each.low),
          each.show(each.high),
          money(each.at_low),
          money(each.at_high),
          each.is_default ? "Default" : "Given",
        ]),
        { kind: "short" },
      ),
  });
}
