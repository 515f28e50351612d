// Work that the service does for the page.
//
// A view asks for a task with the inputs that it has now, and gets an answer only if it came from
// those very inputs. So an answer or an error for earlier inputs cannot be shown.

import { pause, Problem } from "./api.js";
import { redraw } from "./dom.js";
import { sameInputs } from "./values.js";

const tasks = new Map();
let asked = new Set();

/**
 * The task of this name on these inputs, started if need be: { status, value, error }.
 * Its status is "running", "done", "failed" or "cancelled".
 * `run(signal, stage)` does the work, and may call `stage(words)` to say how far it is.
 */
export function task(name, label, inputs, run, { delay = 0 } = {}) {
  asked.add(name);
  const known = tasks.get(name);
  if (known && sameInputs(known.inputs, inputs)) return known;
  known?.controller.abort();
  const started = {
    name,
    label,
    inputs,
    status: "running",
    since: performance.now(),
    controller: new AbortController(),
  };
  tasks.set(name, started);
  finish(started, run, delay);
  return started;
}

async function finish(started, run, delay) {
  const { signal } = started.controller;
  const stage = (words) => {
    started.stage = words;
    redraw();
  };
  try {
    await pause(delay, signal);
    const value = await run(signal, stage);
    if (!signal.aborted) Object.assign(started, { status: "done", value });
  } catch (error) {
    if (signal.aborted) return;
    Object.assign(started, {
      status: "failed",
      error: error instanceof Problem ? error : new Problem({ status: 0, detail: error.message }),
    });
  }
  redraw();
}

/** Ends a drawing. If the work has changed, tasks that no view asked for are stopped. */
export function endDrawing(hasChanged) {
  if (hasChanged) for (const each of running()) if (!asked.has(each.name)) forget(each);
  asked = new Set();
}

export const running = () => [...tasks.values()].filter((each) => each.status === "running");
export const needKey = () => [...tasks.values()].some((each) => each.error?.status === 401);

export function cancel(each) {
  each.controller.abort();
  each.status = "cancelled";
  redraw();
}

/** Drops a task, so that it starts afresh when a view next asks for it. */
export function forget(each) {
  each.controller.abort();
  if (tasks.get(each.name) === each) tasks.delete(each.name);
  redraw();
}

export function forgetFailures() {
  for (const each of tasks.values()) if (each.status === "failed") forget(each);
}
