// What the parts of the Clusters tab have in common: a cluster's tag, a picture and a table.

import { el } from "../dom.js";
import { badge } from "../panels/badge.js";

/** A cluster's number on its color, and its name if it has one. @param {Player} player */
export function tag({ scene, options }, cluster) {
  const name = options.names[cluster];
  return el("span.tag", { title: name }, badge(scene, cluster), name && el("span", {}, name));
}

/** Paint one of an answer's pictures, as ink on the page. */
export function paintPixels(canvas, { side, pictures }, index, { dark }) {
  const image = new ImageData(side, side);
  for (let at = 0; at < side * side; at++) {
    const value = pictures[index * side * side + at];
    image.data.fill(dark ? value : 255 - value, 4 * at, 4 * at + 3);
    image.data[4 * at + 3] = 255;
  }
  canvas.width = canvas.height = side;
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** `head` holds what heads each column. A row is [its heading, its cells, its attributes]. */
export function table(name, head, rows) {
  const heading = (scope, content) =>
    el(
      "th",
      { scope, title: typeof content === "string" ? content : undefined },
      el("div", {}, content),
    );
  const line = ([first, cells, attributes]) =>
    el("tr", attributes, heading("row", first), ...cells);
  return el(
    `table.grid.${name}`,
    {},
    el("thead", {}, el("tr", {}, ...head.map((content) => heading("col", content)))),
    el("tbody", {}, ...rows.map(line)),
  );
}

/** A region that scrolls, and that the keyboard can reach. */
export function scroller(label, ...children) {
  return el("div.scroller", { tabindex: 0, role: "region", "aria-label": label }, ...children);
}
