// What one tab does in an alignment's queue. The next pairs are fetched ahead, so an answer shows one at once.
import { allSent } from "./outbox.js";
import { post } from "./service.js";

const AHEAD = 10;

/** A suggestion is about one kind of link, in one direction. */
const ends = ({ left, right, link }) =>
  link
    ? { a: link.subject, b: link.object, kind: link.kind, inverse: link.inverse ? "true" : undefined }
    : { a: left.value, b: right.value };

export const entitiesOf = (pair) => pair.records.records.map((each) => each.term.value);

/** A question is {asked, candidate, pair}: its address, its row of the queue, and its view. */
export class Sitting {
  skipped = [];
  answered = [];
  waiting = [];
  #name;
  #touched = new Set();
  #fetching = null;
  #isStale = false;

  constructor(name) {
    this.#name = name;
  }

  /** An answer may settle other questions about the same entities. They wait for the service's word. */
  answer(made) {
    this.answered.push(made);
    for (const entity of entitiesOf(made.question.pair)) this.#touched.add(entity);
    this.waiting = this.waiting.filter((each) => this.#isOpen(each));
  }

  forget(made) {
    this.answered = this.answered.filter((each) => each !== made);
  }

  skip(question) {
    this.skipped.push(question);
    this.waiting = this.waiting.filter((each) => this.#isOpen(each));
  }

  /** Resolves to nothing once the queue is empty. */
  async next() {
    if (!this.waiting.length) await this.#fetching;
    if (!this.waiting.length) await this.refill(1);
    return this.waiting[0];
  }

  /** Read the head of the queue anew. Calls that come meanwhile lead to one more reading. */
  async refill(limit = AHEAD) {
    this.#isStale = true;
    while (this.#fetching) await this.#fetching;
    if (!this.#isStale) return;
    this.#fetching = this.#fetch(limit).finally(() => (this.#fetching = null));
    await this.#fetching;
  }

  async #fetch(limit) {
    await allSent();
    this.#isStale = false;
    this.#touched.clear();
    const body = { skipped: this.#skippedPairs(), limit };
    const { questions } = await post("questions", body, { name: this.#name });
    this.waiting = questions
      .map((each) => ({ asked: ends(each.candidate), ...each }))
      .filter((each) => this.#isOpen(each));
  }

  /** Skipping a choice skips all its rivals. */
  #skippedPairs() {
    const pairs = this.skipped.flatMap(({ asked, pair }) => [
      asked,
      ...(pair.choice?.options.map(ends) ?? []),
    ]);
    return pairs.map(({ a, b }) => [a, b]);
  }

  #isOpen({ asked: { a, b }, pair }) {
    const isTouched = entitiesOf(pair).some((each) => this.#touched.has(each));
    return !isTouched && !this.#skippedPairs().some((both) => both.includes(a) && both.includes(b));
  }
}
