// Quotes or curves, from a file.

import { Problem } from "../../core/api.js";
import { schemaNamed } from "../../core/contract.js";
import { within } from "./files.js";

export async function readMarket({ json, imported, options, isAgain }) {
  // Curves added by name are spreads to the base, and carry over. The rest was of the old market.
  const taking = (found, given) => ({
    found,
    update: ({ curves, currency, currencies, valuation_date }) => ({
      curves,
      currency,
      ...(isAgain && { currencies, valuation_date }),
      ...given,
    }),
  });
  if (json?.overnight || json?.quotes?.overnight)
    return taking(json, { quotes: within(json, "quotes", schemaNamed("MarketRequest")) });
  if (json)
    return taking(
      { warnings: json.warnings },
      { given: within(json, "market", schemaNamed("MarketInput")) },
    );

  const kinds = options.holds ? [options.holds] : ["quotes", "curves"];
  const tries = await Promise.allSettled(kinds.map((kind) => imported(`imports/${kind}`)));
  const [read, failed] = ["fulfilled", "rejected"].map((status) =>
    tries.filter((each) => each.status === status),
  );
  const fault = failed.find(({ reason }) => reason.status !== 422 || options.holds);
  if (fault) throw fault.reason;
  if (read.length === 1) {
    const found = read[0].value;
    return taking(found, found.quotes ? { quotes: found.quotes } : { given: found.market });
  }
  if (failed.length && failed[0].reason.message === failed[1].reason.message)
    throw failed[0].reason;
  const question = Problem.about(
    "holds",
    "Does this file hold market quotes, such as par swap rates and FX points; finished curves, such as zero rates or discount factors; or past fixings?",
  );
  throw Object.assign(question, { table: failed.find(({ reason }) => reason.table)?.reason.table });
}
