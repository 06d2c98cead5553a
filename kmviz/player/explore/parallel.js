// Parallel coordinates, by Plotly: an axis for each column, and a line for each row.

import { el, setText } from "../dom.js";
import { loadPlotly } from "../plotly.js";
import { channels } from "../theme.js";
import { scroller } from "./pieces.js";

const AXIS_GAP = 62;
const LONGEST_LABEL = 20;

/** Plotly reads some markup in a label, and tells axes apart by their labels. */
function labelOf(name) {
  const short = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
  return short.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/**
 * A step of the color scale for each ink: k pale colors for rows, then k strong ones for means.
 * @param {Player} player
 */
function scaleOf({ scene, theme }) {
  const page = channels(theme.background);
  const ink = channels(theme.text);
  const mixed = (other, share) => (color) =>
    `rgb(${channels(color).map((value, at) => Math.round(value + share * (other[at] - value)))})`;
  const colors = [...scene.colors.map(mixed(page, 0.55)), ...scene.colors.map(mixed(ink, 0.3))];
  return colors.flatMap((color, at) => [at, at + 1].map((edge) => [edge / colors.length, color]));
}

export class Parallel {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.plot = el("div.parallel");
    this.frame = scroller("Parallel coordinates", this.plot);
    this.words = el("p.quiet");
    this.element = el("div.page", {}, this.frame, this.words);
  }

  question() {
    return ["parallel", {}];
  }

  async show({ axes, inkIndices, text }) {
    const { player, frame } = this;
    const { scene, theme } = player;
    setText(this.words, text);
    this.plotly = await loadPlotly();
    const earlier = this.plot.data?.[0].dimensions ?? [];
    const dimensions = axes.map(({ name, values }) => ({
      name,
      label: labelOf(name),
      values,
      constraintrange: earlier.find((axis) => axis.name === name)?.constraintrange,
    }));
    const line = {
      color: [...inkIndices],
      colorscale: scaleOf(player),
      cmin: -0.5,
      cmax: 2 * scene.k - 0.5,
    };
    const font = { color: theme.text, size: 11 };
    const trace = {
      type: "parcoords",
      dimensions,
      line,
      labelangle: -25,
      labelfont: font,
      tickfont: font,
    };
    const layout = {
      width: Math.max(frame.clientWidth, AXIS_GAP * axes.length + 60),
      height: Math.max(frame.clientHeight - 14, 200),
      margin: { l: 48, r: 70, t: 78, b: 22 },
      paper_bgcolor: theme.background,
      font: { family: theme.font, color: theme.muted },
    };
    await this.plotly.react(this.plot, [trace], layout, { displayModeBar: false });
  }

  destroy() {
    this.plotly?.purge(this.plot);
  }
}
