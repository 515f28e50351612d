// The report, the workbook, and the request itself.

import { asCurl, fetched } from "../../core/api.js";
import { text } from "../../core/codecs.js";
import { download, h, redraw } from "../../core/dom.js";
import { forget, task } from "../../core/tasks.js";
import { sameInputs } from "../../core/values.js";
import { card, once } from "../../parts/blocks.js";
import { boxField, button, choiceField } from "../../parts/form.js";

const FILES = {
  html: ["Writing the report", "report.html"],
  xlsx: ["Writing the workbook", "amendment.xlsx"],
};
// What was last asked for, and of which inputs. It lapses when they change.
let wanted = null;
let copied = null;

export function downloads(view) {
  const { work } = view;
  const request = view.request(work.chosen);
  const { us = "Party A", them = "Party B", audience = "counterparty" } = work.report;
  const whole = { ...request, parties: { us, them }, audience };
  const inputs = [request, work.report];
  const named = (name) =>
    `${work.example ? "example-" : ""}${audience === "internal" && name === "report.html" ? "internal-" : ""}${name}`;

  if (wanted && !sameInputs(wanted.inputs, inputs)) wanted = null;
  const { format } = wanted ?? {};
  const writing =
    wanted &&
    task("download", FILES[format][0], [wanted], async (signal) => {
      const content = await (await fetched("amendments", whole, signal, { format })).blob();
      signal.throwIfAborted();
      download(content, named(FILES[format][1]));
      wanted = null;
      forget(writing);
    });
  const want = (chosen) => () => {
    wanted = { format: chosen, inputs };
    redraw();
  };
  async function copy() {
    const command = asCurl("amendments", request);
    // A page that is not on HTTPS or this machine has no clipboard, and shows the text instead.
    const isCopied = await navigator.clipboard?.writeText(command).then(
      () => true,
      () => false,
    );
    copied = { request, command, isCopied };
    redraw();
  }
  const saveRequest = () =>
    download(
      new Blob([JSON.stringify(whole), "\n"], { type: "application/json" }),
      named("request.json"),
    );
  return card(
    "Report",
    { aside: "For the other side to read and check." },
    h(
      "div.fields.halves",
      boxField("Our name", ["report", "us"], text, { placeholder: "Party A", maxlength: 100 }),
      boxField("Their name", ["report", "them"], text, { placeholder: "Party B", maxlength: 100 }),
    ),
    choiceField(
      "Copy",
      ["report", "audience"],
      [
        ["counterparty", "To send to the counterparty"],
        ["internal", "Internal, with advice and risk"],
      ],
      { value: audience },
    ),
    button("Download the report", want("html"), { kind: "primary" }),
    once(writing, () => null),
    h(
      "div.actions",
      button("Workbook", want("xlsx"), { "aria-label": "Download the workbook" }),
      button("Request", saveRequest, { "aria-label": "Download the request" }),
      button("Copy as curl", copy),
    ),
    h(
      "p.hint",
      "These three are not trimmed for the other side. The request has all of your market.",
    ),
    copied?.request === request &&
      (copied.isCopied
        ? h("p.hint", { role: "status" }, "Copied.")
        : h("textarea", {
            readonly: true,
            rows: 4,
            "aria-label": "The request as curl",
            value: copied.command,
          })),
  );
}
