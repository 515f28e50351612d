// Keeps the work in this browser, so that it survives a reload, and the same in every tab.

import { redraw } from "../core/dom.js";
import { blankWork, onChange, restore, upgraded } from "./store.js";

// Services under different prefixes of one host keep their work apart. The name stays from
// version to version, so that an upgrade finds what was kept.
const NAME = `collateral-choice 1 ${new URL(".", document.baseURI).pathname}`;
const PARTS = Object.keys(blankWork());
const channel = new BroadcastChannel(NAME);

let database;
let kept = {};
let writes = 0;
let hasFailed = false;

/** "kept", "keeping" or "failed". */
export const storageStatus = () => (hasFailed ? "failed" : writes ? "keeping" : "kept");

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function read() {
  const store = database.transaction("work").objectStore("work");
  const values = await Promise.all(PARTS.map((part) => result(store.get(part))));
  const stored = upgraded(Object.fromEntries(PARTS.map((part, place) => [part, values[place]])));
  return Object.values(stored).includes(undefined) ? null : stored;
}

// Only the parts that changed are written, so typing in a CSA does not copy a large book.
function write(work) {
  if (!database) return;
  const settle = (failed) => () => {
    writes--;
    hasFailed = failed;
    if (failed) kept = {};
    else channel.postMessage("changed");
    redraw();
  };
  writes++;
  try {
    const transaction = database.transaction("work", "readwrite");
    for (const part of PARTS)
      if (work[part] !== kept[part]) transaction.objectStore("work").put(work[part], part);
    kept = work;
    transaction.oncomplete = settle(false);
    transaction.onabort = settle(true);
    transaction.commit();
  } catch {
    settle(true)();
  }
}

async function adopt() {
  const stored = await read();
  if (stored && !writes) restore((kept = stored));
  return stored !== null;
}

/** Restores what was kept, and keeps every change from now on. It tells whether there was any. */
export async function startKeeping() {
  onChange(write);
  addEventListener("beforeunload", (event) => storageStatus() !== "kept" && event.preventDefault());
  try {
    const opening = indexedDB.open(NAME);
    opening.onupgradeneeded = () => opening.result.createObjectStore("work");
    database = await result(opening);
    channel.onmessage = adopt;
    return await adopt();
  } catch {
    hasFailed = true;
    return false;
  }
}
