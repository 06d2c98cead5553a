// Ticks and column names along the stage's edges, or a wire frame around a 3-D scene.

import { formatNumber } from "../dom.js";
import { drawBox } from "./marks.js";

/** Round values between `low` and `high`, about `count` of them, as [value, label]. */
export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(1, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const digits = Math.max(3, Math.ceil(Math.log10(largest / step)) + 2);
  if (!(digits < 18)) return [];
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => {
    const value = (first + at) * step;
    return [value, formatNumber(value, digits)];
  });
}

const shorten = (name) => (name.length > 48 ? `${name.slice(0, 47)}…` : name);

/** @param {View} view */
export function drawAxes(view) {
  const { pen, camera, theme, scene, size, covered } = view;
  const type = { fill: theme.muted, halo: theme.background, size: 12 * size };
  const title = { ...type, bold: true, size: 13 * size };
  if (scene.dims === 3) {
    drawFrame(view, title);
    return;
  }
  const { width, height } = camera;
  const [low, high] = [camera.toScene([0, height]), camera.toScene([width, 0])];
  const strokes = [];
  const longest = Math.max(...ticks(low[0], high[0], 6).map(([, label]) => label.length), 1);
  for (const [value, label] of ticks(low[0], high[0], width / (70 + 8 * longest * size))) {
    const [x] = camera.toScreen([value, low[1]]);
    if (x < 40 || x > width - 30) continue;
    strokes.push([
      [x, height],
      [x, height - 5],
    ]);
    pen.text(label, x, height - 13 * size, type);
  }
  pen.text(shorten(scene.axes[0]), width - 8, height - 28 * size, { ...title, align: "right" });
  if (!scene.flat) {
    const name = shorten(scene.axes[1]);
    // On a phone, a row of buttons takes most of the top edge.
    const row = covered?.bottom < 64 * size && covered.left < 8 + pen.widthOf(name, title);
    const top = row ? covered.bottom : 0;
    for (const [value, label] of ticks(low[1], high[1], height / 90)) {
      const [, y] = camera.toScreen([low[0], value]);
      if (y < top + 34 * size || y > height - 30) continue;
      strokes.push([
        [0, y],
        [5, y],
      ]);
      pen.text(label, 8, y, { ...type, align: "left" });
    }
    pen.text(name, 8, top + 14 * size, { ...title, align: "left" });
  }
  pen.path(strokes, { stroke: theme.muted });
}

/** @param {View} view */
function drawFrame(view, title) {
  const { lower, upper } = view.scene.extent;
  drawBox(view, lower, upper, { stroke: view.theme.muted, strokeAlpha: 0.4 });
  view.scene.axes.forEach((name, along) => {
    const middles = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => {
      const place = lower.map((low, axis) => (corner & (1 << axis) ? upper[axis] : low));
      place[along] = (lower[along] + upper[along]) / 2;
      return view.camera.toScreen(place);
    });
    // A name goes on an outer edge, clear of the points: the leftmost upright, or the lowest.
    const upright = along === 2;
    const [x, y] = middles.sort((a, b) => (upright ? a[0] - b[0] : b[1] - a[1]))[0];
    const range = `${formatNumber(lower[along], 3)} to ${formatNumber(upper[along], 3)}`;
    view.pen.text(shorten(name), x, y + 12, title);
    view.pen.text(range, x, y + 27 * view.size, { ...title, bold: false });
  });
}
