// The model as its form holds it, as a request takes it, and which factors the CSAs need.

import { unreadIn } from "../core/codecs.js";
import { among, at, distinct, filtered, keyIn, sameName } from "../core/values.js";
import { hasNoCurve, requested as requestedCsa } from "./csas.js";
import { baseOf, curveNames, homeCash, otherCurrencies } from "./market.js";

export const SECTIONS = ["factors", "rates", "fx"];

/** A factor's name in correlations and ranges. */
export const factorName = (section, name) => (section === "factors" ? name : `${section}.${name}`);

export function factorLabel(name) {
  const [, section, key] = /^(?:(rates|fx)\.)?(.*)$/s.exec(name);
  return `${key} ${{ rates: "rate", fx: "FX" }[section] ?? "spread"}`;
}

export const factorNames = (model) =>
  SECTIONS.flatMap((section) =>
    Object.keys(model[section] ?? {}).map((key) => factorName(section, key)),
  );

/** The form remembers the correlations and ranges of a factor that is cleared. A request does not. */
export function requested(model) {
  const names = factorNames(model);
  const asked = { ...model };
  for (const section of ["factors", "rates"]) {
    if (!model[section]) continue;
    asked[section] = Object.fromEntries(
      Object.entries(model[section]).map(([key, factor]) => [
        key,
        factor?.volatility === 0 ? { mean_reversion: 0, ...factor } : factor,
      ]),
    );
  }
  if (model.ranges) asked.ranges = filtered(model.ranges, (name) => among(names, name));
  if (model.correlations) {
    asked.correlations = model.correlations
      .filter((each) => each?.between?.every((name) => among(names, name)))
      .map((each) => ({ value: 0, ...each }));
  }
  return asked;
}

export const withRatesAlone = (model) =>
  requested(filtered(model, (field) => !["factors", "fx"].includes(field)));

/** The path of a correlation or a range that names no factor, which a request would be refused for. */
export function strayIn(model) {
  const names = factorNames(model);
  const range = Object.keys(model.ranges ?? {}).find((name) => !among(names, name));
  const pair = (model.correlations ?? []).findIndex(
    ({ between, value }) => value == null || !between?.every((name) => among(names, name)),
  );
  return range !== undefined ? `ranges.${range}` : pair >= 0 ? `correlations.${pair}` : null;
}

export const isOutright = (model, market) =>
  among(Object.keys(model.factors ?? {}), baseOf(market));

/** By section, the factors that the market allows. */
export function possibleFactors(market) {
  if (!market) return { factors: [], rates: [], fx: [] };
  const others = otherCurrencies(market);
  return {
    factors: curveNames(market).filter((name) => name !== baseOf(market)),
    rates: [market.currency, ...others],
    fx: others,
  };
}

/** By section, the factors without which these CSAs would lose some of their time value. */
export function neededFactors(csas, market, tradeCurrencies) {
  const needed = { factors: [], rates: [], fx: [] };
  for (const csa of csas.map(requestedCsa)) {
    const own = Object.keys({ ...csa.floors, ...csa.fixed_rates });
    if (csa.eligible?.length > 1 || csa.floor != null) needed.factors.push(...(csa.eligible ?? []));
    if (csa.floor != null) needed.rates.push(market.currency);
    needed.rates.push(
      ...own.map((name) => (sameName(name, homeCash(market)) ? market.currency : name)),
    );
    if (hasNoCurve(csa)) {
      needed.rates.push(market.currency, ...tradeCurrencies);
      needed.fx.push(...tradeCurrencies);
    }
  }
  const possible = possibleFactors(market);
  return Object.fromEntries(
    SECTIONS.map((section) => [
      section,
      distinct(possible[section].filter((name) => among(needed[section], name))),
    ]),
  );
}

/** Each [path within the model, message, whether it is a mistake and not just a gap]. */
export function modelProblems({ model, blanks_still }, { market, needed, engine }) {
  const asked = requested(model);
  const named = (path, why) =>
    SECTIONS.includes(path[0]) ? `${factorLabel(factorName(path[0], path[1]))}: ${why}` : why;
  const found = unreadIn({ ...asked, correlations: model.correlations }).map(([path, why]) => [
    path,
    named(path, why),
    true,
  ]);
  const needsNone =
    blanks_still ||
    ["intrinsic", "spot"].includes(engine?.method) ||
    (market && isOutright(model, market));
  for (const section of SECTIONS) {
    for (const name of distinct([
      ...Object.keys(asked[section] ?? {}),
      ...(needsNone ? [] : needed[section]),
    ])) {
      const key = keyIn(asked[section], name);
      const lacking = ["volatility", ...(section === "fx" ? [] : ["mean_reversion"])].filter(
        (field) => at(asked, [section, key, field]) == null,
      );
      if (lacking.length)
        found.push([
          [section, key, lacking[0]],
          `Give the ${factorLabel(factorName(section, key))} its ${lacking.join(" and ").replace("_", " ")}.`,
        ]);
    }
  }
  const isHalf = (ends) => Array.isArray(ends) && ends.includes(null);
  for (const [name, ranges] of Object.entries(asked.ranges ?? {})) {
    for (const [field, ends] of Object.entries(ranges ?? {})) {
      if (isHalf(ends))
        found.push([
          ["ranges", name, field],
          `Give both ends of the range of the ${factorLabel(name)}'s ${field.replace("_", " ")}.`,
        ]);
    }
  }
  model.correlations?.forEach((each, place) => {
    if (isHalf(each?.range))
      found.push([
        ["correlations", place, "range"],
        `Give both ends of the range of ${each.between.map(factorLabel).join(" with ")}.`,
      ]);
  });
  return found;
}
