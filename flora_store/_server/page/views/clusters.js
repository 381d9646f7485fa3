import { memberAddress, sourceClass } from "../cluster.js";
import { html } from "../dom.js";
import { filteredList } from "../filters.js";
import { choice, cleanTableButton, empty, field, heading, score, table } from "../widgets.js";
import { count, number } from "../wording.js";

const ORDERS = [
  ["largest", "Largest first"],
  ["smallest", "Smallest first"],
  ["weakest", "Weakest link first"],
  ["name", "By name"],
];

function row({ cluster: { members }, label: name, size, sources, weakest }) {
  const member = ({ source, id, label }) =>
    html(
      "li",
      null,
      html("bdi", null, label),
      " ",
      html(
        "bdi",
        { class: `graph ${sourceClass(sources, source)}` },
        sources.length > 1 ? source : id.split("/").at(-1),
      ),
    );
  const more =
    size > members.length && html("li", { class: "muted" }, `and ${number(size - members.length)} more`);
  return [
    html("a", { class: "row-link named", href: memberAddress(members[0].iri) }, html("bdi", null, name)),
    html("ul", { class: "members" }, members.map(member), more),
    count(size, "member"),
    weakest != null && score(weakest),
  ];
}

function rows(found) {
  if (!found.length)
    return empty("No clusters here", "Try fewer words. Rows without a copy are under Links.");
  const columns = [
    ["Cluster", "third"],
    ["Members", "listed"],
    ["Size", "figure"],
    ["Weakest link", "titled"],
  ];
  return table(columns, found.map(row), "stacked clusters");
}

export default async function clusters(params) {
  const filters = { sort: ORDERS[0][0], ...params };
  const order = () => field("Order", choice(ORDERS, filters.sort, { name: "sort" }));
  return [
    heading("Clusters", "The groups of entities that are one thing.", cleanTableButton()),
    await filteredList("clusters", filters, order, rows, "A member's id, or any of its values"),
  ];
}
