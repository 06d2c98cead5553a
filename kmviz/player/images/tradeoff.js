// The file's size against its quality, for many k. A click sets k.

import { loadPlotly } from "../plotly.js";
import { readTheme } from "../theme.js";
import { latestOnly } from "../timing.js";

const NAMED = [2, 4, 16, 64, 256];

export class Tradeoff {
  /** `choose(k)` hears the clicks. @param {AskAboutImage} ask @param {() => ImageState} state */
  constructor(parts, ask, state, fail, choose) {
    this.parts = parts;
    this.ask = ask;
    this.state = state;
    this.choose = choose;
    /** @type {Map<number, Sent.SizePoint>} */
    this.points = new Map();
    this.closed = false;
    this.update = latestOnly(() => this.#fill(), fail);
  }

  /** Each point is a run, so they are asked for one by one, and only while the curve is on view. */
  async #fill() {
    const { scene } = this.state();
    const wanted = () =>
      !this.closed && scene === this.state().scene && !this.parts.sizeCard.hidden;
    if (!wanted()) return;
    const { ks, curve } = scene.tradeoff;
    if (curve !== this.curve) this.points.clear();
    this.curve = curve;
    const { points } = this;
    const Plotly = await loadPlotly();
    while (wanted()) {
      const k = ks.find((one) => !points.has(one));
      this.parts.sizeNote.textContent = k ? `Trying k = ${k}…` : "Click the curve to set k.";
      await this.#draw(Plotly, scene.tradeoff);
      if (!k) return;
      points.set(k, await this.ask(scene, "tradeoff", { k }));
    }
  }

  /** @param {any} Plotly @param {Sent.SizeCurve} curve */
  async #draw(Plotly, { ks: [current], source, sourceLabel }) {
    const element = this.parts.sizes;
    const theme = readTheme(element);
    const points = [...this.points]
      .map(([k, point]) => ({ k, ...point }))
      .sort((a, b) => a.k - b.k);
    // An exact result has no PSNR, and stands above the others.
    const top = Math.max(50, ...points.map(({ psnr }) => psnr ?? 0)) + 6;
    const named = new Set([current, ...NAMED]);
    const textOf = (k, exact) => (exact ? `${k}, exact` : named.has(k) ? `${k}` : " ");
    const trace = {
      x: points.map(({ bytes }) => bytes),
      y: points.map(({ psnr }) => psnr ?? top),
      customdata: points.map(({ k }) => k),
      text: points.map(({ k, psnr }) => textOf(k, psnr === null)),
      hovertext: points.map(({ k, label }) => `k = ${k}: ${label}`),
      hoverinfo: "text",
      mode: "lines+markers+text",
      textposition: "top left",
      cliponaxis: false,
      line: { color: theme.accent, width: 2 },
      marker: {
        color: theme.accent,
        opacity: 1,
        size: points.map(({ k }) => (k === current ? 15 : 7)),
      },
    };
    const sizes = [source, ...trace.x].map(Math.log10);
    const axis = (text) => ({
      title: { text, standoff: 4 },
      gridcolor: theme.border,
      fixedrange: true,
    });
    const layout = {
      margin: { l: 42, r: 8, t: 12, b: 36 },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      font: { color: theme.muted, family: theme.font, size: 12 },
      hovermode: "closest",
      hoverdistance: 60,
      xaxis: {
        ...axis("PNG size, bytes"),
        type: "log",
        tickformat: "~s",
        dtick: Math.max(...sizes) - Math.min(...sizes) > 1.8 ? 1 : "D2",
        range: [Math.min(...sizes) - 0.15, Math.max(...sizes) + 0.1],
      },
      yaxis: axis("PSNR, dB"),
      annotations: [
        {
          text: sourceLabel,
          x: sizes[0],
          y: 0,
          yref: "paper",
          textangle: -90,
          xanchor: "right",
          yanchor: "bottom",
          showarrow: false,
        },
      ],
      shapes: [
        {
          type: "line",
          x0: source,
          x1: source,
          y0: 0,
          y1: 1,
          yref: "paper",
          line: { color: theme.muted, width: 1.5, dash: "dash" },
        },
      ],
    };
    await Plotly.react(element, [trace], layout, { displayModeBar: false });
    element.removeAllListeners("plotly_click");
    element.on("plotly_click", ({ points: [clicked] }) => this.choose(clicked.customdata));
  }
}
