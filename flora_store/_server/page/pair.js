// One pair in full, as the link view and the queue both show it.
import { pairAddress, redraw } from "./address.js";
import { clusterPicture, memberAddress } from "./cluster.js";
import { signature, undoButton, verdictControls } from "./deciding.js";
import { html } from "./dom.js";
import { evidenceCard } from "./evidence.js";
import { factsCard } from "./facts.js";
import { rulePicture } from "./rule.js";
import { session } from "./service.js";
import { LINK_COLUMNS, badge, card, label, linkCells, score, table, verdictBadge } from "./widgets.js";
import { count, kindWords, number, sentence } from "./wording.js";

const NEARLY_SURE = 0.95;

function end(term, side, graph) {
  return html(
    "div",
    { class: `end ${side}` },
    html("span", { class: "graph" }, graph),
    html("span", { class: "title" }, term ? label(term) : html("span", { class: "muted" }, "No candidate")),
    term && html("bdi", { class: "identifier" }, term.value),
  );
}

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

export function pairCard(pair, controls) {
  const {
      explanation: { left, right },
      graphs,
      link,
    } = pair,
    { linked, score: result, reason } = standing(pair);
  return html(
    "section",
    { class: "card pair" },
    html(
      "div",
      { class: "ends" },
      end(left, "left", graphs.left),
      html(
        "div",
        { class: "verdict" },
        left && right && result != null && html("strong", null, result.toFixed(2)),
        linked ? badge("linked", "good") : badge(pair.suggestion ? "suggested" : "not linked", "warn"),
      ),
      end(right, "right", graphs.right),
    ),
    html(
      "p",
      { class: "reason" },
      link &&
        link.kind !== "sameAs" &&
        html(
          "b",
          null,
          linked ? "" : "In question: ",
          label(link.subject),
          ` ${kindWords(link)} `,
          label(link.object),
          ". ",
        ),
      sentence(reason),
    ),
    html("div", { class: "controls" }, controls),
  );
}

/** The decision in force on the pair's link, or the means to make one. */
export function decisionControls({ link }, then, { undoKey } = {}) {
  if (link?.decision) {
    return [
      verdictBadge(link.decision.verdict),
      html("span", { class: "signature" }, signature(link.decision)),
      undoButton(link, { key: undoKey }),
    ];
  }
  if (session.read_only)
    return html("span", { class: "muted" }, "This service is read-only, so no decisions can be made here.");
  return link && verdictControls(link, then);
}

function premiseList(premises, { withNames }) {
  const premise = ({ name, meaning, score: value, decisive }) => {
    const isMarked = decisive && (withNames || value < NEARLY_SURE);
    return html(
      "li",
      { class: isMarked && "decisive" },
      html(
        "span",
        null,
        withNames ? [sentence(meaning), " ", html("small", null, name)] : meaning,
        " ",
        isMarked && badge(withNames ? "sets the result" : "the weakest", "warn"),
      ),
      score(value),
    );
  };
  return (
    premises.length > 0 && html("ul", { class: "premises", "aria-label": "Premises" }, premises.map(premise))
  );
}

function ruleCard({ kind, left, right, linked, score: result, facts, subjects, premises }) {
  const isExample = kind === "relation" && subjects.length > 0;
  const rule = isExample
    ? { left: subjects[0][0], right: subjects[0][1], conclusion: "=", holds: true, rungs: facts.slice(0, 1) }
    : {
        left,
        right,
        conclusion: result.toFixed(2),
        holds: linked,
        rungs: facts.filter((each) => each.in_rule),
      };
  if (!rule.rungs.length && !premises.length) return null;
  const leadsOn = rule.rungs.some((each) => each.left.other.kind !== "literal");
  return card(
    premises.length ? (linked ? "The rule that fired" : "The strongest rule") : "What they have in common",
    rule.rungs.length > 0 &&
      html(
        "figure",
        null,
        rulePicture(rule),
        html(
          "figcaption",
          { class: "caption" },
          isExample && "One example. ",
          leadsOn
            ? "Open a pair of rounded boxes to see why it matches in turn."
            : "This rule stands on literals.",
        ),
      ),
    premiseList(premises, { withNames: true }),
  );
}

function rivalsCard({ kind, rivals }) {
  if (!rivals.length)
    return (
      kind !== "relation" &&
      card("Rivals", html("p", { class: "muted" }, "No other candidate competes for either side."))
    );
  const end = (term) => [label(term), html("bdi", { class: "identifier" }, term.value)];
  const row = (rival) => [
    html("a", { href: pairAddress(rival.left, rival.right), class: "row-link named" }, end(rival.left)),
    html("div", { class: "named" }, end(rival.right)),
    score(rival.score),
    [rival.linked && [badge("linked", "good"), " "], sentence(rival.reason)],
  ];
  return card(
    "Rivals",
    table([["Left", "third"], ["Right", "third"], ["Score"], ["Standing", "muted"]], rivals.map(row)),
  );
}

function relatedCard(links) {
  const row = (link) => [
    ...linkCells(link),
    link.score == null ? badge("not linked") : number(link.support),
    html(
      "div",
      { class: "buttons" },
      link.decision
        ? [verdictBadge(link.decision.verdict), undoButton(link)]
        : !session.read_only && verdictControls(link, redraw, { withKeys: false }),
    ),
  ];
  return (
    links.length > 0 &&
    card("Related links", table([...LINK_COLUMNS, ["Support", "figure"], ["Decision"]], links.map(row)))
  );
}

function clusterCard(cluster, { left, right }) {
  const ends = [left, right].filter(Boolean).map((term) => term.value);
  const inside = ends.find((iri) => cluster.cluster.members.some((each) => each.iri === iri));
  return card(
    "The cluster",
    clusterPicture(cluster, ends),
    html("a", { class: "button", href: memberAddress(inside) }, "Open the cluster"),
  );
}

/** A rival is the usual reason why a pair is not linked, so for such a pair the rivals come sooner. */
export function evidence({ explanation, unmatched, related, cluster }) {
  const { method, kind, path, premises, linked } = explanation;
  const [facts, rivals] = [factsCard(explanation, unmatched), rivalsCard(explanation)];
  const picture = cluster && clusterCard(cluster, explanation);
  if (path.length > 1) return [picture, facts];
  if (method === "paper" || kind === "relation") {
    const rule = ruleCard(explanation);
    return [facts, linked ? [rule, rivals] : [rivals, rule], picture, relatedCard(related)];
  }
  const weighed =
    (premises.length > 0 || explanation.evidence.length > 0) &&
    evidenceCard(explanation, premiseList(premises, { withNames: false }));
  return [weighed, picture, linked ? [facts, rivals] : [rivals, facts], relatedCard(related)];
}
