// A CSA's thresholds, minimum transfers, independent amount and rounding.

import { amount, threshold } from "../../core/codecs.js";
import { h } from "../../core/dom.js";
import { set } from "../../work/store.js";
import { forParty } from "./form.js";

const [SIZE, SIGNED] = [amount(0), amount()];

function minimum(form, label, party) {
  const inner = ["minimum_transfer", party];
  const [theirs, ours] = ["theirs", "ours"].map((each) =>
    forParty(form.csa.minimum_transfer, each),
  );
  return form.figure(form.inCurrency(label), inner, SIZE, {
    read: (csa) => forParty(csa.minimum_transfer, party),
    save: (typed) =>
      set(form.path("minimum_transfer"), { theirs, ours, [party]: form.settled(inner, typed) }),
  });
}

export function amountsBlock(form) {
  const figure = (label, ...rest) => form.figure(form.inCurrency(label), ...rest);
  return h(
    "div.block",
    h("h3", "Thresholds and transfers"),
    h(
      "div.fields.halves",
      figure("Their threshold", ["thresholds", "theirs"], threshold),
      figure("Our threshold", ["thresholds", "ours"], threshold),
      minimum(form, "Their minimum transfer", "theirs"),
      minimum(form, "Our minimum transfer", "ours"),
      figure("Independent amount", ["independent_amount"], SIGNED),
      figure("Rounding", ["rounding"], SIZE),
    ),
    h(
      "p.hint",
      "Write Unlimited for a party that never posts. An amount that we hold is positive.",
    ),
  );
}
