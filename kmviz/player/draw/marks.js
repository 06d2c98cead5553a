// Marks: the shapes that a step, an event, the inspector or a lesson adds to the picture.
// kmviz/views/marks.py makes them and describes their fields.

import { clamp } from "../dom.js";
import { PROOF_PAINTERS } from "../floor/marks.js";
import { rowOf } from "./camera.js";
import { between, nearerPart, viewport } from "./cells.js";

const FONT = 14;
const DASH = [5, 3];
const CUBE_EDGES = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) =>
  [1, 2, 4].filter((bit) => !(corner & bit)).map((bit) => [corner, corner | bit]),
);

/** @param {View} view @param {Sent.Mark[]} marks */
export function drawMarks(view, marks) {
  for (const mark of marks) PAINTERS[mark.type]?.(view, mark, colorOf(view, mark.color));
}

/**
 * A number is a center's color, and a name is one of the theme's or else a CSS color.
 * @param {View} view
 * @param {number | string} color
 */
function colorOf({ scene, theme }, color = "text") {
  if (typeof color === "number") return scene.colors[color % scene.colors.length];
  return theme[color] ?? color;
}

/** Draws a box, at least a few pixels wide, or in 3-D its twelve edges. */
export function drawBox({ pen, camera }, lower, upper, style, pad = 1.5) {
  if (camera.dims === 3) {
    const corner = (bits) =>
      camera.toScreen(lower.map((low, axis) => (bits & (1 << axis) ? upper[axis] : low)));
    pen.path(
      CUBE_EDGES.map((edge) => edge.map(corner)),
      { ...style, fill: null },
    );
    return;
  }
  const [[x0, y1], [x1, y0]] = [camera.toScreen(lower), camera.toScreen(upper)];
  if (x1 < -pad || y1 < -pad || x0 > camera.width + pad || y0 > camera.height + pad) return;
  const [left, right] = [x0 - pad, x1 + pad].map((x) => clamp(x, -9, camera.width + 9));
  const [top, bottom] = [y0 - pad, y1 + pad].map((y) => clamp(y, -9, camera.height + 9));
  const outline = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  pen.path([outline], { ...style, closed: true });
}

export function drawCross(pen, pixel, reach, style) {
  const [x, y] = pixel;
  const arm = (tilt) => [
    [x - reach, y - tilt * reach],
    [x + reach, y + tilt * reach],
  ];
  pen.path([arm(1), arm(-1)], style);
}

/** @param {View} view @param {Partial<Sent.Mark>} mark */
function strokeOf({ size }, mark, color, width = 2) {
  return { stroke: color, width: (mark.width ?? width) * size, dash: mark.dash ? DASH : undefined };
}

/** @param {View} view @param {Sent.Mark} mark @param {number[]} pixel */
function drawLabel({ pen, theme, size }, mark, [x, y], align = "center") {
  const words = mark.label ?? mark.text;
  const style = {
    fill: theme.text,
    halo: theme.background,
    size: (mark.font ?? FONT) * size,
    bold: true,
    align,
  };
  if (words) pen.text(words, x, y, style);
}

/**
 * Where a line's label goes: it slides along the line, or steps aside, to get clear of the centers.
 * @param {View} view
 * @param {Sent.Mark} mark
 */
function clearSpot({ camera, centers = [], size }, { label, font = FONT, along = 0.5 }, part) {
  const reach = [0.28 * font * label.length, 0.5 * font].map((half) => (half + 15) * size);
  const places = centers.map((center) => camera.toScreen(center));
  const covers = (spot, place) =>
    reach.every((far, axis) => Math.abs(spot[axis] - place[axis]) < far);
  const onLine = [along, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8].map((share) => between(...part, share));
  const beside = onLine.flatMap(([x, y]) => [-1, 1].map((side) => [x + side * 0.6 * reach[0], y]));
  const clear = (spot) => !places.some((place) => covers(spot, place));
  return [...onLine, ...beside].find(clear) ?? onLine[0];
}

/** The part of a segment near the screen: dashing a line that runs on for miles is slow. */
function visiblePart({ width, height }, from, to) {
  let [enter, leave] = [0, 1];
  [width, height].forEach((size, axis) => {
    const run = to[axis] - from[axis];
    const ends = [(-20 - from[axis]) / run, (size + 20 - from[axis]) / run];
    enter = Math.max(enter, Math.min(...ends));
    leave = Math.min(leave, Math.max(...ends));
  });
  return enter <= leave ? [between(from, to, enter), between(from, to, leave)] : null;
}

/** @type {Painters} */
const PAINTERS = {
  ...PROOF_PAINTERS,

  box(view, mark, color) {
    const style = {
      ...strokeOf(view, mark, color),
      fill: mark.fill && color,
      fillAlpha: mark.fill,
    };
    drawBox(view, mark.lower, mark.upper, style, mark.pad);
  },

  line(view, mark, color) {
    const { pen, camera, size } = view;
    const [from, to] = [mark.start, mark.end].map((point) => camera.toScreen(point));
    const part = visiblePart(camera, from, to);
    if (!part) return;
    const style = strokeOf(view, mark, color);
    pen.path([part], style);
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (mark.arrow && length > 30 * size) {
      const tip = between(to, from, (15 * size) / length);
      const [dx, dy] = [0, 1].map((axis) => ((from[axis] - to[axis]) / length) * 12 * size);
      const wing = (side) => [tip[0] + dx + side * dy, tip[1] + dy - side * dx];
      pen.path([[wing(0.45), tip, wing(-0.45)]], { fill: color, closed: true });
    }
    if (mark.label && length > 70 * size) drawLabel(view, mark, clearSpot(view, mark, part));
  },

  spokes({ pen, camera, theme, scene, size, centers }, { at, chosen, measured }) {
    const spoke = (center) => [at, centers[center]].map((point) => camera.toScreen(point));
    if (!centers[chosen]) return;
    pen.path((measured ?? [...centers.keys()]).filter((center) => centers[center]).map(spoke), {
      stroke: theme.muted,
      strokeAlpha: 0.6,
    });
    pen.path([spoke(chosen)], { stroke: scene.colors[chosen], width: 3 * size });
  },

  path(view, mark, color) {
    const line = mark.points.map((point) => view.camera.toScreen(point));
    const fill = { fill: mark.fill && color, fillAlpha: mark.fill, closed: Boolean(mark.fill) };
    view.pen.path([line], { ...strokeOf(view, mark, color), ...fill });
  },

  bisector(view, mark, color) {
    const { pen, camera, theme } = view;
    const [site, other] = [mark.shaded, mark.other].map((point) => camera.toPlane(point));
    const gap = Math.hypot(other[0] - site[0], other[1] - site[1]);
    if (!gap) return;
    const side = nearerPart(viewport(camera), site, other).map((at) => camera.planeToScreen(at));
    pen.path([side], { fill: color, fillAlpha: 0.11, closed: true });
    pen.path([side], { ...strokeOf(view, { dash: true }, theme.text, 1.6), closed: true });
  },

  circle(view, mark, color) {
    const [rx, ry] = view.camera.toPixels(mark.radius);
    const style = {
      ...strokeOf(view, mark, color),
      fill: mark.fill && color,
      fillAlpha: mark.fill,
    };
    if (Math.max(rx, ry) > 5000) style.dash = undefined;
    const [x, y] = view.camera.toScreen(mark.at);
    view.pen.ellipse(x, y, rx, ry, style);
    if (ry > 14) drawLabel(view, mark, [x, y - ry - 9]);
  },

  dot(view, mark, color) {
    const { pen, camera, theme, size } = view;
    const [x, y] = camera.toScreen(mark.at);
    const r = (mark.radius ?? 6) * size;
    const solid = { fill: color, stroke: theme.background, width: 2, closed: true };
    const open = { stroke: color, width: 2.5 * size, closed: true };
    if (mark.shape === "ring") pen.ellipse(x, y, r, r, open);
    else if (mark.shape === "cross") drawCross(pen, [x, y], r, open);
    else if (mark.shape === "diamond")
      pen.path(
        [
          [
            [x - r, y],
            [x, y - r],
            [x + r, y],
            [x, y + r],
          ],
        ],
        open,
      );
    else if (mark.shape === "square") {
      pen.path(
        [
          [
            [x - r, y - r],
            [x + r, y - r],
            [x + r, y + r],
            [x - r, y + r],
          ],
        ],
        solid,
      );
    } else pen.ellipse(x, y, r, r, solid);
    const flip = x > camera.width - 120 ? -1 : 1;
    drawLabel(
      view,
      mark,
      [x + flip * (r + 4), y - r - 0.36 * (mark.font ?? FONT) * size],
      flip < 0 ? "right" : "left",
    );
  },

  text(view, mark) {
    drawLabel(view, mark, view.camera.toScreen(mark.at));
  },

  halos({ pen, camera, size }, mark, color) {
    mark.shares.forEach((share, at) => {
      const radius = Math.sqrt(share) * (mark.radius ?? 12) * size;
      const [x, y] = camera.toScreen(rowOf(mark.places, at, camera.dims));
      if (radius > 1) pen.ellipse(x, y, radius, radius, { fill: color, fillAlpha: 0.22 });
    });
  },
};
