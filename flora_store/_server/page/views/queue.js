import { address, current, redraw, remember } from "../address.js";
import { decide } from "../deciding.js";
import { html } from "../dom.js";
import { decisionControls, evidence, pairCard } from "../pair.js";
import { get, session } from "../service.js";
import { button, card, empty, heading, label } from "../widgets.js";
import { count } from "../wording.js";

const UP_NEXT = 6;

/** For each alignment, what this tab has skipped and decided, the latest last. */
const sittings = new Map();

/** A suggestion is about one kind of link, in one direction. */
const ends = ({ left, right, link }) =>
  link
    ? { a: link.subject, b: link.object, kind: link.kind, inverse: link.inverse ? "true" : undefined }
    : { a: left.value, b: right.value };
const isSame = (one, other) => ["a", "b", "kind", "inverse"].every((key) => one[key] === other[key]);

function show(pair) {
  if (current().view !== "queue") return;
  remember("queue", pair);
  redraw();
  scrollTo(0, 0);
}

/** The order changes with every decision, so the queue is read anew each time. */
async function waiting(skipped) {
  const found = [];
  for (let offset = 0; found.length <= UP_NEXT;) {
    const { rows, limit } = await get("queue", { offset });
    found.push(...rows.filter((each) => !skipped.some((pair) => isSame(pair, ends(each)))));
    if (rows.length < limit) break;
    offset += limit;
  }
  return found;
}

function upNext(candidates) {
  const item = (each) =>
    html(
      "li",
      null,
      html(
        "a",
        { href: address("queue", ends(each)) },
        html("span", { class: "left" }, label(each.left)),
        html("span", { class: "right" }, label(each.right)),
        html(
          "small",
          null,
          each.link ? `suggested: ${each.link.kind}` : each.linked ? "linked" : "not linked",
        ),
      ),
    );
  return html(
    "aside",
    null,
    card(
      "Up next",
      candidates.length
        ? html("ol", { class: "up-next" }, candidates.map(item))
        : html("p", { class: "muted" }, "This is the last one."),
    ),
  );
}

export default async function queue({ a, b, kind, inverse }) {
  const { name } = current().params,
    opened = location.hash;
  if (!sittings.has(name)) sittings.set(name, { skipped: [], decided: [] });
  const { skipped, decided } = sittings.get(name);
  const candidates = await waiting(skipped);
  const shown = a && b ? { a, b, kind, inverse } : candidates[0] && ends(candidates[0]);

  const undo = async () => {
    if (await decide("undo", decided.at(-1).link)) show(decided.pop().shown);
  };
  const top = heading(
    "Review queue",
    `First come the pairs where a decision teaches most. ${count(decided.length, "decision")} made in this tab.`,
    !session.read_only && button("Undo last", undo, { key: "u", disabled: !decided.length }),
    button("Back", () => show(skipped.pop()), { key: "k", disabled: !skipped.length }),
    button("Skip", () => skipped.push(shown) && show(), { key: "j", disabled: !shown }),
  );
  if (!shown) {
    const advice = skipped.length
      ? `You skipped ${count(skipped.length, "pair")}. Back returns to them.`
      : "No undecided pair is left to ask about.";
    return [top, card(null, empty("The queue is empty", advice))];
  }

  const pair = await get("link", { ...shown, equivalence: true });
  if (location.hash === opened) remember("queue", shown);
  const controls = decisionControls(pair, () => decided.push({ link: pair.link, shown }) && show());
  return [
    top,
    html(
      "div",
      { class: "queue" },
      html("div", null, pairCard(pair, controls), evidence(pair)),
      upNext(candidates.filter((each) => !isSame(ends(each), shown)).slice(0, UP_NEXT)),
    ),
  ];
}
