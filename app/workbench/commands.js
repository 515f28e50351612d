// What the page does with the work as a whole, and with files that reach it.

import { download, redraw } from "./core/dom.js";
import { finishDrafts } from "./parts/grid.js";
import { takerAt } from "./parts/intake.js";
import { asFile, isWholeWork, workIn } from "./work/file.js";
import { jsonIn } from "./work/json.js";
import { blankWork, change, redo, undo, work } from "./work/store.js";

const MOST_BYTES = 64 * 2 ** 20;
let said = null;

/** The last message, { words, isError }, until the work changes. */
export const message = () => (said?.about === work() ? said : null);

export function say(words, isError = false) {
  said = words && { words, isError, about: work() };
  redraw();
}

function replaceWith(next, step, words) {
  const wasOwn =
    !work().example &&
    JSON.stringify({ ...work(), trades: work().trades.list.length }) !==
      JSON.stringify({ ...blankWork(), trades: 0 });
  change(next);
  location.hash = step;
  say([words, wasOwn && "Undo brings back the work that was here."].filter(Boolean).join(" "));
}

export const startAfresh = () => replaceWith(blankWork(), "market");

export async function exampleWork() {
  return workIn(await (await fetch("workbench/example.json")).blob());
}

export const showExample = async () => replaceWith(await exampleWork(), "results");

export function save() {
  finishDrafts();
  const { market, fixings, trades, before, proposals, model } = work();
  const unread = [market, fixings, trades, before, ...proposals, model].find(
    (part) => part.pending,
  )?.pending;
  if (unread)
    say(
      `The saved file lacks ${unread.name}, which is not read yet. It has what that step held before.`,
      true,
    );
  const name = (work().example ? "example" : (work().report.them ?? "negotiation")).replace(
    /[^\p{L}\p{N}]+/gu,
    "-",
  );
  download(asFile(work()), `${name}.ctd.json`);
}

export async function open(file) {
  try {
    replaceWith(await workIn(file), "results", `Opened ${file.name}.`);
  } catch (error) {
    say(`${file.name} was not opened. ${error.message}`, true);
  }
}

async function receive(files, target, isDropped) {
  const [file] = files;
  const take = takerAt(target);
  if (files.length > 1) return say("Drop one file at a time, each on its own step.", true);
  if (file.size > MOST_BYTES) return say(`${file.name} is over the limit of 64 MiB.`, true);
  // A copy, since the browser refuses to read a file again once it has changed on disk.
  const blob = await file.arrayBuffer().then(
    (bytes) => new Blob([bytes]),
    () => null,
  );
  if (!blob) return say(`${file.name} could not be read. It may be a folder.`, true);
  const json = await jsonIn(blob).catch(() => undefined);
  // A step takes its own part of a request. Saved work is always opened whole.
  if (isWholeWork(json) && (json.format || !take)) return open(file);
  if (!take)
    return say(
      isDropped
        ? "Drop the file on the step or the CSA that it is for."
        : "Click in the paste box of the step or the CSA that the cells are for.",
      true,
    );
  return take(file.name, blob);
}

function onPaste(event) {
  const { target, clipboardData } = event;
  const words = clipboardData.getData("text/plain");
  const isPasteBox = target.matches?.(".paste");
  // One cell goes into the box that has the focus. Several are a table for the step.
  if (!isPasteBox && !/\S[\t\n]\s*\S/.test(words) && !clipboardData.files.length) return;
  if (!isPasteBox && target.matches?.("input, textarea")) {
    if (!words) return;
    event.preventDefault();
    return say(
      "That is several cells, and this box takes one. Paste a table into the box beside Choose a file.",
      true,
    );
  }
  event.preventDefault();
  const files = words.trim() ? [new File([words], "the pasted table")] : [...clipboardData.files];
  if (files.length) receive(files, target, false);
}

function onKey(event) {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  const isTyping = event.target.matches(
    "input[type=text], input:not([type]), input[type=search], textarea",
  );
  const action = { s: save, ...(isTyping ? {} : { z: event.shiftKey ? redo : undo, y: redo }) }[
    key
  ];
  if (!action) return;
  event.preventDefault();
  action();
}

export function listen() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const highlight = (zone) => {
    for (const each of document.querySelectorAll("[data-intake]"))
      each.toggleAttribute("data-over", each === zone);
  };
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault(); // or the browser leaves the page for the file
    highlight(event.target.closest?.("[data-intake]"));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || highlight(null));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(null);
    receive([...event.dataTransfer.files], event.target, true);
  });
  addEventListener("chosen", (event) => receive([event.detail], event.target, true));
  addEventListener("beforeunload", finishDrafts, true);
  addEventListener("paste", onPaste);
  addEventListener("keydown", onKey);
}
