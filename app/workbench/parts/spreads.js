// The chart of each curve's forward spread over the base.

import { fixed, years } from "../core/format.js";
import { table } from "./blocks.js";
import { asText, chart, COLOURS, yearsAxis } from "./chart.js";

const isWholeYear = (time) => Math.abs(time - Math.round(time)) < 1e-9;

/** The places of a chart's times that its table lists. */
export const tabulated = (times) =>
  [...times.keys()].filter((place) => isWholeYear(times[place]) || place === times.length - 1);

export function spreadsChart(name, found, base, isShown = () => true) {
  const { times, spreads } = found;
  const lines = spreads
    .map(([curve, values], place) => ({ curve, values, color: COLOURS[place % COLOURS.length] }))
    .filter(({ curve }) => isShown(curve));
  return chart({
    name,
    label: `Each curve's forward spread over ${base}`,
    inputs: [found, lines.map(({ curve }) => curve).join("\n")],
    draw: () => ({
      traces: lines.map(({ curve, values, color }) => ({
        name: asText(curve),
        x: times,
        y: values,
        mode: "lines",
        line: { color, width: 2, shape: "vh" },
        hovertemplate: "%{y:.1f} bp",
      })),
      layout: { x: yearsAxis, y: { title: `bp over ${base}` }, showlegend: true },
    }),
    figures: () =>
      table(
        "Forward spreads",
        ["Time", ...lines.map(({ curve }) => `${curve}, bp `)],
        tabulated(times).map((place) => [
          years(times[place]),
          ...lines.map(({ values }) => fixed(values[place], 1)),
        ]),
        { kind: "short" },
      ),
  });
}
