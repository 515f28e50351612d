// Step 4: how spreads, rates and FX rates move, and the method that values them.

import { count, list, number, time } from "../../core/codecs.js";
import { methods } from "../../core/contract.js";
import { h } from "../../core/dom.js";
import { inWords } from "../../core/format.js";
import { card, more, notice } from "../../parts/blocks.js";
import { currencyQuestion } from "../../parts/currency.js";
import { boxField, button, choiceField, tell, tick } from "../../parts/form.js";
import { intake, takes } from "../../parts/intake.js";
import { baseOf } from "../../work/market.js";
import { factorNames, isOutright, withRatesAlone } from "../../work/model.js";
import { offer } from "../../work/readers/index.js";
import { set } from "../../work/store.js";
import { correlations, factorTable } from "./factors.js";

const METHODS = {
  auto: "Automatic, to a tolerance",
  intrinsic: "Intrinsic value only",
  spot: "Today's cheapest throughout",
  projection: "Projection",
  fd: "Finite differences",
  mc: "Monte Carlo",
  ci: "Conditional independence",
  analytic: "Analytic expansion",
  common_factor: "Common factor",
  moment_matching: "Moment matching",
};
const SAMPLE = [
  ["Factor", "Volatility", "Mean reversion"],
  ["EUR spread", "20 bp", "0.1"],
  ["USD rate", "90 bp", "0.03"],
  ["EURUSD", "8%", ""],
];
const POSITIVE = number({ least: 0 });
const OPTIONS = {
  tolerance_bp: ["Tolerance, bp", POSITIVE],
  steps_per_year: ["Steps a year", POSITIVE],
};

export function modelStep(view) {
  const { work, market } = view;
  const { model, blanks_still } = work.model;
  const hint =
    "A sheet of parameters, or a history of spreads to calibrate to. CSV, XLSX or JSON. Or fill in the tables.";
  const clear = button("Clear them, and keep the rates", () =>
    set(["model", "model"], withRatesAlone(model), null),
  );
  const base = market ? baseOf(market) : "the base";
  return h(
    "div.stack",
    takes(["model"], (name, blob) => offer(["model"], name, blob)),
    card(
      "Parameters from a file",
      { class: "with-form" },
      intake(view, ["model"], {
        what: "parameters or history",
        hint,
        isFilled: factorNames(model).length > 0,
        sample: SAMPLE,
      }),
      currencyQuestion(view, ["model"], "Its spreads and FX rates", clear),
    ),
    h(
      "div.wide-first",
      card(
        "Factors",
        {
          aside:
            "Write 0 for a volatility that is meant to be none. A range says what else is plausible; a blank one is about half to double.",
        },
        h("h3", `Spreads over ${base}`),
        h(
          "p.aside",
          "These give the choice of collateral its time value. Normal volatilities of 10 to 30 bp are usual. By period, write 2Y 30, 10Y 20.",
        ),
        market &&
          isOutright(model, market) &&
          notice(
            "warn",
            null,
            h(
              "p",
              `${base} has a factor here, so each of these is that of an outright rate and not of a spread.`,
            ),
          ),
        factorTable("factors", "Spreads", view),
        h("h3", "Overnight rates"),
        h(
          "p.aside",
          "Floors, thresholds and limits on substitution depend on these. Swaptions quote their normal volatilities, often 60 to 110 bp.",
        ),
        factorTable("rates", "Overnight rates", view),
        h("h3", "FX rates"),
        h(
          "p.aside",
          "These move the exposure of trades in other currencies. FX options quote their volatilities.",
        ),
        factorTable("fx", "FX rates", view),
        tell(["model", "model", "ranges"]),
        tick(
          "Price without the factors that are marked needed and left blank. They then do not move.",
          Boolean(blanks_still),
          (checked) => set(["model", "blanks_still"], checked, null),
        ),
      ),
      h(
        "div.stack",
        card(
          "Correlations",
          {
            aside:
              "A blank is 0. With trades in other currencies, a rate cannot be correlated with a spread.",
          },
          correlations(),
        ),
        method(view),
      ),
    ),
  );
}

function method({ work, problems }) {
  const engine = work.settings.engine ?? {};
  const name = engine.method ?? "auto";
  function option([field, schema]) {
    const path = ["settings", "engine", field];
    if (schema.enum)
      return choiceField(
        inWords(field),
        path,
        schema.enum.map((each) => [each, inWords(String(each))]),
        { value: engine[field] ?? schema.default },
      );
    const [label, codec] = OPTIONS[field] ?? [inWords(field), count()];
    return boxField(label, path, codec, { placeholder: schema.default ?? "Automatic" });
  }
  const simulation = (field) => ["settings", "simulation", field];
  const yesOrNo = (label, path, hint) =>
    choiceField(
      label,
      path,
      [
        [true, "Yes"],
        [false, "No"],
      ],
      { value: path.reduce((inner, key) => inner?.[key], work) ?? true, hint },
    );
  const rest = () =>
    h(
      "div.fields",
      boxField("Paths of a simulated exposure", simulation("paths"), count(1), {
        placeholder: "Automatic",
      }),
      boxField("Its steps a year", simulation("steps_per_year"), POSITIVE, {
        placeholder: "Automatic",
      }),
      boxField("Its seed", simulation("seed"), count(), { placeholder: "0" }),
      yesOrNo("Control variate", simulation("control_variate")),
      boxField("Calls a year", ["settings", "calls_per_year"], POSITIVE, {
        placeholder: "12",
        hint: "For a CSA without substitution.",
      }),
      boxField(
        "Maturity buckets end at",
        ["settings", "buckets"],
        list(time, { separator: /[,;]/ }),
        { placeholder: "1Y; 2Y; 5Y; 10Y…" },
      ),
      yesOrNo(
        "Fit today's curves",
        ["model", "model", "fit_curves"],
        "No reads a curve as its rate's expected path.",
      ),
    );
  const isInUse =
    Object.keys(work.settings).some((field) => field !== "engine") ||
    work.model.model.fit_curves === false ||
    problems.some(({ path }) => path.startsWith("settings."));
  return card(
    "Method",
    {
      aside:
        "The automatic method keeps its tolerance and bounds its error. The others are for validation.",
    },
    h(
      "div.fields",
      choiceField(
        "Method",
        ["settings", "engine", "method"],
        [...methods().keys()].map((each) => [each, METHODS[each] ?? each]),
        {
          value: name,
          save: (picked) => set(["settings", "engine"], { method: picked }, null),
        },
      ),
      Object.entries(methods().get(name) ?? {}).map(option),
    ),
    more("settings", "Simulation and other settings", rest, isInUse),
    tell(["settings"]),
    tell(["model", "model"]),
  );
}
