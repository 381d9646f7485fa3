import { address, current, redraw, remember } from "../address.js";
import { UPDATING, notUpdated, quoted, sendVerdict } from "../deciding.js";
import { fill, html } from "../dom.js";
import { allSent, effects } from "../outbox.js";
import { evidence } from "../pair.js";
import { questionCard } from "../question.js";
import { get, session } from "../service.js";
import { Sitting } from "../sitting.js";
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
  #body = html("div");
  #aside = html("aside");
  #outcome = html("span", { role: "status", class: "outcome" });
  #sitting;
  #shown = null;
  #turn = 0;
  #reports = 0;
  elements = [this.#top, html("div", { class: "queue" }, this.#body, this.#aside)];

  constructor(sitting) {
    this.#sitting = sitting;
  }

  async open(asked) {
    const opened = location.hash;
    this.#sitting.waiting = [];
    this.#draw(await (asked ? inFull(asked) : this.#next()));
    if (location.hash === opened) remember("queue", this.#shown?.asked);
    this.#fetchAhead();
  }

  async #next() {
    const ready = () => this.#sitting.waiting.find((each) => each.pair);
    if (!ready()) await this.#sitting.refill(1);
    const [first] = this.#sitting.waiting;
    return ready() ?? (first ? inFull(first.asked) : null);
  }

  async #move(coming) {
    const turn = ++this.#turn;
    this.#shown = null;
    this.#drawFrame();
    this.#body.setAttribute("aria-busy", "true");
    let question, error;
    await coming.then(
      (found) => (question = found),
      (cause) => (error = cause),
    );
    if (turn !== this.#turn || !this.#body.isConnected || current().view !== "queue") return;
    this.#body.removeAttribute("aria-busy");
    if (error)
      return fill(
        this.#body,
        card(
          null,
          failure(error),
          button("Try again", () => this.#move(this.#next())),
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
    if (!this.#shown) return;
    const { answered } = this.#sitting,
      made = { question: this.#shown, links };
    this.#report(sendVerdict(action, links, comment), made, () => {
      if (answered.includes(made)) answered.splice(answered.indexOf(made), 1);
    });
    this.#sitting.answer(made);
    this.#move(this.#next());
  }

  #undo() {
    const made = this.#sitting.answered.pop();
    const sent = sendVerdict("undo", made.links);
    this.#report(sent, made, () => {});
    this.#move(allSent().then(() => made.question));
  }

  #skip() {
    this.#sitting.skip(this.#shown);
    this.#move(this.#next());
  }

  async #report(sent, { question, links }, onRefusal) {
    const turn = ++this.#reports,
      again = html("a", { href: address("link", question.asked) }, quoted(links[0]));
    fill(this.#outcome, UPDATING);
    await sent.catch((error) => {
      onRefusal();
      this.#drawFrame();
      notify("bad", "Your answer on ", again, ` was not stored. ${error.message}`);
      if (error.status === 401) redraw();
    });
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
            evidence(question.pair),
          ]
        : card(null, empty("The queue is empty", advice)),
    );
    this.#drawFrame();
    this.#drawNext();
  }

  #drawFrame() {
    const { skipped, answered } = this.#sitting;
    const back = () => this.#move(inFull(skipped.pop().asked));
    const lead = answered.length
      ? `${count(answered.length, "decision")} made in this tab. `
      : "First come the pairs where a decision teaches most. ";
    fill(
      this.#top,
      heading(
        "Review queue",
        [lead, this.#outcome],
        !session.read_only &&
          button("Undo last", () => this.#undo(), { key: "u", disabled: !answered.length }),
        button("Back", back, { key: "k", disabled: !skipped.length }),
        button("Skip", () => this.#skip(), { key: "j", disabled: !this.#shown }),
      ),
    );
  }

  #drawNext() {
    const shown = this.#shown?.pair.records.records.map((each) => each.term.value) ?? [];
    const others = this.#sitting.waiting.filter(
      ({ asked: { a, b } }) => !(shown.includes(a) && shown.includes(b)),
    );
    if (this.#shown || !others.length) fill(this.#aside, upNext(others.slice(0, UP_NEXT)));
    else if (!this.#body.hasAttribute("aria-busy") && this.#body.querySelector(".empty"))
      this.#move(this.#next());
  }
}

export default async function queue({ a, b, kind, inverse }) {
  const { name } = current().params;
  if (!sittings.has(name)) sittings.set(name, new Sitting(name));
  const view = new QueueView(sittings.get(name));
  await view.open(a && b && { a, b, kind, inverse });
  return view.elements;
}
