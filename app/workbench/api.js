// Calls to the public API. Addresses are relative, so the page works under a path prefix.

let key = "";

export function setKey(value) {
  key = value;
}

export class Problem extends Error {
  constructor({ status, detail, errors }) {
    super(detail);
    this.status = status;
    this.errors = errors ?? [];
  }
}

export async function post(route, body, query = {}, signal = undefined) {
  const isFile = body instanceof Blob;
  const response = await fetch(`v1/${route}?${new URLSearchParams(query)}`, {
    method: "POST",
    headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json", "X-API-Key": key },
    body: isFile ? body : JSON.stringify(body),
    signal,
  });
  if (response.ok) return response;
  const plain = { status: response.status, detail: `The service answered ${response.status}.` };
  throw new Problem(await response.json().catch(() => plain));
}

export async function example(route, name) {
  const contract = await (await fetch("openapi.json")).json();
  return contract.paths[`/v1/${route}`].post.requestBody.content["application/json"].examples[name].value;
}

// The key stays out of it, and the quoted delimiter keeps the shell from reading the body.
export function asCurl(route, request) {
  const auth = key ? ' -H "X-API-Key: $API_KEY"' : "";
  const url = new URL(`v1/${route}`, document.baseURI).href.replaceAll("'", "%27");
  const command = `curl -s '${url}' -H 'Content-Type: application/json'${auth} --data-binary @- <<'JSON'`;
  return `${command}\n${JSON.stringify(request)}\nJSON\n`;
}
