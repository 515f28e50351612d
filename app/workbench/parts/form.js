// Controls that show and set one value of the work, with what is wrong with it.

import { h, redraw } from "../core/dom.js";
import { get, set } from "../work/store.js";

let problems = [];
let told = new Set();

export function startForm(found) {
  problems = found;
  told = new Set();
}

function problemsAt(path) {
  const name = path.join(".");
  return problems.filter((each) => each.path === name || each.path.startsWith(`${name}.`));
}

/** The attributes that tie a control to its problems, wherever those are told. */
export function marks(path) {
  const found = problemsAt(path);
  return {
    "aria-invalid": found.some((each) => each.isMistake) ? "true" : null,
    "aria-describedby": found.map((each) => each.id).join(" ") || null,
    "data-needed": found.length > 0,
  };
}

/** Tells the problems at or under `path` that have not been told yet. */
export function tell(path) {
  const found = problemsAt(path).filter((each) => !told.has(each));
  for (const each of found) told.add(each);
  return found.map(({ id, message, isMistake }) =>
    h("p.problem", { id, class: isMistake ? "mistake" : "gap" }, message),
  );
}

/** A box for a figure or a name. `value` and `save` stand in for the path's, where those differ. */
export function box(
  path,
  codec,
  { label, value = get(path), save = (read) => set(path, read), ...more } = {},
) {
  return h("input", {
    type: "text",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": label,
    value: codec.show(value),
    oninput: ({ target }) => save(codec.read(target.value)),
    onblur: redraw,
    ...marks(path),
    ...more,
  });
}

/** `options` are [value, text] pairs. A value that is none of them is kept, and shown as it is. */
export function choice(
  path,
  options,
  { label, value = get(path), save = (picked) => set(path, picked, null), ...more } = {},
) {
  const all = options.some(([each]) => each === (value ?? undefined))
    ? options
    : [[value, value == null ? "Choose…" : String(value)], ...options];
  return h(
    "select",
    {
      "aria-label": label,
      value: String(all.findIndex(([each]) => (each ?? undefined) === (value ?? undefined))),
      onchange: ({ target }) => save(all[target.value][0]),
      ...marks(path),
      ...more,
    },
    all.map(([, words], place) => h("option", { value: String(place) }, words)),
  );
}

export function tick(words, checked, save, more = {}) {
  return h(
    "label.tick",
    h("input", {
      type: "checkbox",
      checked,
      onchange: ({ target }) => save(target.checked),
      ...more,
    }),
    h("span", words),
  );
}

/** A control under its label, with its problems beneath. */
export function field(label, path, control, { hint, ...more } = {}) {
  return h(
    "div.field",
    more,
    h("label", h("span.label", label), control),
    hint && h("p.hint", hint),
    tell(path),
  );
}

export const withUnit = (label, codec) => (codec.unit ? `${label}, ${codec.unit}` : label);

export function boxField(label, path, codec, { hint, class: kind, ...more } = {}) {
  return field(withUnit(label, codec), path, box(path, codec, more), { hint, class: kind });
}

export function choiceField(label, path, options, { hint, class: kind, ...more } = {}) {
  return field(label, path, choice(path, options, more), { hint, class: kind });
}

export function button(words, onclick, { kind = "", ...more } = {}) {
  return h("button", { type: "button", class: kind, onclick, ...more }, words);
}
