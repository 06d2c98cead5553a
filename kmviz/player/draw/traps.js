// A center's trap: dashed as it was first found, solid once tightened, and tied to its center.

import { drawBox } from "./marks.js";

/**
 * `frame` is half the side of the smallest box that shows around a center's marker.
 * @param {View} view
 * @param {Sent.Mark} mark
 */
export function drawTrap(view, mark, color, frame) {
  const { pen, camera, theme, size } = view;
  const outline = (corners, style) =>
    camera.dims === 3
      ? drawBox(view, ...corners, style)
      : pen.path([corners.map((corner) => camera.toScreen(corner))], { ...style, closed: true });
  // Rims set a line off from points of its own color.
  const rimmed = (draw, style) => {
    draw({ stroke: theme.background, strokeAlpha: 0.9, width: (style.width + 4.5) * size });
    if (!style.dash) draw({ stroke: theme.text, width: (style.width + 1.6) * size });
    draw({ ...style, stroke: color, width: style.width * size });
  };
  const loose = { width: 1.8, dash: [6, 4], fill: color, fillAlpha: 0.1 };
  if (reachOf(camera, mark.loose).reach > frame)
    rimmed((style) => outline(mark.loose, style), loose);

  const { middle, reach } = reachOf(camera, mark.tight);
  const center = camera.toScreen(mark.at);
  const apart = Math.max(...center.map((value, axis) => Math.abs(value - middle[axis])));
  const half = apart < frame ? frame : 8 * size;
  const tight = { width: 3, fill: color, fillAlpha: 0.3 };
  if (apart > Math.max(half, reach / 2))
    rimmed((style) => pen.path([[center, middle]], style), { width: 2.2 });
  if (reach > half) return rimmed((style) => outline(mark.tight, style), tight);
  const square = [-1, 1, 1, -1].map((x, at) => [
    middle[0] + x * half,
    middle[1] + (at < 2 ? -half : half),
  ]);
  rimmed((style) => pen.path([square], { ...style, closed: true }), tight);
}

/** The pixel in the middle of some corners, and how far they reach from it along an axis. */
function reachOf(camera, corners) {
  const pixels = corners.map((corner) => camera.toScreen(corner));
  const spans = [0, 1].map((axis) => {
    const values = pixels.map((pixel) => pixel[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  return {
    middle: spans.map(([low, high]) => (low + high) / 2),
    reach: Math.max(...spans.map(([low, high]) => (high - low) / 2)),
  };
}
