// Past fixings, from a file.

import { Problem } from "../../core/api.js";
import { schemaNamed } from "../../core/contract.js";
import { among, filtered } from "../../core/values.js";
import { arePaired } from "../fixings.js";
import { within } from "./files.js";

export async function readFixings({ json, imported, isAgain }) {
  const found = json ? { warnings: json.warnings } : await imported("imports/fixings");
  const fresh = json
    ? within(json.market ?? json, "fixings", schemaNamed("MarketInput").properties.fixings)
    : found.fixings;
  if (!arePaired(fresh))
    throw Problem.about("file", "Each history needs its dates, and as many rates.");
  // Each publisher has its own file, so one replaces only its own rates, or its last reading's.
  const gave = Object.keys(fresh);
  function update({ histories, source }) {
    const gone = [...gave, ...((isAgain && source.gave) || [])];
    return { histories: { ...filtered(histories, (name) => !among(gone, name)), ...fresh } };
  }
  return { found, update, noted: { gave } };
}
