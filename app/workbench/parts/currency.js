// The question for a part that was entered when the market was in another currency.

import { h } from "../core/dom.js";
import { get, set } from "../work/store.js";
import { isOfOtherCurrency } from "../work/survey.js";
import { notice } from "./blocks.js";
import { button, tell } from "./form.js";

/** `what` says what would change its meaning, as in "Its amounts". */
export function currencyQuestion({ work, market }, path, what) {
  if (get(path).pending || !isOfOtherCurrency(work, path, market)) return null;
  const agree = button(`They are right in ${market.currency}`, () => set([...path, "currency"], market.currency, null));
  return notice("ask", null, tell([...path, "currency"]), h("p", `${what} are not converted. Check them first.`), h("div.actions", agree));
}
