import assert from "node:assert/strict";
import { test } from "node:test";

import { Camera, rowOf } from "../../kmviz/player/draw/camera.js";

// A laptop's window, which has margins of 50 pixels across and 36 down.
Object.assign(globalThis, { innerWidth: 1366, innerHeight: 768 });

const rounded = (values) => Array.from(values, (value) => Math.round(value * 1e3) / 1e3 + 0);

/** A camera with 400 × 400 pixels inside its margins. */
function framing(lower, upper) {
  const camera = new Camera();
  camera.frame({ lower, upper });
  camera.resize(500, 472);
  return camera;
}

test("the data's longer side fills the stage, and y points up", () => {
  const camera = framing([0, 0], [20, 10]);
  assert.deepEqual(camera.toScreen([0, 0]), [50, 336]);
  assert.deepEqual(camera.toScreen([20, 10]), [450, 136]);
  assert.deepEqual(camera.toScene([250, 236]), [10, 5]);
  assert.deepEqual(camera.toPixels(1), [20, 20]);
});

test("stretching fills both axes", () => {
  const camera = framing([0, 0], [20, 10]);
  camera.set({ stretch: 1 });
  assert.deepEqual(camera.toScreen([20, 10]), [450, 36]);
});

test("points far from the origin lose no precision", () => {
  const camera = framing([1e12, 0], [1e12 + 20, 10]);
  assert.deepEqual(rounded(camera.projectAll(Float64Array.of(1e12 + 1, 0))), [70, 336]);
});

test("zooming holds the place under the pointer, panning moves it, and home undoes both", () => {
  const camera = framing([0, 0], [20, 10]);
  camera.zoom(2, [50, 336]);
  assert.deepEqual(rounded(camera.toScreen([0, 0])), [50, 336]);
  assert.deepEqual(rounded(camera.toScreen([1, 1])), [90, 296]);
  camera.pan(5, -6);
  assert.deepEqual(rounded(camera.toScreen([0, 0])), [55, 330]);
  assert.equal(camera.atHome, false);
  camera.home();
  assert.equal(camera.atHome, true);
  assert.deepEqual(camera.toScreen([0, 0]), [50, 336]);
});

test("framing other points leaves the picture where it is", () => {
  const camera = framing([0, 0], [20, 10]);
  camera.reframe({ lower: [-30, 0], upper: [20, 70] });
  assert.deepEqual(rounded(camera.toScreen([20, 10])), [450, 136]);
});

test("a turned 3-D scene is projected alike one by one and all at once", () => {
  const camera = framing([0, 0, 0], [1, 2, 3]);
  const points = Float64Array.of(0, 0, 0, 1, 0.5, 3);
  const before = camera.projectAll(points);
  camera.turn(40, 25);
  const oneByOne = [0, 1].flatMap((row) => camera.toScreen(rowOf(points, row, 3)));
  assert.deepEqual(camera.projectAll(points), Float32Array.from(oneByOne));
  assert.notDeepEqual(camera.projectAll(points), before);
});
