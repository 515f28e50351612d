// Figures as they are read, the same in every locale.

const formats = new Map();

export function fixed(value, digits = 0) {
  if (value == null) return "–";
  if (!formats.has(digits)) {
    const options = {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: "negative",
    };
    formats.set(digits, new Intl.NumberFormat("en-US", options));
  }
  return formats.get(digits).format(value);
}

export const money = (value) => fixed(value);
export const years = (value) => `${Number(value.toFixed(value < 10 ? 2 : 1))}Y`;
const YEARS_IN = { D: 1 / 365, W: 7 / 365, M: 1 / 12, Y: 1 };

/** Roughly the years to a date, a tenor or a number of years, so that they sort together. */
export function yearsTo(when, today, tenorsFrom = 0) {
  if (typeof when === "number") return when;
  if (/^\d{4}-/.test(when))
    return (Date.parse(when.slice(0, 10)) - (Date.parse(today) || Date.now())) / (365 * 864e5) || 0;
  return [
    ...String(when)
      .toUpperCase()
      .matchAll(/(\d+)([DWMY])/g),
  ].reduce((sum, [, count, unit]) => sum + count * YEARS_IN[unit], tenorsFrom);
}

export const span = (start, end) => `${years(start).slice(0, -1)}–${years(end)}`;
export const counted = (count, noun) => `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capital = (words) => words.charAt(0).toUpperCase() + words.slice(1);
export const inWords = (name) => capital(name.replaceAll("_", " "));

export function whoPays({ payer }) {
  return { us: "We pay", counterparty: "They pay us", none: "Nobody pays" }[payer];
}

export const amountPaid = ({ currency, compensation }) =>
  `${currency} ${money(Math.abs(compensation))}`;
