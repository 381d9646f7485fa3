import { address, current, remember } from "../address.js";
import { fill, html } from "../dom.js";
import { about, get, request, session } from "../service.js";
import { button, card, choice, empty, failure, field, heading, table } from "../widgets.js";
import { count, duration } from "../wording.js";

const MOST_ROWS = 500;

/** Results are read as lines, so that the query can be dropped once there are enough. */
async function firstLines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let lines = 0; lines <= MOST_ROWS + 1;) {
    const { value, done } = await reader.read();
    if (done) break;
    text += value;
    lines += value.split("\n").length - 1;
  }
  reader.cancel();
  return text ? text.replace(/\n$/, "").split("\n") : [];
}

function cell(text) {
  const iri = text.match(/^<([^<>]*)>$/)?.[1];
  return iri
    ? html("a", { href: address("link", { a: iri }) }, html("bdi", null, iri))
    : html("bdi", null, text);
}

async function answer(query, isMerged, signal) {
  const started = performance.now();
  const headers = {
    "Content-Type": "application/sparql-query",
    Accept: "text/tab-separated-values, application/n-triples",
  };
  const path = isMerged ? `merged/${encodeURIComponent(current().params.name)}` : "query";
  const response = await request(path, { method: "POST", body: query, headers, signal });
  const lines = await firstLines(response);
  const isGraph = response.headers.get("Content-Type").includes("n-triples");
  if (!isGraph && ["true", "false"].includes(lines[0])) return empty(lines[0], "That is the query's answer.");
  const names = isGraph ? ["subject", "predicate", "object"] : (lines.shift() ?? "").split("\t");
  if (!lines.length) return empty("No results", "The query ran, and nothing matched.");
  const terms = (line) => (isGraph ? line.match(/^(\S+) (\S+) (.*) \.$/s).slice(1) : line.split("\t"));
  const size = lines.length > MOST_ROWS ? `The first ${MOST_ROWS} rows` : count(lines.length, "row");
  return [
    html(
      "p",
      { class: "muted", role: "status" },
      `${size}, in ${duration((performance.now() - started) / 1000)}`,
    ),
    html(
      "div",
      { class: "scrolling", tabindex: 0, role: "region", "aria-label": "Results" },
      table(
        names.map((name) => [name]),
        lines.slice(0, MOST_ROWS).map((line) => terms(line).map(cell)),
        "results",
      ),
    ),
  ];
}

export default async function sparql({ query, merged }) {
  const ready = session.alignments.length ? (await get("queries")).queries : [];
  const results = html("section", { class: "card", hidden: true });
  const isKept = Boolean(about().merged);
  const overMerged = html("input", {
    type: "checkbox",
    role: "switch",
    checked: isKept && Boolean(merged),
    disabled: !isKept,
  });
  let running;
  async function run() {
    running?.abort();
    const { signal } = (running = new AbortController());
    remember("sparql", { query: editor.value, merged: overMerged.checked || null });
    results.hidden = false;
    fill(
      results,
      html(
        "p",
        { class: "muted" },
        "Running… ",
        button("Stop", () => (running.abort(), (results.hidden = true))),
      ),
    );
    const drawn = await answer(editor.value, overMerged.checked, signal).catch(failure);
    if (!signal.aborted) fill(results, drawn);
  }
  const onkeydown = (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run();
  const editor = html(
    "textarea",
    { rows: 15, spellcheck: "false", onkeydown },
    query ?? ready[0]?.text ?? "SELECT * { ?s ?p ?o } LIMIT 10",
  );
  const onchange = (event) => {
    if (!event.target.value) return;
    editor.value = ready.find((each) => each.name === event.target.value).text;
    overMerged.checked = false;
  };
  const options = [["", "Choose…"], ...ready.map((each) => [each.name, each.title])];
  return [
    heading(
      "SPARQL",
      "Queries run over all graphs unless they name their own. In the merged graph, what is linked is one entity, in every source's vocabulary. The usual prefixes are declared.",
    ),
    card(
      null,
      ready.length > 0 && field("Ready queries", choice(options, query ? "" : ready[0].name, { onchange })),
      field("Query", editor),
      html(
        "div",
        { class: "buttons" },
        button("Run", run, { class: "primary" }),
        html("span", { class: "muted" }, html("kbd", null, "Ctrl"), html("kbd", null, "Enter")),
        session.alignments.length > 0 &&
          html(
            "label",
            { class: "switch" },
            overMerged,
            "Over the merged graph",
            !isKept &&
              html("span", { class: "muted" }, "(", html("code", null, "sync --merge"), " makes it)"),
          ),
      ),
    ),
    results,
  ];
}
