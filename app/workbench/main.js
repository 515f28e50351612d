// The workbench: prices the form whenever it changes. Users' text only ever goes in as textContent.

import { Problem, asCurl, example, post, setKey } from "./api.js";
import { clearErrors, elementFor, showError } from "./errors.js";
import * as terms from "./terms.js";

const $ = (id) => document.getElementById(id);
const money = (amount) => amount.toLocaleString("en", Math.abs(amount) < 100 ? {} : { maximumFractionDigits: 0 });

let pricing = new AbortController();
let priced = null; // the request behind the figures on show
let retry = price; // what to do again once there is a key
let timer;

function say(headline, detail = "") {
  $("headline").textContent = headline;
  $("detail").textContent = detail;
}

function list(element, texts) {
  element.replaceChildren(...texts.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
}

function setPriced(request) {
  priced = request;
  $("download").disabled = $("copy").disabled = !request;
  $("results").classList.toggle("stale", !request);
  $("curl").hidden = true;
  $("done").textContent = "";
}

// Puts a failure beside its fields, and returns what could not be placed.
function explain(error, form, again) {
  if (!(error instanceof Problem)) return "The service cannot be reached.";
  if (error.status === 401) {
    retry = again;
    $("key-form").hidden = false;
    $("key").select();
    return $("key").value ? "That key was not accepted." : "Enter an API key above.";
  }
  const unplaced = error.errors.filter(({ field, message }) => {
    const element = elementFor(field);
    const noneTicked = field.endsWith(".eligible") && message.includes("too few");
    if (element) showError(form, element, noneTicked ? `Tick at least one collateral ${field.split(".")[0]}.` : message);
    return !element;
  });
  return error.errors.length ? unplaced.map(({ field, message }) => `${field}: ${message}`).join(" ") : error.message;
}

async function picture(image, route, request, signal) {
  const width = Math.max(320, Math.min(2000, Math.round($("results").clientWidth)));
  const blob = await (await post(route, request, { format: "svg", width }, signal)).blob();
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(blob);
  image.hidden = false;
}

async function price() {
  pricing.abort();
  pricing = new AbortController();
  const { signal } = pricing;
  clearErrors($("terms"));
  const invalid = [...$("terms").querySelectorAll("input:invalid")];
  invalid.forEach((input) => showError($("terms"), input, input.validationMessage));
  if (invalid.length) return say("Not priced", "Mend the marked fields.");

  const request = terms.request();
  try {
    const answer = await (await post("amendments", request, {}, signal)).json();
    const amount = `${answer.currency} ${money(Math.abs(answer.compensation))}`;
    const headlines = { counterparty: `The counterparty pays us ${amount}`, us: `We pay the counterparty ${amount}` };
    const parts = `Intrinsic ${money(answer.intrinsic)}, time value ${money(answer.time_value)}.`;
    say(headlines[answer.payer] ?? "Neither party pays", `${parts} Numerical error, at about 99%: ${money(answer.error)}.`);
    list($("warnings"), answer.warnings.map((warning) => warning.message));
    const { market, model } = request;
    const curve = { market, model, csa: request[$("side").value], tenors: [answer.by_maturity.at(-1).end] };
    await picture($("by-maturity"), "amendments", request, signal);
    await picture($("curve"), "curves", curve, signal);
    setPriced(request);
  } catch (error) {
    if (!signal.aborted) say("Not priced", explain(error, $("terms"), price) || "Mend the marked fields.");
  }
}

function changed() {
  pricing.abort();
  setPriced(null);
  terms.syncCorrelations();
  clearTimeout(timer);
  timer = setTimeout(price, 250);
}

async function upload() {
  const [file] = $("file").files;
  if (!file) return;
  clearErrors($("upload"));
  const options = Object.fromEntries([...new FormData($("upload"))].filter(([, value]) => value));
  try {
    const { market, read_as, warnings } = await (await post("imports/curves", file, options)).json();
    const kind = `${(read_as.values ?? "mixed values").replace("_", " ")} in ${read_as.unit ?? "mixed units"}`;
    const dated = market.valuation_date ? `, as of ${market.valuation_date}` : "";
    $("source").textContent = `${file.name}: ${kind}, headed in row ${read_as.header_row}${dated}.`;
    const leftOut = read_as.left_out.slice(0, 5).map((what) => `Left out. ${what}`);
    list($("import-notes"), [...warnings.map((warning) => warning.message), ...leftOut]);
    terms.setMarket(market);
    changed();
  } catch (error) {
    const rest = explain(error, $("upload"), upload);
    showError($("upload"), $("file"), `${rest} This file is not in use: the figures are for the earlier curves.`.trim());
  }
}

async function download() {
  $("done").textContent = "Writing the report…";
  try {
    const href = URL.createObjectURL(await (await post("amendments", priced, { format: "html" })).blob());
    Object.assign(document.createElement("a"), { href, download: "amendment.html" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    $("done").textContent = "Downloaded.";
  } catch (error) {
    $("done").textContent = explain(error, $("terms"), download);
  }
}

// The clipboard needs HTTPS or localhost, so the command is also shown, ready to copy by hand.
async function copy() {
  Object.assign($("curl"), { value: asCurl("amendments", priced), hidden: false });
  try {
    await navigator.clipboard.writeText($("curl").value);
    $("done").textContent = "Copied.";
  } catch {
    $("curl").select();
    $("done").textContent = "Copy it from the box.";
  }
}

function add(type, values) {
  terms.addTrade(type, values).querySelector("input").focus();
  changed();
}

const swap = { side: "receiver", notional: 100, fixed_rate: 5, start: "2D", end: "20Y" };
$("add-swap").addEventListener("click", () => add("swap", { id: terms.unusedId("swap"), ...swap }));
$("add-flow").addEventListener("click", () => add("cashflows", { id: terms.unusedId("flow"), time: "10Y", amount: 10 }));
$("trades").addEventListener("click", ({ target }) => {
  if (target.name !== "remove") return;
  target.closest("fieldset").remove();
  $("add-swap").focus();
  changed();
});
$("terms").addEventListener("input", changed);
$("side").addEventListener("input", changed);
$("upload").addEventListener("change", upload);
$("download").addEventListener("click", download);
$("copy").addEventListener("click", copy);
document.addEventListener("submit", (event) => event.preventDefault());
$("key-form").addEventListener("submit", () => {
  setKey($("key").value.trim());
  $("key-form").hidden = true;
  retry();
});

const { market, model } = await example("amendments", "swap_book");
$("source").textContent = `Illustrative curves, as of ${market.valuation_date}. Choose a file to use your own.`;
terms.setModel(model);
terms.setMarket(market);
terms.addTrade("swap", { id: "swap 1", ...swap });
terms.addTrade("cashflows", { id: "flow 1", time: "25Y", amount: -80 });
price();
