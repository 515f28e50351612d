// A model, from its parameters or from a history.

import { post } from "../../core/api.js";
import { schemaNamed } from "../../core/contract.js";
import { filtered, keyIn, sameName } from "../../core/values.js";
import { refuseStrayParameters } from "../json.js";
import { factorNames, isOutright } from "../model.js";
import { get } from "../store.js";
import { within } from "./files.js";

const WEEKS_IN_A_CHANGE = 4;

export async function readModel({ json, imported, options, market, signal, stage }) {
  const currency = market?.currency;
  const taking = (found, model) => ({
    found,
    update: () => ({ model, currency: json?.market?.currency ?? currency }),
  });
  if (json && !json.histories) {
    const model = within(json, "model", schemaNamed("ModelInput"));
    refuseStrayParameters(model);
    return taking({ warnings: json.warnings }, model);
  }
  const found =
    json ??
    (await imported("imports/model", { currency }).catch((error) => {
      if (error.errors?.[0]?.field !== "layout") throw error;
      return imported("imports/history");
    }));
  if (found.model) return taking(found, found.model);

  stage("calibrating");
  const { read_as, warnings = [], route, ...histories } = found;
  // A step that is no number goes as it is, for the service to refuse.
  const step = options.step
    ? { step: /^\d+$/.test(options.step) ? Number(options.step) : options.step }
    : !("step" in histories || "step_weeks" in histories) && { step_weeks: WEEKS_IN_A_CHANGE };
  const noise = options.remove_noise === "yes" && { remove_noise: true };
  const fit = await post(
    "calibrations",
    { currency, ...histories, ...step, ...noise },
    signal,
  ).catch((error) => {
    // The options that could mend it are those that stand beside the import.
    throw Object.assign(error, { route: route ?? error.route });
  });
  // Spreads, outright rates and spreads in another currency do not mix, so then the fit stands alone.
  const { model: had, currency: theirs } = get(["model"]);
  const isOfOneKind =
    !market ||
    (isOutright(had, market) === isOutright(fit.model, market) &&
      sameName(theirs ?? currency, currency));
  const replaced =
    isOfOneKind || !factorNames(had).length
      ? []
      : [
          {
            code: "model_replaced",
            message:
              "The earlier factors were of another kind than this history's, and are removed.",
          },
        ];
  return taking(
    {
      route,
      read_as: read_as && { ...read_as, step: fit.diagnostics.step },
      warnings: [...warnings, ...fit.warnings, ...replaced],
    },
    isOfOneKind ? overlaid(had, fit.model) : fit.model,
  );
}

/** A history speaks of some factors, and the others stay as they were given. */
function overlaid(model, fitted) {
  const merged = { ...model };
  for (const section of ["factors", "rates", "fx", "ranges"]) {
    const fresh = fitted[section] ?? {};
    merged[section] = {
      ...filtered(model[section], (name) => !Object.hasOwn(fresh, keyIn(fresh, name))),
      ...fresh,
    };
  }
  const isFitted = ({ between }) =>
    fitted.correlations?.some((each) =>
      between.every((name) => each.between.some((other) => sameName(name, other))),
    );
  merged.correlations = [
    ...(model.correlations ?? []).filter((each) => !isFitted(each)),
    ...(fitted.correlations ?? []),
  ];
  return merged;
}
