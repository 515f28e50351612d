// Reading users' JSON files.

import { Problem } from "../core/api.js";
import { strayIn as strayTerm } from "./csas.js";
import { strayIn as strayParameter } from "./model.js";

const TOKENS = /"(?:[^"\\]|\\.)*"(\s*:)?|[{}]/g;

function encodingOf([first, second]) {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? "utf-16be" : "utf-8";
}

// JSON.parse keeps the last of two equal keys, and would lose the first in silence.
function refuseRepeats(text) {
  const open = [];
  for (const [token, colon] of text.matchAll(TOKENS)) {
    if (token === "{") open.push(new Set());
    else if (token === "}") open.pop();
    else if (colon) {
      const key = token.slice(0, -colon.length);
      if (open.at(-1).has(key))
        throw Problem.about("file", `The key ${key} is given twice in one object. Keep one.`);
      open.at(-1).add(key);
    }
  }
}

/** The file's JSON, or undefined if it does not start as JSON does. */
export async function jsonIn(blob) {
  const start = new Uint8Array(await blob.slice(0, 4096).arrayBuffer());
  const encoding = encodingOf(start);
  if (!/^\s*(\{|\[\s*[{\]])/.test(new TextDecoder(encoding).decode(start))) return undefined;
  let text, value;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(await blob.arrayBuffer());
  } catch {
    throw Problem.about("file", "This JSON is not in UTF-8 or UTF-16. Save it as UTF-8.");
  }
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw Problem.about("file", `This is not JSON: ${error.message}`);
  }
  refuseRepeats(text);
  return value;
}

// The forms pass over what is not in use. In a file, that is more likely a slip.
export function refuseStrayTerms(csa, field) {
  const stray = csa.eligible && strayTerm(csa);
  if (stray)
    throw Problem.about(
      "file",
      `${field}.${stray} is for a collateral that is not eligible. Mend its name, or remove it.`,
    );
}

export function refuseStrayParameters(model) {
  const stray = strayParameter(model);
  if (stray)
    throw Problem.about(
      "file",
      `model.${stray} lacks its value, or names a factor that the model lacks. Mend it, or remove it.`,
    );
}
