import { address, current, redraw } from "../address.js";
import { signature, undoButton } from "../deciding.js";
import { html } from "../dom.js";
import { download, get, post, session } from "../service.js";
import {
  LINK_COLUMNS,
  button,
  card,
  empty,
  heading,
  linkCells,
  notify,
  pager,
  table,
  verdictBadge,
  whileLoading,
} from "../widgets.js";
import { count, number } from "../wording.js";

const complain = (error) => notify("bad", error.message);

const save = () => download("sssom", {}, `${current().params.name}-decisions.sssom.tsv`);

async function upload(file) {
  const { imported, sync_error } = await post("sssom", file);
  const summary = `Imported ${count(imported.added, "decision")}; ${number(imported.unchanged)} already held.`;
  notify(
    sync_error || imported.skipped.length ? "bad" : "good",
    [summary, ...imported.skipped, sync_error ?? ""].join(" "),
  );
}

export default async function decisions({ offset }) {
  const page = await get("decisions", { offset });
  const picker = html("input", {
    type: "file",
    hidden: true,
    onchange: () =>
      whileLoading(document.querySelector("main"), upload(picker.files[0])).catch(complain).then(redraw),
  });
  const row = (link) => [
    verdictBadge(link.decision.verdict),
    ...linkCells(link),
    signature(link.decision),
    undoButton(link),
  ];
  return [
    heading(
      "Decisions",
      "They outlive every run and every reload of the sources. The latest come first.",
      !session.read_only && [picker, button("Import SSSOM", () => picker.click())],
      button("Export SSSOM", () => save().catch(complain), { disabled: !page.total }),
    ),
    card(
      null,
      page.total
        ? [
            table(
              [
                ["Verdict"],
                ...LINK_COLUMNS.map(([title]) => [title, title === "Link" ? "kind" : "third"]),
                ["Made", "muted"],
                ["", "action"],
              ],
              page.rows.map(row),
            ),
            pager("decisions", {}, page),
          ]
        : empty(
            "No decisions yet",
            "The ",
            html("a", { href: address("queue") }, "queue"),
            " is a good place to start.",
          ),
    ),
  ];
}
