// The file that work is saved to. It opens that, or a request of /v1/amendments.

import { Problem } from "../core/api.js";
import { checkShape, release, schemaNamed } from "../core/contract.js";
import { filtered, isObject } from "../core/values.js";
import { arePaired } from "./fixings.js";
import { jsonIn, refuseStrayParameters, refuseStrayTerms } from "./json.js";
import { blankWork, MOST_PROPOSALS, upgraded, VERSION } from "./store.js";

const FORMAT = "collateral-choice-workbench";
const SETTINGS = ["engine", "simulation", "calls_per_year", "buckets"];

/** The files that were dropped are left out, since they may hold other counterparties' trades. */
export function asFile(work) {
  const saved = { format: FORMAT, version: VERSION, release: release(), ...work };
  const withoutFiles = (key, value) =>
    value instanceof Blob || (key === "pending" && value?.blob) ? undefined : value;
  return new Blob([JSON.stringify(saved, withoutFiles), "\n"], { type: "application/json" });
}

export const isWholeWork = (json) =>
  isObject(json) &&
  (json.format === FORMAT || ["market", "before", "after", "trades"].every((part) => part in json));

export async function workIn(file) {
  const json = await jsonIn(file);
  if (!isWholeWork(json)) {
    throw Problem.about(
      "file",
      "It is neither saved work nor an amendment's request. Drop a spreadsheet on the step that it is for.",
    );
  }
  return json.format === FORMAT ? fromSaved(json) : fromRequest(json, file.name);
}

function fromSaved({ format, version, release: savedBy, ...stored }) {
  if (!Number.isInteger(version) || version < 1 || version > VERSION) {
    const why =
      version > VERSION
        ? `It was saved by release ${savedBy}, in format ${version}`
        : "It gives no version that is known";
    throw Problem.about("file", `${why}. This release reads formats up to ${VERSION}.`);
  }
  const work = version < VERSION ? upgraded(stored) : stored;
  const missing = Object.keys(blankWork()).find((part) => work[part] == null);
  if (missing) throw Problem.about("file", `It lacks "${missing}".`);
  checkShape(work, shapeOfWork(), "work");
  const isWhole =
    arePaired(work.fixings.histories) &&
    work.trades.list &&
    work.before.csa &&
    work.model.model &&
    work.proposals.every((each) => each?.csa);
  if (!isWhole || !work.proposals[work.chosen] || work.proposals.length > MOST_PROPOSALS) {
    throw Problem.about("file", "Its fixings, trades, CSAs or model are damaged.");
  }
  return work;
}

function shapeOfWork() {
  const { properties: request } = schemaNamed("AmendmentRequest");
  const { properties: market } = schemaNamed("MarketInput");
  const plain = { type: "string" };
  const object = (properties) => ({ type: "object", properties, additionalProperties: false });
  const listOf = (name) => ({ type: "array", items: schemaNamed(name) });
  const source = {
    type: "object",
    properties: { name: plain, warnings: listOf("Caveat"), to_confirm: listOf("OpenPoint") },
  };
  const part = (properties) => object({ source, currency: plain, ...properties });
  return object({
    example: plain,
    market: part({
      quotes: schemaNamed("MarketRequest"),
      given: request.market,
      valuation_date: plain,
      curves: market.curves,
      currencies: market.currencies,
    }),
    fixings: part({ histories: market.fixings }),
    trades: part({
      list: request.trades,
      not_imported: request.not_imported,
      accepted: plain,
      missing_fixings: plain,
    }),
    before: part({ csa: request.before }),
    proposals: { type: "array", items: part({ name: plain, csa: request.after }) },
    chosen: plain,
    model: part({ model: request.model, blanks_still: plain }),
    settings: object(filtered(request, (name) => SETTINGS.includes(name))),
    report: object({ us: plain, them: plain, audience: plain }),
  });
}

function fromRequest(request, name) {
  checkShape(request, schemaNamed("AmendmentRequest"), "request");
  const empty = ["market", "before", "after", "trades"].find((part) => !request[part]);
  if (empty) throw Problem.about("file", `Its "${empty}" is empty.`);
  for (const side of ["before", "after"]) refuseStrayTerms(request[side], side);
  refuseStrayParameters(request.model ?? {});
  const source = { name };
  return {
    ...blankWork(),
    market: { source, given: request.market },
    trades: {
      source,
      list: request.trades,
      missing_fixings: request.missing_fixings ?? undefined,
      ...(request.not_imported?.length > 0 && {
        not_imported: request.not_imported,
        accepted: true,
      }),
    },
    before: { source, csa: request.before },
    proposals: [{ name: "Proposal 1", source, csa: request.after }],
    // A request means what it says: a factor that it leaves out does not move.
    model: { source, model: request.model ?? {}, blanks_still: true },
    settings: filtered(request, (field, value) => SETTINGS.includes(field) && value !== null),
    report: filtered(
      { ...request.parties, audience: request.audience },
      (_, value) => value != null,
    ),
  };
}
