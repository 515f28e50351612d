// Charts that answer to the pointer, drawn by plotly. Each has its figures in a table too.

import { h } from "../core/dom.js";
import { sameInputs } from "../core/values.js";
import { more } from "./blocks.js";

// Okabe and Ito's colours, which most colour-blind readers can tell apart.
export const COLOURS = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#555555",
];
export const [BLUE, ORANGE, GREEN] = COLOURS;
export const NAVY = "#12355b";

// The tool bar offers to send a chart to plotly's own service, and these figures must stay here.
const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: "reset",
};
const AXIS = {
  gridcolor: "#e8ecf1",
  zerolinecolor: "#8794a3",
  automargin: true,
  separatethousands: true,
};

/** plotly reads some HTML in its labels, so users' text goes through this. */
export const asText = (words) =>
  String(words).replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
export const shortText = (words) => asText(words.length > 30 ? `${words.slice(0, 29)}…` : words);

let loading;

function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), {
      src: "workbench/plotly.min.js",
      onload: resolve,
    });
    script.onerror = () => reject((loading = undefined));
    document.head.append(script);
  });
  return loading;
}

const live = new Map();
const sizes = new ResizeObserver((changes) =>
  changes.forEach(
    ({ target }) => target.layout && target.isConnected && Plotly.Plots.resize(target),
  ),
);

/** Frees the charts that have left the page. */
export function sweepCharts() {
  for (const element of live.keys()) {
    if (element.isConnected) continue;
    live.delete(element);
    sizes.unobserve(element);
    globalThis.Plotly?.purge(element);
  }
}

function layoutOf({ x = {}, y = {}, ...rest }) {
  const axis = ({ title, ...others }) => ({
    ...AXIS,
    title: { text: title && asText(title), standoff: 8, font: { size: 12 } },
    ...others,
  });
  return {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#3d4a59" },
    margin: { t: 8, r: 12, b: 8, l: 8 },
    colorway: COLOURS,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hovermode: "x unified",
    hoverlabel: {
      bgcolor: "white",
      bordercolor: "#c5ced8",
      namelength: -1,
      font: { color: "#16222f" },
    },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger must still scroll the page
    barmode: "relative",
    xaxis: axis(x),
    yaxis: axis(y),
    ...rest,
  };
}

/** `draw()` gives { traces, layout }, and runs again when `inputs` change. `figures()` is the table. */
export function chart({ name, label, inputs, draw, figures, height = 300 }) {
  async function shown(element) {
    if (live.has(element) && sameInputs(live.get(element), inputs)) return;
    live.set(element, inputs);
    if (!globalThis.Plotly) {
      try {
        await plotly();
      } catch {
        element.textContent = "The chart could not be loaded.";
        return;
      }
    }
    if (live.get(element) !== inputs) return;
    const { traces, layout } = draw();
    Plotly.react(element, traces, layoutOf(layout), CONFIG);
    sizes.observe(element);
  }
  return h(
    "figure",
    { key: name },
    h("div.chart", {
      id: `chart-${name}`,
      role: "img",
      "aria-label": label,
      foreign: true,
      style: `height: ${height}px`,
      shown,
    }),
    figures && more(`figures ${name}`, "Show the figures", figures),
  );
}

/** An axis of names. Places stand in for them, since two may be cut to the same words. */
export const named = (names, others) => ({
  tickvals: names.map((_, place) => place),
  ticktext: names.map(shortText),
  showgrid: false,
  zeroline: false,
  ...others,
});
export const yearsAxis = {
  title: "Years from today",
  hoverformat: ".2f",
  rangemode: "tozero",
  zeroline: false,
};
