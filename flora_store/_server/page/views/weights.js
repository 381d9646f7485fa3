// What was learnt, as a picture: each kind of evidence spans from what it says at worst to what it says at best.
import { html } from "../dom.js";
import { get } from "../service.js";
import { card, empty, heading, label, partChoice } from "../widgets.js";
import { sentence, times } from "../wording.js";

/** Return where odds lie on a logarithmic axis that holds all of these weights, from 0 to 100. */
function axisFor(weights) {
  const logs = weights.flatMap((each) => each.odds.map(Math.log10));
  const [low, high] = [Math.min(-1, ...logs), Math.max(1, ...logs)];
  return (odds) => (100 * (Math.log10(odds) - low)) / (high - low);
}

function placed(style, from, to = from, title = null) {
  const mark = html("span", { class: style, title });
  mark.style.left = `${Math.min(from, to)}%`;
  if (to !== from) mark.style.width = `${Math.abs(to - from)}%`;
  return mark;
}

function span({ odds }, at) {
  const [least, most] = [Math.min(...odds), Math.max(...odds)];
  return html(
    "span",
    { class: "span", "aria-hidden": "true" },
    least < 1 && placed("against", at(least), at(Math.min(most, 1))),
    most > 1 && placed("for", at(Math.max(least, 1)), at(most)),
    placed("even", at(1)),
    odds.slice(1, -1).map((each) => placed("step", at(each), at(each), times(each))),
  );
}

function subject({ left, right, compared }) {
  if (!left) return html("span", null, sentence(compared).slice(0, -1));
  return html(
    "span",
    null,
    html("span", { class: "left" }, label(left)),
    " ~ ",
    html("span", { class: "right" }, label(right)),
    " ",
    html("small", null, compared),
  );
}

function picture(weights, titles, at) {
  const row = (each) =>
    html(
      "tr",
      null,
      html("th", { scope: "row" }, subject(each)),
      html("td", { class: "figure" }, times(each.odds[0])),
      html("td", null, span(each, at)),
      html("td", null, times(each.odds.at(-1))),
      html("td", { class: "figure muted" }, each.share < 0.01 ? "<1%" : `${Math.round(100 * each.share)}%`),
    );
  const title = (text, place) =>
    html("th", { scope: "col", class: [1, 4].includes(place) && "figure" }, text);
  return (
    weights.length > 0 &&
    html(
      "table",
      { class: "weights" },
      html("thead", null, html("tr", null, titles.map(title))),
      html("tbody", null, weights.map(row)),
    )
  );
}

export default async function weights() {
  const { weights: all } = await get("weights");
  const top = heading(
    "Weights",
    "What was learnt from these graphs: which relations are compared, and how telling each is. The longer the bar, the more it tells. ×10 makes a link ten times as likely, and ÷10 a tenth as likely.",
    partChoice(),
  );
  if (!all.length)
    return [
      top,
      card(
        null,
        empty(
          "No weights",
          "The paper's method learns none, and the default one needs a pair to learn from.",
        ),
      ),
    ];
  const scope = ([name, rows]) => {
    const at = axisFor(rows);
    return card(
      `For ${name}`,
      picture(
        rows.filter((each) => each.left),
        ["Relations", "Unlike", "How telling", "Equal", "Pairs"],
        at,
      ),
      picture(
        rows.filter((each) => !each.left),
        ["As a whole", "None", "How telling", "Most", "Pairs"],
        at,
      ),
    );
  };
  return [
    top,
    [...Map.groupBy(all, (each) => each.scope)].map(scope),
    html(
      "p",
      { class: "caption" },
      "Notches mark the steps in between. “Pairs” is the share of the matched pairs that a row applies to.",
    ),
  ];
}
