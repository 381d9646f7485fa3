// The small parts that several views share.
import { address, current, pairAddress } from "./address.js";
import { fill, html } from "./dom.js";
import { about } from "./service.js";
import { KINDS, kindWords, number } from "./wording.js";

export function heading(title, lead, ...tools) {
  return html(
    "div",
    { class: "heading" },
    html("div", null, html("h1", null, title), lead && html("p", { class: "muted" }, lead)),
    tools.some(Boolean) && html("div", { class: "buttons" }, tools),
  );
}

export function card(title, ...content) {
  return html("section", { class: "card" }, title && html("h2", null, title), content);
}

export function empty(title, ...advice) {
  return html("div", { class: "empty" }, html("h2", null, title), html("p", { class: "muted" }, advice));
}

export function failure(error) {
  return html("p", { class: "failure", role: "alert" }, error.message);
}

export function badge(text, tone = "") {
  return html("span", { class: `badge ${tone}` }, text);
}

export function verdictBadge(verdict) {
  return verdict && (verdict === "accept" ? badge("accepted", "good") : badge("rejected", "bad"));
}

export function button(text, onclick, { key, ...attributes } = {}) {
  return html(
    "button",
    { type: "button", onclick, "aria-keyshortcuts": key, ...attributes },
    text,
    key && html("kbd", { "aria-hidden": "true" }, key.toUpperCase()),
  );
}

export function field(label, control) {
  return html("label", { class: "field" }, html("span", null, label), control);
}

export function choice(options, chosen, attributes) {
  return html(
    "select",
    attributes,
    options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)),
  );
}

/** For a view that is about two sources at a time. Nothing, where there are no more. */
export function partChoice() {
  const { parts } = about(),
    { view, params } = current();
  const onchange = (event) => (location.hash = address(view, { part: event.target.value }));
  const options = parts.map(({ name, title }) => [name, title]);
  return parts.length > 0 && field("Sources", choice(options, params.part, { onchange }));
}

export function cleanTableButton() {
  return html("a", { class: "button", href: address("clean") }, "Clean table");
}

/** The page says that it is loading for as long as any element is busy. */
export function whileLoading(element, promise) {
  element.setAttribute("aria-busy", "true");
  return promise.finally(() => element.removeAttribute("aria-busy"));
}

export function score(value) {
  const bar = html("span");
  bar.style.width = `${100 * value}%`;
  return html(
    "span",
    { class: "score" },
    html("span", { class: "bar", "aria-hidden": "true" }, bar),
    value.toFixed(2),
  );
}

export function label(term) {
  return html("bdi", { class: term.kind, title: term.kind === "iri" && term.value }, term.label);
}

/** A term's label over its IRI. With a target, it is the link of its row. */
export function named(term, target, classes = []) {
  return html(
    "div",
    { class: "named" },
    target ? html("a", { href: target, class: "row-link" }, label(term)) : label(term),
    classes.length > 0 &&
      html(
        "div",
        { class: "classes" },
        classes.map((each, place) => [place > 0 && ", ", label(each)]),
      ),
    html("bdi", { class: "identifier" }, term.value),
  );
}

/** A column is [title, class]. On a narrow screen, the rows of a `stacked` table become blocks. */
export function table(columns, rows, style = "stacked") {
  const cells = (row) =>
    row.map((cell, place) => html("td", { class: columns[place][1], "data-title": columns[place][0] }, cell));
  return html(
    "table",
    { class: style },
    html(
      "thead",
      null,
      html(
        "tr",
        null,
        columns.map(([title, kind]) => html("th", { scope: "col", class: kind }, title)),
      ),
    ),
    html(
      "tbody",
      null,
      rows.map((row) => html("tr", null, cells(row))),
    ),
  );
}

export const LINK_COLUMNS = [
  ["Subject", "wide"],
  ["Link", "kind"],
  ["Object", "wide"],
];

export function linkCells(link) {
  const kind = [html("b", { "aria-hidden": "true" }, KINDS[link.kind].sign), " ", kindWords(link)];
  return [named(link.subject, pairAddress(link.subject, link.object)), kind, named(link.object)];
}

export function pager(view, params, { total, offset, limit }) {
  const step = (text, rel, to, possible) =>
    possible &&
    html("a", { class: "button", rel, href: address(view, { ...params, offset: to || null }) }, text);
  const range = offset < total ? `${number(offset + 1)}–${number(Math.min(offset + limit, total))}` : "None";
  return html(
    "nav",
    { class: "pager", "aria-label": "Pages" },
    html("span", { class: "muted", role: "status" }, `${range} of ${number(total)}`),
    step("Previous", "prev", Math.max(Math.min(offset, total) - limit, 0), offset > 0),
    step("Next", "next", offset + limit, offset + limit < total),
  );
}

/** Say what just happened, until the next notice. Good news also goes with its view. */
export function notify(tone, ...content) {
  const notice = document.getElementById("notice");
  const close = button("×", () => fill(notice), { class: "plain", "aria-label": "Dismiss" });
  fill(notice, html("div", { class: tone }, html("span", null, content), close));
}
