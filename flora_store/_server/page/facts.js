// The facts of both sides that match, each pair with its score.
import { pairAddress } from "./address.js";
import { html } from "./dom.js";
import { card, label } from "./widgets.js";

const SHOWN_AT_FIRST = 10;

export function fact({ relation, other, incoming }, side, subject) {
  const value =
    other.kind !== "literal" ? html("a", { href: pairAddress(other) }, label(other)) : label(other);
  return html(
    "div",
    { class: `fact ${side}` },
    subject && html("span", { class: "subject" }, label(subject)),
    html(
      "span",
      { class: "relation" },
      incoming &&
        html("span", { role: "img", "aria-label": "incoming", title: "This fact points here" }, "← "),
      label(relation),
    ),
    value,
  );
}

function match(facts, subjects, marksRule) {
  const [one, other] = [facts.left.other, facts.right.other];
  const text = facts.head_score.toFixed(2);
  const tie =
    one.kind !== "literal"
      ? html(
          "a",
          { href: pairAddress(one, other), "aria-label": `${text}: why ${one.label} matches ${other.label}` },
          text,
        )
      : text;
  const title = `The values match at ${text}, the relations at ${facts.relation_score.toFixed(2)}`;
  return html(
    "div",
    { class: "match" },
    fact(facts.left, "left", subjects[0]),
    html(
      "div",
      { class: "tie", title },
      tie,
      marksRule && facts.in_rule && !subjects.length && html("small", null, "in rule"),
    ),
    fact(facts.right, "right", subjects[1]),
  );
}

function folded(items) {
  if (items.length <= SHOWN_AT_FIRST + 2) return items;
  const rest = items.slice(SHOWN_AT_FIRST);
  return [
    items.slice(0, SHOWN_AT_FIRST),
    html("details", null, html("summary", null, `${rest.length} more`), rest),
  ];
}

export function factsCard({ facts, subjects, kind, method }) {
  const matches = folded(facts.map((each, place) => match(each, subjects[place] ?? [], method === "paper")));
  return (
    facts.length > 0 && card(kind === "relation" ? "Facts that bear it out" : "Facts that match", matches)
  );
}
