// The market of the work: built from its quotes or given as curves, with what was added to it.

import { post } from "../core/api.js";
import { unreadIn } from "../core/codecs.js";
import { task } from "../core/tasks.js";
import { filtered, keyIn, remember } from "../core/values.js";
import { withFixings } from "./fixings.js";

const YEARS_CHARTED = 30;

/** { market, bare, building }. `bare` lacks the additions. Both are null until there is one. */
export function marketOf({ quotes, given, curves, currencies, valuation_date }, histories) {
  const building =
    quotes &&
    task("market", "Building the curves", [quotes], (signal) => post("markets", quotes, signal));
  const bare = building ? building.value?.market : given;
  if (!bare) return { market: null, bare: null, building };
  const market = remember("market", [bare, curves, currencies, valuation_date, histories], () => {
    const added = {
      curves: { ...bare.curves, ...filtered(curves, (name) => !hasCurve(bare, name)) },
    };
    if (currencies) added.currencies = { ...currencies, ...bare.currencies };
    if (valuation_date && !bare.valuation_date) added.valuation_date = valuation_date;
    return withFixings({ ...bare, ...added }, histories);
  });
  return { market, bare, building };
}

export const curveNames = (market) => Object.keys(market?.curves ?? {});
export const hasCurve = (market, name) =>
  Object.hasOwn(market?.curves ?? {}, keyIn(market?.curves, name));
export const baseOf = (market) => keyIn(market.curves, market.base ?? market.currency);
export const otherCurrencies = (market) => Object.keys(market?.currencies ?? {});

/** The name of the curve that is cash in the market's currency. */
export const homeCash = (market) =>
  hasCurve(market, market.currency) ? keyIn(market.curves, market.currency) : baseOf(market);

/** Maturities for a chart: monthly at first, and never more than a few hundred. */
export function chartTimes(horizon) {
  const step = horizon <= 15 ? 1 / 12 : horizon <= 60 ? 0.25 : 0.5;
  return Array.from({ length: Math.max(Math.ceil(horizon / step), 2) }, (_, place) =>
    Math.min((place + 1) * step, 100),
  );
}

/**
 * The task that gives each curve's forward spread over the base in bp, as { times, spreads, warnings }.
 * It is also the service's check of the market.
 */
export function forwardSpreads(market, horizon = YEARS_CHARTED) {
  if (!market || unreadIn(market).length) return null;
  return task(
    `spreads ${horizon === YEARS_CHARTED}`,
    "Checking the market",
    [market, horizon],
    async (signal) => {
      const [names, times] = [curveNames(market), chartTimes(horizon)];
      const items = (names.length ? names : ["base"]).map((name) => ({
        csa: { eligible: [name] },
        tenors: times,
        engine: { method: "intrinsic" },
      }));
      const { results } = await post("curves/batch", { market, items }, signal);
      const base = results[names.indexOf(baseOf(market))].forward_rates;
      const solved = names
        .map((name, place) => [name, results[place].forward_rates])
        .filter(([, rates]) => rates && base);
      const warnings = results
        .flatMap((each) => each.warnings ?? [])
        .filter(({ code }) => code !== "extrapolated");
      return {
        times,
        spreads: solved.map(([name, rates]) => [
          name,
          rates.map((rate, place) => 1e4 * (rate - base[place])),
        ]),
        warnings: [...new Map(warnings.map((each) => [each.message, each])).values()],
      };
    },
    { delay: 150 },
  );
}
