// The work: all that the user has given. Every change makes a new value, which can be undone.

import { redraw } from "../core/dom.js";
import { at, replaced } from "../core/values.js";

export const VERSION = 1;
export const MOST_PROPOSALS = 8;
const MOST_UNDONE = 100;

export const blankProposal = (name) => ({ name, csa: {} });

/** `example` marks illustrative values. A part that was read from a file gains `source`. */
export function blankWork() {
  return {
    example: false,
    market: {},
    trades: { list: [] },
    before: { csa: {} },
    proposals: [blankProposal("Proposal 1")],
    chosen: 0,
    model: { model: {} },
    settings: {},
    report: {},
  };
}

let current = blankWork();
let lastGroup = null;
const past = [];
const future = [];
const listeners = [];

export const work = () => current;
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const onChange = (listener) => listeners.push(listener);

function become(next) {
  current = next;
  for (const listener of listeners) listener(next);
  redraw();
}

/** Changes in a row with one `group`, such as the keys typed into a box, are undone together. */
export function change(next, group = null) {
  if (group === null || group !== lastGroup) past.push(current);
  past.splice(0, past.length - MOST_UNDONE);
  future.length = 0;
  lastGroup = group;
  become(next);
}

/** Completes the last change, as the reading of a file completes its drop. */
export const amend = become;

/** Takes work that was stored, with no history. */
export function restore(stored) {
  past.length = future.length = 0;
  lastGroup = null;
  current = stored;
  redraw();
}

function move(from, to) {
  if (!from.length) return;
  to.push(current);
  lastGroup = null;
  become(from.pop());
}

export const undo = () => move(past, future);
export const redo = () => move(future, past);

export const get = (path) => at(current, path);

/** The path of the part that holds `path`: a step's, or one proposal's. */
export const partOf = (path) => path.slice(0, path[0] === "proposals" ? 2 : 1);

let marketCurrency;

export function setMarketCurrency(currency) {
  marketCurrency = currency;
}

/** A part's amounts and spreads mean something in one currency, which its first edit records. */
export function stamped(next, path) {
  const where = [...partOf(path), "currency"];
  const hasOne = path[0] === "market" ? path[1] === "curves" : ["trades", "before", "proposals", "model"].includes(path[0]) && path.length >= where.length;
  return hasOne && marketCurrency && !at(next, where) ? replaced(next, where, marketCurrency) : next;
}

/** A copy of `from` with a value set. A part, and its CSA or model, stay even when empty. */
export function withValue(from, path, value) {
  const depth = partOf(path).length;
  return replaced(from, path, value, depth + ["csa", "model"].includes(path[depth]));
}

export function set(path, value, group = path.join("\n")) {
  change(stamped(withValue(current, path, value), path), group);
}
