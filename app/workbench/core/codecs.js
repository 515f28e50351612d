// Between the text in a box, in a desk's units, and the value that the API takes.
// A codec has `show(value)` and `read(text)`. Text that cannot be read is kept as it was typed,
// as { unread, why }, and nothing is priced while the work holds such a value.

import { isObject } from "./values.js";

const unread = (text, why) => ({ unread: text, why });
export const isUnread = (value) => isObject(value) && typeof value.unread === "string";

/** Each [path, reason] of an unread value within `value`. */
export function unreadIn(value, path = []) {
  if (isUnread(value)) return [[path, value.why]];
  if (!(value instanceof Object)) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    inner instanceof Object ? unreadIn(inner, [...path, key]) : [],
  );
}

function codec(read, show, unit) {
  return {
    unit,
    read: (text) => (text.trim() ? read(text.trim()) : undefined),
    show: (value) => (value == null ? "" : isUnread(value) ? value.unread : show(value)),
  };
}

const NUMBER = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,3}))?\s*([a-z%]*)$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}(?:[, \u00a0\u202f']\d{3})+(?:\.\d*)?\s*[a-z]*$/i;
const [IN_ONE, IN_THOUSANDS] = [false, true].map(
  (useGrouping) => new Intl.NumberFormat("en-US", { useGrouping, maximumSignificantDigits: 15 }),
);
const RATE_UNITS = { "%": -2, bp: -4, bps: -4 };
const MULTIPLES = { k: 3, m: 6, mm: 6, mn: 6, b: 9, bn: 9 };

// The point is moved in the text, so that 3.9% is the same number as 0.039 in a file.
const shifted = (value, places) => {
  const [digits, exponent] = value.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
};

/** A number that is shown times 10^-`power`, in `unit`. `least` and `most` are as shown. */
export function number({
  power = 0,
  unit = "",
  least = -Infinity,
  most = Infinity,
  whole = false,
  units = {},
  example = "0.1",
} = {}) {
  const isGrouped = whole || units === MULTIPLES;
  const plain = (isGrouped ? IN_THOUSANDS : IN_ONE).format;
  function read(text) {
    const signed = text.replace("\u2212", "-").replace(/^\((.*)\)$/, "-$1");
    const found = NUMBER.exec(
      isGrouped && GROUPED.test(signed) ? signed.replace(/[, \u00a0\u202f']/g, "") : signed,
    );
    const suffix = found?.[3].toLowerCase();
    if (!found || (suffix && !Object.hasOwn(units, suffix))) {
      const hint = /\d,\d/.test(text)
        ? "Write decimals with a point."
        : `Write one such as ${example}.`;
      return unread(text, `"${text}" is not a number. ${hint}`);
    }
    const value = Number(`${found[1]}e${Number(found[2] ?? 0) + (suffix ? units[suffix] : power)}`);
    if (!Number.isFinite(value)) return unread(text, `${text} is too large.`);
    const asShown = shifted(value, -power);
    const inUnit = (limit) => `${plain(limit)}${unit === "bp" ? " bp" : unit}`;
    if (asShown < least)
      return unread(text, `${text} is too small: the least is ${inUnit(least)}.`);
    if (asShown > most) return unread(text, `${text} is too large: the most is ${inUnit(most)}.`);
    return whole && !Number.isInteger(value)
      ? unread(text, `${text} is not a whole number.`)
      : value;
  }
  return codec(
    read,
    (value) => (typeof value === "number" ? plain(shifted(value, -power)) : String(value)),
    unit,
  );
}

export const percent = (least = -100, most = 100) =>
  number({ power: -2, unit: "%", least, most, units: RATE_UNITS, example: "3.25" });
export const basisPoints = (least = -10_000, most = 10_000) =>
  number({ power: -4, unit: "bp", least, most, units: RATE_UNITS, example: "20" });
export const amount = (least = -1e18) =>
  number({ least, most: 1e18, units: MULTIPLES, example: "250,000 or 10m" });
export const count = (least = 0) => number({ least, whole: true, example: "2" });
export const text = codec((typed) => typed, String);

/** A date, a tenor or years. The service reads the first two. */
export const time = codec((typed) => (/^\d*\.?\d+$/.test(typed) ? Number(typed) : typed), String);

export const threshold = codec(
  (typed) => (/^(unlimited|infinit[ey]|inf|∞)$/i.test(typed) ? "unlimited" : amount(0).read(typed)),
  (value) => (value === "unlimited" ? "Unlimited" : amount().show(value)),
);

/** One of `labels`' keys, by the start of its label. */
export function oneOf(labels) {
  function read(typed) {
    const fits = Object.keys(labels).filter((key) =>
      [key, labels[key]].some((word) => word.toLowerCase().startsWith(typed.toLowerCase())),
    );
    return fits.length === 1
      ? fits[0]
      : unread(typed, `"${typed}" is not ${Object.values(labels).join(" or ")}.`);
  }
  return codec(read, (value) => (Object.hasOwn(labels, value) ? labels[value] : String(value)));
}

function firstUnread(typed, values) {
  const bad = values.find(isUnread);
  return bad && unread(typed, bad.why);
}

/** Values between semicolons, or `separator`. With `single`, one alone is no list. */
export function list(each, { single = false, separator = /;/ } = {}) {
  function read(typed) {
    const values = typed
      .split(separator)
      .map(each.read)
      .filter((value) => value !== undefined);
    return firstUnread(typed, values) ?? (single && values.length === 1 ? values[0] : values);
  }
  return codec(read, (value) => [value].flat().map(each.show).join("; "), each.unit);
}

/** One figure, which goes under `flat` if that is given; or "2Y 30, 10Y 20", under `values`. */
export function byTenor(each, values, flat) {
  function read(typed) {
    if (!/^[^,;\s]+\s+[-+.\d\u2212]/.test(typed)) {
      const value = each.read(typed);
      return flat && !isUnread(value) ? { [flat]: value } : value;
    }
    const pairs = typed
      .split(/[,;]/)
      .filter((part) => part.trim())
      .map((part) => /^(\S+)\s+(.+)$/.exec(part.trim()));
    if (pairs.includes(null) || /^\d+ \d{3}$/.test(typed))
      return unread(typed, "Write one figure, or a tenor before each: 2Y 30, 10Y 20.");
    const figures = pairs.map((pair) => each.read(pair[2]));
    return (
      firstUnread(typed, figures) ?? {
        pillars: pairs.map((pair) => time.read(pair[1])),
        [values]: figures,
      }
    );
  }
  function show(value) {
    if (!value.pillars) return each.show(flat ? value[flat] : value);
    return value.pillars
      .map((pillar, place) => `${pillar} ${each.show(value[values]?.[place])}`)
      .join(", ");
  }
  return codec(read, show, each.unit);
}
