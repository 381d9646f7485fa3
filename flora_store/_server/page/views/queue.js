import { address, current, redraw, remember } from "../address.js";
import { UPDATING, notUpdated, quoted, sendVerdict } from "../deciding.js";
import { fill, html } from "../dom.js";
import { allSent, effects } from "../outbox.js";
import { evidence } from "../pair.js";
import { questionCard } from "../question.js";
import { get, session } from "../service.js";
import { Sitting, entitiesOf } from "../sitting.js";
import { button, card, empty, failure, heading, label, notify } from "../widgets.js";
import { count } from "../wording.js";

const UP_NEXT = 6,
  PAUSE_MS = 600;

const sittings = new Map();

function upNext(questions) {
  const item = ({ asked, candidate: { left, right, link, linked } }) =>
    html(
      "li",
      null,
      html(
        "a",
        { href: address("queue", asked) },
        html("span", { class: "left" }, label(left)),
        html("span", { class: "right" }, label(right)),
        html("small", null, link ? `suggested: ${link.kind}` : linked ? "linked" : "not linked"),
      ),
    );
  return questions.length > 0 && card("Up next", html("ol", { class: "up-next" }, questions.map(item)));
}

const inFull = async (asked) => ({ asked, pair: await get("link", { ...asked, equivalence: true }) });

/** It draws each question itself, since drawing the whole view would wait for the service. */
class QueueView {
  #top = html("div");
  #body = html("div", { class: "queue" });
  #aside = html("aside");
  #outcome = html("span", { role: "status", class: "outcome" });
  #sitting;
  #shown = null;
  #reports = 0;
  elements = [this.#top, this.#body];

  constructor(sitting) {
    this.#sitting = sitting;
  }

  async open(asked) {
    const opened = location.hash;
    this.#sitting.waiting = [];
    this.#draw(await (asked ? inFull(asked) : this.#sitting.next()));
    if (location.hash === opened) remember("queue", this.#shown?.asked);
    this.#fetchAhead();
  }

  get #isMoving() {
    return this.#body.hasAttribute("aria-busy");
  }

  async #move(coming) {
    this.#shown = null;
    for (const each of this.elements) each.setAttribute("aria-busy", "true");
    let question, error;
    await coming.then(
      (found) => (question = found),
      (cause) => (error = cause),
    );
    if (!this.#body.isConnected || current().view !== "queue") return;
    for (const each of this.elements) each.removeAttribute("aria-busy");
    this.#drawFrame();
    if (error)
      return fill(
        this.#body,
        card(
          null,
          failure(error),
          button("Try again", () => this.#move(this.#sitting.next())),
        ),
      );
    this.#draw(question);
    remember("queue", question?.asked);
    document.querySelector("main").focus({ preventScroll: true });
    scrollTo(0, Math.min(scrollY, this.#top.offsetTop));
    this.#fetchAhead();
  }

  /** A failure here shows when the next question is needed. */
  #fetchAhead() {
    this.#sitting.refill().then(
      () => this.#drawNext(),
      () => {},
    );
  }

  #answer(action, links, comment) {
    if (this.#isMoving) return;
    const made = { question: this.#shown, links },
      sent = sendVerdict(action, links, comment);
    sent.then(
      () => (made.isStored = true),
      () => this.#sitting.forget(made),
    );
    this.#report(sent, made);
    this.#sitting.answer(made);
    this.#move(this.#sitting.next());
  }

  #undo() {
    if (this.#isMoving) return;
    const made = this.#sitting.answered.pop();
    this.#report(sendVerdict("undo", made.links), made);
    this.#move(allSent().then(() => made.question));
  }

  #back() {
    if (!this.#isMoving) this.#move(inFull(this.#sitting.skipped.pop().asked));
  }

  #skip() {
    if (this.#isMoving) return;
    this.#sitting.skip(this.#shown);
    this.#move(this.#sitting.next());
  }

  async #report(sent, { question, links }) {
    const turn = ++this.#reports,
      again = html("a", { href: address("link", question.asked) }, quoted(links[0]));
    fill(this.#outcome, "Saving…");
    await sent.catch((error) => {
      notify("bad", "Your answer on ", again, ` was not stored. ${error.message}`);
      if (error.status === 401) redraw();
    });
    this.#drawFrame();
    if (turn === this.#reports) fill(this.#outcome, UPDATING);
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    if (turn !== this.#reports) return;
    const words = await effects().catch(notUpdated);
    if (turn !== this.#reports) return;
    fill(this.#outcome, words);
    if (this.#body.isConnected) this.#fetchAhead();
  }

  #draw(question) {
    const { skipped } = this.#sitting;
    const advice = skipped.length
      ? `You skipped ${count(skipped.length, "pair")}. Back returns to them.`
      : "No undecided pair is left to ask about.";
    this.#shown = question;
    fill(
      this.#body,
      question
        ? [
            questionCard(question.pair, (...made) => this.#answer(...made), { asChoice: true }),
            html("div", null, evidence(question.pair)),
            this.#aside,
          ]
        : card(null, empty("The queue is empty", advice)),
    );
    this.#drawFrame();
    this.#drawNext();
  }

  #drawFrame() {
    const { skipped, answered } = this.#sitting;
    if (this.#isMoving) return;
    const stored = answered.filter((each) => each.isStored).length;
    const lead =
      this.#reports || stored
        ? `${count(stored, "decision")} made in this tab. `
        : "First come the pairs where a decision teaches most. ";
    fill(
      this.#top,
      heading(
        "Review queue",
        [lead, this.#outcome],
        !session.read_only &&
          button("Undo last", () => this.#undo(), { key: "u", disabled: !answered.length }),
        button("Back", () => this.#back(), { key: "k", disabled: !skipped.length }),
        button("Skip", () => this.#skip(), { key: "j", disabled: !this.#shown }),
      ),
    );
  }

  #drawNext() {
    const shown = this.#shown ? entitiesOf(this.#shown.pair) : [];
    const others = this.#sitting.waiting.filter(
      ({ asked: { a, b } }) => !(shown.includes(a) && shown.includes(b)),
    );
    fill(this.#aside, upNext(others.slice(0, UP_NEXT)));
    // The last answers can raise new questions.
    if (others.length && !this.#isMoving && this.#body.querySelector(".empty"))
      this.#move(this.#sitting.next());
  }
}

export default async function queue({ a, b, kind, inverse }) {
  const { name } = current().params;
  if (!sittings.has(name)) sittings.set(name, new Sitting(name));
  const view = new QueueView(sittings.get(name));
  await view.open(a && b && { a, b, kind, inverse });
  return view.elements;
}
