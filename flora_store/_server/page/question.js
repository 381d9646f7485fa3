// The card that leads a pair's view: its records, how it stands, and the means to decide on it.
import { pairAddress } from "./address.js";
import { memberAddress } from "./cluster.js";
import { decidingButton, noteFields, signature, undoButton, verdictButtons } from "./deciding.js";
import { html } from "./dom.js";
import { recordsTable } from "./records.js";
import { session } from "./service.js";
import { badge, label, verdictBadge } from "./widgets.js";
import { count, kindWords, number, sentence } from "./wording.js";

const CHOICE_KEYS = "asdf";

/** The explanation of two classes is about their equivalence, so a subclass link has its own standing. */
function standing({ explanation, link, suggestion }) {
  if (suggestion) return suggestion;
  if (link?.kind !== "subClassOf") return explanation;
  const linked = link.score != null;
  const grounds = linked
    ? `${count(link.support, "linked instance")} of the one ${link.support === 1 ? "is" : "are"} in the other. `
    : "";
  return {
    linked,
    score: link.score,
    reason: `${grounds}What follows is about whether they are the same class.`,
  };
}

function verdict(pair) {
  const { linked, score } = standing(pair),
    { left, right } = pair.explanation;
  const isIndirect = pair.explanation.path.length > 1;
  return html(
    "div",
    { class: "verdict" },
    left && right && score != null && html("strong", null, score.toFixed(2)),
    linked
      ? badge(isIndirect ? "one cluster" : "linked", "good")
      : badge(pair.suggestion ? "suggested" : "not linked", "warn"),
  );
}

function reason(pair) {
  const { link } = pair,
    { linked, reason: why } = standing(pair);
  const claim = () => [
    linked ? "" : "In question: ",
    label(link.subject),
    ` ${kindWords(link)} `,
    label(link.object),
    ". ",
  ];
  return [link && link.kind !== "sameAs" && html("b", null, claim()), sentence(why)];
}

/** The others that each record stands for. */
function companyRow({ sides, together }, { records }) {
  const name = ([text, times]) =>
    html("li", null, html("bdi", null, text), times > 1 && html("small", null, ` ×${times}`));
  const cell = ({ size, names }, place) => {
    if (size === 1) return html("span", { class: "muted" }, together ? "No other member" : "In no cluster");
    const href = memberAddress(records[place].term.value);
    return [
      html("a", { href }, count(size - 1, "other member")),
      html("ul", { class: "members" }, names.map(name)),
    ];
  };
  return [together ? "Nearer to it in the cluster" : "In a cluster with", sides.map(cell)];
}

function stakes({ sides: [one, other], together, can_join }) {
  const size = number(one.size + other.size);
  if (together) return `Rejecting splits this cluster of ${size}.`;
  return can_join && `Each stands for its cluster: are all ${size} one thing?`;
}

/**
 * `act(action, links, comment)` makes a decision. Where rivals tie, each can be chosen, and with `asChoice`
 * that is the only question: its keys go to the rivals, and a rejection is of them all.
 */
export function questionCard(pair, act, { asChoice = false } = {}) {
  const { link, choice, records, company } = pair,
    { comment, author } = noteFields();
  const answer = (action, links) => act(action, links, comment.value.trim());
  const isOpen = link && !link.decision && !session.read_only,
    isChoice = choice && asChoice;
  const links = choice?.options.map(({ left, right }) => ({ subject: left, kind: "sameAs", object: right }));
  const option = ({ left, right, score, linked }, place) =>
    html(
      "div",
      { class: "buttons" },
      isOpen &&
        decidingButton("This one", () => answer("accept", [links[place]]), {
          class: "good",
          key: isChoice && CHOICE_KEYS[place],
        }),
      html("a", { href: pairAddress(left, right), title: "Why it has this score" }, score.toFixed(2)),
      linked && badge("linked", "good"),
    );

  function controls() {
    if (link?.decision)
      return [
        verdictBadge(link.decision.verdict),
        html("span", { class: "signature" }, signature(link.decision)),
        undoButton(link, { key: !asChoice && "u" }),
      ];
    if (session.read_only)
      return html("span", { class: "muted" }, "This service is read-only, so no decisions can be made here.");
    const buttons = isChoice
      ? decidingButton("None of these", () => answer("reject", links), { class: "bad", key: "r" })
      : verdictButtons((action) => answer(action, [link]), { withKeys: true });
    return link && [buttons, comment, author];
  }

  const hasCompany = company && !choice;
  return html(
    "section",
    { class: "card pair" },
    recordsTable(records, {
      corner: isChoice ? html("h2", null, "Which one is it?") : verdict(pair),
      extras: choice ? [null, ...choice.options.map(option)] : [],
      lastRow: hasCompany && companyRow(company, records),
      againstFirst: Boolean(choice),
    }),
    html(
      "p",
      { class: "reason" },
      isChoice
        ? `${links.length} candidates fit about as well. The evidence below is that of the first.`
        : reason(pair),
      hasCompany && isOpen && [" ", html("b", null, stakes(company))],
    ),
    html("div", { class: "controls" }, controls()),
  );
}
