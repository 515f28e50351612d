// Past fixings, as far as they are of use to a market: a file may have other rates, or later days.

import { fold, sameName } from "../core/values.js";

/** One name for each floating rate of a market, by every name that its `fixings` could give it. */
function ratesOf({ currency, base, curves = {}, currencies = {} }) {
  const own = Object.keys(curves).filter((name) =>
    Object.keys(currencies).every((code) => !sameName(code, name)),
  );
  const pairs = [
    ...own.map((name) => [currency, name]),
    ...Object.entries(currencies).flatMap(([code, given]) =>
      [code, ...Object.keys(given?.projections ?? {})].map((name) => [code, name]),
    ),
  ];
  const rates = new Map([[fold(currency), fold(`${currency}.${base ?? currency}`)]]);
  for (const [code, name] of pairs)
    for (const each of [name, `${code}.${name}`]) rates.set(fold(each), fold(`${code}.${name}`));
  return rates;
}

/** For each history: { name, dates, rates } up to the valuation date, `later`, and any `whyNot`. */
export function fixingsFor(market, histories = {}) {
  const [known, today] = [market && ratesOf(market), market?.valuation_date];
  return Object.entries(histories).map(([name, { dates, rates }]) => {
    const kept = [...dates.keys()].filter((place) => !today || !(dates[place] > today));
    const whyNot = !today
      ? "there is no market with a valuation date yet"
      : !known.has(fold(name))
        ? "the market has no curve for this rate"
        : !kept.length && "all are after the valuation date";
    return {
      name,
      dates: kept.map((place) => dates[place]),
      rates: kept.map((place) => rates[place]),
      later: dates.length - kept.length,
      whyNot,
    };
  });
}

/** The market with these fixings beside its own. The service refuses a day on which they differ. */
export function withFixings(market, histories) {
  const used = fixingsFor(market, histories).filter(({ whyNot }) => !whyNot);
  if (!used.length) return market;
  const [known, all] = [ratesOf(market), new Map(Object.entries(market.fixings ?? {}))];
  for (const { name, dates, rates } of used) {
    const isSame = (other) => known.get(fold(other)) === known.get(fold(name));
    const key = [...all.keys()].find(isSame) ?? name;
    const had = all.get(key);
    all.set(key, {
      dates: [...(had?.dates ?? []), ...dates],
      rates: [...(had?.rates ?? []), ...rates],
    });
  }
  return { ...market, fixings: Object.fromEntries(all) };
}

/** Whether each history has a rate for each of its dates, without which none could be shown. */
export const arePaired = (histories) =>
  Object.values(histories ?? {}).every(
    (each) => Array.isArray(each?.dates) && each.dates.length === each.rates?.length,
  );
