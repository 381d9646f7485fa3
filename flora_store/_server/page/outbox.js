// Sends decisions in the background, in their order, and finds out what a batch of them has changed.
import { address, scope } from "./address.js";
import { html } from "./dom.js";
import { post } from "./service.js";
import { count, number } from "./wording.js";

const BATCH = 10;

let last = Promise.resolve(),
  unsent = 0,
  batch = null;

addEventListener("beforeunload", (event) => unsent > 0 && event.preventDefault());

/** Resolves once all that was decided so far is stored, or refused. */
export async function allSent() {
  while (unsent) await last;
}

/** One answer of a person may take several requests, each [action, body]. The first refusal ends it. */
export function send(requests) {
  const where = scope();
  const sent = last.then(async () => {
    for (const [place, [action, body]] of requests.entries()) {
      const { since, decision, decisions } = await post(action, { ...body, sync: false }, where);
      if (!batch || batch.name !== where.name || (batch.isFull && place === 0))
        batch = { name: where.name, since, size: 0, decided: [] };
      batch.size += place === 0;
      batch.decided.push(...(decisions ?? [decision]).map((each) => [each.subject, each.object]));
    }
  });
  unsent += 1;
  last = sent.catch(() => {}).then(() => (unsent -= 1));
  return sent;
}

/** What is decided from now on is counted by itself. */
export function endBatch() {
  if (batch) batch.isFull = true;
}

/** Bring the links up to date, and say how many other links the batch has changed. */
export async function effects() {
  await allSent();
  if (!batch) return null;
  const asked = batch,
    { name, since, size, decided } = asked;
  const { added, removed } = await post("catch-up", { since, decided }, { name, part: null });
  asked.isFull ||= added === null || (size >= BATCH && size === asked.size);
  if (added === null) return "The links are up to date.";
  const cause = size === 1 ? "That" : `The last ${number(size)} answers`;
  if (added + removed === 0) return `${cause} changed no other link.`;
  const parts = Object.entries({ added, removed }).filter(([, links]) => links);
  return [
    `${cause} changed `,
    html("a", { href: address("overview", { name }) }, count(added + removed, "other link")),
    `: ${parts.map(([change, links]) => `${number(links)} ${change}`).join(", ")}.`,
  ];
}
