// The axes of a small chart on a canvas.

import { formatNumber } from "../dom.js";
import { ticks } from "./axes.js";

/** Values that span more than this factor get a logarithmic axis. */
const WIDE = 4;

function logTicks(low, high, count) {
  const [first, last] = [low, high].map((value) => Math.floor(Math.log10(value)));
  const powers = Array.from({ length: last - first + 1 }, (_, at) => 10 ** (first + at));
  const choices = [[1, 2, 5], [1, 3], [1]].map((digits) =>
    powers
      .flatMap((power) => digits.map((digit) => digit * power))
      .filter((value) => low <= value && value <= high),
  );
  const values = choices.find(({ length }) => length <= count + 1) ?? choices[2];
  const stride = Math.ceil(values.length / (count + 1));
  return values.filter((_, at) => at % stride === 0).map((value) => [value, formatNumber(value)]);
}

/** Draws axes for x from 0 to `last` and y from `low` to `high`. Returns the scales, { x, y }. */
export function drawFrame(pen, theme, area, { last, low, high, across, size = 11 }) {
  const [width, height] = area;
  const logarithmic = low > 0 && high > WIDE * low;
  const warp = logarithmic ? Math.log : (value) => value;
  const [top, bottom] = [size * 0.7, height - size - 5];
  const count = Math.max(2, Math.floor((bottom - top) / (2.2 * size)));
  const marked = (logarithmic ? logTicks : ticks)(low, high, count);
  const left = 8 + 0.56 * size * Math.max(1, ...marked.map(([, label]) => label.length));
  const x = (value) => left + ((width - 6 - left) * value) / (last || 1);
  const y = (value) =>
    bottom - ((bottom - top) * (warp(Math.max(value, low)) - warp(low))) / (warp(high) - warp(low));
  const type = { fill: theme.muted, size };
  const level = (at) => [0, last || 1].map((value) => [x(value), at]);
  for (const [value, label] of marked) {
    pen.path([level(y(value))], { stroke: theme.border, strokeAlpha: 0.7 });
    pen.text(label, left - 5, y(value), { ...type, align: "right" });
  }
  pen.path([[[left, top], ...level(bottom)]], { stroke: theme.idle });
  const note = { ...type, halo: theme.background, align: "right" };
  if (logarithmic) pen.text("cost, on a log scale", width - 6, top + size, note);
  const nameStart = width - 0.52 * size * across.length - 16;
  for (const [value, label] of ticks(0, last || 1, Math.min(last, width / 55))) {
    if (Number.isInteger(value) && x(value) < nameStart)
      pen.text(label, x(value), height - size / 2 - 1, type);
  }
  pen.text(across, width - 2, height - size / 2 - 1, { ...type, align: "right" });
  return { x, y };
}
