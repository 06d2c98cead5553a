// The points in three dimensions, with the centers, their trails and the owned boxes.

import { loadPlotly } from "../plotly.js";
import { hasWebGL, PlainSpace } from "./plain-space.js";

/** A walk along all twelve edges of a box. Bit `axis` of a corner says low or high. */
const BOX_WALK = [0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4];
const TRAIL_POINTS = 24;

const rgb = (colors, at) => `rgb(${colors[at]},${colors[at + 1]},${colors[at + 2]})`;

function coordinates(points) {
  const column = (axis) => points.map((point) => point?.[axis] ?? null);
  return { type: "scatter3d", x: column(0), y: column(1), z: column(2), hoverinfo: "skip" };
}

const triples = (flat) =>
  Array.from({ length: flat.length / 3 }, (_, row) => flat.subarray(3 * row, 3 * row + 3));

export class SpaceView {
  constructor(element) {
    this.element = element;
    this.plain = hasWebGL() ? null : new PlainSpace(element);
    this.camera = { eye: { x: 0.95, y: -1.95, z: 0.7 }, center: { x: -0.06, y: 0, z: -0.1 } };
    // Plotly ignores the mouse for half a second after it draws, so no redraw interrupts a drag.
    element.addEventListener("pointerdown", () => {
      this.released = new Promise((done) => {
        for (const type of ["pointerup", "pointercancel"]) {
          addEventListener(type, () => setTimeout(done), { once: true });
        }
      });
    });
  }

  /** @param {Sent.ViewerData} scene */
  setScene({ space, k }) {
    const points = triples(space.cloud);
    this.k = k;
    this.axes = space.axes;
    this.centers = triples(space.centers);
    this.cloud = {
      ...coordinates(points),
      name: "points",
      mode: "markers",
      marker: { size: 1.5, opacity: 1, color: points.map((_, row) => rgb(space.colors, 3 * row)) },
    };
    // Fixed ranges, or the scene would breathe as boxes come and go.
    this.extents = [0, 1, 2].map((axis) => {
      const values = [...points, ...this.centers].map((point) => point[axis]);
      return [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    });
    this.ranges = this.extents.map(([low, high]) => {
      const margin = 0.06 * (high - low) || 1;
      return [low - margin, high + margin];
    });
  }

  async draw({ step, entries, boxes, lit, theme }) {
    const Plotly = await loadPlotly();
    const area = entries.length / this.k;
    const colors = Array.from({ length: this.k }, (_, cluster) => rgb(entries, area * cluster));
    const size = this.k > 64 ? 3.5 : 7;
    const centers = {
      ...coordinates(this.centers.slice(step * this.k, (step + 1) * this.k)),
      name: "centers",
      hoverinfo: "x+y+z",
      mode: "markers",
      marker: {
        size: colors.map((_, cluster) => (cluster === lit ? 26 : 2 * size)),
        color: colors,
        opacity: 1,
        line: { color: theme.text, width: 1 },
      },
    };
    const traces = [this.cloud, this.#boxes(boxes, colors), this.#trails(step, theme), centers];
    if (this.plain) {
      this.plain.draw(traces, this.extents, this.axes, theme);
      return;
    }
    // The scene coasts on after a drag, so the camera that Plotly's events report is out of date.
    this.camera = this.element._fullLayout?.scene?._scene?.getCamera() ?? this.camera;
    await Plotly.react(this.element, traces, this.#layout(theme), {
      displayModeBar: false,
      // Plotly would draw twice as many pixels each way, which is slow without a graphics card.
      plotGlPixelRatio: Math.max(1.25, devicePixelRatio),
    });
  }

  #trails(step, theme) {
    const skip = Math.ceil((step + 1) / TRAIL_POINTS);
    const points = [];
    for (let cluster = 0; cluster < this.k; cluster++) {
      for (let at = 0; at < step; at += at < 3 ? 1 : skip)
        points.push(this.centers[at * this.k + cluster]);
      points.push(this.centers[step * this.k + cluster], null);
    }
    return {
      ...coordinates(points),
      name: "trails",
      mode: "lines",
      line: { color: theme.accent, width: 4 },
    };
  }

  /** @param {Sent.ImageBoxes} boxes */
  #boxes({ lower, upper, owners }, colors) {
    const points = [];
    const color = [];
    owners?.forEach((owner, box) => {
      for (const corner of BOX_WALK) {
        points.push(
          [0, 1, 2].map((axis) => ((corner >> axis) & 1 ? upper : lower)[3 * box + axis]),
        );
      }
      points.push(null);
      color.push(...Array(BOX_WALK.length + 1).fill(colors[owner]));
    });
    return { ...coordinates(points), name: "boxes", mode: "lines", line: { color, width: 1 } };
  }

  #layout(theme) {
    const sides = this.ranges.map(([low, high]) => high - low);
    const [x, y, z] = sides.map((side) => Math.max(side / Math.max(...sides), 0.65));
    const axis = (index) => ({
      title: { text: this.axes[index], font: { size: 13 } },
      range: this.ranges[index],
      showticklabels: false,
      hoverformat: ".4r",
      nticks: 5,
      gridcolor: theme.border,
      zeroline: false,
      showspikes: false,
      showbackground: true,
      backgroundcolor: theme.dark ? "#2a323f" : "#e9edf2",
    });
    return {
      margin: { l: 0, r: 0, t: 0, b: 0 },
      paper_bgcolor: "rgba(0,0,0,0)",
      font: { color: theme.muted, family: theme.font },
      showlegend: false,
      scene: {
        camera: this.camera,
        aspectmode: "manual",
        aspectratio: { x, y, z },
        xaxis: axis(0),
        yaxis: axis(1),
        zaxis: axis(2),
      },
    };
  }
}
