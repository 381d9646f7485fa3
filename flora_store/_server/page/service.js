// Requests to the service. Addresses are relative, so the page also works under a proxy's prefix.
import { current, queryString, scope } from "./address.js";
import { html } from "./dom.js";

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** What `review/session` last said: the alignments, what each has, and whether the service is read-only. */
export const session = { alignments: [], about: {}, read_only: true };

/** What the alignment on show has: its `parts`, if it has three sources or more, `clusters` and a `merged` graph. */
export function about() {
  const { name } = current().params;
  return Object.hasOwn(session.about, name) ? session.about[name] : { parts: [] };
}

export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (value) => sessionStorage.setItem("token", value),
  forget: () => sessionStorage.removeItem("token"),
};

export async function request(path, options = {}) {
  const headers = { ...options.headers };
  if (token.get()) headers.Authorization = `Bearer ${token.get()}`;
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    if (error.name === "AbortError") throw error;
    throw new Refusal(0, "The service does not answer. Check that flora-store serve is running.");
  });
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  const message = isJson ? (await response.json()).error : await response.text();
  throw new Refusal(response.status, message || `The service answered ${response.status}.`);
}

function route(path, params = {}) {
  return `review/${path}${queryString({ ...scope(), ...params })}`;
}

export async function get(path, params) {
  return (await request(route(path, params))).json();
}

/** The body is a file of SSSOM, or else what to send as JSON. */
export async function post(path, content, params) {
  const [body, type] =
    content instanceof Blob
      ? [content, "text/tab-separated-values"]
      : [JSON.stringify(content), "application/json"];
  return (
    await request(route(path, params), { method: "POST", body, headers: { "Content-Type": type } })
  ).json();
}

/** Fetched and not linked to, since a link would not carry the token. */
export async function download(path, params, name) {
  const href = URL.createObjectURL(await (await request(route(path, params))).blob());
  html("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
