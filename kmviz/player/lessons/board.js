// The stage of a practice exercise: graph paper, on which points are tapped and centers dragged.

import { clamp, el } from "../dom.js";
import { Camera, rowOf } from "../draw/camera.js";
import { CanvasPen } from "../draw/canvas-pen.js";
import { paintPicture } from "../draw/picture.js";
import { shareTouches } from "../gestures.js";

/** Pixels within which a press finds a point or a center. */
const REACH = 24;

export class Board {
  /** `listener` has tapped(point, or center if there are no points) and dragged(center, place). */
  constructor(listener) {
    this.listener = listener;
    this.camera = new Camera();
    this.canvas = el("canvas", {
      role: "img",
      style: "touch-action: manipulation",
      "aria-label": "The exercise on graph paper. The table takes the same answers.",
      onpointerdown: (event) => this.press(event),
      onpointermove: (event) => this.drag(event),
      onpointerup: () => (this.held = -1),
      onpointercancel: () => (this.held = -1),
      onclick: (event) => this.tap(event),
    });
    this.pen = new CanvasPen(this.canvas);
    this.element = el("div.board", {}, this.canvas);
    this.held = -1;
    shareTouches(this.canvas, () => this.held >= 0);
    this.observer = new ResizeObserver(() => this.paint());
    this.observer.observe(this.element);
  }

  open(scene) {
    const fixed = { dims: 2, exact: true, hidden: {}, layers: [{ name: "names" }] };
    this.scene = { ...scene, ...fixed };
    this.camera.frame({ lower: [0, 0], upper: [scene.side, scene.side] });
  }

  /** `view` is { theme, centers, labels, marks, roles, cells, drags }. */
  show(view) {
    this.view = view;
    this.paint();
  }

  paint() {
    const { camera, scene, view } = this;
    const [width, height] = [this.element.clientWidth, this.element.clientHeight];
    if (!view || width < 2) return;
    const { theme, centers, labels, marks, roles } = view;
    camera.resize(width, height);
    this.pen.begin(width, height, theme);
    const size = Math.min(width, height) > 500 ? 1.25 : 1;
    this.rule(theme, size);
    const inkIndices = labels.map((label) => (label < 0 ? 2 * scene.k : label));
    // A point under a center would hide its own color.
    const rims = labels.flatMap((label, row) => {
      const at = rowOf(scene.points, row, 2);
      const hidden = label >= 0 && centers.some((center) => `${center}` === `${at}`);
      return hidden ? [{ type: "dot", shape: "ring", at, radius: 16.5, color: label }] : [];
    });
    paintPicture(
      { pen: this.pen, camera, theme, scene, size },
      { step: {}, inkIndices, switched: [], roles },
      {
        centers,
        layers: new Set(["names", "node", view.cells && "cells"]),
        marks: [...rims, ...marks],
      },
    );
  }

  rule(theme, size) {
    const { pen, camera } = this;
    const { side } = this.scene;
    const type = { fill: theme.muted, size: 12 * size };
    for (let at = 0; at <= side; at++) {
      const [[x, bottom], [left, y]] = [camera.toScreen([at, 0]), camera.toScreen([0, at])];
      const [right, top] = camera.toScreen([side, side]);
      const upright = [x, bottom, x, top];
      const level = [left, y, right, y];
      const lines = [upright, level].map((ends) => [ends.slice(0, 2), ends.slice(2)]);
      pen.path(lines, { stroke: at ? theme.border : theme.muted });
      pen.text(String(at), x, bottom + 21 * size, type);
      pen.text(String(at), left - 17 * size, y, type);
    }
  }

  /** Which of these places is under the pointer, or -1. */
  find(places, { offsetX, offsetY }) {
    const distances = places.map((place) => {
      const [x, y] = this.camera.toScreen(place);
      return Math.hypot(x - offsetX, y - offsetY);
    });
    const least = Math.min(...distances);
    return least <= REACH ? distances.indexOf(least) : -1;
  }

  press(event) {
    this.held = this.view.drags ? this.find(this.view.centers, event) : -1;
    if (this.held >= 0) this.canvas.setPointerCapture(event.pointerId);
  }

  drag({ offsetX, offsetY }) {
    if (this.held < 0) return;
    const tenths = (value) => Math.round(10 * clamp(value, 0, this.scene.side)) / 10;
    this.listener.dragged(this.held, this.camera.toScene([offsetX, offsetY]).map(tenths));
  }

  tap(event) {
    const { labels, centers } = this.view;
    const points = labels.map((_, row) => rowOf(this.scene.points, row, 2));
    const index = this.find(points.length ? points : centers, event);
    if (index >= 0) this.listener.tapped(index);
  }

  destroy() {
    this.observer.disconnect();
  }
}
