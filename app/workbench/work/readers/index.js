// From a dropped file to the part of the work that it gives.
//
// A file waits in its part as `pending`, { id, name, blob, options }, until the service has read it.
// The part keeps what it had until then, and nothing is priced. The file then becomes its `source`.

import { post } from "../../core/api.js";
import { optionsOf } from "../../core/contract.js";
import { forget, task } from "../../core/tasks.js";
import { at, filtered } from "../../core/values.js";
import { jsonIn } from "../json.js";
import { amend, blankWork, change, get, withValue, work } from "../store.js";
import { readCsa } from "./csa.js";
import { fileOf } from "./files.js";
import { readFixings } from "./fixings.js";
import { readMarket } from "./market.js";
import { readModel } from "./model.js";
import { readTrades } from "./trades.js";

/** Gives a part a file. All of the example goes, so that none of it passes for the user's. */
export function offer(path, name, blob, more = {}) {
  const from = work().example ? blankWork() : work();
  const where = at(from, path) ? path : ["proposals", 0];
  change(
    withValue(from, [...where, "pending"], {
      id: `${Date.now()} ${Math.random()}`,
      name,
      blob,
      options: {},
      ...more,
    }),
  );
}

/** Reads the part's file again, with one option set or cleared. */
export function setOption(path, option, value) {
  const { pending, source } = get(path);
  const options = filtered({ ...(pending ?? source).options, [option]: value }, (_, each) => each);
  const next = withValue(work(), [...path, "pending"], { ...fileOf(pending ?? source), options });
  (pending ? amend : change)(next);
}

/** Moves a file that is waiting to the part that it is for. */
export function handOver(from, to) {
  const file = { ...fileOf(get(from).pending), options: {} };
  amend(withValue(withValue(work(), [...from, "pending"], undefined), [...to, "pending"], file));
}

export const discard = (path) => change(withValue(work(), [...path, "pending"], undefined));

/** The task that reads a part's pending file, if it has one. */
export function reading(path, market) {
  const { pending } = get(path);
  if (!pending) return null;
  const read = READERS[path[0]];
  const started = task(
    `read ${path}`,
    `Reading ${pending.name}`,
    [pending],
    async (signal, stage) => {
      const imported = async (route, defaults = {}) => {
        const known = optionsOf(route).map((option) => option.name);
        const query = filtered(
          { ...defaults, ...pending.options },
          (name, value) => value && known.includes(name),
        );
        return { route, ...(await post(route, pending.blob, signal, query)) };
      };
      const json = await jsonIn(pending.blob);
      const isAgain = get(path).source?.id === pending.id;
      const { found, update, noted, follow } = await read({
        json,
        imported,
        pending,
        options: pending.options,
        isAgain,
        market,
        signal,
        stage,
        path,
      });
      signal.throwIfAborted();
      const { route, read_as, warnings, to_confirm, collateral } = found ?? {};
      // The form marks the terms that are open, and stops when they are settled.
      const lasting = warnings?.filter(
        ({ code }) => !["terms_open", "trades_not_imported"].includes(code),
      );
      // A file that was added cannot be read again in place, since that would add it twice.
      const blob = pending.adds ? undefined : pending.blob;
      const source = {
        ...fileOf(pending),
        blob,
        route,
        read_as,
        warnings: lasting,
        to_confirm,
        collateral,
        ...noted,
      };
      const { pending: _, ...part } = get(path);
      const next = withValue(work(), path, { ...update(part), source });
      amend(follow && !pending.follows ? follow(next, source) : next);
      forget(started); // so that the file is read again if an undo brings it back
    },
  );
  return started;
}

const READERS = {
  market: readMarket,
  fixings: readFixings,
  trades: readTrades,
  before: readCsa,
  proposals: readCsa,
  model: readModel,
};
