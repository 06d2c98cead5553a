// The points' names, each on the side of its point where it covers least.

import { rowOf } from "./camera.js";

const FONT = 15;
const POINT = 7;
const LONGEST = 14;
const SIDES = [
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
];

/** @param {View} view */
export function drawNames({ pen, camera, theme, scene, size, centers }, centerRadius) {
  const pixels = camera.projectAll(scene.points);
  const square = (at, reach) => ({ x: at[0], y: at[1], across: reach, down: reach });
  const points = scene.names.map((_, row) => square(rowOf(pixels, row, 2), POINT * size));
  const disks = centers.map((center) => square(camera.toScreen(center), centerRadius + 3));
  const taken = [...points, ...disks];
  const font = (points.length > 40 ? 0.8 : 1) * FONT * size;
  const style = { fill: theme.text, halo: theme.background, size: font, bold: true };
  scene.names.forEach((name, row) => {
    const words = name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name;
    const { x, y } = points[row];
    // The name of a point under a center stands clear of the center.
    const under = disks.some((disk) => Math.hypot(disk.x - x, disk.y - y) < centerRadius);
    const gap = under ? centerRadius + 3 : POINT * size;
    const [across, down] = [0.31 * font * words.length, 0.45 * font];
    const spots = SIDES.map(([right, below]) => {
      const reach = right && below ? 0.8 * gap : gap + 2;
      const spot = { x: x + right * (reach + across), y: y + below * (reach + down), across, down };
      const cut = spot.x < across || spot.x > camera.width - across;
      return {
        ...spot,
        covered: taken.reduce((sum, other) => sum + overlap(spot, other), cut ? 1e4 : 0),
      };
    });
    const best = spots.reduce((a, b) => (b.covered < a.covered - 20 ? b : a));
    taken.push(best);
    if (words) pen.text(words, best.x, best.y, style);
  });
}

function overlap(a, b) {
  const across = a.across + b.across - Math.abs(a.x - b.x);
  const down = a.down + b.down - Math.abs(a.y - b.y);
  return Math.max(0, across) * Math.max(0, down);
}
