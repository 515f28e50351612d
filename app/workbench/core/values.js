// Nested values that are replaced and never changed, so that identity tells what is current.

export const isObject = (value) =>
  value != null && Object.getPrototypeOf(value) === Object.prototype;

export function at(value, path) {
  return path.reduce(
    (inner, key) => (inner instanceof Object && Object.hasOwn(inner, key) ? inner[key] : undefined),
    value,
  );
}

/** A copy with `replacement` at `path`. `undefined` removes it, and any object that this empties. */
export function replaced(value, [key, ...rest], replacement, keep = 0) {
  let inner = rest.length ? replaced(at(value, [key]), rest, replacement, keep - 1) : replacement;
  if (keep <= 0 && rest.length && isObject(inner) && !Object.keys(inner).length) inner = undefined;
  if (Array.isArray(value)) return value.with(key, inner ?? {});
  const copy = { ...(isObject(value) ? value : {}), [key]: inner };
  if (inner === undefined) delete copy[key];
  return copy;
}

export const filtered = (object, keeps) =>
  Object.fromEntries(Object.entries(object ?? {}).filter(([key, value]) => keeps(key, value)));

/** As the service matches names: whatever their case and the spaces around them. */
export const fold = (name) => String(name).normalize("NFKC").trim().toLowerCase();
export const sameName = (one, other) => fold(one) === fold(other);
export const among = (names, name) => (names ?? []).some((each) => sameName(each, name));
export const keyIn = (object, name) =>
  Object.keys(object ?? {}).find((key) => sameName(key, name)) ?? name;
export const distinct = (names) =>
  names.filter(
    (name, place) => name != null && names.findIndex((each) => sameName(each, name)) === place,
  );

/** `fresh`, with the changes that led from `original` to `edited` made to it too. */
export function withEdits(fresh, original, edited) {
  if (JSON.stringify(original) === JSON.stringify(edited)) return fresh;
  if (
    ![fresh, original, edited].every((each) => isObject(each) || each === undefined) ||
    !edited ||
    "unread" in edited
  )
    return edited;
  const keys = Object.keys({ ...fresh, ...original, ...edited });
  const pairs = keys.map((key) => [
    key,
    withEdits(...[fresh, original, edited].map((each) => at(each, [key]))),
  ]);
  return Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
}

export const sameInputs = (ones, others) =>
  ones.length === others.length && ones.every((one, place) => Object.is(one, others[place]));

const remembered = new Map();

/** What `compute` gave last time under this name, if `inputs` are the very same. */
export function remember(name, inputs, compute) {
  if (!remembered.has(name) || !sameInputs(remembered.get(name).inputs, inputs)) {
    remembered.set(name, { inputs, value: compute() });
  }
  return remembered.get(name).value;
}
