// The 3-D view for a browser without WebGL: the same traces, through the stage's own camera.

import { drawAxes } from "../draw/axes.js";
import { Camera } from "../draw/camera.js";
import { CanvasPen } from "../draw/canvas-pen.js";

let supported;

export function hasWebGL() {
  if (supported === undefined) {
    const context = document.createElement("canvas").getContext("webgl");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    supported = Boolean(context);
  }
  return supported;
}

/** A style is one value for a whole trace, or one for each of its points. */
const styleAt = (style, at) => (Array.isArray(style) ? style[at] : style);

export class PlainSpace {
  constructor(element) {
    this.element = element;
    this.camera = new Camera();
    const canvas = element.appendChild(document.createElement("canvas"));
    canvas.className = "kms-turned";
    this.pen = new CanvasPen(canvas);
    let last;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = event;
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!this.shown || !canvas.hasPointerCapture(event.pointerId)) return;
      this.camera.turn(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
      this.paint();
    });
  }

  draw(traces, ranges, axes, theme) {
    const extent = { lower: ranges.map(([low]) => low), upper: ranges.map(([, high]) => high) };
    this.camera.frame(extent);
    this.shown = { traces, theme, scene: { dims: 3, extent, axes } };
    this.paint();
  }

  paint() {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!this.shown || !width) return;
    const { pen, camera } = this;
    const { traces, theme, scene } = this.shown;
    camera.resize(width, height);
    pen.begin(width, height, theme);
    for (const { x, y, z, line, marker } of traces) {
      const places = x.map((value, at) =>
        value === null ? null : camera.toScreen([value, y[at], z[at]]),
      );
      places.forEach((place, at) => {
        if (place && marker) {
          const radius = Math.max(1.2, styleAt(marker.size, at) / 3);
          pen.ellipse(...place, radius, radius, {
            fill: styleAt(marker.color, at),
            stroke: marker.line?.color,
          });
        } else if (place && places[at + 1]) {
          pen.path([[place, places[at + 1]]], {
            stroke: styleAt(line.color, at),
            width: line.width / 2,
          });
        }
      });
    }
    drawAxes({ pen, camera, theme, scene, size: 0.85 });
  }
}
