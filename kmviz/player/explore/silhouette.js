// The silhouette plot: a band for each cluster, with its rows from the best placed to the worst.

import { el, formatNumber, setText } from "../dom.js";
import { scroller, tag } from "./pieces.js";

export class Silhouette {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.words = el("p.quiet");
    this.plot = el("div.silhouettes");
    this.element = el("div.page", {}, scroller("Silhouette plot", this.plot), this.words);
  }

  question() {
    return ["silhouette", {}];
  }

  show({ bands, mean, text }) {
    const { player } = this;
    const low = Math.floor(5 * Math.min(0, ...bands.map(({ bars }) => bars.at(-1)))) / 5;
    const across = (score) => `${(100 * (score - low)) / (1 - low)}%`;
    const line = ({ cluster, share, bars, mean: own }) => {
      const down = (at) => `${(100 * at) / bars.length}%`;
      const edge = [...bars].map(
        (score, at) => `${across(score)} ${down(at)}, ${across(score)} ${down(at + 1)}`,
      );
      const shape = `polygon(${across(0)} 0, ${edge.join()}, ${across(0)} 100%)`;
      const fill = el("div", {
        style: `clip-path: ${shape}; background: ${player.scene.colors[cluster]}`,
      });
      return el(
        "div.band",
        { style: `flex-grow: ${share}` },
        tag(player, cluster),
        el("div.bars", {}, fill),
        el("span", {}, own),
      );
    };
    const tick = (score) => el("span", { style: `left: ${across(score)}` }, formatNumber(score));
    const ticks = [-0.5, 0, 0.5, 1].filter((score) => score >= low).map(tick);
    const axis = el(
      "div.band.quiet",
      {},
      el("span"),
      el("div.ticks", {}, ...ticks),
      el("span", {}, "mean"),
    );
    this.plot.style.setProperty("--mean", across(mean));
    this.plot.replaceChildren(...bands.map(line), ...(bands.length ? [axis] : []));
    setText(this.words, text);
  }
}
