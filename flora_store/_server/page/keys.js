// The keyboard: keys of the whole page, and those of the view on show.
import { address } from "./address.js";
import { fill, html } from "./dom.js";
import { button } from "./widgets.js";

const HELP = [
  [
    "Anywhere",
    [
      ["1 … 9", "Go to a view"],
      ["/", "Search the links"],
      ["Esc", "Leave a text field"],
      ["?", "Show these keys"],
    ],
  ],
  [
    "In a list",
    [
      ["J K", "Next and previous row"],
      ["Enter", "Open the row"],
      ["N P", "Next and previous page"],
    ],
  ],
  [
    "On a link",
    [
      ["A", "Accept"],
      ["R", "Reject"],
      ["U", "Undo"],
      ["C", "Write a comment"],
    ],
  ],
  [
    "In the queue",
    [
      ["A S D F", "Choose among rivals"],
      ["R", "Reject them all"],
      ["J K", "Skip, and go back"],
      ["U", "Undo the last decision"],
    ],
  ],
  ["In the SPARQL box", [["Ctrl Enter", "Run the query"]]],
];

export function showHelp() {
  const dialog = document.getElementById("help");
  const line = ([keys, meaning]) => [
    html(
      "dt",
      null,
      keys.split(" ").map((key) => (key === "…" ? key : html("kbd", null, key))),
    ),
    html("dd", null, meaning),
  ];
  fill(
    dialog,
    html("h2", { id: "help-title" }, "Keys"),
    HELP.map(([title, lines]) => [html("h3", null, title), html("dl", null, lines.map(line))]),
    button("Close", () => dialog.close()),
  ).showModal();
}

function moveInList(step) {
  const rows = [...document.querySelectorAll("main .row-link")];
  rows[Math.max(0, Math.min(rows.indexOf(document.activeElement) + step, rows.length - 1))]?.focus();
}

function search() {
  const box = document.querySelector("main input[type=search]");
  if (box) box.select();
  else location.hash = address("links");
}

const KEYS = {
  "?": showHelp,
  "/": search,
  j: () => moveInList(1),
  k: () => moveInList(-1),
  n: () => document.querySelector("main a[rel=next]")?.click(),
  p: () => document.querySelector("main a[rel=prev]")?.click(),
};

/** An element claims a key with `aria-keyshortcuts`, so a key does just what its control does. */
export function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  if (event.target.matches("input, textarea, select")) {
    if (event.key !== "Escape") return;
    event.preventDefault();
    return document.querySelector("main").focus({ preventScroll: true });
  }
  const key = event.key.toLowerCase();
  const control = document.querySelector(`[aria-keyshortcuts="${CSS.escape(key)}"]`);
  if (!control && !Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  if (!control) KEYS[key]();
  else if (control.matches("input")) control.focus();
  // A key that is held down, or pressed too early, must not act on a pair that nobody has seen.
  else if (!event.repeat && !control.closest("[aria-busy]")) control.click();
}
