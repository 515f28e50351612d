// A CSA's funding, its day count and floor, and the right to substitute.

import { amount, percent } from "../../core/codecs.js";
import { choicesOf } from "../../core/contract.js";
import { h } from "../../core/dom.js";
import { distinct, keyIn } from "../../core/values.js";
import { choiceField, tell } from "../../parts/form.js";
import { limitsSubstitution, needsFunding } from "../../work/csas.js";
import { curveNames, hasCurve } from "../../work/market.js";
import { set } from "../../work/store.js";
import { curveAdder } from "../market.js";
import { forParty } from "./form.js";

const RIGHTS = {
  both: { words: "Both parties", term: undefined },
  neither: { words: "Neither party", term: false },
  theirs: { words: "Only they", term: { theirs: true, ours: false } },
  ours: { words: "Only we", term: { theirs: false, ours: true } },
};

function rightsOf({ substitution = true }) {
  const [theirs, ours] = ["theirs", "ours"].map((party) => forParty(substitution, party));
  if (theirs == null || ours == null) return null;
  if (theirs) return ours ? "both" : "theirs";
  return ours ? "ours" : "neither";
}

function balances(form) {
  const { csa, mine } = form;
  if (!limitsSubstitution(csa) && !Object.keys(mine.initial_collateral ?? {}).length) return null;
  const held = (name) =>
    form.figure(
      form.inCurrency(`${name} held today`),
      ["initial_collateral", keyIn(csa.initial_collateral, name)],
      amount(),
    );
  return [
    h("div.fields.thirds", csa.eligible?.map(held)),
    h(
      "p.hint",
      "Without substitution, today's balances matter. One that we have posted is negative.",
    ),
  ];
}

function fundingOffer(form) {
  const { csa, market } = form;
  if (!market || !needsFunding(csa) || csa.funding_curve || hasCurve(market, "FUNDING"))
    return null;
  const then = (name) => set(form.path("funding_curve"), name, "added curve");
  return curveAdder(market, { name: "FUNDING", label: "Or our funding spread", then });
}

export function fundingBlock(form) {
  const { csa, market } = form;
  const pick = (label, term, options, read, more) =>
    choiceField(label, form.path(term), options, {
      value: read(csa),
      class: form.changed(read),
      ...more,
    });
  const asOptions = (names) => names.map((name) => [name, name]);
  const curves = [
    [undefined, "None"],
    ...asOptions(distinct([...curveNames(market), csa.funding_curve])),
  ];
  const rights = Object.entries(RIGHTS).map(([who, { words }]) => [who, words]);
  const dayCounts = asOptions(choicesOf("CsaInput", "margin_day_count"));
  const save = (who) => set(form.path("substitution"), RIGHTS[who].term, null);
  const floorLabel = `Floor on all, in ${market?.currency ?? "the market's currency"}`;
  return h(
    "div.block",
    h("h3", "Funding, interest and substitution"),
    h(
      "div.fields.thirds",
      pick(
        "Funding curve",
        "funding_curve",
        curves,
        ({ funding_curve: name }) => name && keyIn(market?.curves, name),
      ),
      form.figure("Share collateralised", ["collateral_ratio"], percent(0, 100), { fallback: 1 }),
      pick("Who may substitute", "substitution", rights, rightsOf, { save }),
      pick(
        "Margins and floors accrue",
        "margin_day_count",
        dayCounts,
        (each) => each.margin_day_count ?? "ACT/365F",
      ),
      form.figure(floorLabel, ["floor"], percent(), { fallback: null }),
    ),
    fundingOffer(form),
    balances(form),
    tell(form.root),
  );
}
