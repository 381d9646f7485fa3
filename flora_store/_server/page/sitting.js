// What one tab does in an alignment's queue. The next pairs are fetched ahead, so an answer shows one at once.
import { allSent } from "./outbox.js";
import { post } from "./service.js";

const AHEAD = 6;

/** A suggestion is about one kind of link, in one direction. */
export const ends = ({ left, right, link }) =>
  link
    ? { a: link.subject, b: link.object, kind: link.kind, inverse: link.inverse ? "true" : undefined }
    : { a: left.value, b: right.value };

const entitiesOf = (pair) => pair.records.records.map((each) => each.term.value);

/** A question is {asked, candidate, pair}: its address, its row of the queue, and its view where that has come. */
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

  skip(question) {
    this.skipped.push(question);
    this.waiting = this.waiting.filter((each) => this.#isOpen(each));
  }

  /** Read the head of the queue anew. Calls that come meanwhile lead to one more reading. */
  async refill(inFull = AHEAD) {
    this.#isStale = true;
    while (this.#fetching) await this.#fetching;
    if (!this.#isStale) return;
    this.#fetching = this.#fetch(inFull).finally(() => (this.#fetching = null));
    await this.#fetching;
  }

  async #fetch(inFull) {
    await allSent();
    this.#isStale = false;
    this.#touched.clear();
    const body = { skipped: this.#skippedPairs(), in_full: inFull };
    const { rows, views } = await post("questions", body, { name: this.#name });
    this.waiting = rows
      .map((candidate, place) => ({ asked: ends(candidate), candidate, pair: views[place] }))
      .filter((each) => each.pair !== null && this.#isOpen(each));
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
    const isTouched = [a, b, ...(pair ? entitiesOf(pair) : [])].some((each) => this.#touched.has(each));
    return !isTouched && !this.#skippedPairs().some((both) => both.includes(a) && both.includes(b));
  }
}
