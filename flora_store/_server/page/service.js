// Requests to the service. Addresses are relative, so the page also works under a proxy's prefix.
import { current, queryString } from "./address.js";

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** What `review/session` last said: the alignments, and whether the service is read-only. */
export const session = { alignments: [], read_only: true };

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

export function route(path, params = {}) {
  return `review/${path}${queryString({ name: current().params.name, ...params })}`;
}

export async function get(path, params) {
  return (await request(route(path, params))).json();
}

export async function post(path, body, type = "application/json") {
  return (await request(route(path), { method: "POST", body, headers: { "Content-Type": type } })).json();
}
