// A CSA as its form holds it, as a request takes it, and what it still needs.

import { unreadIn } from "../core/codecs.js";
import { among, at, distinct, filtered } from "../core/values.js";
import { hasCurve } from "./market.js";

export const BY_COLLATERAL = [
  "margins",
  "floors",
  "fixed_rates",
  "haircuts",
  "repo_haircuts",
  "initial_collateral",
];
export const POSTERS = ["they_post", "we_post"];

/** The form remembers the terms of a collateral that is unticked. A request leaves them out. */
export function requested(csa) {
  const terms = { ...csa };
  for (const term of BY_COLLATERAL)
    if (csa[term]) terms[term] = filtered(csa[term], (name) => among(csa.eligible, name));
  for (const party of POSTERS)
    if (csa[party]) terms[party] = csa[party].filter((name) => among(csa.eligible, name));
  // A form has a box for each party, where a request has one figure for both.
  const { theirs = 0, ours = 0 } = csa.minimum_transfer ?? {};
  if (csa.minimum_transfer instanceof Object && theirs === ours) terms.minimum_transfer = ours;
  return terms;
}

/** The path of a term on a collateral that is not eligible, which a request would be refused for. */
export function strayIn(csa) {
  const named = [
    ...BY_COLLATERAL.map((term) => [term, Object.keys(csa[term] ?? {})]),
    ...POSTERS.map((party) => [party, csa[party] ?? []]),
  ];
  return named.flatMap(([term, names]) =>
    names.filter((name) => !among(csa.eligible, name)).map((name) => `${term}.${name}`),
  )[0];
}

const isSet = (value) => value != null && value !== 0;
const isNarrowed = (csa, party) =>
  Boolean(csa[party]) && !(csa.eligible ?? []).every((name) => among(csa[party], name));

export const hasThresholds = (csa) =>
  [csa.thresholds?.theirs, csa.thresholds?.ours, csa.independent_amount].some(isSet);
export const limitsSubstitution = ({ substitution }) =>
  substitution === false ||
  (substitution instanceof Object && !(substitution.theirs && substitution.ours));
export const needsFunding = (csa) => hasThresholds(csa) || csa.collateral_ratio < 1;

/** Whether its value depends on the book's exposure, so that no one curve gives it. */
export const hasNoCurve = (csa) =>
  hasThresholds(csa) || limitsSubstitution(csa) || POSTERS.some((party) => isNarrowed(csa, party));

/** The same choice of collateral, with all of the exposure covered and free substitution. */
export function withCurve(csa) {
  const dropped = [
    "thresholds",
    "independent_amount",
    "substitution",
    "initial_collateral",
    "minimum_transfer",
    "rounding",
    ...POSTERS,
  ];
  return filtered(requested(csa), (term) => !dropped.includes(term));
}

export const curvesUsed = (csa) => distinct([...(csa.eligible ?? []), csa.funding_curve]);
export const missingCurves = (csa, market) =>
  market ? curvesUsed(csa).filter((name) => !hasCurve(market, name)) : [];

/** The points that its file left open, and that no term has settled since. */
export function openPoints({ csa, source }) {
  const terms = requested(csa);
  return (source?.to_confirm ?? []).filter(
    ({ required, field }) => required && field && nullAt(terms, field),
  );
}

/** An import's point ends by saying how a program settles it, and here the form does that. */
export const withoutAdvice = (message) =>
  String(message).split(/ (?:In the csa, |The csa has no )/)[0];

// A collateral's name may hold a dot, so only the first one parts the path.
function nullAt(csa, field) {
  const [term, ...rest] = field.split(".");
  return csa[term] === null || (rest.length > 0 && at(csa, [term, rest.join(".")]) === null);
}

/** Each [path within the CSA, message, whether it is a mistake and not just a gap]. */
export function csaProblems(part, market) {
  const csa = requested(part.csa);
  const found = unreadIn(csa).map(([path, why]) => [path, why, true]);
  for (const { field, message } of openPoints(part))
    if (field !== "funding_curve") found.push([[field], withoutAdvice(message)]);
  if (!csa.eligible?.length) found.push([["eligible"], "Tick the collateral that may be posted."]);
  if (needsFunding(csa) && !csa.funding_curve)
    found.push([
      ["funding_curve"],
      "What is not collateralised must be funded. Choose a funding curve.",
    ]);
  for (const name of missingCurves(csa, market))
    found.push([["curves", name], `The market has no curve named ${name}.`]);
  for (const [party, who, threshold] of [
    ["they_post", "They have", "their"],
    ["we_post", "We have", "our"],
  ]) {
    if (csa.eligible?.length && csa[party]?.length === 0) {
      found.push([
        [party],
        `${who} nothing to post. For a one-way CSA, write Unlimited as ${threshold} threshold.`,
        true,
      ]);
    }
  }
  return found;
}
