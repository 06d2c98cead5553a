// A window of the image, every `stride`-th pixel, as two canvases: before and after.

import { el } from "../dom.js";

/** The RGB distance that the error map shows as its brightest color. */
export const FULL_ERROR = 48;
export const ERROR_STOPS = [
  [0, 0, 4],
  [87, 16, 110],
  [188, 55, 84],
  [249, 142, 9],
  [252, 255, 164],
];

const DITHERED_COLOR = [255, 214, 64, 255];

const ERROR_COLORS = Uint8Array.from({ length: 256 * 4 }, (_, at) => {
  const place = ((at >> 2) / 256) * (ERROR_STOPS.length - 1);
  const [low, high] = ERROR_STOPS.slice(Math.floor(place));
  return at % 4 === 3 ? 255 : low[at % 4] + (place % 1) * (high[at % 4] - low[at % 4]);
});

/** `#rrggbb`, or `#rrggbbaa`, for the four bytes of `colors` from `at`. */
export function hexCode(colors, at = 0) {
  const channels = [...colors.subarray(at, at + (colors[at + 3] === 255 ? 3 : 4))];
  return `#${channels.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
}

/** Whether a color looks light over the checkerboard. */
export function isLight(colors, at) {
  const luma = 0.299 * colors[at] + 0.587 * colors[at + 1] + 0.114 * colors[at + 2];
  return 205 + ((luma - 205) * colors[at + 3]) / 255 > 115;
}

/** The window that covers a rectangle with at most `budget` pixels, and no finer than `least`. */
export function windowOver(left, top, right, bottom, budget, least = 1) {
  // An odd stride meets every place in a dither pattern or a block, so samples are not biased.
  let stride = Math.max(1, Math.floor((least - 1) / 2) * 2 + 1);
  while (Math.ceil((right - left) / stride) * Math.ceil((bottom - top) / stride) > budget) {
    stride += 2;
  }
  return [left, top, right, bottom, stride];
}

const words = (bytes) => new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);

export class Layer {
  constructor(window, pixels) {
    this.window = window;
    const [left, top, right, bottom, stride] = window;
    this.stride = stride;
    this.width = Math.ceil((right - left) / stride);
    this.height = Math.ceil((bottom - top) / stride);
    const size = this.width * this.height;
    const channels = pixels.length / size;
    this.source = new Uint8ClampedArray(4 * size).fill(255);
    for (let pixel = 0; pixel < size; pixel++) {
      for (let c = 0; c < channels; c++) this.source[4 * pixel + c] = pixels[channels * pixel + c];
    }
    this.result = new Uint8ClampedArray(4 * size);
    const sides = { width: this.width, height: this.height };
    this.before = el("canvas", sides);
    this.after = el("canvas", sides);
  }

  /**
   * Take a step's labels, and the square of `side` × `side` colors that each stands for.
   * @param {Sent.ImageFrame} frame
   */
  setFrame(frame, side) {
    this.frame = frame;
    this.side = side;
    this.painted = undefined;
    const { source, width } = this;
    const [left, top, , , stride] = this.window;
    const [entries, result, { labels }] = [words(frame.entries), words(this.result), frame];
    const area = side * side;
    for (let row = 0, pixel = 0; row < this.height; row++) {
      const offset = ((top + row * stride) % side) * side;
      for (let column = 0; column < width; column++, pixel++) {
        const entry = labels[pixel] * area + offset + ((left + column * stride) & (side - 1));
        result[pixel] = source[4 * pixel + 3] ? entries[entry] : 0;
      }
    }
  }

  /** Bring the canvases up to date. With a cluster `lit`, all other pixels are veiled. */
  paint(view, lit) {
    const map = { error: () => this.#errors(), dithered: () => this.#dithered() }[view];
    const wanted = `${map && view} ${lit}`;
    if (this.painted === wanted) return;
    const after = map?.() ?? this.result;
    const put = (canvas, pixels) =>
      canvas.getContext("2d").putImageData(new ImageData(pixels, this.width), 0, 0);
    if (lit !== null || !this.plain) put(this.before, this.#veiled(this.source, lit));
    this.plain = lit === null;
    put(this.after, this.#veiled(after, lit));
    this.painted = wanted;
  }

  /** What lies at an image position, or null outside the window and on clear pixels. */
  at(x, y) {
    const [left, top, right, bottom, stride] = this.window;
    if (x < left || y < top || x >= right || y >= bottom) return null;
    const [column, row] = [x - left, y - top].map((at) => Math.floor(at / stride));
    const pixel = row * this.width + column;
    if (!this.source[4 * pixel + 3]) return null;
    return {
      x: left + column * stride,
      y: top + row * stride,
      cluster: this.frame.labels[pixel],
      source: hexCode(this.source, 4 * pixel),
      result: hexCode(this.result, 4 * pixel),
    };
  }

  #errors() {
    const { source, result } = this;
    const shown = new Uint8ClampedArray(source.length);
    const [colors, pixels] = [words(ERROR_COLORS), words(shown)];
    for (let at = 0; at < source.length; at += 4) {
      if (!source[at + 3]) continue;
      let squares = 0;
      for (let c = at; c < at + 3; c++) {
        squares +=
          (((source[c] - 128) * source[at + 3] - (result[c] - 128) * result[at + 3]) / 255) ** 2;
      }
      pixels[at >> 2] = colors[Math.min(255, (Math.sqrt(squares) * 255) / FULL_ERROR) | 0];
    }
    return shown;
  }

  /** The pixels that dithering changed, bright on the darkened picture. They come as one bit each. */
  #dithered() {
    const shown = this.result.map((level, at) => (at % 4 === 3 ? level : 0.3 * level));
    const { dithered = [] } = this.frame;
    for (let pixel = 0; pixel < 8 * dithered.length; pixel++) {
      if (dithered[pixel >> 3] & (128 >> (pixel & 7))) shown.set(DITHERED_COLOR, 4 * pixel);
    }
    return shown;
  }

  #veiled(pixels, lit) {
    if (lit === null) return pixels;
    const { labels, entries } = this.frame;
    // The veil contrasts with the cluster, so that a dark one shows as well as a light one.
    const veil = 0.86 * (isLight(entries, 4 * lit * this.side ** 2) ? 14 : 245);
    const shown = pixels.slice();
    for (let pixel = 0; pixel < labels.length; pixel++) {
      if (labels[pixel] === lit) continue;
      for (let c = 4 * pixel; c < 4 * pixel + 3; c++) shown[c] = veil + 0.14 * shown[c];
    }
    return shown;
  }
}
