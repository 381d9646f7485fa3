// The picture of a rule, as a ladder: the pair on top, and a rung for each pair of facts that it stands on.
import { pairAddress } from "./address.js";
import { svg } from "./dom.js";
import { fitted, fitting, shortened } from "./drawing.js";

const BOX = 36,
  RUNG = 70,
  TRUNK = 14,
  INDENT = 38;

function twoLines(text, width, font) {
  const start = fitting(text, width, font);
  if (start === text) return [text];
  const end = start.lastIndexOf(" ") + 1 || start.length;
  return [text.slice(0, end).trimEnd(), shortened(text.slice(end), width, font)];
}

function box(term, side, x, y, width, weight) {
  const isLiteral = term.kind === "literal",
    text = isLiteral ? `“${term.label}”` : term.label;
  const fits = fitting(text, width - 16, `${weight} 13px`) === text;
  const lines = fits ? [text] : twoLines(text, width - 16, `${weight} 11.5px`);
  const line = (words, place) =>
    svg(
      "text",
      { x: x + width / 2, y: y + BOX / 2 + 13 * (place - (lines.length - 1) / 2), class: !fits && "small" },
      words,
    );
  return svg(
    "g",
    { class: `box ${side} ${term.kind}` },
    svg("title", null, term.value),
    svg("rect", { x, y, width, height: BOX, rx: isLiteral ? 3 : 14 }),
    lines.map(line),
  );
}

function tie(from, to, y, text, style) {
  const middle = (from + to) / 2;
  return svg(
    "g",
    { class: `tie ${style}` },
    svg("path", { d: `M${from} ${y}H${to}` }),
    svg("rect", { x: middle - 21, y: y - 11, width: 42, height: 22, rx: 11 }),
    svg("text", { x: middle, y }, text),
  );
}

/** The arrow of one fact. `at` turns a distance from the side's own edge into an x. */
function edge(fact, side, at, y, room) {
  const [tip, tail] = fact.incoming ? [TRUNK + 5, TRUNK + 13] : [INDENT, INDENT - 8];
  return svg(
    "g",
    { class: `edge ${side}` },
    svg("title", null, fact.relation.value),
    svg("path", { d: `M${at(TRUNK)} ${y - RUNG}V${y}H${at(INDENT)}` }),
    svg("path", { class: "head", d: `M${at(tip)} ${y}L${at(tail)} ${y - 4.5}v9z` }),
    svg("text", { x: at(INDENT + 2), y: y - BOX / 2 - 10 }, shortened(fact.relation.label, room, "12px")),
  );
}

function ladder({ left, right, conclusion, holds, rungs }, width) {
  const gap = Math.max(50, Math.min(130, width * 0.15)),
    half = (width - gap) / 2,
    top = BOX / 2 + 1;
  const heights = rungs.map((_, place) => top + (place + 1) * RUNG);
  const edges = rungs.map((facts, place) => [
    edge(facts.left, "left", (x) => x, heights[place], half - INDENT + gap / 3),
    edge(facts.right, "right", (x) => width - x, heights[place], half - INDENT + gap / 3),
  ]);
  const premises = rungs.map((facts, place) => {
    const [one, other, y] = [facts.left.other, facts.right.other, heights[place]];
    const parts = [
      tie(half, half + gap, y, facts.head_score.toFixed(2), "premise"),
      box(one, "left", INDENT, y - BOX / 2, half - INDENT, 400),
      box(other, "right", half + gap, y - BOX / 2, half - INDENT, 400),
    ];
    if (one.kind === "literal") return parts;
    return svg(
      "a",
      { href: pairAddress(one, other), "aria-label": `Why ${one.label} matches ${other.label}` },
      parts,
    );
  });
  const height = rungs.length * RUNG + BOX + 2;
  return svg(
    "svg",
    { viewBox: `-1 0 ${width + 2} ${height}`, height, role: "group", "aria-label": "Picture of the rule" },
    edges,
    premises,
    svg(
      "g",
      { class: "conclusion" },
      tie(half, half + gap, top, conclusion, holds ? "holds" : "fails"),
      box(left, "left", 0, 1, half, 600),
      box(right, "right", half + gap, 1, half, 600),
    ),
  );
}

export function rulePicture(rule) {
  return fitted("rule", rule.rungs.length * RUNG + BOX + 2, (width) => ladder(rule, width));
}
