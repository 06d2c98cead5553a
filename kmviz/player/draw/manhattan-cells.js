// The outlines of the cells of k-medians, on the camera's plane. Like cells.js, this only draws.
//
// Such a cell need not be convex, but all of it can be seen from its site. So its border is traced
// along rays, with more of them wherever it bends.

const RAYS = 48;
/** Two rays are split this many times at most. */
const DEPTH = 11;
/** Sums that differ by less than this are equal but for rounding. The data spans 1. */
const TIE = 1e-12;

/** `frame` is the visible polygon, and `fine` a length too small to see. */
export function manhattanCells(sites, frame, fine) {
  return sites.map((site, index) => {
    const gaps = sites
      .map(([x, y], other) => ({ x: x - site[0], y: y - site[1], winsTies: other < index }))
      .map((gap) => ({ ...gap, length: Math.abs(gap.x) + Math.abs(gap.y) }))
      .sort((a, b) => a.length - b.length);
    if (gaps.some((gap) => !gap.length && gap.winsTies)) return [];
    const beyond = 2 * Math.max(...frame.map(([x, y]) => Math.hypot(x - site[0], y - site[1])));
    const borderAt = (angle) => {
      const ray = [Math.cos(angle), Math.sin(angle)];
      const far = reach(ray, gaps, beyond);
      return [site[0] + far * ray[0], site[1] + far * ray[1]];
    };
    const trace = (first, last, depth) => {
      const middle = (first + last) / 2;
      const [a, m, b] = [first, middle, last].map(borderAt);
      const area = Math.abs((m[0] - a[0]) * (b[1] - a[1]) - (m[1] - a[1]) * (b[0] - a[0]));
      const straight = area <= fine * Math.hypot(b[0] - a[0], b[1] - a[1]);
      const unseen = [a, m, b].every(
        ([x, y]) => Math.hypot(x - site[0], y - site[1]) > 0.99 * beyond,
      );
      if (!depth || unseen || (straight && onOneLine(a, b, fine))) return [a];
      return [...trace(first, middle, depth - 1), ...trace(middle, last, depth - 1)];
    };
    const angle = (ray) => ((ray + 0.37) * 2 * Math.PI) / RAYS;
    return Array.from({ length: RAYS }, (_, ray) =>
      trace(angle(ray), angle(ray + 1), DEPTH),
    ).flat();
  });
}

/** Borders run along an axis or a diagonal, so a piece that does not has a bend in it. */
function onOneLine(a, b, fine) {
  const [dx, dy] = [Math.abs(b[0] - a[0]), Math.abs(b[1] - a[1])];
  return Math.min(dx, dy, Math.abs(dx - dy)) <= fine;
}

/**
 * How far a ray from the site goes before another site, at one of these gaps, is nearer.
 * @param {number[]} ray
 */
function reach([across, up], gaps, most) {
  const [ax, ay] = [Math.abs(across), Math.abs(up)];
  let far = most;
  for (const { x, y, length, winsTies } of gaps) {
    const earliest = length / (2 * (ax + ay));
    if (earliest >= far) break;
    const [aheadX, aheadY] = [x * Math.sign(across), y * Math.sign(up)];
    if (!length || aheadX + aheadY < (winsTies ? -TIE : TIE)) continue;
    const passed = [(Math.abs(x) - aheadY) / (2 * ax), (Math.abs(y) - aheadX) / (2 * ay)];
    far = Math.min(far, Math.max(earliest, ...passed));
  }
  return far;
}
