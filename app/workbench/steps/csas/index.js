// Step 3: the CSA in force, beside each one that is proposed.

import { text } from "../../core/codecs.js";
import { focusOn, h } from "../../core/dom.js";
import { counted } from "../../core/format.js";
import { distinct } from "../../core/values.js";
import { bullets, more, notice, tabs } from "../../parts/blocks.js";
import { currencyQuestion } from "../../parts/currency.js";
import { box, button } from "../../parts/form.js";
import { intake, takes } from "../../parts/intake.js";
import { ask, optionNamed } from "../../parts/options.js";
import { openPoints, withoutAdvice } from "../../work/csas.js";
import { curveNames } from "../../work/market.js";
import { withColumnOf } from "../../work/readers/csa.js";
import { offer } from "../../work/readers/index.js";
import { amend, change, get, MOST_PROPOSALS, set } from "../../work/store.js";
import { amountsBlock } from "./amounts.js";
import { collateralBlock } from "./collateral.js";
import { CsaForm } from "./form.js";
import { fundingBlock } from "./funding.js";

const SAMPLE = [
  ["Term", "Current", "Proposed"],
  ["Eligible collateral", "USD, EUR", "USD"],
  ["EUR margin", "-10 bp", ""],
  ["Their threshold", "10m", "0"],
];

export const chooseProposal = (work) => (chosen) => amend({ ...work, chosen });

export function csasStep(view) {
  const { work, market } = view;
  const proposal = ["proposals", work.chosen];
  const names = distinct([
    ...curveNames(market),
    ...[work.before, get(proposal)].flatMap(({ csa }) => csa.eligible ?? []),
  ]);
  return h(
    "div.sides",
    side(
      view,
      ["before"],
      "The CSA in force",
      h(
        "header",
        h(
          "div",
          h("h2", "In force"),
          h(
            "p.aside",
            "The CSA as it stands today. Where a proposal differs from it, the term is shaded blue.",
          ),
        ),
      ),
      names,
    ),
    side(view, proposal, "The CSA proposed", proposalHeader(work), names, work.before.csa),
  );
}

function side(view, path, label, header, names, other) {
  const part = get(path);
  const what = path[0] === "before" ? "the terms in force" : "the terms proposed";
  const hint =
    "A sheet of terms, a CDM agreement, ORE's netting sets or JSON. Or fill in the form.";
  const suggestions = suggestionsFor(view.market);
  const form = new CsaForm(path, view.market, other);
  return h(
    "section.card.side",
    {
      key: String(path),
      "aria-label": label,
      ...takes(path, (name, blob) => offer(path, name, blob)),
    },
    header,
    h(
      "div.block",
      { id: other && "proposal-panel" },
      intake(view, path, {
        what,
        hint,
        isFilled: Boolean(part.csa.eligible?.length),
        suggestions,
        sample: SAMPLE,
      }),
      !part.pending && pointsToConfirm(path, part, suggestions),
      !part.pending && otherColumn(view.work, path),
      currencyQuestion(view, path, "Its amounts"),
    ),
    collateralBlock(form, names),
    amountsBlock(form),
    fundingBlock(form),
  );
}

function otherColumn(work, path) {
  const facing = get(path[0] === "before" ? ["proposals", work.chosen] : ["before"]).source;
  // An id starts with the time of its drop, and only a later file is worth offering.
  if (!facing?.has_both_sides || !facing.blob || facing.id <= get(path).source?.id) return null;
  const take = button("Take that column", () => change(withColumnOf(work, facing, path)));
  return notice(
    "ask",
    null,
    h("p", `${facing.name} has a column for this CSA too, which is not the one in use.`),
    take,
  );
}

function suggestionsFor(market) {
  const rates = Object.entries(market?.currencies ?? {})
    .filter(([, each]) => each?.fx_rate)
    .map(([code, each]) => `${code}=${each.fx_rate}`);
  return { fx_rates: rates.length ? [[rates.join(","), "Use the market's"]] : [] };
}

function pointsToConfirm(path, part, suggestions) {
  const { to_confirm: points = [], collateral = {}, blob, route, options } = part.source ?? {};
  // The form itself asks for a funding curve, and has a box for every figure.
  const open = openPoints(part).filter(
    ({ option }) => blob && option && !["funding_curve", "terms"].includes(option),
  );
  const asked = distinct(open.map(({ option }) => option))
    .map((name) => optionNamed(route, name))
    .filter(Boolean);
  const taken = points.filter(({ required }) => !required);
  const bonds = Object.entries(collateral ?? {}).filter(([, each]) => each.kind !== "cash");
  return [
    asked.length > 0 &&
      notice(
        "ask",
        "The file leaves some terms open",
        h("p", "Answer here, or type the terms that are marked below."),
        asked.map((option) => ask(path, option, options[option.name], suggestions[option.name])),
      ),
    taken.length > 0 &&
      more(
        `points ${path}`,
        `${counted(taken.length, "point")} to confirm against the agreement`,
        () => bullets(taken.map(({ message }) => withoutAdvice(message))),
      ),
    bonds.length > 0 &&
      more(`bonds ${path}`, "What the names of securities stand for", () =>
        bullets(bonds.map(([name, { description }]) => `${name}: ${description}`)),
      ),
  ];
}

function proposalHeader(work) {
  const { proposals, chosen, before } = work;
  const path = ["proposals", chosen];
  function add() {
    let number = proposals.length + 1;
    while (proposals.some(({ name }) => name === `Proposal ${number}`)) number++;
    const { pending, ...copied } = proposals[chosen];
    change({
      ...work,
      proposals: [...proposals, { ...copied, name: `Proposal ${number}` }],
      chosen: proposals.length,
    });
    focusOn("proposal-name");
  }
  function remove() {
    change({ ...work, proposals: proposals.toSpliced(chosen, 1), chosen: Math.max(chosen - 1, 0) });
    focusOn("proposal-name");
  }
  const copy = () =>
    set(
      path,
      {
        name: proposals[chosen].name,
        csa: before.csa,
        currency: before.currency,
        source: before.source,
      },
      null,
    );
  const rename = (name) => set([...path, "name"], name ?? `Proposal ${chosen + 1}`);
  return h(
    "header.proposed",
    h(
      "div.line",
      h("h2", "Proposed"),
      tabs(
        "proposal",
        "Proposals",
        proposals.map(({ name }) => name),
        chosen,
        chooseProposal(work),
      ),
    ),
    h(
      "div.actions",
      box([...path, "name"], text, {
        id: "proposal-name",
        label: "The proposal's name",
        maxlength: 60,
        save: rename,
      }),
      button("Copy the terms in force", copy, { disabled: !before.csa.eligible?.length }),
      button("+ Proposal", add, {
        "aria-label": "Add a proposal",
        disabled: proposals.length >= MOST_PROPOSALS,
      }),
      proposals.length > 1 &&
        button("Remove", remove, { kind: "quiet", "aria-label": "Remove this proposal" }),
    ),
  );
}
