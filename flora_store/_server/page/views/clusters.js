import { memberAddress, sourceClass } from "../cluster.js";
import { html } from "../dom.js";
import { get } from "../service.js";
import { card, empty, heading, pager, score, table } from "../widgets.js";
import { number } from "../wording.js";

function row({ cluster: { members, links }, label: name, size, sources }) {
  const member = ({ source, label }) =>
    html(
      "li",
      null,
      html("span", { class: `graph ${sourceClass(sources, source)}` }, source),
      " ",
      html("bdi", null, label),
    );
  return [
    html(
      "a",
      { class: "row-link named", href: memberAddress(members[0].iri) },
      html("bdi", null, name),
    ),
    html("ul", { class: "members" }, members.map(member)),
    number(size),
    size === members.length && links.length > 0 && score(links.at(-1).score),
  ];
}

export default async function clusters({ offset }) {
  const page = await get("clusters", { offset });
  const columns = [["Cluster", "third"], ["Members"], ["Size", "figure"], ["Weakest link"]];
  return [
    heading("Clusters", "The groups of entities that are one thing. To find one, search the links."),
    card(
      null,
      page.total
        ? [table(columns, page.rows.map(row)), pager("clusters", {}, page)]
        : empty("No clusters", "The overview says why nothing is linked."),
    ),
  ];
}
