// The compensation by trade, by maturity and by currency.

import { h } from "../../core/dom.js";
import { fixed, money, span } from "../../core/format.js";
import { remember } from "../../core/values.js";
import { table } from "../../parts/blocks.js";
import { BLUE, chart, GREEN, named } from "../../parts/chart.js";
import { grid } from "../../parts/grid.js";

const figure = (title, field, show = money) => ({
  title,
  width: 130,
  isFigure: true,
  value: (trade) => trade[field],
  text: (trade) => show(trade[field]),
});
const rate = (value) => fixed(value == null ? null : 100 * value, 4);
const COLUMNS = [
  { title: "Id", width: 140, text: (trade) => trade.id },
  figure("Compensation", "compensation"),
  figure("Intrinsic", "intrinsic"),
  figure("Time value", "time_value"),
  figure("Value in force", "pv_before"),
  figure("Value proposed", "pv_after"),
  figure("Par in force, %", "par_rate_before", rate),
  figure("Par proposed, %", "par_rate_after", rate),
];
const parts = (each) => [each.compensation, each.intrinsic, each.time_value].map(money);
const PARTS = ["Compensation ", "Intrinsic ", "Time value "];

export function shares(_, answer) {
  const { trades, by_maturity: buckets, currency } = answer;
  const places = remember("largest shares", [trades], () =>
    [...trades.keys()].sort(
      (one, other) => Math.abs(trades[other].compensation) - Math.abs(trades[one].compensation),
    ),
  );
  const names = buckets.map(({ start, end }) => span(start, end));
  const bars = (name, field, color) => ({
    type: "bar",
    name,
    x: [...names.keys()],
    y: buckets.map((each) => each[field]),
    marker: { color },
    hovertemplate: "%{y:,.0f}",
  });
  return [
    h(
      "div.pair",
      h(
        "div.block",
        h("h3", "By maturity"),
        chart({
          name: "maturity",
          label: "The compensation by when flows are paid",
          inputs: [answer],
          height: 270,
          draw: () => ({
            traces: [bars("Intrinsic", "intrinsic", BLUE), bars("Time value", "time_value", GREEN)],
            layout: { x: named(names), y: { title: currency } },
          }),
          figures: () =>
            table(
              "By maturity",
              ["Flows from", ...PARTS],
              buckets.map((each, place) => [names[place], ...parts(each)]),
            ),
        }),
      ),
      h(
        "div.block",
        h("h3", "By currency"),
        Math.round(answer.threshold_value) !== 0 &&
          h("p.aside", `The row for ${answer.currency} also has the thresholds' value.`),
        table(
          "By currency",
          ["Flows in", ...PARTS],
          answer.by_currency.map((each) => [each.currency, ...parts(each)]),
          { total: ["All", ...parts(answer)] },
        ),
      ),
    ),
    h("h3", "By trade"),
    h(
      "p.aside",
      "The largest shares come first.",
      Math.round(answer.threshold_value) !== 0 &&
        ` Thresholds and independent amounts add ${money(answer.threshold_value)}, which belongs to no trade.`,
    ),
    grid({ name: "shares", label: "Each trade's share", rows: trades, places, columns: COLUMNS }),
  ];
}
