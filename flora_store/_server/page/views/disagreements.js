import { pairAddress, redraw } from "../address.js";
import { decidingButton, signer } from "../deciding.js";
import { html } from "../dom.js";
import { filteredList } from "../filters.js";
import { post, session } from "../service.js";
import {
  badge,
  choice,
  cleanTableButton,
  empty,
  field,
  heading,
  label,
  named,
  notify,
  table,
} from "../widgets.js";

const SHOWN = [
  ["", "Conflicts"],
  ["wording", "Differences of wording"],
  ["placeholder", "Placeholders"],
  ["settled", "Settled"],
];

function change(action, { entity, relation }, notes, done) {
  const opened = location.hash;
  return post(action, { member: entity.value, column: relation.value, ...notes }).then(
    () => {
      notify("good", done);
      if (location.hash === opened) redraw();
    },
    (error) => notify("bad", error.message),
  );
}

function statement(said) {
  const { source, relation, value, incoming } = said;
  const keep = () =>
    change("settle", said, { value: value.kind === "literal" ? value.value : null, author: signer() }, [
      "The clean table keeps ",
      html("q", null, label(value)),
      ".",
    ]);
  return html(
    "div",
    { class: "statement" },
    html("span", { class: "graph" }, source),
    html("span", { class: "muted" }, incoming && "← ", label(relation)),
    label(value),
    !session.read_only &&
      !incoming &&
      decidingButton("Keep", keep, { "aria-label": `Keep ${value.label}, of ${source}` }),
  );
}

function settled([first]) {
  const undo = () => change("unsettle", first, {}, "The sources' vote decides again.");
  return html(
    "div",
    { class: "buttons" },
    badge("settled", "good"),
    !session.read_only && decidingButton("Undo", undo),
  );
}

function rows(found) {
  if (!found.length)
    return empty(
      "No disagreements here",
      "Only single values of the same relation, or of linked ones, are compared.",
    );
  const row = ({ statements, kind }) => [
    [
      named(statements[0].entity, pairAddress(statements[0].entity, statements.at(-1).entity)),
      kind === "settled" && settled(statements),
    ],
    statements.map(statement),
  ];
  return table(
    [
      ["Entity", "third"],
      ["What each source says", "listed"],
    ],
    found.map(row),
  );
}

export default async function disagreements(params) {
  const kinds = () => field("Show", choice(SHOWN, params.kind, { name: "kind" }));
  return [
    heading(
      "Disagreements",
      "The gravest come first. A conflict is a fault in a source, or a wrong link.",
      cleanTableButton(),
    ),
    await filteredList("disagreements", params, kinds, rows, "Entity, relation or value"),
  ];
}
