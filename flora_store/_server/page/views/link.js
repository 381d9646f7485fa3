import { decide } from "../deciding.js";
import { html } from "../dom.js";
import { evidence } from "../pair.js";
import { questionCard } from "../question.js";
import { get } from "../service.js";

export default async function link({ a, b, kind, inverse }) {
  const pair = await get("link", { a, b, kind, inverse });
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
    questionCard(pair, decide),
    evidence(pair),
  ];
}
