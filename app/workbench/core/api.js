// Calls to the public API. Addresses are relative, so the page works under a path prefix.

const RETRIES = 5;
const KEY = `key ${new URL(".", document.baseURI).pathname}`;

// A browser may forbid storage, and the key then lasts only until a reload.
function inSession(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

let key = inSession((storage) => storage.getItem(KEY)) ?? "";

export const hasKey = () => key !== "";

/** The key is held until the tab closes, and is never part of the work. */
export function setKey(value) {
  key = value;
  inSession((storage) => storage.setItem(KEY, value));
}

export class Problem extends Error {
  constructor({ status, detail, errors, table }, route) {
    super(detail);
    Object.assign(this, { status, errors: errors ?? [], table, route });
  }

  /** A refusal that the page makes itself. */
  static about(field, message) {
    return new Problem({ status: 422, detail: message, errors: [{ field, message }] });
  }
}

export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    setTimeout(resolve, milliseconds);
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}

async function send(route, body, query, signal) {
  const isFile = body instanceof Blob;
  // A header holds bytes, and a key that cannot be sent is a wrong one.
  const sendable = /^[\x20-\x7e]*$/.test(key) ? key : "";
  const headers = {
    "Content-Type": isFile ? "application/octet-stream" : "application/json",
    "X-API-Key": sendable,
  };
  try {
    return await fetch(`v1/${route}?${new URLSearchParams(query)}`, {
      method: "POST",
      headers,
      body: isFile ? body : JSON.stringify(body),
      signal,
    });
  } catch {
    signal.throwIfAborted();
    throw new Problem({ status: 0, detail: "The service could not be reached." }, route);
  }
}

/** The response, if it is a success. A busy service is asked again when it says. */
export async function fetched(route, body, signal, query = {}) {
  for (let tries = 0; ; tries++) {
    const response = await send(route, body, query, signal);
    if (response.ok) return response;
    if (response.status !== 503 || tries === RETRIES) {
      const plain = { status: response.status, detail: `The service answered ${response.status}.` };
      throw new Problem({ ...plain, ...(await response.json().catch(() => plain)) }, route);
    }
    await pause(1000 * Math.min(Number(response.headers.get("Retry-After")) || 1, 10), signal);
  }
}

export const post = async (...asked) => (await fetched(...asked)).json();

// The key stays out of it, and the quoted delimiter keeps the shell from reading the body.
export function asCurl(route, request) {
  const auth = key ? ' -H "X-API-Key: $API_KEY"' : "";
  const url = new URL(`v1/${route}`, document.baseURI).href.replaceAll("'", "%27");
  const command = `curl -s '${url}' -H 'Content-Type: application/json'${auth} --data-binary @- <<'JSON'`;
  return `${command}\n${JSON.stringify(request)}\nJSON\n`;
}
