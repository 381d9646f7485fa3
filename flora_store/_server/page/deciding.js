// Sends decisions, and says what came of them.
import { address, redraw } from "./address.js";
import { html } from "./dom.js";
import { post, session } from "./service.js";
import { button, label, notify } from "./widgets.js";
import { changeWords, moment } from "./wording.js";

const DONE = { accept: "Accepted", reject: "Rejected", undo: "Took back the decision on" };

/** Resolves to whether the decision was made. Nothing is sent while the page is still busy with the last. */
async function send(action, body, what) {
  const main = document.querySelector("main");
  if (main.hasAttribute("aria-busy")) return false;
  main.setAttribute("aria-busy", "true");
  try {
    const { report, sync_error } = await post(action, JSON.stringify(body));
    if (sync_error) notify("bad", what, `. The links could not be brought up to date: ${sync_error}`);
    else
      notify("good", what, ". ", html("a", { href: address("overview") }, `Links: ${changeWords(report)}`));
    return true;
  } catch (error) {
    if (error.status === 401) redraw();
    else notify("bad", error.message);
    return false;
  } finally {
    main.removeAttribute("aria-busy");
  }
}

const signer = () => localStorage.getItem("author") || null;

export function decide(action, { subject, kind, object, inverse }, comment) {
  const notes = action === "undo" ? {} : { author: signer(), comment: comment || null };
  const what = [`${DONE[action]} `, html("q", null, label(subject)), " and ", html("q", null, label(object))];
  return send(action, { a: subject.value, b: object.value, kind, inverse, ...notes }, what);
}

export function takeOut(member) {
  const what = ["Took out ", html("q", null, html("bdi", null, member.label))];
  return send("take-out", { member: member.iri, author: signer() }, what);
}

export function signature({ time, author, comment }) {
  return [
    moment(time),
    author && [" by ", html("bdi", null, author)],
    comment && [": ", html("q", null, comment)],
  ];
}

export function undoButton(link, attributes) {
  return (
    !session.read_only && button("Undo", async () => (await decide("undo", link)) && redraw(), attributes)
  );
}

/** Accept and reject, with a comment and the name to record. `then` is called after a decision. */
export function verdictControls(link, then, { withKeys = true } = {}) {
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
  const verdict = (text, action, style) =>
    button(text, async () => (await decide(action, link, comment.value.trim())) && then(), {
      class: style,
      key: withKeys && action[0],
    });
  return [
    verdict("Accept", "accept", "good"),
    verdict("Reject", "reject", "bad"),
    withKeys && [comment, author],
  ];
}
