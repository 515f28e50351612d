// The figure, its range and its parts.

import { h } from "../../core/dom.js";
import { amountPaid, counted, money, whoPays } from "../../core/format.js";
import { facts, notice, once, warnings } from "../../parts/blocks.js";

export const rangeOf = (view, place = view.work.chosen) =>
  view.ask(place, "amendments/range", "Range");

const paid = (value) => [
  Math.round(value) !== 0 && h("span.aside", value < 0 ? "We pay " : "They pay "),
  money(Math.abs(value)),
];

export function headline(view, answer) {
  const { work, building } = view;
  const range = rangeOf(view);
  const left = work.trades.not_imported?.length;
  const method = [...new Set([answer.method_before, answer.method_after])]
    .join(" and ")
    .replaceAll("_", " ");
  const all = [
    ...(building?.value.warnings ?? []),
    ...answer.warnings,
    ...(range.value?.warnings ?? []),
  ].filter(({ code }) => code !== "trades_not_imported");
  return h(
    "section.card.headline",
    { "aria-label": "The compensation" },
    h("h2", work.example && h("span.tag.example", "Example"), whoPays(answer)),
    h("p.amount", { id: "compensation" }, amountPaid(answer)),
    h(
      "p.aside",
      answer.error === null
        ? `By ${method}, which has no bound on its error.`
        : `Numerical error, at about 99%: ${money(answer.error)}. Method: ${method}.`,
    ),
    once(range, (found) => rangeBar(found, answer), { refused: "There is no range." }),
    facts([
      ["Intrinsic value", paid(answer.intrinsic)],
      ["Time value", paid(answer.time_value)],
      ["Book's value in force", money(answer.pv_before)],
      ["Book's value as proposed", money(answer.pv_after)],
      [
        "Minimum transfers could move it",
        answer.minimum_transfer_effect ? `± ${money(answer.minimum_transfer_effect)}` : null,
      ],
      [
        "A better posting policy could move it",
        answer.policy_gap ? `± ${money(answer.policy_gap)}` : null,
      ],
    ]),
    h(
      "p.hint",
      `Amounts are in ${answer.currency}. In the tables and charts below, a positive one is paid to us.`,
    ),
    left > 0 &&
      notice(
        "warn",
        null,
        h(
          "p",
          `This leaves out ${counted(left, "trade")} that could not be read. The report and the workbook say so, and list ${left > 1 ? "them" : "it"}.`,
        ),
      ),
    warnings([...new Map(all.map((each) => [each.message, each])).values()]),
  );
}

function rangeBar({ lowest, highest, payer_can_change }, { compensation }) {
  if (Math.round(lowest) === Math.round(highest))
    return h("p", "No parameter of the model moves it.");
  // Where one party pays throughout, the smaller payment comes first.
  const ends = [
    ["lowest", lowest],
    ["highest", highest],
  ];
  const [[, left], [, right]] = highest <= 0 ? ends.reverse() : ends;
  const at = (value) => `left: ${100 * Math.min(Math.max((value - left) / (right - left), 0), 1)}%`;
  const end = ([id, value]) => h("span", { id }, paid(value));
  return h(
    "div.range",
    h(
      "p.label",
      "Range over plausible parameters",
      payer_can_change && h("span.tag.alert", "The payer could change"),
    ),
    h(
      "div.track",
      { "aria-hidden": true },
      payer_can_change && h("span.zero", { style: at(0) }),
      h("span.marker", { style: at(compensation) }),
    ),
    h("p.ends", end(ends[0]), h("span.unseen", " to "), end(ends[1])),
  );
}
