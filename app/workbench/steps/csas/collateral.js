// Which collateral is eligible, who may post it, and what it earns.

import { basisPoints, percent } from "../../core/codecs.js";
import { h } from "../../core/dom.js";
import { among, at, keyIn, sameName } from "../../core/values.js";
import { box, choice, marks, tell, tick, withUnit } from "../../parts/form.js";
import { missingCurves, POSTERS } from "../../work/csas.js";
import { homeCash, otherCurrencies } from "../../work/market.js";
import { set } from "../../work/store.js";
import { curveAdder } from "../market.js";

const HAIRCUT = percent(0, 99);
const COLUMNS = [
  { term: "margins", heading: "Margin", codec: basisPoints() },
  { term: "floors", heading: "Floor", codec: percent(), isForCash: true },
  { term: "fixed_rates", heading: "Fixed rate", codec: percent(), isForCash: true },
  { term: "haircuts", heading: "Haircut", codec: HAIRCUT },
  { term: "repo_haircuts", heading: "Repo haircut", codec: HAIRCUT },
];
const WHO = Object.entries({ both: "Both", theirs: "Them", ours: "Us" });

const isCash = (market, name) =>
  market && among([homeCash(market), ...otherCurrencies(market)], name);

function postedBy(csa, name) {
  const [they, we] = POSTERS.map((party) => !csa[party] || among(csa[party], name));
  if (they) return we ? "both" : "theirs";
  return we ? "ours" : "neither";
}

/** The CSA with a collateral posted by `who`, or not eligible if that is false. */
function withCollateral(csa, name, who) {
  const listed = among(csa.eligible, name) ? csa.eligible : [...(csa.eligible ?? []), name];
  const eligible = listed.filter((each) => who || !sameName(each, name));
  const next = { ...csa, eligible };
  POSTERS.forEach((party, place) => {
    const posts = who === "both" || who === ["theirs", "ours"][place];
    next[party] = eligible.filter((each) =>
      sameName(each, name) ? posts : !csa[party] || among(csa[party], each),
    );
    if (next[party].length === eligible.length) delete next[party];
  });
  return next;
}

function cell(form, name, { term, heading, codec, isForCash }) {
  const inner = [term, keyIn(form.csa[term], name)];
  const [value, isEligible] = [at(form.csa, inner), among(form.csa.eligible, name)];
  const applies = !isForCash || isCash(form.market, name) || value !== undefined;
  const read = (csa) => at(csa, [term, keyIn(csa[term], name)]) ?? (isForCash ? null : 0);
  const control = box(form.path(...inner), codec, {
    label: `${name}: ${withUnit(heading, codec).toLowerCase()}`,
    disabled: !isEligible || !applies,
    save: form.saver(inner),
    placeholder: value === null ? "Open" : null,
    title: applies ? null : "This is for cash whose own overnight curve the market has.",
  });
  return h(
    "label",
    { class: isEligible && form.changed(read) },
    h("span.label", withUnit(heading, codec)),
    control,
  );
}

function row(form, name) {
  const { csa } = form;
  const isEligible = among(csa.eligible, name);
  const save = (who) => set(form.root, withCollateral(csa, name, who), null);
  const breakable = name.split(/(?<=_)/).map((piece) => [piece, h("wbr")]);
  const eligible = tick(breakable, isEligible, (checked) => save(checked && "both"), {
    ...marks(form.path("eligible")),
    "aria-label": `${name}: eligible`,
  });
  const poster = choice(form.path("posted by"), WHO, {
    label: `${name}: posted by`,
    value: isEligible ? postedBy(csa, name) : "both",
    disabled: !isEligible,
    save,
  });
  const isInBoth = isEligible && among(form.other?.eligible, name);
  return h(
    "div.collateral",
    { key: name, class: isEligible ? null : "off" },
    h("div.name", { class: form.changed((each) => among(each.eligible, name)) }, eligible),
    h(
      "label",
      { class: isInBoth && form.changed((each) => postedBy(each, name)) },
      h("span.label", "Posted by"),
      poster,
    ),
    COLUMNS.map((column) => cell(form, name, column)),
  );
}

/** `names` are the rows, which the two CSAs share. */
export function collateralBlock(form, names) {
  const headings = COLUMNS.map(({ heading, codec }) =>
    h("span", withUnit(heading, codec).replace(", ", ",\u00a0")),
  );
  const head = h(
    "div.collateral.headings",
    { "aria-hidden": true },
    h("span"),
    h("span", "Posted by"),
    headings,
  );
  const rows = names.map((name) => row(form, name));
  const missing = (name) => [
    tell(form.path("curves", name)),
    curveAdder(form.market, { name, label: name }),
  ];
  return h(
    "div.block",
    h("h3", "Eligible collateral"),
    rows.length
      ? h("div.collaterals", head, rows)
      : h("p.aside", "The market's curves will be listed here."),
    ["eligible", ...POSTERS, ...COLUMNS.map(({ term }) => term)].map((term) =>
      tell(form.path(term)),
    ),
    missingCurves(form.csa, form.market).map(missing),
  );
}
