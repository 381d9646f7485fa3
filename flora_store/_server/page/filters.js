// A list under a search box and further filters. It follows the typing, and so does the address.
import { pairAddress, remember } from "./address.js";
import { fill, html } from "./dom.js";
import { get } from "./service.js";
import { card, failure, field, named, pager, table } from "./widgets.js";

const PAUSE_MS = 180;

function unlinked(entities) {
  const row = ({ entity, source, classes }) => [named(entity, pairAddress(entity), classes), source];
  return html(
    "div",
    { class: "unlinked" },
    html("h2", null, "Without a link"),
    table([["Entity", "wide"], ["Source"]], entities.map(row)),
  );
}

/** `fields` makes the further filters from the first page. */
export async function filteredList(view, params, fields, drawRows, placeholder = "Label or IRI") {
  const draw = (page, filters) => [
    drawRows(page.rows, page),
    page.total > 0 && pager(view, filters, page),
    page.unlinked?.length > 0 && unlinked(page.unlinked),
  ];
  const first = await get(view, params),
    results = html("div", null, draw(first, params));
  let timer,
    latest = 0;
  async function update() {
    const turn = ++latest,
      filters = Object.fromEntries(new FormData(form));
    results.setAttribute("aria-busy", "true");
    const drawn = await get(view, filters).then((page) => draw(page, filters), failure);
    if (turn !== latest || !form.isConnected) return;
    remember(view, filters);
    fill(results, drawn).removeAttribute("aria-busy");
  }
  const oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(update, PAUSE_MS);
  };
  const onsubmit = async (event) => {
    event.preventDefault();
    clearTimeout(timer);
    await update();
    results.querySelector(".row-link")?.focus();
  };
  const form = html(
    "form",
    { class: "filters", role: "search", novalidate: true, oninput, onsubmit },
    field("Search", html("input", { type: "search", name: "search", placeholder, value: params.search })),
    fields(first),
    html("button", { hidden: true }),
  );
  return card(null, form, results);
}
