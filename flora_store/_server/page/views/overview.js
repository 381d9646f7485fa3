import { address, current, redraw } from "../address.js";
import { sourceClass } from "../cluster.js";
import { coverageCard } from "../coverage.js";
import { html } from "../dom.js";
import { get } from "../service.js";
import {
  badge,
  button,
  card,
  cleanTableButton,
  empty,
  heading,
  notify,
  partChoice,
  table,
} from "../widgets.js";
import { changeWords, count, duration, moment, number, sentence } from "../wording.js";

function figure(value, title, href) {
  return html("a", { class: "card total", href }, html("strong", null, number(value)), title);
}

/** Ten bars: of the upper half of the scale where the lower is empty, or else of all of it. */
function histogram(twentieths) {
  const start = twentieths.slice(0, 10).some(Boolean) ? 0 : 0.5;
  const bins = twentieths
    .slice(10)
    .map((upper, place) => (start ? upper : twentieths[2 * place] + twentieths[2 * place + 1]));
  const most = Math.max(...bins);
  if (!most) return empty("No links", "The last run says why.");
  const column = (links, place) => {
    const [low, high] = [place, place + 1].map((edge) => +(start + ((1 - start) * edge) / 10).toFixed(2));
    const bar = html("span", { class: "column" });
    bar.style.height = `${links ? Math.max(150 * Math.sqrt(links / most), 2) : 0}px`;
    // Bounds are inclusive, and a score on a boundary belongs to the bin above it.
    const href = address("links", { low, high: high < 1 ? +(high - 0.001).toFixed(3) : 1 });
    return html(
      "a",
      { href, "aria-label": `${count(links, "link")} from ${low} to ${high}` },
      html("small", null, links ? links.toLocaleString("en", { notation: "compact" }) : ""),
      bar,
      html("small", { class: "tick" }, low.toFixed(2)),
    );
  };
  return [
    html("div", { class: "histogram" }, bins.map(column)),
    html(
      "p",
      { class: "caption" },
      "Entity and class links by score, on a square-root scale. Open a bar to list them.",
    ),
  ];
}

/** Only on request, since it reads the whole graph. */
function countTriples({ target }) {
  target.disabled = true;
  get("sizes").then(redraw, (error) => notify("bad", error.message));
}

function graph({ title, iri, source, triples }, place, all) {
  const role = all.length === 2 ? `${["left", "right"][place]} graph` : `source ${place + 1}`;
  return html(
    "div",
    {
      class: `end ${sourceClass(
        all.map((each) => each.title),
        title,
      )}`,
    },
    html("span", { class: "graph" }, role),
    html("bdi", { class: "title" }, title),
    html("bdi", { class: "identifier" }, iri),
    source && html("bdi", { class: "identifier" }, source),
    html(
      "span",
      null,
      triples == null ? button("Count the triples", countTriples) : count(triples, "triple"),
    ),
  );
}

function runs(recent) {
  if (!recent.length) return empty("No runs yet", "The first sync has not finished.");
  const row = ({ id, started, seconds, report, error }) => [
    html("a", { class: "row-link", href: address("run", { id }) }, moment(started)),
    report ? badge(report.mode) : badge("failed", "bad"),
    sentence(error ?? report.reason),
    report && changeWords(report),
    duration(seconds),
  ];
  return table(
    [["Started", "tight"], ["Mode"], ["Why", "muted"], ["Links"], ["Took", "figure"]],
    recent.map(row),
  );
}

export default async function overview() {
  const { sources, counts, histogram: bins, runs: recent, pending, coverage, hints } = await get("overview");
  return [
    heading(
      current().params.name,
      "What is linked, how surely, and what has changed lately.",
      cleanTableButton(),
      html("a", { class: "button primary", href: address("queue") }, "Review links"),
    ),
    pending &&
      html("p", { class: "why" }, "Something has changed since the last run. The next sync takes it in."),
    hints.map((text) => html("p", { class: "why" }, text)),
    html(
      "div",
      { class: "totals" },
      figure(counts.entity_links, "Entity links", address("links", { kind: "sameAs" })),
      figure(counts.class_links, "Class links", address("schema", { kind: "class" })),
      figure(counts.relation_pairs, "Pairs of relations", address("schema", { kind: "relation" })),
      "clusters" in counts && figure(counts.clusters, "Clusters", address("clusters")),
      figure(counts.decisions, "Decisions", address("decisions")),
    ),
    html(
      "div",
      { class: "halves" },
      card("Graphs", html("div", { class: "graphs" }, sources.map(graph))),
      card("Scores", partChoice(), histogram(bins)),
    ),
    coverageCard(coverage),
    card("Recent runs", runs(recent)),
  ];
}
