// A cluster as a small picture: its members on a ring, coloured by source, and the links between them.
import { address } from "./address.js";
import { html, svg } from "./dom.js";
import { fitted, shortened } from "./drawing.js";
import { count } from "./wording.js";

const MOST_SCORES = 12,
  COLOURS = 6,
  BOX = 40,
  WEAK = 0.8;

export const sourceClass = (sources, source) => `source-${sources.indexOf(source) % COLOURS}`;

export const memberAddress = (iri) => address("cluster", { of: iri });

function member({ iri, label, source, caption }, [x, y], width, style) {
  return svg(
    "a",
    { href: memberAddress(iri), class: `member ${style}`, "aria-label": `${label}, of ${source}` },
    svg("title", null, `${label}\n${iri}`),
    svg("rect", { x: x - width / 2, y: y - BOX / 2, width, height: BOX, rx: 10 }),
    svg("text", { x, y: y - 9, class: "source" }, shortened(caption, width - 14, "600 11px")),
    svg("text", { x, y: y + 8 }, shortened(label, width - 14, "13px")),
  );
}

function link({ subject, object, score }, places, withScore) {
  const [[x1, y1], [x2, y2]] = [places.get(subject), places.get(object)];
  // Off the middle, where the diagonals of a ring cross.
  const share = places.size === 4 && x1 !== x2 && y1 !== y2 ? 0.36 : 0.5;
  const [x, y] = [x1 + (x2 - x1) * share, y1 + (y2 - y1) * share];
  const title = `Link with score ${score.toFixed(2)}`;
  return svg(
    "a",
    {
      href: address("link", { a: subject, b: object }),
      class: `bond ${score < WEAK ? "weak" : ""}`,
      "aria-label": title,
    },
    svg("title", null, title),
    svg("path", { d: `M${x1} ${y1}L${x2} ${y2}` }),
    withScore && [
      svg("rect", { x: x - 20, y: y - 10, width: 40, height: 20, rx: 10 }),
      svg("text", { x, y }, score.toFixed(2)),
    ],
  );
}

/** Two columns that bulge outwards, so that labels have room on any screen and no link runs through a box. */
function ring(members, width, height, boxWidth) {
  const rows = Math.ceil(members.length / 2),
    reach = (width - boxWidth) / 2;
  const place = (number) => {
    const isRight = number >= rows,
      inColumn = isRight ? members.length - rows : rows,
      row = isRight ? members.length - 1 - number : number;
    const along = inColumn > 1 ? row / (inColumn - 1) : 0.5;
    const bulge = inColumn > 2 ? 0.62 + 0.38 * Math.sin(Math.PI * along) : 1;
    return [
      Math.round(width / 2 + (isRight ? 1 : -1) * reach * bulge),
      Math.round(BOX / 2 + 2 + along * (height - BOX - 4)),
    ];
  };
  return new Map(members.map((each, number) => [each.iri, place(number)]));
}

/** `marked` are the members that the view is about. */
export function clusterPicture({ cluster, size, sources, drawn }, marked) {
  const isMarked = (each) => marked.includes(each.iri);
  // With only one source, its name would be the same on every member, so the id is shown.
  const members = cluster.members
    .filter((each) => drawn.includes(each.iri))
    .map((each) => ({ ...each, caption: sources.length > 1 ? each.source : each.id.split("/").at(-1) }));
  const height = BOX + 4 + (Math.ceil(members.length / 2) - 1) * (members.length > 4 ? 76 : 120);
  const draw = (width) => {
    const boxWidth = Math.min(220, width * 0.36),
      places = ring(members, width, height, boxWidth);
    const links = cluster.links.filter((each) => places.has(each.subject) && places.has(each.object));
    return svg(
      "svg",
      {
        viewBox: `-1 0 ${width + 2} ${height}`,
        height,
        role: "group",
        "aria-label": "Picture of the cluster",
      },
      links.map((each) => link(each, places, links.length <= MOST_SCORES)),
      members.map((each) =>
        member(
          each,
          places.get(each.iri),
          boxWidth,
          `${sourceClass(sources, each.source)} ${isMarked(each) ? "marked" : ""}`,
        ),
      ),
    );
  };
  return html(
    "figure",
    null,
    fitted("cluster", height, draw),
    html(
      "figcaption",
      { class: "caption" },
      size > members.length && `${members.length} of ${count(size, "member")}. `,
      "Open a line to see why that link holds. A dashed one is weak.",
    ),
  );
}
