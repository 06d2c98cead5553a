// The picture: one view shared by both sides of the divider, and the gestures on it.

import { clamp } from "../dom.js";
import { listenToGestures, pixelOf } from "../gestures.js";

const MAX_SCALE = 64;

export class Picture {
  /** `on` has moved(), pointed(x, y), clicked(x, y) and marked([left, top, width, height]). */
  constructor(parts, on) {
    this.canvas = parts.canvas;
    this.divider = parts.divider;
    this.on = on;
    this.size = [1, 1];
    this.layers = [];
    this.regions = [];
    this.split = 0.5;
    this.comparing = true;
    this.marking = false;
    /** Screen pixels per image pixel, and the image position at the middle of the canvas. */
    this.view = { scale: 1, x: 0, y: 0 };
    this.fitted = true;
    this.resizing = new ResizeObserver(() => (this.fitted ? this.fit() : this.#moveTo(this.view)));
    this.resizing.observe(this.canvas);
    this.#listenToCanvas();
    this.#listenToDivider();
  }

  destroy() {
    this.resizing.disconnect();
  }

  fit() {
    this.#moveTo({ scale: this.#fittingScale(), x: this.size[0] / 2, y: this.size[1] / 2 });
    this.fitted = true;
  }

  /** Zoom, keeping the image still under a canvas position. */
  zoom(factor, at = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const fitting = this.#fittingScale();
    const scale = clamp(
      this.view.scale * factor,
      Math.min(fitting, 1),
      Math.max(fitting, MAX_SCALE),
    );
    const [x, y] = this.#toImage(at);
    const kept = this.view.scale / scale;
    this.#moveTo({ scale, x: x + (this.view.x - x) * kept, y: y + (this.view.y - y) * kept });
  }

  pan(right, down) {
    const { scale, x, y } = this.view;
    this.#moveTo({ scale, x: x - right / scale, y: y - down / scale });
  }

  /** [left, top, right, bottom] of the image's pixels that are on view. */
  visible() {
    const corners = [
      [0, 0],
      [this.canvas.clientWidth, this.canvas.clientHeight],
    ];
    const [low, high] = corners.map((corner) => this.#toImage(corner));
    return [
      ...low.map((value, axis) => clamp(Math.floor(value), 0, this.size[axis] - 1)),
      ...high.map((value, axis) => clamp(Math.ceil(value), 1, this.size[axis])),
    ];
  }

  draw() {
    const { canvas } = this;
    const ratio = devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.round(side * ratio),
    );
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.clearRect(0, 0, width, height);
    const split = this.comparing ? Math.round(this.split * width) : 0;
    for (const layer of this.layers) {
      this.#drawLayer(context, layer, layer.before, 0, split);
      this.#drawLayer(context, layer, layer.after, split, width);
    }
    for (const region of this.draft ? [...this.regions, this.draft] : this.regions) {
      for (const [color, dashes] of [
        ["#000", []],
        ["#ffd23e", [6 * ratio, 4 * ratio]],
      ]) {
        Object.assign(context, { strokeStyle: color, lineWidth: 2 * ratio });
        context.setLineDash(dashes);
        context.strokeRect(...this.#toDevice(region));
      }
    }
    this.divider.style.left = `${100 * this.split}%`;
    this.divider.setAttribute("aria-valuenow", Math.round(100 * this.split));
  }

  #drawLayer(context, layer, picture, from, to) {
    const [left, top, right, bottom, stride] = layer.window;
    const area = this.#toDevice([left, top, right - left, bottom - top]);
    context.save();
    context.beginPath();
    context.rect(from, 0, to - from, this.canvas.height);
    context.clip();
    context.clearRect(...area);
    // Enlarged pixels stay crisp. Reduced ones are averaged, or dithering would shimmer.
    context.imageSmoothingEnabled = this.view.scale * stride * devicePixelRatio < 1;
    context.imageSmoothingQuality = "high";
    context.drawImage(picture, 0, 0, (right - left) / stride, (bottom - top) / stride, ...area);
    context.restore();
  }

  #fittingScale() {
    const { clientWidth, clientHeight } = this.canvas;
    const scale = Math.min(clientWidth / this.size[0], clientHeight / this.size[1]) || 1;
    return scale >= 3 ? Math.floor(scale) : scale;
  }

  #moveTo({ scale, x, y }) {
    const held = (middle, side, length) =>
      side * scale <= length
        ? side / 2
        : clamp(middle, length / scale / 2, side - length / scale / 2);
    const { clientWidth, clientHeight } = this.canvas;
    this.view = {
      scale,
      x: held(x, this.size[0], clientWidth),
      y: held(y, this.size[1], clientHeight),
    };
    this.fitted = scale === this.#fittingScale();
    this.draw();
    this.on.moved();
  }

  /** @param {number[]} pixel */
  #toImage([across, down]) {
    const { scale, x, y } = this.view;
    const { clientWidth, clientHeight } = this.canvas;
    return [x + (across - clientWidth / 2) / scale, y + (down - clientHeight / 2) / scale];
  }

  #toDevice([left, top, width, height]) {
    const [x, y] = this.#toImage([0, 0]);
    const scale = this.view.scale * devicePixelRatio;
    const origin = [Math.round(-x * scale), Math.round(-y * scale)];
    return [origin[0] + left * scale, origin[1] + top * scale, width * scale, height * scale];
  }

  #listenToCanvas() {
    listenToGestures(this.canvas, {
      begin: (start) => ({
        move: (pixel, [dx, dy]) => (this.marking ? this.#outline(start, pixel) : this.pan(dx, dy)),
        end: (pixel, moved) => {
          if (!moved) this.on.clicked(...this.#toImage(pixel));
          else if (this.draft?.[2] && this.draft[3]) this.on.marked(this.draft);
          this.#dropOutline();
        },
      }),
      cancel: () => this.#dropOutline(),
      isIdle: () => !this.marking && this.view.scale <= this.#fittingScale(),
      hover: (pixel, pressed) => pressed || this.on.pointed(...this.#toImage(pixel)),
      leave: () => this.on.pointed(-1, -1),
      pan: (dx, dy) => this.pan(dx, dy),
      zoom: (factor, pixel) => this.zoom(factor, pixel),
      takesWheel: () => true,
    });
  }

  /** Show the region that is being marked, between two canvas positions. */
  #outline(...corners) {
    const [a, b] = corners.map((corner) =>
      this.#toImage(corner).map((value, axis) => clamp(Math.round(value), 0, this.size[axis])),
    );
    const sides = [0, 1].map((axis) => Math.abs(a[axis] - b[axis]));
    this.draft = [Math.min(a[0], b[0]), Math.min(a[1], b[1]), ...sides];
    this.draw();
  }

  #dropOutline() {
    this.draft = null;
    this.draw();
  }

  #listenToDivider() {
    const { divider } = this;
    const moveTo = (split) => {
      this.split = clamp(split, 0, 1);
      this.draw();
    };
    divider.addEventListener("pointerdown", (event) => divider.setPointerCapture(event.pointerId));
    divider.addEventListener("pointermove", (event) => {
      if (!divider.hasPointerCapture(event.pointerId)) return;
      moveTo(pixelOf(this.canvas, event)[0] / this.canvas.clientWidth);
    });
    divider.addEventListener("keydown", (event) => {
      const change = { ArrowLeft: -0.05, ArrowRight: 0.05, Home: -1, End: 1 }[event.key];
      if (!change) return;
      event.preventDefault();
      event.stopPropagation();
      moveTo(this.split + change);
    });
  }
}
