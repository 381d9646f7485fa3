// Records side by side: a column for each, and a row for each thing that they say. What they share is marked.
import { pairAddress } from "./address.js";
import { sourceClass } from "./cluster.js";
import { html } from "./dom.js";
import { label } from "./widgets.js";
import { count } from "./wording.js";

const VALUES_SHOWN = 4,
  LONE_ROWS_SHOWN = 3,
  WORD = /(\p{L}[\p{L}\p{M}]*|\p{N}+)/u;

const folded = (word) => word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** Words are at the odd places, and what stands between them at the even ones. */
const pieces = (text) => text.split(WORD);

function marked(text, known) {
  const parts = pieces(text),
    isShared = (place) => place % 2 === 1 && known.has(folded(parts[place] ?? "")),
    runs = [];
  parts.forEach((part, place) => {
    const shared = isShared(place) || (isShared(place - 1) && isShared(place + 1));
    if (runs.at(-1)?.shared === shared) runs.at(-1).text += part;
    else runs.push({ shared, text: part });
  });
  return runs.map((run) => (run.shared ? html("mark", null, run.text) : run.text));
}

function cellContent(values, others) {
  const keys = new Set(others.map((each) => each.key)),
    words = new Set(others.flatMap((each) => pieces(each.term.label).map(folded)));
  const value = ({ term, key }) => {
    const text = keys.has(key) ? html("mark", null, term.label) : marked(term.label, words);
    const shown = html("bdi", { class: term.kind, title: term.kind === "iri" && term.value }, text);
    return html(
      "div",
      { class: "value" },
      term.kind === "literal" ? shown : html("a", { href: pairAddress(term) }, shown),
    );
  };
  const all = values.toSorted((one, other) => keys.has(other.key) - keys.has(one.key)).map(value);
  if (all.length <= VALUES_SHOWN + 1) return all;
  const rest = all.splice(VALUES_SHOWN);
  return [all, html("details", null, html("summary", null, `${rest.length} more`), rest)];
}

function headingCell(headings) {
  const arrow = () =>
    html("span", { role: "img", "aria-label": "incoming", title: "This fact points here" }, "← ");
  const name = ({ relation, incoming }) => html("span", null, incoming && arrow(), label(relation));
  return html("th", { scope: "row" }, headings.map(name));
}

function tagOf(some, all) {
  if (some.length === all.length) return "all";
  return some.length > 3 ? `${some.length} of ${all.length}` : some.join(" ");
}

/** A narrow screen stacks the cells of many records. There, equal cells are shown once, with all their tags. */
function fieldRow({ headings, cells }, tags, againstFirst) {
  const texts = cells.map((values) => JSON.stringify(values.map((each) => each.term.label)));
  const cell = (values, place) => {
    const others = againstFirst && place > 0 ? cells[0] : cells.filter((_, other) => other !== place).flat();
    const alike = tags.filter((_, other) => texts[other] === texts[place]);
    return html(
      "td",
      {
        class: !values.length ? "missing" : texts.indexOf(texts[place]) < place && "repeated",
        "data-tags": tagOf(alike, tags),
      },
      cellContent(values, others),
    );
  };
  return html("tr", null, headingCell(headings), cells.map(cell));
}

function head({ term, id, source }, place, sources, tag, extra) {
  return html(
    "th",
    { scope: "col", class: `${place ? "right" : "left"} ${sourceClass(sources, source)}`, "data-tags": tag },
    html(
      "div",
      { class: "end" },
      html("span", { class: "graph" }, source),
      html("span", { class: "title" }, label(term)),
      html("bdi", { class: "identifier" }, id),
      extra,
    ),
  );
}

/**
 * `corner` stands over the headings, and each of `extras` under a record's name. `lastRow` is [title, cells].
 * With `againstFirst`, the others are candidates for the first, and are compared with it alone.
 */
export function recordsTable(
  { records, fields, sources },
  { corner, extras = [], lastRow, againstFirst } = {},
) {
  const tags = records.map((_, place) => (againstFirst ? place || "●" : place + 1));
  const rows = (some) => some.map((each) => fieldRow(each, tags, againstFirst));
  const lone = fields.filter(
    ({ cells }) => records.length > 1 && cells.filter((each) => each.length).length < 2,
  );
  const hidden =
    lone.length > LONE_ROWS_SHOWN + 1 && lone.length < fields.length ? lone.slice(LONE_ROWS_SHOWN) : [];
  const rest = html("tbody", { hidden: true }, rows(hidden));
  const unfold = ({ target }) => {
    rest.hidden = false;
    target.closest("tr").remove();
  };
  const more = `${count(hidden.length, "more row")} that only one of them has`;
  const wide = (content) =>
    html("tr", { class: "note" }, html("td", { colspan: records.length + 1 }, content));
  const table = html(
    "table",
    { class: `records ${records.length > 2 ? "many" : ""}` },
    html(
      "thead",
      { class: "ends" },
      html(
        "tr",
        null,
        html("td", null, corner),
        records.map((each, place) => head(each, place, sources, tags[place], extras[place])),
      ),
    ),
    html(
      "tbody",
      null,
      rows(fields.filter((each) => !hidden.includes(each))),
      hidden.length > 0 && wide(html("button", { type: "button", class: "plain", onclick: unfold }, more)),
    ),
    rest,
    html(
      "tfoot",
      null,
      lastRow &&
        html(
          "tr",
          null,
          html("th", { scope: "row" }, lastRow[0]),
          lastRow[1].map((cell, place) => html("td", { "data-tags": tags[place] }, cell)),
        ),
      records.some((each) => each.more) && wide("Some facts are not shown. The SPARQL box lists them all."),
    ),
  );
  table.style.setProperty("--records", records.length);
  return html("div", { class: "scrolling" }, table);
}
