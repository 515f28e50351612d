// The model's factors and correlations, with their ranges.

import { basisPoints, byTenor, number, percent } from "../../core/codecs.js";
import { h } from "../../core/dom.js";
import { among, distinct, keyIn, sameName } from "../../core/values.js";
import { more, scrolling, table } from "../../parts/blocks.js";
import { box, marks, tell, withUnit } from "../../parts/form.js";
import { factorLabel, factorName, factorNames, possibleFactors } from "../../work/model.js";
import { get, set } from "../../work/store.js";

const MODEL = ["model", "model"];
const NORMAL = basisPoints(0, 2000);
const LOGNORMAL = percent(0, 200);
const REVERSION = number({ least: 0, most: 20 });
const CORRELATION = number({ least: -1, most: 1, units: { "%": -2 }, example: "0.5" });
const PARAMETERS = {
  factors: [
    ["volatility", "Volatility", byTenor(NORMAL, "values"), NORMAL],
    ["mean_reversion", "Mean reversion", REVERSION, REVERSION],
  ],
  fx: [["volatility", "Volatility", LOGNORMAL, LOGNORMAL]],
};
PARAMETERS.rates = PARAMETERS.factors;

/** The two boxes of a range. `save` gets both ends, with null for a blank one, or undefined. */
function ends(path, label, codec, given, save) {
  const end = (words, place) =>
    box([...path, place], codec, {
      label: `${label}: ${words}`,
      placeholder: words,
      value: given?.[place],
      ...marks(path),
      save(value) {
        const both = [given?.[0] ?? null, given?.[1] ?? null].with(place, value ?? null);
        save(both.every((each) => each === null) ? undefined : both);
      },
    });
  return h("div.ends", ["Low", "High"].map(end));
}

export function factorTable(section, label, { market, needed }) {
  const model = get(MODEL);
  const names = distinct([
    ...possibleFactors(market)[section],
    ...Object.keys(model[section] ?? {}),
  ]);
  if (!names.length)
    return h("p.aside", market ? "The market has none." : "The market's will be listed here.");
  function row(name) {
    const key = keyIn(model[section], name);
    const title = factorLabel(factorName(section, name));
    const values = PARAMETERS[section].map(([field, heading, codec]) =>
      box([...MODEL, section, key, field], codec, { label: `${title}: ${heading.toLowerCase()}` }),
    );
    const ranges = PARAMETERS[section].map(([field, heading, , codec]) => {
      const path = [...MODEL, "ranges", keyIn(model.ranges, factorName(section, name)), field];
      return ends(path, `${title}: range of ${heading.toLowerCase()}`, codec, get(path), (both) =>
        set(path, both),
      );
    });
    return [[name, among(needed[section], name) && h("span.tag", "needed")], ...values, ...ranges];
  }
  const headings = PARAMETERS[section].map(([, heading, codec]) => withUnit(heading, codec));
  return [
    table(
      label,
      [
        section === "factors" ? "Curve" : "Currency",
        ...headings,
        ...PARAMETERS[section].map(([field, , codec]) =>
          withUnit(field === "volatility" ? "Volatility range" : "Reversion range", codec),
        ),
      ],
      names.map(row),
      { kind: `form parameters ${section}` },
    ),
    tell([...MODEL, section]),
  ];
}

export function correlations() {
  const model = get(MODEL);
  const [names, listed] = [factorNames(model), model.correlations ?? []];
  const isFx = (name) => name.startsWith("fx.");
  const placeOf = (pair) =>
    listed.findIndex((each) =>
      pair.every((name) => each?.between?.some((other) => sameName(other, name))),
    );

  function save(pair, field, value) {
    const place = placeOf(pair);
    const { [field]: _, ...rest } = listed[place] ?? { between: pair };
    const entry = value === undefined ? rest : { ...rest, [field]: value };
    const next = listed.toSpliced(
      place < 0 ? listed.length : place,
      1,
      ...(Object.keys(entry).length > 1 ? [entry] : []),
    );
    set([...MODEL, "correlations"], next, `${pair} ${field}`);
  }
  const words = (pair) => pair.map(factorLabel).join(" with ");
  const pathOf = (pair, field) => [...MODEL, "correlations", placeOf(pair), field];
  const cell = (pair) =>
    box(pathOf(pair, "value"), CORRELATION, {
      label: `Correlation of ${words(pair)}`,
      placeholder: "0",
      save: (value) => save(pair, "value", value),
    });

  // An FX rate may be correlated only with another, so they have a matrix of their own.
  const groups = [names.filter((name) => !isFx(name)), names.filter(isFx)].filter(
    (group) => group.length > 1,
  );
  const matrix = (group) =>
    scrolling(
      "Correlations",
      h(
        "table",
        h(
          "thead",
          h(
            "tr",
            h("td"),
            group.slice(0, -1).map((name) => h("th", { scope: "col" }, factorLabel(name))),
          ),
        ),
        h(
          "tbody",
          group.slice(1).map((name, row) =>
            h(
              "tr",
              { key: name },
              h("th", { scope: "row" }, factorLabel(name)),
              group
                .slice(0, -1)
                .map((other, column) => h("td", column <= row && cell([other, name]))),
            ),
          ),
        ),
      ),
      "form matrix",
    );
  const pairs = groups.flatMap((group) =>
    group.flatMap((name, place) => group.slice(place + 1).map((other) => [name, other])),
  );
  const strays = listed
    .map((each) => each?.between)
    .filter(
      (pair) =>
        pair?.length === 2 &&
        pair.every((name) => among(names, name)) &&
        isFx(pair[0]) !== isFx(pair[1]),
    );
  const range = (pair) => [
    words(pair),
    ends(
      pathOf(pair, "range"),
      `Range of ${words(pair)}`,
      CORRELATION,
      get(pathOf(pair, "range")),
      (both) => save(pair, "range", both),
    ),
  ];
  return [
    groups.length
      ? groups.map(matrix)
      : h("p.aside", "Give two factors, and their correlation is asked for here."),
    strays.length > 0 &&
      table(
        "Other correlations",
        ["Pair", "Correlation"],
        strays.map((pair) => [words(pair), cell(pair)]),
        { kind: "form matrix" },
      ),
    tell([...MODEL, "correlations"]),
    pairs.length > 0 &&
      more(
        "correlation ranges",
        "Ranges of the correlations",
        () =>
          table("Ranges of the correlations", ["Pair", "Range"], pairs.map(range), {
            kind: "form matrix",
          }),
        listed.some((each) => each?.range),
      ),
  ];
}
