import { pairAddress } from "../address.js";
import { html } from "../dom.js";
import { filteredList } from "../filters.js";
import { choice, empty, field, heading, named, partChoice, score, table, verdictBadge } from "../widgets.js";

const KINDS = [
  ["", "Entities and classes"],
  ["sameAs", "Entities"],
  ["equivalentClass", "Classes"],
];

function rows(links, { unlinked }) {
  if (!links.length && unlinked.length) return null;
  if (!links.length) return empty("No links here", "Try fewer letters, or a wider range of scores.");
  const row = (link) => [
    named(link.left, pairAddress(link.left, link.right), link.left_classes),
    named(link.right, null, link.right_classes),
    score(link.score),
    verdictBadge(link.verdict),
  ];
  return table([["Left", "wide"], ["Right", "wide"], ["Score"], ["Decision"]], links.map(row));
}

/** The largest classes are offered, and any other that the address names. */
function classField(classes, chosen) {
  const options = [["", "Any"], ...classes];
  if (chosen && !classes.some(([iri]) => iri === chosen)) options.push([chosen, chosen]);
  return options.length > 1 && field("Class", choice(options, chosen, { name: "of_class" }));
}

export default async function links(params) {
  const bound = (name, placeholder) =>
    html("input", { type: "number", name, min: 0, max: 1, step: 0.05, placeholder, value: params[name] });
  return [
    heading(
      "Links",
      "The published links between entities, and between classes that are the same.",
      partChoice(),
    ),
    await filteredList(
      "links",
      params,
      ({ classes }) => [
        classField(classes, params.of_class),
        field("Kind", choice(KINDS, params.kind, { name: "kind" })),
        field("Score from", bound("low", "0")),
        field("Score to", bound("high", "1")),
      ],
      rows,
    ),
  ];
}
