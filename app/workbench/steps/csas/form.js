// What the blocks of one CSA's form share.

import { h } from "../../core/dom.js";
import { at, isObject } from "../../core/values.js";
import { boxField } from "../../parts/form.js";
import { requested } from "../../work/csas.js";
import { get, set } from "../../work/store.js";

/** One party's value of a term that may be given for both at once. */
export const forParty = (value, party) =>
  isObject(value) && !("unread" in value) ? value[party] : value;

export class CsaForm {
  /** `part` is the path of the CSA's part of the work, and `other` the CSA to mark changes from. */
  constructor(part, market, other) {
    this.root = [...part, "csa"];
    this.csa = get(this.root);
    this.market = market;
    this.mine = requested(this.csa);
    this.other = other?.eligible?.length ? requested(other) : null;
    this.points = get(part).source?.to_confirm ?? [];
  }

  path(...inner) {
    return [...this.root, ...inner];
  }

  /** The class of a control whose value, `read` from a CSA, differs from the other's. */
  changed(read) {
    const asText = (csa) => JSON.stringify(read(csa) ?? null);
    return this.other && asText(this.mine) !== asText(this.other) ? "changed" : null;
  }

  /** A term that the file left open stays so until it is given, or "none" is written for it. */
  settled(inner, typed) {
    const wasOpen = this.points.some(
      ({ required, field }) => required && field === inner.join("."),
    );
    if (!wasOpen) return typed;
    return /^none$/i.test(typed?.unread) ? undefined : (typed ?? null);
  }

  saver(inner) {
    return (typed) => set(this.path(...inner), this.settled(inner, typed));
  }

  inCurrency(label) {
    return this.market ? `${label}, ${this.market.currency}` : label;
  }

  /** The labelled box of a figure. `fallback` is what a blank means, or null for no such term. */
  figure(label, inner, codec, { fallback = 0, read = (csa) => at(csa, inner), ...more } = {}) {
    const shown = (csa) => codec.show(read(csa) ?? fallback) || "None";
    const changed = this.changed((csa) => read(csa) ?? fallback);
    return boxField(label, this.path(...inner), codec, {
      value: read(this.csa),
      placeholder: read(this.csa) === null && fallback !== null ? "Open" : shown({}),
      class: changed,
      hint: changed && h("span.was", `In force: ${shown(this.other)}`),
      save: this.saver(inner),
      ...more,
    });
  }
}
