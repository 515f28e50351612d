// From a dropped file to the part of the work that it gives.
//
// A file waits in its part as `pending`, { name, blob, options }, until the service has read it.
// The part keeps what it had until then, and nothing is priced.

import { post, Problem } from "../core/api.js";
import { checkShape, optionsOf, schemaNamed } from "../core/contract.js";
import { forget, task } from "../core/tasks.js";
import { at, filtered, isObject, keyIn, sameName } from "../core/values.js";
import { jsonIn } from "./json.js";
import { amend, blankWork, change, get, withValue, work } from "./store.js";

/** Gives a part a file. All of the example goes, so that none of it passes for the user's. */
export function offer(path, name, blob, more = {}) {
  const from = work().example ? blankWork() : work();
  const where = at(from, path) ? path : ["proposals", 0];
  change(withValue(from, [...where, "pending"], { name, blob, options: {}, ...more }));
}

/** Reads the part's file again, with one option set or cleared. */
export function setOption(path, option, value) {
  const { pending, source } = get(path);
  const { name, blob, options, adds } = pending ?? source;
  const next = withValue(work(), [...path, "pending"], { name, blob, adds, options: filtered({ ...options, [option]: value }, (_, each) => each) });
  (pending ? amend : change)(next);
}

export const discard = (path) => change(withValue(work(), [...path, "pending"], undefined));

/** The task that reads a part's pending file, if it has one. */
export function reading(path, market) {
  const { pending } = get(path);
  if (!pending) return null;
  const read = READERS[path[0]];
  const started = task(`read ${path}`, `Reading ${pending.name}`, [pending], async (signal, stage) => {
    const imported = async (route, defaults = {}) => {
      const known = optionsOf(route).map((option) => option.name);
      const query = filtered({ ...defaults, ...pending.options }, (name, value) => value && known.includes(name));
      return { route, ...(await post(route, pending.blob, signal, query)) };
    };
    const json = await jsonIn(pending.blob);
    const { found, update, follow } = await read({ json, imported, options: pending.options, adds: pending.adds, market, signal, stage, path });
    signal.throwIfAborted();
    const { route, read_as, warnings, to_confirm, collateral } = found ?? {};
    const { name, blob, options, adds } = pending;
    // A file that was added cannot be read again in place, since that would add it twice.
    // The form marks the terms that are open, and stops when they are settled.
    const lasting = warnings?.filter(({ code }) => !["terms_open", "trades_not_imported"].includes(code));
    const source = { name, blob: adds ? undefined : blob, options, route, read_as, warnings: lasting, to_confirm, collateral };
    const { pending: _, ...part } = get(path);
    const next = withValue(work(), path, { ...update(part), source });
    amend(follow?.(next, pending) ?? next);
    forget(started); // so that the file is read again if an undo brings it back
  });
  return started;
}

/** `json[field]`, or the whole of a file that is that field alone. */
function within(json, field, schema) {
  const value = isObject(json) && json[field] instanceof Object ? json[field] : json;
  checkShape(value, schema, field);
  return value;
}

async function readMarket({ json, imported, options }) {
  // Curves added by name are spreads to the base, and carry over. The rest was of the old market.
  const taking = (found, given) => ({ found, update: ({ curves, currency }) => ({ curves, currency, ...given }) });
  if (json?.overnight || json?.quotes?.overnight) return taking(json, { quotes: within(json, "quotes", schemaNamed("MarketRequest")) });
  if (json) return taking({ warnings: json.warnings }, { given: within(json, "market", schemaNamed("MarketInput")) });

  const kinds = options.holds ? [options.holds] : ["quotes", "curves"];
  const tries = await Promise.allSettled(kinds.map((kind) => imported(`imports/${kind}`)));
  const [read, failed] = ["fulfilled", "rejected"].map((status) => tries.filter((each) => each.status === status));
  const fault = failed.find(({ reason }) => reason.status !== 422 || options.holds);
  if (fault) throw fault.reason;
  if (read.length === 1) {
    const found = read[0].value;
    return taking(found, found.quotes ? { quotes: found.quotes } : { given: found.market });
  }
  if (failed.length && failed[0].reason.message === failed[1].reason.message) throw failed[0].reason;
  const question = Problem.about("holds", "Does this file hold market quotes, such as par swap rates and FX points, or finished curves, such as zero rates or discount factors?");
  throw Object.assign(question, { table: failed.find(({ reason }) => reason.table)?.reason.table });
}

async function readTrades({ json, imported, adds }) {
  const found = json ? { warnings: json.warnings, not_imported: json.not_imported } : await imported("imports/trades");
  const list = json ? within(json, "trades", schemaNamed("AmendmentRequest").properties.trades) : found.trades;
  const left = found.not_imported ?? [];
  function update(part) {
    if (!adds) return { list, not_imported: left, missing_fixings: part.missing_fixings, currency: json?.market?.currency };
    return { ...part, list: [...part.list, ...list], not_imported: [...(part.not_imported ?? []), ...left], accepted: part.accepted && !left.length };
  }
  return { found, update };
}

async function readCsa({ json, imported, options, market, path }) {
  const side = path[0] === "before" ? "before" : "after";
  const ours = json && [json, json[side], json.csa].find((each) => isObject(each) && "eligible" in each);
  if (ours) {
    checkShape(ours, schemaNamed("CsaInput"), side);
    const found = { warnings: json.warnings, to_confirm: json.to_confirm, collateral: json.collateral };
    return { found, update: ({ name }) => ({ name, csa: ours, currency: json.market?.currency ?? json.currency ?? market?.currency }) };
  }
  const read = (column) => imported("imports/csa", { currency: market?.currency, column });
  let hasBothSides = false;
  const found = await read().catch(async (error) => {
    if (error.errors?.[0]?.field !== "column" || options.column) throw error;
    hasBothSides = true;
    return read(side).catch((second) => Promise.reject(second.errors?.[0]?.field === "column" ? error : second));
  });
  // A sheet with a column for each side fills the other too, if that is empty.
  function follow(next, pending) {
    const other = side === "before" ? ["proposals", next.chosen] : ["before"];
    const isEmpty = !Object.keys(at(next, other).csa).length && !at(next, other).pending;
    return hasBothSides && isEmpty ? withValue(next, [...other, "pending"], { ...pending }) : next;
  }
  return { found, follow, update: ({ name }) => ({ name, csa: found.csa, currency: found.currency ?? undefined }) };
}

async function readModel({ json, imported, options, market, signal, stage }) {
  const currency = market?.currency;
  const taking = (found, model) => ({ found, update: () => ({ model, currency: json?.market?.currency ?? currency }) });
  if (json && !json.histories) return taking({ warnings: json.warnings }, within(json, "model", schemaNamed("ModelInput")));
  const found = json ?? (await imported("imports/model", { currency }).catch((error) => {
    if (error.errors?.[0]?.field !== "layout") throw error;
    return imported("imports/history");
  }));
  if (found.model) return taking(found, found.model);

  stage("calibrating");
  const { read_as, warnings = [], route, ...histories } = found;
  const settings = filtered({ step: Number(options.step), remove_noise: options.remove_noise === "yes" }, (_, value) => value);
  const fit = await post("calibrations", { currency, ...histories, ...settings }, signal);
  return {
    found: { route, read_as, warnings: [...warnings, ...fit.warnings] },
    update: (part) => ({ ...part, currency, model: overlaid(part.model, fit.model) }),
  };
}

/** A history speaks of some factors, and the others stay as they were given. */
function overlaid(model, fitted) {
  const merged = { ...model };
  for (const section of ["factors", "rates", "fx", "ranges"]) {
    const fresh = fitted[section] ?? {};
    merged[section] = { ...filtered(model[section], (name) => !Object.hasOwn(fresh, keyIn(fresh, name))), ...fresh };
  }
  const isFitted = ({ between }) => fitted.correlations?.some((each) => between.every((name) => each.between.some((other) => sameName(name, other))));
  merged.correlations = [...(model.correlations ?? []).filter((each) => !isFitted(each)), ...(fitted.correlations ?? [])];
  return merged;
}

const READERS = { market: readMarket, trades: readTrades, before: readCsa, proposals: readCsa, model: readModel };
