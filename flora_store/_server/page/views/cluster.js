import { address, redraw, remember } from "../address.js";
import { clusterPicture, sourceClass } from "../cluster.js";
import { decidingButton, takeOut } from "../deciding.js";
import { html } from "../dom.js";
import { recordsTable } from "../records.js";
import { get, session } from "../service.js";
import { card, empty, heading, named, score, table } from "../widgets.js";
import { count } from "../wording.js";

export default async function cluster({ of }) {
  const { found, records } = await get("cluster", { of });
  if (!found) {
    const why = html("a", { href: address("link", { a: of }) }, "See why");
    return [
      heading("No cluster"),
      card(null, empty("It is in no cluster", html("bdi", null, of), " stands alone. ", why)),
    ];
  }
  const { members, iri } = found.cluster;
  const remove = (member) =>
    takeOut(member, () => {
      // The view stays with the cluster, and not with the member that left it.
      if (member.iri === of) remember("cluster", { of: members.find((each) => each !== member).iri });
      redraw();
    });
  const row = (member) => [
    html("span", { class: `graph ${sourceClass(found.sources, member.source)}` }, member.source),
    named({ kind: "iri", value: member.id, label: member.label }),
    score(member.score),
    !session.read_only &&
      decidingButton("Take out", () => remove(member), {
        "aria-label": `Take out ${member.label}, of ${member.source}`,
      }),
  ];
  return [
    heading(found.label, [
      `${count(found.size, "member")} that are one thing. `,
      html("bdi", { class: "identifier" }, iri),
    ]),
    card(
      null,
      recordsTable(records),
      found.size > records.records.length &&
        html("p", { class: "caption" }, `These are ${records.records.length} of them.`),
    ),
    card(null, clusterPicture(found, [of])),
    card(
      "Members",
      table(
        [["Source"], ["Member", "wide"], ["Strongest link", "titled"], ["Decision", "action"]],
        members.map(row),
      ),
      html(
        "p",
        { class: "caption" },
        found.size > members.length && `These are ${members.length} of them. `,
        !session.read_only &&
          "Taking a member out rejects it against each of the others. That can be undone under Decisions.",
      ),
    ),
  ];
}
