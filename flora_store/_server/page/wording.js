// How figures, times and kinds of links are put into words.

export const KINDS = {
  sameAs: { sign: "=", words: "is the same as" },
  equivalentClass: { sign: "≡", words: "is the same class as" },
  subClassOf: { sign: "⊂", words: "is a subclass of" },
  equivalentProperty: { sign: "≡", words: "is equivalent to" },
  subPropertyOf: { sign: "⊂", words: "is a subproperty of" },
};

export const number = (value) => value.toLocaleString("en");

export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

export const sentence = (text) =>
  text.replace(/^\p{Ll}/u, (first) => first.toUpperCase()).replace(/([^.?!])$/, "$1.");

export const duration = (seconds) =>
  seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;

export function moment(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

export function kindWords({ kind, inverse }) {
  return KINDS[kind].words + (inverse ? " the inverse of" : "");
}

export function changeWords(run) {
  const parts = ["added", "removed", "rescored"].filter((change) => run[change]);
  return parts.map((change) => `${number(run[change])} ${change}`).join(", ") || "no link changed";
}

/** `×40` for what makes a link forty times as likely, and `÷40` for the opposite. */
export function times(odds) {
  const factor = +Math.max(odds, 1 / odds).toPrecision(2);
  return (
    (odds >= 1 || factor === 1 ? "×" : "÷") + (factor >= 1e6 ? `${number(factor / 1e6)}M` : number(factor))
  );
}
