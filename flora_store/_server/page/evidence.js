// What the default method weighed for a pair: a bar for each finding, over the values that it is about.
import { address, pairAddress } from "./address.js";
import { html } from "./dom.js";
import { fact } from "./facts.js";
import { card } from "./widgets.js";
import { sentence, times } from "./wording.js";

/** Bars share a logarithmic scale, which is never so short that slight evidence looks strong. */
const LEAST_SCALE = Math.log(1000);

const size = ({ odds }) => Math.abs(Math.log(odds));

function values([one, other], topic) {
  const [a, b] = [one.other, other.other];
  const leadsOn = topic !== "unmet" && a.kind !== "literal" && b.kind !== "literal";
  return html(
    "div",
    { class: "match" },
    fact(one, "left"),
    html(
      "div",
      { class: "tie" },
      leadsOn &&
        html("a", { href: pairAddress(a, b), "aria-label": `Compare ${a.label} and ${b.label}` }, "why"),
    ),
    fact(other, "right"),
  );
}

function findings(evidence, side, scale) {
  const shown = new Set();
  const isNew = (pair) => {
    const key = JSON.stringify(pair.map((each) => each.other.value));
    return !shown.has(key) && shown.add(key);
  };
  const item = (each) => {
    const bar = html("span");
    bar.style.width = `${Math.max((100 * size(each)) / scale, 2)}%`;
    return html(
      "li",
      null,
      html(
        "div",
        { class: "finding" },
        html("span", null, sentence(each.finding)),
        html("span", { class: "bar", "aria-hidden": "true" }, bar),
        html("b", null, times(each.odds)),
      ),
      (each.left ? [[each.left, each.right]] : each.examples)
        .filter(isNew)
        .map((pair) => values(pair, each.topic)),
    );
  };
  return evidence.length
    ? html("ul", { class: `findings ${side}` }, evidence.map(item))
    : html("p", { class: "muted" }, "Nothing.");
}

export function evidenceCard({ evidence }, premises) {
  const scale = Math.max(LEAST_SCALE, ...evidence.map(size));
  return card(
    "What was weighed",
    html("h3", null, "For the link"),
    findings(
      evidence.filter((each) => each.odds >= 1),
      "for",
      scale,
    ),
    html("h3", null, "Against it"),
    findings(evidence.filter((each) => each.odds < 1).reverse(), "against", scale),
    premises && [html("h3", null, "How sure it is that…"), premises],
    html(
      "p",
      { class: "caption" },
      "×10 makes the link ten times as likely, and ÷10 a tenth as likely. The figures were ",
      html("a", { href: address("weights") }, "learnt from these graphs"),
      ".",
    ),
  );
}
