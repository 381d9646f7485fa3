// The controls that decide, and what they say came of it.
import { redraw } from "./address.js";
import { html } from "./dom.js";
import { effects, endBatch, send } from "./outbox.js";
import { session } from "./service.js";
import { button, label, notify } from "./widgets.js";
import { moment } from "./wording.js";

const DONE = { accept: "Accepted", reject: "Rejected", undo: "Took back the decision on" };

export const UPDATING = "Bringing the links up to date…";

export const signer = () => localStorage.getItem("author") || null;

export const quoted = ({ subject, object }) => [
  html("q", null, label(subject)),
  " and ",
  html("q", null, label(object)),
];

export const notUpdated = (error) => `The links could not be brought up to date: ${error.message}`;

export function sendVerdict(action, links, comment) {
  const notes = action === "undo" ? {} : { author: signer(), comment: comment || null };
  const body = ({ subject, kind, object, inverse }) => ({ a: subject.value, b: object.value, kind, inverse });
  return send(links.map((link) => [action, { ...body(link), ...notes }]));
}

/** Outside the queue: say what came of it, and then draw the view anew. The page stays in use meanwhile. */
async function follow(sent, what, then = redraw) {
  const opened = location.hash;
  try {
    await sent;
  } catch (error) {
    return error.status === 401 ? redraw() : notify("bad", error.message);
  }
  notify("good", what, ". ", UPDATING);
  await effects().then(
    (words) => notify("good", what, ". ", words),
    (error) => notify("bad", what, ". ", notUpdated(error)),
  );
  endBatch();
  if (location.hash === opened) then();
}

export function decide(action, links, comment) {
  return follow(sendVerdict(action, links, comment), [`${DONE[action]} `, quoted(links[0])]);
}

export function takeOut(member, then) {
  const what = ["Took out ", html("q", null, html("bdi", null, member.label))];
  return follow(send([["take-out", { member: member.iri, author: signer() }]]), what, then);
}

/** It is off until `act` is done. The second half of a double click must not decide on what comes next. */
export function decidingButton(text, act, attributes) {
  const onclick = async ({ currentTarget, detail }) => {
    if (detail > 1) return;
    currentTarget.disabled = true;
    await act();
    currentTarget.disabled = false;
  };
  return button(text, onclick, attributes);
}

export function signature({ time, author, comment }) {
  return [
    moment(time),
    author && [" by ", html("bdi", null, author)],
    comment && [": ", html("q", null, comment)],
  ];
}

export function undoButton(link, attributes) {
  return !session.read_only && decidingButton("Undo", () => decide("undo", [link]), attributes);
}

export function verdictButtons(act, { withKeys }) {
  return [
    decidingButton("Accept", () => act("accept"), { class: "good", key: withKeys && "a" }),
    decidingButton("Reject", () => act("reject"), { class: "bad", key: withKeys && "r" }),
  ];
}

/** The fields for a comment, and for the name to record. */
export function noteFields() {
  const onkeydown = (event) =>
    event.key === "Enter" && document.querySelector("main").focus({ preventScroll: true });
  const comment = html("input", {
    placeholder: "Comment",
    "aria-label": "Comment",
    "aria-keyshortcuts": "c",
    class: "comment",
    onkeydown,
  });
  const author = html("input", {
    placeholder: "Your name",
    "aria-label": "Your name",
    value: localStorage.getItem("author"),
    class: "author",
    onkeydown,
    oninput: () => localStorage.setItem("author", author.value.trim()),
  });
  return { comment, author };
}
