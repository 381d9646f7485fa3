import { current } from "../address.js";
import { fill, html } from "../dom.js";
import { download, get } from "../service.js";
import { card, choice, failure, field, heading, whileLoading } from "../widgets.js";

const FORMATS = [
  ["csv", "CSV"],
  ["xlsx", "Excel workbook"],
];

export default async function clean() {
  const { sources, classes } = await get("clean-choices"),
    trouble = html("div");
  const onsubmit = async (event) => {
    event.preventDefault();
    const asked = Object.fromEntries(new FormData(form));
    fill(trouble);
    const saved = download("clean", asked, `${current().params.name}-clean.${asked.format}`);
    await whileLoading(form, saved).catch((error) => fill(trouble, failure(error)));
  };
  const form = html(
    "form",
    { class: "options", onsubmit },
    classes.length > 0 && field("Class", choice([["", "All"], ...classes], null, { name: "of_class" })),
    sources.length > 1 &&
      field(
        "Where values tie, prefer",
        choice([["", "No source"], ...sources.map((each) => [each, each])], null, { name: "prefer" }),
      ),
    field("Format", choice(FORMATS, null, { name: "format" })),
    html("button", { class: "primary" }, "Download"),
  );
  return [
    heading("Clean table", "Each thing once, with the best of its values and the ids that it came from."),
    card(null, form, trouble),
  ];
}
