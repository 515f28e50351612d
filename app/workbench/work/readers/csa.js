// A CSA from a file, and the other CSAs that the same file gives.

import { checkShape, schemaNamed } from "../../core/contract.js";
import { at, filtered, isObject, withEdits } from "../../core/values.js";
import { refuseStrayTerms } from "../json.js";
import { withValue } from "../store.js";
import { fileOf } from "./files.js";

const sideOf = (path) => (path[0] === "before" ? "before" : "after");

/** Gives a CSA its own column of the sheet that another was read from. */
export function withColumnOf(from, source, path) {
  return withValue(from, [...path, "pending"], {
    ...fileOf(source),
    side: sideOf(path),
    follows: true,
  });
}

export async function readCsa({ json, imported, pending, isAgain, market, path }) {
  const side = pending.side ?? sideOf(path);
  const ours =
    json && [json, json[side], json.csa].find((each) => isObject(each) && "eligible" in each);
  if (ours) {
    checkShape(ours, schemaNamed("CsaInput"), side);
    refuseStrayTerms(ours, side);
    const found = {
      warnings: json.warnings,
      to_confirm: json.to_confirm,
      collateral: json.collateral,
    };
    return {
      found,
      update: ({ name }) => ({ name, csa: ours, currency: json.market?.currency ?? json.currency }),
    };
  }
  const read = (column) => imported("imports/csa", { currency: market?.currency, column });
  let hasBothSides = false;
  const found = await read().catch(async (error) => {
    if (error.errors?.[0]?.field !== "column" || pending.options.column) throw error;
    hasBothSides = true;
    return read(side).catch((second) =>
      Promise.reject(second.errors?.[0]?.field === "column" ? error : second),
    );
  });
  // The other CSAs that came from this file are read again too, so that all agree on who we are.
  // A sheet with a column for each side also fills the other, if that is empty.
  function follow(next, source) {
    const others = [["before"], ...next.proposals.map((_, place) => ["proposals", place])].filter(
      (each) => String(each) !== String(path),
    );
    for (const other of others) {
      const { csa, source: theirs, pending: waiting } = at(next, other);
      const isFacing = sideOf(other) !== sideOf(path) && (other[1] ?? next.chosen) === next.chosen;
      if (theirs?.id === source.id) {
        const options = filtered(
          { ...source.options, column: theirs.options.column },
          (_, each) => each,
        );
        next = withValue(next, [...other, "pending"], {
          ...fileOf(theirs),
          blob: source.blob,
          options,
          follows: true,
        });
      } else if (hasBothSides && isFacing && !Object.keys(csa).length && !waiting)
        next = withColumnOf(next, source, other);
    }
    return next;
  }
  const update = ({ name, csa, source }) => ({
    name,
    csa: isAgain ? withEdits(found.csa, source.as_read, csa) : found.csa,
    currency: found.currency ?? undefined,
  });
  return {
    found,
    update,
    follow,
    noted: { side, as_read: found.csa, has_both_sides: hasBothSides },
  };
}
