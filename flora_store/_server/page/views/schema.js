import { filteredList } from "../filters.js";
import {
  LINK_COLUMNS,
  choice,
  empty,
  field,
  heading,
  linkCells,
  partChoice,
  score,
  table,
  verdictBadge,
} from "../widgets.js";
import { count } from "../wording.js";

const KINDS = [
  ["", "Relations and classes"],
  ["relation", "Relations"],
  ["class", "Classes"],
];

function rows(links) {
  if (!links.length)
    return empty(
      "No links here",
      "A relation or class is linked only where the linked entities bear it out.",
    );
  const support = (link) =>
    link.support != null && count(link.support, link.kind === "subClassOf" ? "instance" : "fact");
  const row = (link) => [
    ...linkCells(link),
    support(link),
    score(link.score),
    verdictBadge(link.decision?.verdict),
  ];
  return table([...LINK_COLUMNS, ["Support", "figure"], ["Score"], ["Decision"]], links.map(row));
}

export default async function schema(params) {
  return [
    heading(
      "Relations and classes",
      "A row's subject may be in either graph. An equivalence stands for the two subproperty links that are published with it.",
      partChoice(),
    ),
    await filteredList(
      "schema",
      params,
      () => [field("Kind", choice(KINDS, params.kind, { name: "kind" }))],
      rows,
    ),
  ];
}
