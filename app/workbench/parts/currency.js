// The question for a part that was given when the market was in another currency.

import { h } from "../core/dom.js";
import { currencyOf, isOfOtherCurrency } from "../work/currency.js";
import { get, set } from "../work/store.js";
import { notice } from "./blocks.js";
import { button, tell } from "./form.js";

/** `what` would change its meaning, as in "Its amounts". `way` is a button that settles it. */
export function currencyQuestion({ work }, path, what, way) {
  if (get(path).pending || !isOfOtherCurrency(work, path)) return null;
  const currency = currencyOf(work);
  const agree = button(`They are right in ${currency}`, () =>
    set([...path, "currency"], currency, null),
  );
  return notice(
    "ask",
    null,
    tell([...path, "currency"]),
    h("p", `${what} are not converted.`),
    h("div.actions", way ?? agree),
  );
}
