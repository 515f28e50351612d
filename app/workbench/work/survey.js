// All that follows from the work: its market, what stands in the way of a price, and the prices.

import { post } from "../core/api.js";
import { unreadIn } from "../core/codecs.js";
import { counted } from "../core/format.js";
import { task } from "../core/tasks.js";
import { at, filtered, remember } from "../core/values.js";
import { csaProblems, requested as requestedCsa } from "./csas.js";
import { currencyOf, isOfOtherCurrency } from "./currency.js";
import { forwardSpreads, marketOf } from "./market.js";
import { modelProblems, neededFactors, requested as requestedModel } from "./model.js";
import { reading } from "./readers/index.js";
import { currenciesOf, faultsOf } from "./trades.js";

const STEP_OF_PART = {
  market: "market",
  fixings: "market",
  trades: "trades",
  before: "csas",
  proposals: "csas",
  model: "model",
  settings: "model",
};
// Long enough that a figure being typed is priced once.
const TYPING = 350;

/** `isMistake` tells something wrong from something that is not given yet. */
function problem(path, message, isMistake = false) {
  const proposal = path[0] === "proposals" ? path[1] : null;
  return { path: path.join("."), step: STEP_OF_PART[path[0]], proposal, message, isMistake };
}

export function survey(work) {
  const { market, bare, building } = marketOf(work.market, work.fixings.histories);
  const spreads = forwardSpreads(market);
  const { faults, checking } = faultsOf(work.trades, market);
  const csas = [["before"], ...work.proposals.map((_, place) => ["proposals", place])];
  const parts = [["market"], ["fixings"], ["trades"], ...csas, ["model"]];
  // Files are read in the market's currency, so they wait until it is built.
  const readings = new Map(
    parts.map((path) => [
      String(path),
      building?.status === "running" && path[0] !== "market" ? null : reading(path, market),
    ]),
  );
  const { named } = currenciesOf(work.trades.list);
  const needed = market
    ? neededFactors(
        csas.map((path) => at(work, path).csa),
        market,
        named,
      )
    : { factors: [], rates: [], fx: [] };

  const within =
    (prefix) =>
    ([path, ...rest]) =>
      problem([...prefix, ...path], ...rest);
  const problems = [
    ...parts.flatMap((path) => partProblems(work, path)),
    ...marketProblems(work.market, building, spreads),
    ...tradeProblems(work.trades, faults),
    ...csas.flatMap((path) => csaProblems(at(work, path), market).map(within([...path, "csa"]))),
    ...modelProblems(work.model, { market, needed, engine: work.settings.engine }).map(
      within(["model", "model"]),
    ),
    ...unreadIn(work.settings).map(([path, why]) => problem(["settings", ...path], why, true)),
  ];
  // What must finish before anything can be priced.
  const preparing = [building, spreads, checking].find((each) => each && each.status !== "done");
  const own = [...problems];
  const blockers = (place) => own.filter(({ proposal }) => proposal === null || proposal === place);
  const request = (place) =>
    preparing || blockers(place).length ? null : requestOf(work, market, place);

  /** The task of a route on one proposal's request, or null if it cannot be priced yet. */
  function ask(place, route, label, more = {}, delay = 0) {
    const body = request(place);
    const named = work.proposals.length > 1 ? `${label} of ${work.proposals[place].name}` : label;
    return (
      body &&
      task(
        `${label} ${place}`,
        named,
        [body],
        (signal) => post(route, { ...body, ...more }, signal),
        { delay },
      )
    );
  }
  const price = (place) => ask(place, "amendments", "Compensation", {}, TYPING);
  const priced = price(work.chosen);
  if (priced?.error?.status === 422)
    problems.push(...priced.error.errors.map((error) => refusal(error, work)));
  problems.forEach((each, place) => (each.id = `problem-${place}`));
  return {
    work,
    market,
    bare,
    building,
    spreads,
    faults,
    checking,
    readings,
    needed,
    problems,
    preparing,
    blockers,
    request,
    ask,
    price,
    priced,
  };
}

function requestOf(work, market, place) {
  const { trades, before, proposals, model, settings } = work;
  const inputs = [
    market,
    trades.list,
    trades.missing_fixings,
    trades.not_imported,
    before.csa,
    proposals[place].csa,
    model.model,
    settings,
  ];
  return remember(`request ${place}`, inputs, () => ({
    market,
    model: requestedModel(model.model),
    before: requestedCsa(before.csa),
    after: requestedCsa(proposals[place].csa),
    trades: trades.list,
    ...(trades.not_imported?.length > 0 && { not_imported: trades.not_imported }),
    ...filtered(
      { missing_fixings: trades.missing_fixings, ...settings },
      (_, value) => value != null,
    ),
  }));
}

function partProblems(work, path) {
  const { pending, currency } = at(work, path);
  if (pending)
    return [problem([...path, "pending"], `Finish reading ${pending.name}, or discard it.`)];
  if (!isOfOtherCurrency(work, path)) return [];
  return [
    problem(
      [...path, "currency"],
      `This was given for a market in ${currency}, and the market is now in ${currencyOf(work)}.`,
    ),
  ];
}

const rateIn = (field) => field.replace(/^market\.fixings\.|\.(dates|rates)(\.\d+)?$/g, "");

function marketProblems(part, building, spreads) {
  if (!part.quotes && !part.given)
    return part.pending ? [] : [problem(["market", "source"], "Give quotes or curves.")];
  const refused = (each) => (each?.error?.status === 422 ? each.error.errors : []);
  return [
    ...unreadIn({ curves: part.curves, currencies: part.currencies }).map(([path, why]) =>
      problem(["market", ...path], `${path[1]}: ${why}`, true),
    ),
    ...refused(building).map(({ field, message }) =>
      problem(["market", "quotes"], `${field}: ${message}`, true),
    ),
    ...refused(spreads).map(({ field, message }) =>
      field.startsWith("market.fixings.")
        ? problem(["fixings", "histories"], `The fixings of ${rateIn(field)}: ${message}`, true)
        : problem(["market", field.replace(/^market\./, "")], `${field}: ${message}`, true),
    ),
  ];
}

function tradeProblems({ list, not_imported, accepted, pending }, faults) {
  const found = [];
  if (!list.length && !pending)
    found.push(problem(["trades", "source"], "Give the trades under the CSA."));
  if (not_imported?.length && !accepted)
    found.push(
      problem(
        ["trades", "accepted"],
        `${counted(not_imported.length, "trade")} in the file could not be read.`,
      ),
    );
  if (faults.size)
    found.push(
      problem(
        ["trades", "list"],
        `${counted(faults.size, "trade")} must be mended or removed.`,
        true,
      ),
    );
  return found;
}

/** A refusal of the request, at the place in the work that gave its field. */
function refusal({ field, message }, work) {
  const [first, ...rest] = field.split(".");
  if (first === "model" && rest[0] === "correlations") {
    // The request lacks the pairs of cleared factors, so its places are not the form's.
    return problem(["model", "model", "correlations"], message, true);
  }
  const homes = {
    market: ["market"],
    trades: ["trades", "refused"],
    before: ["before", "csa"],
    after: ["proposals", work.chosen, "csa"],
    model: ["model", "model"],
  };
  const path = Object.hasOwn(homes, first)
    ? [...homes[first], ...rest]
    : ["settings", first, ...rest];
  return problem(path, message, true);
}
