// Every proposal's compensation and range, side by side.

import { h } from "../../core/dom.js";
import { money, whoPays } from "../../core/format.js";
import { once, table } from "../../parts/blocks.js";
import { asText, BLUE, chart, named, NAVY } from "../../parts/chart.js";
import { rangeOf } from "./headline.js";

export function comparison(view, { currency }) {
  const { proposals } = view.work;
  // One range at a time, so that the figures themselves never wait behind them.
  let isBusy = false;
  const all = proposals.map(({ name }, place) => {
    const priced = view.price(place);
    const range =
      priced?.value && (!isBusy || place === view.work.chosen) ? rangeOf(view, place) : null;
    isBusy ||= range?.status === "running";
    return { name, priced, range, answer: priced?.value, ends: range?.value };
  });
  function row({ name, priced, range, answer, ends }, place) {
    if (!answer)
      return [
        name,
        priced ? once(priced) : h("a", { href: "#csas" }, view.blockers(place)[0]?.message),
        "",
        "",
        "",
        "",
        "",
      ];
    const limits = ends
      ? [money(ends.lowest), money(ends.highest)]
      : [range ? once(range) : "Waiting", ""];
    return [
      name,
      whoPays(answer),
      money(answer.compensation),
      money(answer.intrinsic),
      money(answer.time_value),
      ...limits,
    ];
  }
  const done = all.filter(({ answer }) => answer);
  const reach = (end, sign) =>
    done.map(({ answer, ends }) =>
      ends ? Math.max(sign * (ends[end] - answer.compensation), 0) : 0,
    );
  const draw = () => ({
    traces: [
      {
        type: "bar",
        orientation: "h",
        y: [...done.keys()],
        x: done.map(({ answer }) => answer.compensation),
        width: 0.5,
        marker: { color: BLUE, opacity: 0.75 },
        error_x: {
          type: "data",
          symmetric: false,
          array: reach("highest", 1),
          arrayminus: reach("lowest", -1),
          color: NAVY,
          width: 6,
        },
        hovertext: done.map(
          ({ name, answer, ends }) =>
            `${asText(name)}: ${money(answer.compensation)}${ends ? `, from ${money(ends.lowest)} to ${money(ends.highest)}` : ""}`,
        ),
        hoverinfo: "text",
      },
    ],
    layout: {
      x: { title: currency },
      y: named(
        done.map(({ name }) => name),
        { autorange: "reversed" },
      ),
      hovermode: "y",
    },
  });
  return [
    h("h3", "Each proposal against the CSA in force"),
    h(
      "p.aside",
      proposals.length > 1
        ? "A bar is the compensation, and its line the range."
        : ["There is one so far. ", h("a", { href: "#csas" }, "Add another"), " to compare them."],
    ),
    chart({
      name: "proposals",
      label: "Each proposal's compensation and range",
      inputs: all.flatMap(({ name, answer, ends }) => [name, answer, ends]),
      draw,
      height: 70 + 48 * done.length,
    }),
    table(
      "Proposals",
      ["Proposal", "Who pays", "Compensation ", "Intrinsic ", "Time value ", "Lowest ", "Highest "],
      all.map(row),
    ),
  ];
}
