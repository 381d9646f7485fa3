// Draws the view that the address names, and the frame around it.
import { address, current, redraw, remember } from "./address.js";
import { fill, html } from "./dom.js";
import { onKey, showHelp } from "./keys.js";
import { about, get, session, token } from "./service.js";
import clean from "./views/clean.js";
import cluster from "./views/cluster.js";
import clusters from "./views/clusters.js";
import decisions from "./views/decisions.js";
import disagreements from "./views/disagreements.js";
import link from "./views/link.js";
import links from "./views/links.js";
import overview from "./views/overview.js";
import queue from "./views/queue.js";
import run from "./views/run.js";
import schema from "./views/schema.js";
import sparql from "./views/sparql.js";
import weights from "./views/weights.js";
import { badge, button, card, choice, empty, failure, field } from "./widgets.js";

const VIEWS = new Map(
  Object.entries({
    overview,
    links,
    schema,
    queue,
    decisions,
    sparql,
    weights,
    disagreements,
    clusters,
    cluster,
    link,
    run,
    clean,
  }),
);
const TABS = {
  overview: "Overview",
  links: "Links",
  schema: "Relations and classes",
  queue: "Queue",
  decisions: "Decisions",
  sparql: "SPARQL",
  weights: "Weights",
  disagreements: "Disagreements",
  clusters: "Clusters",
};
const PARENTS = { link: "links", run: "overview", clean: "overview", cluster: "clusters" };

const main = document.querySelector("main");
let latest = 0;

function drawFrame() {
  const { view, params } = current();
  const tab = ([name, title], place) =>
    html(
      "a",
      {
        href: address(name),
        "aria-keyshortcuts": place + 1,
        "aria-current": name === (PARENTS[view] ?? view) && "page",
      },
      title,
    );
  const tabs = Object.entries(TABS).filter(([name]) => name !== "clusters" || about().clusters);
  fill(document.getElementById("views"), tabs.map(tab));
  const onchange = (event) =>
    (location.hash = address(PARENTS[view] ?? view, { name: event.target.value, part: null }));
  const names = session.alignments.map((name) => [name, name]);
  fill(
    document.getElementById("tools"),
    names.length > 1 && choice(names, params.name, { "aria-label": "Alignment", onchange }),
    names.length > 0 && session.read_only && badge("read-only"),
    button("Theme", switchTheme, { class: "plain" }),
    button("Keys", showHelp, { class: "plain" }),
  );
}

function switchTheme() {
  const root = document.documentElement;
  const shown = root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  root.dataset.theme = shown === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
}

function askForToken() {
  const wasWrong = token.get() !== null;
  token.forget();
  const input = html("input", {
    type: "password",
    required: true,
    autofocus: true,
    pattern: "[ -~]+",
    autocomplete: "off",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    token.set(input.value.trim());
    redraw();
  };
  return html(
    "form",
    { class: "gate", onsubmit },
    card(
      null,
      html("h1", null, "This service needs a token"),
      html("p", { class: "muted" }, "Whoever runs the service has it. It is kept until you close this tab."),
      wasWrong && failure({ message: "The service did not accept that token." }),
      field("Token", input),
      html("button", { class: "primary" }, "Continue"),
    ),
  );
}

async function content(isLatest) {
  const { view, params } = current();
  Object.assign(session, await get("session"));
  if (!isLatest()) return null;
  if (!params.name && session.alignments.length) remember(view, { ...params, name: session.alignments[0] });
  if (!VIEWS.has(view))
    return empty("There is no such view", html("a", { href: address("overview") }, "Go to the overview"));
  if (!session.alignments.length && view !== "sparql") {
    return empty(
      "Nothing is aligned yet",
      "Run ",
      html("code", null, "flora-store sync FILE…"),
      " on this store, then reload.",
    );
  }
  return VIEWS.get(view)(params);
}

function trouble(error) {
  if (error.status === 401) return askForToken();
  return html(
    "div",
    { class: "gate" },
    card(
      null,
      html("h1", null, error.status === 404 ? "Not found" : "This view could not be shown"),
      failure(error),
      html(
        "div",
        { class: "buttons" },
        button("Try again", redraw),
        html("a", { class: "button", href: "#/overview" }, "Overview"),
      ),
    ),
  );
}

async function draw(event) {
  const turn = ++latest,
    moved = event?.type !== "redraw";
  main.setAttribute("aria-busy", "true");
  if (moved) {
    // A refusal stays, since it may come just as its view is left.
    document.querySelector("#notice > .good")?.remove();
    drawFrame();
  }
  const drawn = await content(() => turn === latest).catch(trouble);
  if (turn !== latest) return;
  drawFrame();
  fill(main, drawn).removeAttribute("aria-busy");
  document.title = [main.querySelector("h1")?.textContent, "flora-store"].filter(Boolean).join(" · ");
  (main.querySelector("[autofocus]") ?? main).focus({ preventScroll: true });
  if (!moved) return;
  document.querySelector("#views [aria-current]")?.scrollIntoView({ inline: "center" });
  scrollTo(0, 0);
}

if (localStorage.getItem("theme")) document.documentElement.dataset.theme = localStorage.getItem("theme");
document.getElementById("skip").addEventListener("click", () => main.focus());
addEventListener("keydown", onKey);
addEventListener("hashchange", draw);
addEventListener("redraw", draw);
draw();
