// The marks of the floor's proof: a heat map, and many disks or boxes at once.

import { rowOf } from "../draw/camera.js";

/** From cold to hot: red, green, blue and opacity. Only the peaks are deep. */
const RAMP = [
  [255, 225, 120, 0],
  [255, 215, 100, 80],
  [253, 180, 70, 130],
  [245, 125, 45, 175],
  [205, 35, 55, 225],
];
const pictures = new WeakMap();

/** @param {Sent.Mark} mark */
function pictureOf({ levels, columns }) {
  if (!pictures.has(levels)) {
    const image = new ImageData(columns, levels.length / columns);
    levels.forEach((level, cell) => {
      const place = (level / 256) ** 1.5 * (RAMP.length - 1);
      const [from, to] = RAMP.slice(Math.floor(place));
      from.forEach(
        (low, part) => (image.data[4 * cell + part] = low + (to[part] - low) * (place % 1)),
      );
    });
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: image.width, height: image.height });
    canvas.getContext("2d").putImageData(image, 0, 0);
    pictures.set(levels, canvas);
  }
  return pictures.get(levels);
}

/** @type {Painters} */
export const PROOF_PAINTERS = {
  heat({ pen, camera }, mark) {
    const [[left, bottom], [right, top]] = [mark.lower, mark.upper].map((at) =>
      camera.toScreen(at),
    );
    pen.paste(pictureOf(mark), left, top, right - left, bottom - top);
  },

  disks({ pen, camera }, { places, radii, fill = 0.012 }, color) {
    const strokeAlpha = Math.min(0.8, 4 / Math.sqrt(radii.length));
    radii.forEach((radius, at) => {
      const style = { stroke: color, strokeAlpha, fill: fill && color, fillAlpha: fill };
      pen.ellipse(...camera.toScreen(rowOf(places, at, 2)), ...camera.toPixels(radius), style);
    });
  },

  boxes({ pen, camera }, { lower, upper, fill }, color) {
    const outlines = Array.from({ length: lower.length / 2 }, (_, at) => {
      const [[x0, y0], [x1, y1]] = [lower, upper].map((all) => camera.toScreen(rowOf(all, at, 2)));
      return [x0, x1, x1, x0].map((x, corner) => [x, corner < 2 ? y0 : y1]);
    });
    const style = { stroke: color, strokeAlpha: 0.5, width: 0.8, closed: true };
    for (const outline of outlines)
      pen.path([outline], { ...style, fill: fill && color, fillAlpha: fill });
  },
};
