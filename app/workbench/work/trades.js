// Which trades are bad. The service checks each once on a market, so an edit costs one trade.

import { post } from "../core/api.js";
import { unreadIn } from "../core/codecs.js";
import { counted } from "../core/format.js";
import { task } from "../core/tasks.js";
import { remember } from "../core/values.js";

const AT_A_TIME = 10_000;
const LONGEST_ID = 200;
const NAMED = /^In trade "\d+": /;

/**
 * { faults, checking }. `faults` maps the place of each bad trade to its { field, message }s.
 * `checking` is the task for the trades that are not yet checked, if there are any.
 */
export function faultsOf({ list, missing_fixings }, market) {
  const usable = market && !unreadIn(market).length ? market : null;
  const known = remember("known faults", [usable, missing_fixings], () => ({
    byTrade: new WeakMap(),
    rounds: 0,
  }));
  const { faults, unchecked } = remember("faults", [list, known, known.rounds], () =>
    sorted(list, known.byTrade),
  );
  if (!usable || !unchecked.length) return { faults, checking: null };
  const checking = task("check", "Checking the trades", [list, known], async (signal, stage) => {
    for (let start = 0; start < unchecked.length; start += AT_A_TIME) {
      if (start) stage(`${counted(start, "trade")} done`);
      const some = unchecked.slice(start, start + AT_A_TIME);
      // Ids depend on the whole book, and are checked here.
      const trades = some.map((trade, place) => ({ ...trade, id: String(place) }));
      const answer = await post(
        "trades/check",
        { market: usable, trades, missing_fixings },
        signal,
      );
      const found = Map.groupBy(answer.faults, (fault) => fault.place);
      some.forEach((trade, place) =>
        known.byTrade.set(trade, (found.get(place) ?? []).map(ofTrade)),
      );
    }
    known.rounds++;
  });
  return { faults, checking };
}

const ofTrade = ({ field, message }) => ({
  field: field.replace(/^trades\.\d+\.?/, ""),
  message: message.replace(NAMED, ""),
});

function sorted(list, byTrade) {
  const [faults, unchecked, uses] = [new Map(), [], new Map()];
  for (const { id } of list) uses.set(id, (uses.get(id) ?? 0) + 1);
  list.forEach((trade, place) => {
    if (!byTrade.has(trade)) {
      const unread = unreadIn(trade).map(([path, message]) => ({ field: path.join("."), message }));
      if (unread.length) byTrade.set(trade, unread);
      else unchecked.push(trade);
    }
    const [ofId, others] = [idFault(trade.id, uses), byTrade.get(trade) ?? []];
    if (ofId || others.length)
      faults.set(place, ofId ? [{ field: "id", message: ofId }, ...others] : others);
  });
  return { faults, unchecked };
}

function idFault(id, uses) {
  if (typeof id !== "string" || !id) return "Give the trade an id.";
  if (id.length > LONGEST_ID) return `An id has at most ${LONGEST_ID} characters.`;
  return uses.get(id) > 1 ? "Another trade has this id. Give each its own." : null;
}

/** The currencies that the trades name, and whether any trade leaves its own to the market. */
export function currenciesOf(list) {
  return remember("trade currencies", [list], () => {
    const all = new Set(
      list.flatMap((trade) => {
        if (trade.type === "fx_forward") return [trade.buy?.currency, trade.sell?.currency];
        const parts = trade.legs ?? trade.flows ?? [trade];
        return parts.map((part) => part?.currency ?? trade.currency ?? null);
      }),
    );
    return {
      named: [...all].filter((name) => typeof name === "string"),
      leavesSome: all.has(null),
    };
  });
}
