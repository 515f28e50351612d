// How the compensation moves with each curve and parameter.

import { h } from "../../core/dom.js";
import { money, span } from "../../core/format.js";
import { once, table, warnings } from "../../parts/blocks.js";
import { asText, chart, named } from "../../parts/chart.js";
import { factorLabel } from "../../work/model.js";

const sum = (values) => values.reduce((total, each) => total + each, 0);

export function risk(view, answer) {
  const measured = view.ask(view.work.chosen, "amendments/risk", "Risk");
  return once(
    measured,
    (found) => {
      const { currency } = found;
      const buckets = found.buckets.map((end, place) => span(found.buckets[place - 1] ?? 0, end));
      const deltas = [
        ...Object.entries(found.delta).map(([name, values]) => [`${name} curve`, values]),
        ...Object.entries(found.overnight_delta).map(([name, values]) => [
          `${name} overnight`,
          values,
        ]),
        ...Object.entries(found.projection_delta).flatMap(([code, curves]) =>
          Object.entries(curves).map(([name, values]) => [`${code} ${name}`, values]),
        ),
      ].filter(([, values]) => values.some(Boolean));
      const rows = [...deltas, ["Base, in all", found.base_delta]];
      const isNew = ({ message }) => !answer.warnings.some((each) => each.message === message);
      const listed = (title, headings, lines) =>
        lines.length > 0 && h("div.block", h("h3", title), table(title, headings, lines));
      return [
        warnings(found.warnings.filter(isNew)),
        h("h3", "Curves"),
        h(
          "p.aside",
          `The change in the compensation, in ${currency}, for 1 bp more on one curve's forwards in one period. The last row moves the curves that are given over the base with it.`,
        ),
        chart({
          name: "delta",
          label: "Sensitivity to each curve, by period",
          inputs: [found],
          height: 340,
          draw: () => ({
            traces: deltas.map(([name, y]) => ({
              type: "bar",
              name: asText(name),
              x: [...buckets.keys()],
              y,
              hovertemplate: "%{y:,.0f}",
            })),
            layout: {
              x: named(buckets),
              y: { title: `${currency} for 1 bp` },
              barmode: "group",
              showlegend: true,
            },
          }),
        }),
        table(
          "Sensitivity to curves",
          ["Curve", "All ", ...buckets.map((each) => `${each} `)],
          rows.map(([name, values]) => [name, money(sum(values)), ...values.map(money)]),
        ),
        h(
          "div.trio",
          listed(
            "Factors",
            ["Factor", "Volatility +1 bp ", "Reversion +0.01 "],
            Object.entries(found.vega).map(([name, value]) => [
              factorLabel(name),
              money(value),
              money(found.mean_reversion[name]),
            ]),
          ),
          listed(
            "Correlations",
            ["Pair", "+0.01 "],
            found.correlation.map(({ between, value }) => [
              between.map(factorLabel).join(" with "),
              money(value),
            ]),
          ),
          listed(
            "FX rates",
            ["Currency", "+1% "],
            Object.entries(found.fx_delta).map(([name, value]) => [name, money(value)]),
          ),
        ),
      ];
    },
    { refused: "There is no risk." },
  );
}
