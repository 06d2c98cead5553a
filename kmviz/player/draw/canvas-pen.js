// The pen that paints a canvas. svg-pen.js has the same five methods, all in CSS pixels:
//
//   path(lines, style)                  lists of [x, y]; `closed` ones fill by the even-odd rule
//   ellipse(x, y, rx, ry, style)
//   text(words, x, y, style)            style: fill, size, bold, align, halo
//   paste(canvas, x, y, width, height)  stretched smoothly
//   dots(pixels, inkIndices, inks, radius)  dot i has the ink inks[inkIndices[i]]
//
// A style has fill, fillAlpha, stroke, strokeAlpha, width and dash. An ink has color and alpha.

import { channels } from "../theme.js";

/** Beyond this many dots, writing pixels is much faster than filling circles. */
const FEW_DOTS = 400;

export class CanvasPen {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d", { alpha: false });
  }

  begin(width, height, theme, ratio = window.devicePixelRatio || 1) {
    const { canvas, context } = this;
    const [across, down] = [width, height].map((size) => Math.max(1, Math.round(size * ratio)));
    if (canvas.width !== across || canvas.height !== down) {
      [canvas.width, canvas.height] = [across, down];
    }
    this.ratio = ratio;
    this.family = theme.font;
    this.font = null;
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.globalAlpha = 1;
    context.fillStyle = theme.background;
    context.fillRect(0, 0, width + 1, height + 1);
    context.lineJoin = "round";
  }

  path(lines, style) {
    const { context } = this;
    context.beginPath();
    for (const line of lines) {
      line.forEach(([x, y], at) => (at ? context.lineTo(x, y) : context.moveTo(x, y)));
      if (style.closed) context.closePath();
    }
    this.finish(style);
  }

  ellipse(x, y, rx, ry, style) {
    this.context.beginPath();
    this.context.ellipse(x, y, rx, ry, 0, 0, 2 * Math.PI);
    this.finish(style);
  }

  finish({ fill, fillAlpha = 1, stroke, strokeAlpha = 1, width = 1, dash }) {
    const { context } = this;
    if (fill) {
      context.globalAlpha = fillAlpha;
      context.fillStyle = fill;
      context.fill("evenodd");
    }
    if (stroke) {
      context.globalAlpha = strokeAlpha;
      context.strokeStyle = stroke;
      context.lineWidth = width;
      context.setLineDash(dash ?? []);
      context.stroke();
    }
  }

  setFont(size, bold) {
    const font = `${bold ? 700 : 400} ${size}px ${this.family}`;
    // Setting the font is slow even when it is the same.
    if (font !== this.font) this.context.font = this.font = font;
  }

  /** Only this pen can measure. */
  widthOf(words, { size, bold }) {
    this.setFont(size, bold);
    return this.context.measureText(words).width;
  }

  text(words, x, y, { fill, size = 13, bold = false, align = "center", halo = "" }) {
    const { context } = this;
    const baseline = y + size * 0.34;
    this.setFont(size, bold);
    context.globalAlpha = 1;
    context.textAlign = align;
    if (halo) {
      context.strokeStyle = halo;
      context.lineWidth = 4;
      context.setLineDash([]);
      context.strokeText(words, x, baseline);
    }
    context.fillStyle = fill;
    context.fillText(words, x, baseline);
  }

  paste(canvas, ...box) {
    Object.assign(this.context, { globalAlpha: 1, imageSmoothingEnabled: true });
    this.context.drawImage(canvas, ...box);
  }

  dots(pixels, inkIndices, inks, radius) {
    if (inkIndices.length <= FEW_DOTS) {
      inkIndices.forEach((inkIndex, at) => {
        const style = { fill: inks[inkIndex].color, fillAlpha: inks[inkIndex].alpha };
        this.ellipse(pixels[2 * at], pixels[2 * at + 1], radius, radius, style);
      });
      return;
    }
    const { width, height } = this.canvas;
    if (this.dotLayer?.width !== width || this.dotLayer.height !== height) {
      this.dotLayer = new OffscreenCanvas(width, height);
      this.image = new ImageData(width, height);
      this.stamped = [];
    }
    // While centers glide, the dots stay as they are.
    const wanted = [pixels, inkIndices, inks, radius];
    if (wanted.some((part, at) => part !== this.stamped[at])) {
      stamp(this.image, pixels, inkIndices, inks, radius * this.ratio, this.ratio);
      this.dotLayer.getContext("2d").putImageData(this.image, 0, 0);
      this.stamped = wanted;
    }
    this.context.globalAlpha = 1;
    this.context.imageSmoothingEnabled = false;
    this.context.drawImage(this.dotLayer, 0, 0, width / this.ratio, height / this.ratio);
  }
}

function stamp({ data, width, height }, pixels, inkIndices, inks, radius, ratio) {
  const words = new Int32Array(data.buffer).fill(0);
  const reach = Math.ceil(radius - 0.5);
  const { offsets, covers } = disk(radius, reach, width);
  const colors = Int32Array.from(inks, ({ color }) => {
    const [red, green, blue] = channels(color);
    return red | (green << 8) | (blue << 16);
  });
  const alphas = Int32Array.from(inks, ({ alpha }) => 255 * alpha);
  for (let dot = 0; dot < inkIndices.length; dot++) {
    const x = pixels[2 * dot] * ratio;
    const y = pixels[2 * dot + 1] * ratio;
    if (!(x >= reach && y >= reach && x < width - reach && y < height - reach)) continue;
    const middle = (y | 0) * width + (x | 0);
    const color = colors[inkIndices[dot]];
    const alpha = alphas[inkIndices[dot]];
    for (let part = 0; part < offsets.length; part++) {
      const at = middle + offsets[part];
      const over = (covers[part] * alpha) >> 8;
      const under = words[at] >>> 24;
      // Opacity adds up. The color is the new dot's, unless only its faint rim touches the pixel.
      const shown = 2 * over >= under ? color : words[at] & 0xffffff;
      words[at] = shown | ((over + ((under * (255 - over)) >> 8)) << 24);
    }
  }
}

/** The pixels of a smooth disk: their offsets from its middle, and their cover out of 256. */
function disk(radius, reach, width) {
  const [offsets, covers] = [[], []];
  for (let dy = -reach; dy <= reach; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      const cover = Math.min(1, radius + 0.5 - Math.hypot(dx, dy));
      if (cover < 0.1) continue;
      offsets.push(dy * width + dx);
      covers.push(256 * cover);
    }
  }
  return { offsets: Int32Array.from(offsets), covers: Int32Array.from(covers) };
}
