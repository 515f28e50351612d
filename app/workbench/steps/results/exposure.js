// The book's value through time, and the collateral under each CSA.

import { h } from "../../core/dom.js";
import { counted, money, years } from "../../core/format.js";
import { once, table } from "../../parts/blocks.js";
import { BLUE, chart, GREEN, NAVY, ORANGE, yearsAxis } from "../../parts/chart.js";

const COLUMNS = [
  ["quantile_5", "5%"],
  ["expected_negative", "Expected negative"],
  ["expected_positive", "Expected positive"],
  ["quantile_95", "95%"],
  ["collateral_before", "Collateral in force"],
  ["collateral_after", "Collateral proposed"],
];

export function exposure(view) {
  const profiled = view.ask(view.work.chosen, "amendments", "Exposure", { include_exposure: true });
  return once(
    profiled,
    ({ exposure: found, currency }) => {
      const line = (field, color, more) => ({
        name: COLUMNS.find(([each]) => each === field)[1],
        x: found.times,
        y: found[field],
        mode: "lines",
        line: { color, width: 2 },
        hovertemplate: "%{y:,.0f}",
        ...more,
      });
      const edge = { line: { width: 0.5, color: "#9db8d0" }, showlegend: false };
      const layout = { x: yearsAxis, y: { title: currency } };
      const figures = () =>
        table(
          "Exposure",
          ["Time", ...COLUMNS.map(([, words]) => `${words} `)],
          found.times.map((time, place) => [
            found.dates?.[place] ?? years(time),
            ...COLUMNS.map(([field]) => money(found[field][place])),
          ]),
          { kind: "short" },
        );
      const paths =
        found.paths > 1
          ? `The band holds 90% of ${counted(found.paths, "path")}.`
          : "It is certain, since no rate or FX rate has a volatility.";
      return h(
        "div.pair",
        h(
          "div.block",
          h("h3", "The book's value to us"),
          h("p.aside", paths),
          chart({
            name: "exposure",
            label: "The book's value through time",
            inputs: [found],
            figures,
            height: 340,
            draw: () => ({
              traces: [
                line("quantile_5", null, edge),
                line("quantile_95", null, {
                  ...edge,
                  fill: "tonexty",
                  fillcolor: "rgba(0, 114, 178, 0.12)",
                }),
                line("expected_positive", GREEN),
                line("expected_negative", NAVY),
              ],
              layout,
            }),
          }),
        ),
        h(
          "div.block",
          h("h3", "Expected collateral"),
          h("p.aside", "Positive means that we hold it."),
          chart({
            name: "collateral",
            label: "The collateral expected under each CSA",
            inputs: [found],
            height: 340,
            draw: () => ({
              traces: [
                line("collateral_before", BLUE),
                line("collateral_after", ORANGE, {
                  line: { color: ORANGE, width: 2, dash: "dash" },
                }),
              ],
              layout,
            }),
          }),
        ),
      );
    },
    { refused: "There is no exposure profile." },
  );
}
