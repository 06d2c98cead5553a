// The picture: one view shared by both sides of the divider, and the gestures on it.

import { clamp, shareTouches } from "../dom.js";

const MAX_SCALE = 64;
const CLICK_SLOP = 4;

export class Stage {
  /** `on` has moved(), pointed(x, y), clicked(x, y) and marked([left, top, width, height]). */
  constructor(parts, on) {
    Object.assign(this, { canvas: parts.canvas, divider: parts.divider, on });
    this.size = [1, 1];
    this.layers = [];
    this.regions = [];
    this.split = 0.5;
    this.comparing = true;
    this.marking = false;
    /** Screen pixels per image pixel, and the image position at the middle of the canvas. */
    this.view = { scale: 1, x: 0, y: 0 };
    this.fitted = true;
    this.pointers = new Map();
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
    const { left, top, right, bottom, stride } = layer;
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
    const held = (middle, side, room) =>
      side * scale <= room ? side / 2 : clamp(middle, room / scale / 2, side - room / scale / 2);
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

  #place(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  #listenToCanvas() {
    const listen = (type, handler) =>
      this.canvas.addEventListener(type, handler, { passive: false });
    listen("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.#place(event));
    });
    listen("pointerdown", (event) => {
      if (event.button) return;
      this.canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.#place(event));
      this.press = { at: this.#place(event), dragged: this.pointers.size > 1 };
    });
    listen("pointermove", (event) => {
      if (this.pointers.has(event.pointerId)) this.#drag(event.pointerId, this.#place(event));
      else this.on.pointed(...this.#toImage(this.#place(event)));
    });
    shareTouches(this.canvas, () => this.marking || this.view.scale > this.#fittingScale());
    listen("pointerleave", () => this.on.pointed(-1, -1));
    for (const type of ["pointerup", "pointercancel"])
      listen(type, (event) => this.#release(event));
  }

  #drag(pointer, at) {
    const from = this.pointers.get(pointer);
    const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.pointers.set(pointer, at);
    this.press.dragged ||= gap(at, this.press.at) > CLICK_SLOP;
    const other = [...this.pointers].find(([id]) => id !== pointer)?.[1];
    if (other) {
      this.zoom(gap(at, other) / (gap(from, other) || 1), other);
    } else if (this.marking) {
      const [a, b] = [this.press.at, at].map((corner) =>
        this.#toImage(corner).map((value, axis) => clamp(Math.round(value), 0, this.size[axis])),
      );
      const sides = [0, 1].map((axis) => Math.abs(a[axis] - b[axis]));
      this.draft = [Math.min(a[0], b[0]), Math.min(a[1], b[1]), ...sides];
      this.draw();
    } else {
      this.pan(at[0] - from[0], at[1] - from[1]);
    }
  }

  #release(event) {
    if (!this.pointers.delete(event.pointerId)) return;
    const { draft } = this;
    this.draft = undefined;
    if (event.type === "pointerup") {
      if (!this.press.dragged) this.on.clicked(...this.#toImage(this.#place(event)));
      else if (draft?.[2] && draft[3]) this.on.marked(draft);
    }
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
      moveTo(this.#place(event)[0] / this.canvas.clientWidth);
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
