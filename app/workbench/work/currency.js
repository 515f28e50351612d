// A part's amounts and spreads mean something in one currency, so each part records which.

import { at, isObject, sameName } from "../core/values.js";
import { currenciesOf } from "./trades.js";

const AMOUNTS = [
  "thresholds",
  "independent_amount",
  "minimum_transfer",
  "rounding",
  "initial_collateral",
];

const hasAny = (object) => Object.keys(object ?? {}).length > 0;
const isAmount = (value) =>
  isObject(value) ? Object.values(value).some(isAmount) : Boolean(value) && value !== "unlimited";

function dependsOnCurrency({ csa, model, list, curves }) {
  if (csa) return csa.floor != null || AMOUNTS.some((term) => isAmount(csa[term]));
  if (model) return hasAny(model.factors) || hasAny(model.fx);
  return list ? currenciesOf(list).leavesSome : hasAny(curves);
}

export const currencyOf = ({ market }) => (market.quotes ?? market.given)?.currency;

/** The work with the market's currency recorded in each part that has just come to depend on it. */
export function withCurrencies(work) {
  const currency = currencyOf(work);
  function recorded(part) {
    const { currency: own, ...rest } = part;
    if (!dependsOnCurrency(part)) return own ? rest : part;
    return own || !currency ? part : { ...part, currency };
  }
  const proposals = work.proposals.map(recorded);
  const parts = Object.fromEntries(
    ["market", "trades", "before", "model"].map((name) => [name, recorded(work[name])]),
  );
  return {
    ...work,
    ...parts,
    proposals: proposals.every((each, place) => each === work.proposals[place])
      ? work.proposals
      : proposals,
  };
}

export function isOfOtherCurrency(work, path) {
  const [own, currency] = [at(work, path).currency, currencyOf(work)];
  return Boolean(own && currency) && !sameName(own, currency);
}
