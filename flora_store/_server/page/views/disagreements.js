import { pairAddress } from "../address.js";
import { html } from "../dom.js";
import { filteredList } from "../filters.js";
import { empty, heading, label, named, table } from "../widgets.js";

function statement({ source, relation, value, incoming }) {
  return html(
    "div",
    { class: "statement" },
    html("span", { class: "graph" }, source),
    html("span", { class: "muted" }, incoming && "← ", label(relation)),
    label(value),
  );
}

function rows(found) {
  if (!found.length)
    return empty(
      "No disagreements here",
      "Only single values of the same relation, or of linked ones, are compared.",
    );
  const row = ({ statements }) => [
    named(statements[0].entity, pairAddress(statements[0].entity, statements.at(-1).entity)),
    statements.map(statement),
  ];
  return table([["Entity", "wide"], ["What each source says"]], found.map(row));
}

export default async function disagreements(params) {
  return [
    heading(
      "Disagreements",
      "Linked entities whose single values differ. That may be a matter of spelling, a fault in a source, or a wrong link.",
    ),
    await filteredList("disagreements", params, () => [], rows, "Entity, relation or value"),
  ];
}
