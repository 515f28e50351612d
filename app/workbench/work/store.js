// The work: all that the user has given. Every change makes a new value, which can be undone.

import { redraw } from "../core/dom.js";
import { at, replaced } from "../core/values.js";
import { withCurrencies } from "./currency.js";

export const VERSION = 2;
export const MOST_PROPOSALS = 8;
const MOST_UNDONE = 100;

export const blankProposal = (name) => ({ name, csa: {} });

/** `example` marks illustrative values. A part that was read from a file gains `source`. */
export function blankWork() {
  return {
    example: false,
    market: {},
    fixings: {},
    trades: { list: [] },
    before: { csa: {} },
    proposals: [blankProposal("Proposal 1")],
    chosen: 0,
    model: { model: {} },
    settings: {},
    report: {},
  };
}

/** Work of this version or an earlier one, in today's shape. Version 2 added `fixings`. */
export const upgraded = (stored) => ({ ...stored, fixings: stored.fixings ?? {} });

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
  current = withCurrencies(next);
  for (const listener of listeners) listener(current);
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
  current = withCurrencies(stored);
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
const partOf = (path) => path.slice(0, path[0] === "proposals" ? 2 : 1);

/** A copy of `from` with a value set. A part, and its CSA or model, stay even when empty. */
export function withValue(from, path, value) {
  const depth = partOf(path).length;
  return replaced(from, path, value, depth + ["csa", "model"].includes(path[depth]));
}

export function set(path, value, group = path.join("\n")) {
  const part = partOf(path);
  const next = withValue(current, path, value);
  // Reading its file again would replace these, so the page asks first.
  const isEdit = ["list", "model"].includes(path[part.length]) && at(next, [...part, "source"]);
  change(isEdit ? withValue(next, [...part, "source", "is_edited"], true) : next, group);
}
