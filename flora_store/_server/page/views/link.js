import { redraw } from "../address.js";
import { html } from "../dom.js";
import { decisionControls, evidence, pairCard } from "../pair.js";
import { get } from "../service.js";

export default async function link({ a, b }) {
  const pair = await get("link", { a, b });
  const { left, right } = pair.explanation;
  return [
    html(
      "h1",
      { class: "unseen" },
      [left, right]
        .filter(Boolean)
        .map((term) => term.label)
        .join(" and "),
    ),
    pairCard(pair, decisionControls(pair, redraw, { undoKey: "u" })),
    evidence(pair),
  ];
}
