// All that a view shows follows from its address, #/VIEW?name=ALIGNMENT&…, so any view can be shared.

export function current() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { view: view || "overview", params: Object.fromEntries(new URLSearchParams(query)) };
}

export function queryString(params) {
  const given = Object.entries(params).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** The alignment on show and, of one with three sources or more, the two that lists are about. */
export function scope() {
  const { name, part } = current().params;
  return { name, part };
}

/** The only source of a link's target: whatever the data holds, it stays within this page. */
export function address(view, params = {}) {
  return `#/${view}${queryString({ ...scope(), ...params })}`;
}

export function pairAddress(...terms) {
  const [a, b] = terms.map(({ kind, value }) => (kind === "blank" ? `_:${value}` : value));
  return address("link", { a, b });
}

/** Record a change that the view has drawn itself. */
export function remember(view, params) {
  history.replaceState(null, "", address(view, params));
}

export function redraw() {
  dispatchEvent(new Event("redraw"));
}
