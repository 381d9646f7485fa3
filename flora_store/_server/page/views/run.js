import { html } from "../dom.js";
import { get } from "../service.js";
import {
  LINK_COLUMNS,
  badge,
  card,
  empty,
  failure,
  heading,
  linkCells,
  pager,
  score,
  table,
} from "../widgets.js";
import { changeWords, duration, moment, sentence } from "../wording.js";

const TONES = { added: "good", removed: "bad", rescored: "" };

function was(old, now) {
  if (old.toFixed(2) !== now.toFixed(2)) return `was ${old.toFixed(2)}`;
  return old === now ? "only its support changed" : `was slightly ${old < now ? "lower" : "higher"}`;
}

export default async function run({ id, offset }) {
  const { run: record, changes: page } = await get("run", { id, offset });
  const { report, error, started, seconds } = record,
    title = `Run of ${moment(started)}`;
  if (error)
    return [
      heading(title, "It failed, and left the links as they were."),
      card(null, failure({ message: error })),
    ];
  const row = ({ change, link, old_score: old }) => [
    badge(change, TONES[change]),
    ...linkCells(link),
    [score(link.score), old != null && html("span", { class: "identifier" }, was(old, link.score))],
  ];
  return [
    heading(
      title,
      `${sentence(`${report.mode}, ${duration(seconds)}: ${changeWords(report)}`)} ${sentence(report.reason)}`,
    ),
    [...report.warnings, ...report.hints].map((text) => html("p", { class: "why" }, text)),
    card(
      null,
      page.total
        ? [table([["Change"], ...LINK_COLUMNS, ["Score"]], page.rows.map(row)), pager("run", { id }, page)]
        : empty("No changes to list", "The links are as the run found them."),
    ),
  ];
}
