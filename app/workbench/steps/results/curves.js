// Each CSA's discount curve, and which collateral is cheapest when.

import { post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { fixed, span, years } from "../../core/format.js";
import { task } from "../../core/tasks.js";
import { among } from "../../core/values.js";
import { notice, once, table } from "../../parts/blocks.js";
import { BLUE, chart, ORANGE, yearsAxis } from "../../parts/chart.js";
import { spreadsChart, tabulated } from "../../parts/spreads.js";
import { hasNoCurve, withCurve } from "../../work/csas.js";
import { baseOf, chartTimes, forwardSpreads } from "../../work/market.js";

const SIDES = [
  ["before", "In force", BLUE],
  ["after", "Proposed", ORANGE],
];

export function curves(view, answer) {
  const request = view.request(view.work.chosen);
  const { market, model, engine } = request;
  const horizon = Math.min(Math.max(Math.round(answer.by_maturity.at(-1)?.end ?? 0), 1), 100);
  const solving = task("curves", "Solving the curves", [request], (signal) =>
    Promise.all(
      SIDES.map(([side]) =>
        post(
          "curves",
          { market, model, engine, csa: withCurve(request[side]), tenors: chartTimes(horizon) },
          signal,
        ),
      ),
    ),
  );
  const partial = SIDES.filter(([side]) => hasNoCurve(request[side])).map(([, words]) =>
    words.toLowerCase(),
  );
  const base = baseOf(market);
  const isEligible = (name) => SIDES.some(([side]) => among(request[side].eligible, name));
  return [
    partial.length > 0 &&
      notice(
        "warn",
        null,
        h(
          "p",
          `The CSA ${partial.join(" and the CSA ")} ${partial.length > 1 ? "have" : "has"} no one curve, since what is posted depends on the exposure. ` +
            "The curve here is that of the same collateral with no thresholds and free substitution.",
        ),
      ),
    h(
      "div.pair",
      h(
        "div.block",
        h("h3", "Each CSA's discount curve"),
        h("p.aside", `Zero rates over those of ${base}. A dotted line is the intrinsic part.`),
        once(solving, (solved) => adjustments(solved, base)),
      ),
      h(
        "div.block",
        h("h3", "What each collateral earns"),
        h("p.aside", "Forward spreads, before the CSAs' margins, floors and haircuts."),
        once(forwardSpreads(market, horizon), (found) =>
          spreadsChart("earned", found, base, isEligible),
        ),
      ),
    ),
    solving.value &&
      h(
        "div.pair",
        SIDES.map(([, words], place) =>
          h(
            "div.block",
            h("h3", `Cheapest to deliver: ${words.toLowerCase()}`),
            table(
              `Cheapest: ${words}`,
              ["Period", "Collateral"],
              solving.value[place].cheapest.map(({ start, end, collateral }) => [
                span(start, end),
                collateral,
              ]),
              { kind: "short" },
            ),
          ),
        ),
      ),
  ];
}

function adjustments(solved, base) {
  const { times } = solved[0];
  const line = (name, y, color, dash) => ({
    name,
    x: times,
    y,
    mode: "lines",
    line: { color, dash, width: dash ? 1.5 : 2.5 },
    showlegend: !dash,
    hovertemplate: "%{y:.2f} bp",
  });
  const traces = SIDES.flatMap(([, words, color], place) => [
    line(words, solved[place].adjustment_bp, color),
    line(`${words}, intrinsic`, solved[place].intrinsic_bp, color, "dot"),
  ]);
  const row = (place) => [
    years(times[place]),
    ...solved.flatMap((each) => [
      fixed(each.adjustment_bp[place], 2),
      fixed(each.discount_factors[place], 6),
    ]),
  ];
  return chart({
    name: "curves",
    label: "Each CSA's zero rates over the base",
    inputs: [solved],
    draw: () => ({ traces, layout: { x: yearsAxis, y: { title: `bp over ${base}` } } }),
    figures: () =>
      table(
        "Curves",
        ["Time", ...SIDES.flatMap(([, words]) => [`${words}, bp `, "Discount factor "])],
        tabulated(times).map(row),
        { kind: "short" },
      ),
  });
}
