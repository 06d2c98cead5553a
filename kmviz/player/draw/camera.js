// From the scene's coordinates to pixels, and back.
//
// In between lies the plane: the data's middle is at 0 and its longest side has length 1, so that
// huge or far-off coordinates cost no precision. A 3-D scene is rotated onto the plane.

import { clamp } from "../dom.js";

/** Pixels left free around the data, across and down. The tools lie in the margin. */
const MARGINS = { desk: [50, 36], upright: [24, 46], sideways: [50, 20] };
const HOME = { x: 0, y: 0, zoom: 1, yaw: -0.6, pitch: 0.4, stretch: 0 };

export class Camera {
  constructor() {
    this.width = this.height = 1;
    this.pose = { ...HOME };
  }

  /** @param {Sent.Extent} extent */
  frame({ lower, upper }) {
    this.corners = `${lower} ${upper}`;
    this.dims = lower.length;
    this.middle = lower.map((low, axis) => low / 2 + upper[axis] / 2);
    const sides = lower.map((low, axis) => upper[axis] - low);
    this.unit = Math.max(...sides) || 1;
    this.sides = sides.map((side) => side / this.unit);
    this.set({});
  }

  /** Frame other points without moving the picture. @param {Sent.Extent} extent */
  reframe(extent) {
    if (this.corners === `${extent.lower} ${extent.upper}`) return;
    if (this.dims === 3) return this.frame(extent);
    const middle = this.toScene([this.width / 2, this.height / 2]);
    const [scale] = this.toPixels(1);
    this.frame(extent);
    const [x, y] = this.toPlane(middle);
    this.set({ x, y, zoom: (this.pose.zoom * scale) / this.toPixels(1)[0] });
  }

  resize(width, height) {
    this.width = width;
    this.height = height;
    if (this.sides) this.set({});
  }

  home() {
    this.set({ ...HOME, stretch: this.pose.stretch });
  }

  get atHome() {
    return Object.keys(HOME).every((name) => this.pose[name] === HOME[name]);
  }

  set(change) {
    const pose = { ...this.pose, ...change };
    pose.zoom = clamp(pose.zoom, 0.02, 1e5);
    pose.pitch = clamp(pose.pitch, -1.55, 1.55);
    this.pose = pose;
    const margins = MARGINS[innerHeight < 500 ? "sideways" : innerWidth < 640 ? "upright" : "desk"];
    const inner = [this.width, this.height].map((size, axis) =>
      Math.max(20, size - 2 * margins[axis]),
    );
    if (this.dims === 3) {
      this.gains = this.sides.map((side) => (pose.stretch && side ? 1 / side : 1));
      const diagonal = Math.hypot(...this.sides.map((side, axis) => side * this.gains[axis])) || 1;
      this.scaleX = this.scaleY = (1.15 * pose.zoom * Math.min(...inner)) / diagonal;
      const [cy, sy] = [Math.cos(pose.yaw), Math.sin(pose.yaw)];
      const [cp, sp] = [Math.cos(pose.pitch), Math.sin(pose.pitch)];
      this.right = [cy, -sy, 0].map((part, axis) => part * this.gains[axis]);
      this.up = [sy * sp, cy * sp, cp].map((part, axis) => part * this.gains[axis]);
    } else {
      const fits = inner.map((size, axis) => size / this.sides[axis]);
      const equal = Math.min(...fits, Math.max(...inner));
      const scales = fits.map((fit) => (pose.stretch && Number.isFinite(fit) ? fit : equal));
      [this.scaleX, this.scaleY] = scales.map((scale) => scale * pose.zoom);
      this.right = [1, 0];
      this.up = [0, 1];
    }
  }

  toPlane(point) {
    let [u, v] = [0, 0];
    for (let axis = 0; axis < this.dims; axis++) {
      const offset = ((point[axis] ?? 0) - this.middle[axis]) / this.unit;
      u += offset * this.right[axis];
      v += offset * this.up[axis];
    }
    return [u, v];
  }

  /** @param {number[]} place */
  planeToScreen([u, v]) {
    return [
      this.width / 2 + (u - this.pose.x) * this.scaleX,
      this.height / 2 - (v - this.pose.y) * this.scaleY,
    ];
  }

  /** @param {number[]} pixel */
  screenToPlane([x, y]) {
    return [
      this.pose.x + (x - this.width / 2) / this.scaleX,
      this.pose.y - (y - this.height / 2) / this.scaleY,
    ];
  }

  toScreen(point) {
    return this.planeToScreen(this.toPlane(point));
  }

  /** Only for a flat scene. */
  toScene(pixel) {
    return this.screenToPlane(pixel).map((value, axis) => this.middle[axis] + value * this.unit);
  }

  /** The pixels that a length in the scene covers, across and down. */
  toPixels(length) {
    return [(length / this.unit) * this.scaleX, (length / this.unit) * this.scaleY];
  }

  /** Many points at once, as x, y, x, y, … Kept until the camera or the points change. */
  projectAll(points) {
    if (this.projectedFor !== this.pose) this.projected = new WeakMap();
    this.projectedFor = this.pose;
    if (this.projected.has(points)) return this.projected.get(points);
    const { dims, middle, unit, right, up, scaleX, scaleY } = this;
    const [left, top] = this.planeToScreen([0, 0]);
    const pixels = new Float32Array((2 * points.length) / dims);
    for (let from = 0, to = 0; from < points.length; from += dims, to += 2) {
      let u = 0;
      let v = 0;
      for (let axis = 0; axis < dims; axis++) {
        const offset = (points[from + axis] - middle[axis]) / unit;
        u += offset * right[axis];
        v += offset * up[axis];
      }
      pixels[to] = left + u * scaleX;
      pixels[to + 1] = top - v * scaleY;
    }
    this.projected.set(points, pixels);
    return pixels;
  }

  pan(dx, dy) {
    this.set({ x: this.pose.x - dx / this.scaleX, y: this.pose.y + dy / this.scaleY });
  }

  turn(dx, dy) {
    this.set({ yaw: this.pose.yaw + dx / 150, pitch: this.pose.pitch + dy / 150 });
  }

  /** Zoom, keeping what is at `pixel` in its place. */
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const anchor = this.screenToPlane(pixel);
    this.set({ zoom: this.pose.zoom * factor });
    const [x, y] = this.planeToScreen(anchor);
    this.pan(pixel[0] - x, pixel[1] - y);
  }
}

/** Row `index` of a flat array of two or three columns. */
export function rowOf(array, index, dims) {
  const at = index * dims;
  return dims === 2 ? [array[at], array[at + 1]] : [array[at], array[at + 1], array[at + 2]];
}
