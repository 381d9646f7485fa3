// The evidence on one pair, as the link view and the queue both show it.
import { pairAddress } from "./address.js";
import { clusterPicture, memberAddress } from "./cluster.js";
import { decide, undoButton, verdictButtons } from "./deciding.js";
import { html } from "./dom.js";
import { evidenceCard } from "./evidence.js";
import { factsCard } from "./facts.js";
import { rulePicture } from "./rule.js";
import { session } from "./service.js";
import { LINK_COLUMNS, badge, card, label, linkCells, score, table, verdictBadge } from "./widgets.js";
import { number, sentence } from "./wording.js";

const NEARLY_SURE = 0.95;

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
        : !session.read_only && verdictButtons((action) => decide(action, [link]), { withKeys: false }),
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

function pathCard(path) {
  const row = (step) => [
    html("a", { href: pairAddress(step.left, step.right), class: "row-link named" }, label(step.left)),
    html("div", { class: "named" }, label(step.right)),
    score(step.score),
  ];
  return card("The links between them", table([["From", "wide"], ["To", "wide"], ["Score"]], path.map(row)));
}

/** A rival is the usual reason why a pair is not linked, so for such a pair the rivals come sooner. */
export function evidence({ explanation, related, cluster }) {
  const { method, kind, path, premises, linked } = explanation;
  const picture = cluster && clusterCard(cluster, explanation);
  if (path.length > 1) return [pathCard(path), picture];
  const rivals = rivalsCard(explanation);
  if (method === "paper" || kind === "relation") {
    const rule = ruleCard(explanation);
    return [linked ? [rule, rivals] : [rivals, rule], factsCard(explanation), picture, relatedCard(related)];
  }
  const weighed =
    (premises.length > 0 || explanation.evidence.length > 0) &&
    evidenceCard(explanation, premiseList(premises, { withNames: false }));
  return [weighed, rivals, picture, relatedCard(related)];
}
