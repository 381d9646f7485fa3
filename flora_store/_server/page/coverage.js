// How much of each graph is linked, by class.
import { address } from "./address.js";
import { html } from "./dom.js";
import { card, table } from "./widgets.js";
import { number } from "./wording.js";

function share({ linked, entities }) {
  const bar = html("span"),
    percent = Math.floor((100 * linked) / Math.max(entities, 1));
  bar.style.width = `${percent}%`;
  return html(
    "span",
    { class: "score" },
    html("span", { class: "bar", "aria-hidden": "true" }, bar),
    linked && !percent ? "<1%" : `${percent}%`,
  );
}

const counts = (each) => [number(each.entities), number(each.linked), share(each)];

function side(coverage) {
  const row = (each) => [
    each.iri
      ? html(
          "a",
          { class: "row-link", href: address("links", filterFor(each.iri)) },
          html("bdi", null, each.label),
        )
      : each.label,
    ...counts(each),
    each.partners.map(([label, links], place) => [
      place > 0 && ", ",
      html("bdi", null, label),
      ` (${number(links)})`,
    ]),
  ];
  const rows = coverage.classes.some((each) => each.iri) ? coverage.classes.map(row) : [];
  return [
    html(
      "h3",
      null,
      coverage.graph === coverage.other ? coverage.graph : `${coverage.graph}, to ${coverage.other}`,
    ),
    table(
      [
        ["Class", "third"],
        ["Entities", "figure counted"],
        ["Linked", "figure counted"],
        ["Share", "share"],
        ["Linked to", "muted"],
      ],
      [[html("b", null, "All"), ...counts(coverage), ""], ...rows],
      "stacked coverage",
    ),
    coverage.more_classes > 0 &&
      html("p", { class: "caption" }, `${number(coverage.more_classes)} smaller ones are left out.`),
  ];
}

const CLASSES = "http://www.w3.org/2002/07/owl#Class";

const filterFor = (iri) => (iri === CLASSES ? { kind: "equivalentClass" } : { of_class: iri });

export function coverageCard(coverage) {
  return coverage.length > 0 && card("What is linked", coverage.map(side));
}
