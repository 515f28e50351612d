// Trades, from a file.

import { schemaNamed } from "../../core/contract.js";
import { within } from "./files.js";

export async function readTrades({ json, imported, pending: { adds } }) {
  const found = json
    ? { warnings: json.warnings, not_imported: json.not_imported }
    : await imported("imports/trades");
  const list = json
    ? within(json, "trades", schemaNamed("AmendmentRequest").properties.trades)
    : found.trades;
  const left = found.not_imported ?? [];
  function update(part) {
    if (!adds)
      return {
        list,
        not_imported: left,
        missing_fixings: part.missing_fixings,
        currency: json?.market?.currency,
      };
    return {
      ...part,
      list: [...part.list, ...list],
      not_imported: [...(part.not_imported ?? []), ...left],
      accepted: part.accepted && !left.length,
    };
  }
  return { found, update };
}
