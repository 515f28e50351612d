// What the readers share.

import { checkShape } from "../../core/contract.js";
import { isObject } from "../../core/values.js";

/** What it takes to read a part's file again. */
export const fileOf = ({ id, name, blob, options, adds, side }) => ({
  id,
  name,
  blob,
  options,
  adds,
  side,
});

/** `json[field]`, or the whole of a file that is that field alone. */
export function within(json, field, schema) {
  const value = isObject(json) && json[field] instanceof Object ? json[field] : json;
  checkShape(value, schema, field);
  return value;
}
