// Every term of one CSA.

import { amount, basisPoints, percent, threshold } from "../core/codecs.js";
import { h } from "../core/dom.js";
import { among, at, distinct, isObject, keyIn, sameName } from "../core/values.js";
import { box, boxField, choice, choiceField, marks, tell, tick, withUnit } from "../parts/form.js";
import { limitsSubstitution, missingCurves, needsFunding, POSTERS, requested } from "../work/csas.js";
import { curveNames, hasCurve, homeCash, otherCurrencies } from "../work/market.js";
import { get, set } from "../work/store.js";
import { curveAdder } from "./market.js";

const HAIRCUT = percent(0, 99);
// Each is [field, heading, codec, whether it is for cash alone].
const COLUMNS = [
  ["margins", "Margin", basisPoints()], ["floors", "Floor", percent(), true], ["fixed_rates", "Fixed rate", percent(), true],
  ["haircuts", "Haircut", HAIRCUT], ["repo_haircuts", "Repo haircut", HAIRCUT],
];
const RIGHTS = [["both", "Both parties"], ["neither", "Neither party"], ["theirs", "Only they"], ["ours", "Only we"]];
const [SIZE, SIGNED] = [amount(0), amount()];

const forParty = (value, party) => (isObject(value) && !("unread" in value) ? value[party] : value);

function rightsOf({ substitution = true }) {
  const [theirs, ours] = ["theirs", "ours"].map((party) => forParty(substitution, party));
  if (theirs == null || ours == null) return null;
  return theirs ? (ours ? "both" : "theirs") : ours ? "ours" : "neither";
}

function postedBy(csa, name) {
  const [they, we] = POSTERS.map((party) => !csa[party] || among(csa[party], name));
  return they ? (we ? "both" : "theirs") : we ? "ours" : "neither";
}

/** The CSA with a collateral posted by `who`, or not eligible if that is null. */
function withCollateral(csa, name, who) {
  const without = (names) => (names ?? []).filter((each) => !sameName(each, name));
  const eligible = !who ? without(csa.eligible) : among(csa.eligible, name) ? csa.eligible : [...(csa.eligible ?? []), name];
  const next = { ...csa, eligible };
  POSTERS.forEach((party, place) => {
    const posts = who === "both" || who === ["theirs", "ours"][place];
    next[party] = eligible.filter((each) => (sameName(each, name) ? posts : !csa[party] || among(csa[party], each)));
    if (next[party].length === eligible.length) delete next[party];
  });
  return next;
}

/** `names` are the rows of collateral, and `other` the CSA to mark changes from, if any. */
export function csaForm(part, names, market, other) {
  const root = [...part, "csa"];
  const csa = get(root);
  const [mine, theirs] = [requested(csa), other && requested(other)];
  const changed = (read) => (theirs?.eligible?.length && JSON.stringify(read(mine) ?? null) !== JSON.stringify(read(theirs) ?? null) ? "changed" : null);
  const inCurrency = (label) => (market ? `${label}, ${market.currency}` : label);
  const isCash = (name) => market && (sameName(name, homeCash(market)) || among(otherCurrencies(market), name));

  function collateral(name) {
    const isEligible = among(csa.eligible, name);
    function cell([term, heading, codec, isForCash]) {
      const path = [...root, term, keyIn(csa[term], name)];
      const applies = !isForCash || isCash(name) || get(path) !== undefined;
      const value = (each) => at(each, [term, keyIn(each[term], name)]) ?? (isForCash ? null : 0);
      return h("label", { class: isEligible && changed(value) }, h("span.label", withUnit(heading, codec)), box(path, codec, {
        label: `${name}: ${withUnit(heading, codec).toLowerCase()}`, disabled: !isEligible || !applies, placeholder: get(path) === null ? "Open" : null,
        title: applies ? null : "This is for cash whose own overnight curve the market has.",
      }));
    }
    const posters = [["both", "Both"], ["theirs", "Them"], ["ours", "Us"]];
    return h(
      "div.collateral",
      { key: name, class: isEligible ? null : "off" },
      h("div.name", { class: changed((each) => among(each.eligible, name)) }, tick(name.split(/(?<=_)/).map((piece) => [piece, h("wbr")]), isEligible, (checked) => set(root, withCollateral(csa, name, checked && "both"), null), { ...marks([...root, "eligible"]), "aria-label": `${name}: eligible` })),
      h("label", { class: isEligible && among(other?.eligible, name) && changed((each) => postedBy(each, name)) }, h("span.label", "Posted by"), choice([...root, "posted by"], posters, {
        label: `${name}: posted by`, value: isEligible ? postedBy(csa, name) : "both", disabled: !isEligible, save: (who) => set(root, withCollateral(csa, name, who), null),
      })),
      COLUMNS.map(cell),
    );
  }

  function term(label, path, codec, { fallback = 0, ...more } = {}) {
    const placeholder = at(csa, path) === null && fallback !== null ? "Open" : fallback === null ? "None" : codec.show(fallback);
    return boxField(label, [...root, ...path], codec, { placeholder, class: changed((each) => at(each, path) ?? fallback), ...more });
  }
  function minimum(label, party) {
    const path = [...root, "minimum_transfer"];
    const both = Object.fromEntries(["theirs", "ours"].map((each) => [each, forParty(csa.minimum_transfer, each)]));
    return term(inCurrency(label), ["minimum_transfer", party], SIZE, {
      value: both[party], save: (value) => set(path, { ...both, [party]: value }), class: changed((each) => forParty(each.minimum_transfer, party) ?? 0),
    });
  }
  function setRights(who) {
    const rights = { both: undefined, neither: false }[who];
    set([...root, "substitution"], ["both", "neither"].includes(who) ? rights : { theirs: who === "theirs", ours: who === "ours" }, null);
  }
  const balances = limitsSubstitution(csa) || Object.keys(mine.initial_collateral ?? {}).length > 0;
  const offersFunding = market && needsFunding(csa) && !csa.funding_curve && !hasCurve(market, "FUNDING");
  const fundings = distinct([...curveNames(market), csa.funding_curve]).map((name) => [name, name]);

  return [
    h(
      "div.block",
      h("h3", "Eligible collateral"),
      names.length ? h("div.collaterals", h("div.collateral.headings", { "aria-hidden": true }, h("span"), h("span", "Posted by"), COLUMNS.map(([, heading, codec]) => h("span", heading.replace(" haircut", ""), h("br"), heading.includes(" haircut") ? `haircut, ${codec.unit}` : codec.unit))), names.map(collateral))
        : h("p.aside", "The market's curves will be listed here."),
      ["eligible", ...POSTERS, ...COLUMNS.map(([name]) => name)].map((name) => tell([...root, name])),
      missingCurves(csa, market).map((name) => [tell([...root, "curves", name]), curveAdder(market, { name, label: name })]),
    ),
    h(
      "div.block",
      h("h3", "Thresholds and transfers"),
      h(
        "div.fields.halves",
        term(inCurrency("Their threshold"), ["thresholds", "theirs"], threshold),
        term(inCurrency("Our threshold"), ["thresholds", "ours"], threshold),
        minimum("Their minimum transfer", "theirs"),
        minimum("Our minimum transfer", "ours"),
        term(inCurrency("Independent amount"), ["independent_amount"], SIGNED),
        term(inCurrency("Rounding"), ["rounding"], SIZE),
      ),
      h("p.hint", "Write Unlimited for a party that never posts. An amount that we hold is positive."),
    ),
    h(
      "div.block",
      h("h3", "Funding, interest and substitution"),
      h(
        "div.fields.thirds",
        choiceField("Funding curve", [...root, "funding_curve"], [[undefined, "None"], ...fundings], { value: csa.funding_curve && keyIn(market?.curves, csa.funding_curve), class: changed((each) => each.funding_curve) }),
        term("Share collateralised", ["collateral_ratio"], percent(0, 100), { fallback: 1 }),
        choiceField("Who may substitute", [...root, "substitution"], RIGHTS, { value: rightsOf(csa), save: setRights, class: changed(rightsOf) }),
        choiceField("Margins and floors accrue", [...root, "margin_day_count"], [["ACT/365F", "ACT/365F"], ["ACT/360", "ACT/360"]], { value: csa.margin_day_count ?? "ACT/365F", class: changed((each) => each.margin_day_count ?? "ACT/365F") }),
        term(`Floor on all, in ${market?.currency ?? "the market's currency"}`, ["floor"], percent(), { fallback: null }),
      ),
      offersFunding && curveAdder(market, { name: "FUNDING", label: "Or our funding spread", then: (name) => set([...root, "funding_curve"], name, "added curve") }),
      balances && [
        h("div.fields.thirds", (csa.eligible ?? []).map((name) => term(inCurrency(`${name} held today`), ["initial_collateral", keyIn(csa.initial_collateral, name)], SIGNED))),
        h("p.hint", "Without substitution, today's balances matter. One that we have posted is negative."),
      ],
      tell(root),
    ),
  ];
}
