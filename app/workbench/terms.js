// The form of collateral, correlations and trades, and the request that it comes to.

const curves = document.getElementById("curves");
const correlations = document.getElementById("correlations");
const trades = document.getElementById("trades");
const field = (parent, name) => parent.querySelector(`[name="${name}"]`);
const fromTemplate = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);
const pairKey = (pair) => JSON.stringify([...pair].sort());

// What each box is multiplied by to give the API's unit.
const SCALES = { notional: 1e6, amount: 1e6, fixed_rate: 0.01, accrued_rate: 0.01 };
const scaled = (value, scale) => Number((value * scale).toPrecision(15));

const factors = new Map(); // by curve name, so that an upload keeps what was typed
const pairs = new Map();
let market;

export function setModel(model) {
  for (const [name, factor] of Object.entries(model.factors)) {
    factors.set(name, { volatility: scaled(factor.volatility, 1e4), mean_reversion: factor.mean_reversion });
  }
  model.correlations.forEach(({ between, value }) => pairs.set(pairKey(between), value));
}

export function setMarket(given) {
  market = given;
  const base = (market.base ?? market.currency).toLowerCase();
  const rows = Object.keys(market.curves).map((name, place) => {
    const row = fromTemplate("curve-row");
    const isBase = name.toLowerCase() === base;
    const factor = (isBase ? undefined : factors.get(name)) ?? { volatility: isBase ? "" : 20, mean_reversion: 0.05 };
    row.dataset.name = name;
    row.cells[0].textContent = isBase ? `${name} (base)` : name;
    field(row, "before").checked = place < 12;
    field(row, "after").checked = isBase;
    for (const input of row.querySelectorAll("input")) {
      input.setAttribute("aria-label", `${name}: ${input.name.replace("_", " ")}`);
      if (input.type === "number") {
        input.value = factor[input.name];
        input.dataset.path = `model.factors.${name}.${input.name}`;
      }
    }
    return row;
  });
  curves.replaceChildren(...rows);
  delete correlations.dataset.names;
  syncCorrelations();
}

const ticked = (row) => field(row, "before").checked || field(row, "after").checked;

// One box for each pair of moving curves. They are rebuilt only when those change, to keep the focus.
export function syncCorrelations() {
  for (const row of curves.rows) {
    const [volatility, mean_reversion] = ["volatility", "mean_reversion"].map((name) => field(row, name).value);
    factors.set(row.dataset.name, { volatility, mean_reversion });
  }
  const names = withFactors().map((row) => row.dataset.name);
  if (correlations.dataset.names === JSON.stringify(names)) return;
  correlations.dataset.names = JSON.stringify(names);
  const boxes = names.flatMap((first, place) =>
    names.slice(place + 1).map((second) => {
      const [label, key] = [fromTemplate("correlation"), pairKey([first, second])];
      const input = label.querySelector("input");
      label.firstElementChild.textContent = `${first} with ${second}`;
      input.value = pairs.get(key) ?? 0.5;
      input.dataset.pair = key;
      input.addEventListener("input", () => pairs.set(key, input.value));
      return label;
    }),
  );
  correlations.replaceChildren(...(boxes.length ? boxes : ["They apply once two curves have a volatility."]));
}

// The base's factor counts even if it is not eligible, since coupons move with it.
// A volatility of 0 is sent too, since it says that a curve is meant to stay still.
function withVolatility() {
  const base = (market.base ?? market.currency).toLowerCase();
  const used = (row) => ticked(row) || row.dataset.name.toLowerCase() === base;
  return [...curves.rows].filter((row) => field(row, "volatility").value !== "" && used(row));
}

function withFactors() {
  return withVolatility().filter((row) => Number(field(row, "volatility").value) > 0);
}

export function addTrade(type, values) {
  const box = fromTemplate(type);
  Object.entries(values).forEach(([name, value]) => (field(box, name).value = value));
  trades.append(box);
  return box;
}

export function unusedId(stem) {
  const taken = new Set([...trades.children].map((box) => field(box, "id")?.value));
  for (let number = 1; ; number++) if (!taken.has(`${stem} ${number}`)) return `${stem} ${number}`;
}

function trade(box, place) {
  const type = box.dataset.type;
  const terms = {};
  box.dataset.path = `trades.${place}`;
  for (const input of box.querySelectorAll("input, select")) {
    const inFlow = type === "cashflows" && input.name !== "id";
    input.dataset.path = `trades.${place}.${inFlow ? "flows.0." : ""}${input.name}`;
    if (input.value === "") continue;
    const years = ["start", "end", "time"].includes(input.name) && Number.isFinite(Number(input.value));
    if (input.name in SCALES) terms[input.name] = scaled(input.value, SCALES[input.name]);
    else terms[input.name] = years ? Number(input.value) : input.value;
  }
  const { id, ...rest } = terms;
  return type === "swap" ? { id, type, ...rest } : { id, type, flows: [rest] };
}

function csa(side) {
  const eligible = [...curves.rows].filter((row) => field(row, side).checked).map((row) => row.dataset.name);
  const floor = document.getElementById(`floor-${side}`).value;
  return floor === "" ? { eligible } : { eligible, floor: scaled(floor, 0.01) };
}

export function request() {
  const factor = (row) => ({
    volatility: scaled(field(row, "volatility").value, 1e-4),
    mean_reversion: Number(field(row, "mean_reversion").value),
  });
  const model = {
    factors: Object.fromEntries(withVolatility().map((row) => [row.dataset.name, factor(row)])),
    correlations: [...correlations.querySelectorAll("input")].map((input) => ({
      between: JSON.parse(input.dataset.pair),
      value: Number(input.value),
    })),
  };
  const listed = [...trades.querySelectorAll("fieldset")].map(trade);
  return { market, model, before: csa("before"), after: csa("after"), trades: listed };
}
