// The facts of both sides next to each other, those that match first and marked.
import { pairAddress } from "./address.js";
import { html } from "./dom.js";
import { card, label } from "./widgets.js";
import { count } from "./wording.js";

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

function unmatched({ facts, more }, side) {
  return html(
    "div",
    null,
    folded(facts.map((each) => fact(each, side))),
    facts.length === 0 && html("p", { class: `fact muted ${side}` }, "None"),
    more &&
      html(
        "p",
        { class: "fact muted" },
        "It has more facts than are read here. The SPARQL box lists them all.",
      ),
  );
}

export function factsCard({ facts, subjects, kind, method }, sides) {
  const matches = folded(facts.map((each, place) => match(each, subjects[place] ?? [], method === "paper")));
  if (kind === "relation") return facts.length > 0 && card("Facts that bear it out", matches);
  return card(
    "Facts side by side",
    html("h3", null, facts.length ? count(facts.length, "matching pair") : "No facts match"),
    matches,
    sides.left.facts.length + sides.right.facts.length > 0 && [
      html("h3", null, "Other facts"),
      html("div", { class: "unmatched" }, unmatched(sides.left, "left"), unmatched(sides.right, "right")),
    ],
  );
}
