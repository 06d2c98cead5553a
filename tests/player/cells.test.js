import assert from "node:assert/strict";
import { test } from "node:test";

import { ticks } from "../../kmviz/player/draw/axes.js";
import { cells, core } from "../../kmviz/player/draw/cells.js";
import { manhattanCells } from "../../kmviz/player/draw/manhattan-cells.js";

/** Points from text such as "0,0 4,0". */
const points = (text) => text.split(" ").map((point) => point.split(",").map(Number));
const SQUARE = points("0,0 4,0 4,4 0,4");

test("two centers part the frame along their bisector", () => {
  assert.deepEqual(cells(points("1,1 3,1"), SQUARE), [
    points("0,0 2,0 2,4 0,4"),
    points("2,0 4,0 4,4 2,4"),
  ]);
});

test("of two centers in one place, the first has the cell", () => {
  assert.deepEqual(cells(points("1,1 1,1"), SQUARE), [SQUARE, []]);
  assert.deepEqual(manhattanCells(points("1,1 1,1"), SQUARE, 0.01)[1], []);
});

test("the band begins where leaving saves as much as joining costs", () => {
  const sites = points("0,0 3,0");
  const [cell] = cells(sites, SQUARE);
  // 2 x² = 0.5 (3 − x)² at x = 1, short of the border at 1.5.
  const inner = core(cell, 0, sites, { leave: [2, 2], join: [0.5, 0.5] }, true);
  assert.deepEqual(inner, points("0,0 1,0 1,4 0,4"));
});

test("a Manhattan cell's border is equally far from both centers", () => {
  const sites = points("1,1 3,2");
  const distance = (a, b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]);
  const [outline] = manhattanCells(sites, SQUARE, 0.01);
  const inFrame = outline.filter((corner) => corner.every((value) => value > 0 && value < 4));
  assert.ok(inFrame.length > 10);
  for (const corner of inFrame) {
    assert.ok(Math.abs(distance(corner, sites[0]) - distance(corner, sites[1])) < 1e-9);
  }
});

test("ticks are round, and tell values apart far from the origin", () => {
  const labels = (...range) => ticks(...range).map(([, label]) => label);
  assert.deepEqual(labels(-0.3, 0.5, 4), ["−0.2", "0", "0.2", "0.4"]);
  assert.deepEqual(labels(1e6, 1e6 + 1, 2), ["1,000,000", "1,000,000.5", "1,000,001"]);
  assert.deepEqual(labels(5, 5, 4), []);
});
