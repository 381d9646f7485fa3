import { address, redraw, remember } from "../address.js";
import { clusterPicture, sourceClass } from "../cluster.js";
import { takeOut } from "../deciding.js";
import { html } from "../dom.js";
import { get, session } from "../service.js";
import { button, card, empty, heading, named, score, table } from "../widgets.js";
import { count } from "../wording.js";

export default async function cluster({ of }) {
  const { found } = await get("cluster", { of });
  if (!found) {
    const why = html("a", { href: address("link", { a: of }) }, "See why");
    return [
      heading("No cluster"),
      card(null, empty("It is in no cluster", html("bdi", null, of), " stands alone. ", why)),
    ];
  }
  const { members, iri } = found.cluster;
  const remove = async (member) => {
    if (!(await takeOut(member))) return;
    // The view stays with the cluster, and not with the member that left it.
    if (member.iri === of) remember("cluster", { of: members.find((each) => each !== member).iri });
    redraw();
  };
  const row = (member) => [
    html("span", { class: `graph ${sourceClass(found.sources, member.source)}` }, member.source),
    named({ kind: "iri", value: member.id, label: member.label }),
    score(member.score),
    !session.read_only &&
      button("Take out", () => remove(member), {
        "aria-label": `Take out ${member.label}, of ${member.source}`,
      }),
  ];
  return [
    heading(found.label, [
      `${count(found.size, "member")} that are one thing. `,
      html("bdi", { class: "identifier" }, iri),
    ]),
    card(null, clusterPicture(found, [of])),
    card(
      "Members",
      table([["Source"], ["Member", "wide"], ["Strongest link"], ["Decision", "action"]], members.map(row)),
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
