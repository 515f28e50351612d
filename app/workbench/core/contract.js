// The service's OpenAPI document, from which the page takes its choices and the shape of files.

import { Problem } from "./api.js";
import { isUnread } from "./codecs.js";
import { isObject } from "./values.js";

let contract;

export async function loadContract() {
  contract = await (await fetch("openapi.json")).json();
}

export const release = () => contract.info.version;
export const schemaNamed = (name) => contract.components.schemas[name];

/** The schemas that a value may follow, with references and unions opened out. */
function forms(schema) {
  if (schema.$ref) return forms(schemaNamed(schema.$ref.split("/").at(-1)));
  return (schema.anyOf ?? schema.oneOf)?.flatMap(forms) ?? [schema];
}

export const choicesOf = (name, field) =>
  forms(schemaNamed(name).properties[field]).flatMap((form) => form.enum ?? []);

/** Each method's name, with the options that it takes. */
export function methods() {
  const engines = forms(schemaNamed("AmendmentRequest").properties.engine);
  return new Map(engines.map(({ properties: { method, ...options } }) => [method.const, options]));
}

/** An import's options, each { name, description, choices }. */
export function optionsOf(route) {
  return (contract.paths[`/v1/${route}`]?.post.parameters ?? []).map(
    ({ name, description, schema }) => ({
      name,
      description: description.replaceAll("`", ""),
      choices: schema.enum,
    }),
  );
}

/**
 * Refuses a value whose lists, objects or field names are not the schema's, since the page could
 * not show it. Figures, and fields that are missing, are left for the forms and the service.
 */
export function checkShape(value, schema, path) {
  if (value === null || isUnread(value)) return;
  const allowed = forms(schema);
  const type = Array.isArray(value) ? "array" : isObject(value) ? "object" : "plain";
  const fitting = allowed.filter(
    (form) =>
      (["array", "object"].includes(form.type) ? form.type : form.type !== "null" && "plain") ===
      type,
  );
  if (allowed.some((form) => !form.type && !form.enum && !("const" in form))) return;
  if (!fitting.length) {
    const found = {
      array: "a list",
      object: "an object",
      plain: JSON.stringify(value)?.slice(0, 40),
    }[type];
    throw Problem.about("file", `${path} cannot be ${found}.`);
  }
  if (
    type === "array" &&
    fitting[0].items &&
    !forms(fitting[0].items).some((form) => form.type !== "object") &&
    value.includes(null)
  ) {
    throw Problem.about("file", `${path}.${value.indexOf(null)} cannot be null.`);
  }
  if (type === "array")
    value.forEach((item, place) => checkShape(item, fitting[0].items ?? {}, `${path}.${place}`));
  if (type === "object") checkFields(value, fitting, path);
}

function checkFields(value, fitting, path) {
  const tag =
    fitting.length > 1 && ["type", "method"].find((name) => fitting[0].properties?.[name]?.const);
  const form = tag
    ? fitting.find(
        ({ properties }) => properties[tag].const === (value[tag] ?? properties[tag].default),
      )
    : fitting[0];
  if (!form) throw Problem.about("file", `${path}.${tag} is missing, or is not known.`);
  for (const [name, inner] of Object.entries(value)) {
    const known = Object.hasOwn(form.properties ?? {}, name)
      ? form.properties[name]
      : form.additionalProperties;
    if (known === false) throw Problem.about("file", `${path}.${name} is not a known field.`);
    if (isObject(known)) checkShape(inner, known, `${path}.${name}`);
  }
}
