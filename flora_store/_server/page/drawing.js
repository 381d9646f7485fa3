// What the pictures share: text that fits its box, and a frame that follows the screen.
import { fill, html } from "./dom.js";

const ruler = document.createElement("canvas").getContext("2d");

/** Return as much of the text's start as fits. */
export function fitting(text, width, font) {
  ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  const letters = [...text.slice(0, 200)];
  while (letters.length && ruler.measureText(letters.join("")).width > width) letters.pop();
  return letters.join("");
}

export function shortened(text, width, font) {
  return fitting(text, width, font) === text ? text : `${fitting(text, width - 12, font).trimEnd()}…`;
}

/** `draw` lays the picture out anew for each width, so that its text never shrinks. */
export function fitted(style, height, draw) {
  const frame = html("div", { class: `picture ${style}` });
  let drawn = 0;
  new ResizeObserver(() =>
    requestAnimationFrame(() => {
      if (frame.clientWidth && frame.clientWidth !== drawn)
        fill(frame, draw((drawn = frame.clientWidth) - 2));
    }),
  ).observe(frame);
  frame.style.height = `${height}px`;
  return frame;
}
