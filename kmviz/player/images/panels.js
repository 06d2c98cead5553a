// The column beside the picture. Each panel follows the step at its own pace, so that a slow one
// never holds up the picture.

import { followFloor } from "../floor/feed.js";
import { loadPlotly } from "../plotly.js";
import { readTheme } from "../theme.js";
import { latestOnly, sleep } from "../timing.js";
import { drawCurve } from "./curve.js";
import { make } from "./markup.js";
import { SpaceView } from "./space.js";
import { Tradeoff } from "./tradeoff.js";

/** Milliseconds that the search for bounds may take before it waits to be asked again. */
const BOUND_PATIENCE = 4000;

export class Panels {
  /** `chooseK(k)` starts another run. @param {AskAboutImage} ask @param {() => ImageState} state */
  constructor(parts, ask, state, fail, chooseK) {
    this.parts = parts;
    this.ask = ask;
    this.state = state;
    this.restUntil = 0;
    this.space = new SpaceView(parts.space);
    this.tradeoff = new Tradeoff(parts, ask, state, fail, chooseK);
    parts.showSpace.addEventListener("click", () => this.#showChart(false));
    parts.showSizes.addEventListener("click", () => this.#showChart(true));
    this.updateScores = latestOnly(() => this.#showScores(), fail);
    this.updatePlots = latestOnly(() => this.#showPlots(), fail);
    this.findBounds = latestOnly(() => this.#findBounds(), fail);
    parts.showBoxes.addEventListener("change", this.updatePlots);
    parts.findBound.addEventListener("click", this.findBounds);
    this.resizing = new ResizeObserver((changes) => {
      for (const { target } of changes)
        if ("data" in target) window.Plotly.Plots.resize(target).catch(() => {});
      this.space.plain?.paint();
    });
    for (const plot of [parts.space, parts.curve, parts.sizes]) this.resizing.observe(plot);
  }

  /** @param {Sent.ViewerData} scene */
  reset(scene) {
    /** @type {Map<number, Sent.ImageAnswers["scores"]>} */
    this.scores = new Map();
    /** @type {Map<number, Sent.ImageBoxes>} */
    this.boxes = new Map();
    this.bounds = new Map();
    this.floor = null;
    this.boundLabels = new Map();
    const { parts } = this;
    parts.spaceTitle.textContent = scene.space.title;
    parts.bound.textContent = scene.costs.length ? "" : "There was nothing to iterate.";
    parts.findBound.hidden = true;
    parts.charts.hidden = !scene.tradeoff;
    this.#showChart(Boolean(scene.tradeoff) && !parts.sizeCard.hidden);
    if (!scene.costs.length) return;
    this.findBounds();
    followFloor(
      () => this.ask(scene, "floor", {}),
      () => !this.closed && scene === this.state().scene,
      (floor) => {
        this.floor = floor;
        parts.bound.textContent = floor.text;
        this.updatePlots();
      },
    );
  }

  follow() {
    this.parts.scores.setAttribute("aria-busy", !this.scores.has(this.state().step));
    this.updateScores();
    this.updatePlots();
  }

  destroy() {
    this.closed = this.tradeoff.closed = true;
    this.resizing.disconnect();
    for (const plot of [this.parts.space, this.parts.curve, this.parts.sizes])
      window.Plotly?.purge(plot);
  }

  #showChart(sizes) {
    const { parts } = this;
    [parts.spaceCard.hidden, parts.sizeCard.hidden] = [sizes, !sizes];
    parts.showSpace.setAttribute("aria-pressed", !sizes);
    parts.showSizes.setAttribute("aria-pressed", sizes);
    (sizes ? this.tradeoff.update : this.updatePlots)();
  }

  async #showScores() {
    // Scoring is the server's slowest answer, so it waits for the stepping to rest.
    const passing = this.state().step;
    if (this.scores.size && !this.scores.has(passing)) await sleep(250);
    const { scene, step } = this.state();
    const { scores } = this;
    if (step !== passing) return;
    if (!scores.has(step)) scores.set(step, await this.ask(scene, "scores", { step }));
    if (scene !== this.state().scene) return;
    const cards = scores.get(step).map(([label, value, meaning]) => {
      const card = Object.assign(make("div", "", "kms-card"), { title: meaning });
      card.append(make("dt", label), make("dd", value));
      return card;
    });
    this.parts.scores.replaceChildren(...cards);
    this.parts.whose.textContent =
      step === scene.captions.length - 1
        ? "Scores of the download"
        : `Scores at ${scene.captions[step][0].toLowerCase()}. The download is the last step.`;
    this.parts.scores.setAttribute("aria-busy", step !== this.state().step);
  }

  async #showPlots() {
    // Plotly blocks the page while it draws: the picture gets as much time as it last took.
    await sleep(Math.max(40, this.restUntil - performance.now()));
    const { scene, step, frame } = this.state();
    const { parts, boxes: known, bounds } = this;
    const wanted = parts.showBoxes.checked && !parts.spaceCard.hidden;
    if (wanted && !known.has(step)) known.set(step, await this.ask(scene, "boxes", { step }));
    await loadPlotly();
    await this.space.released;
    if (this.closed || scene !== this.state().scene) return;
    const boxes = wanted ? known.get(step) : { caption: "" };
    const theme = readTheme(parts.space);
    if (this.plotted !== scene) this.space.setScene((this.plotted = scene));
    parts.boxes.textContent = boxes.caption;
    parts.boxSwitch.hidden = wanted && !boxes.owners;
    const began = performance.now();
    const view = { step, entries: frame.entries, boxes, lit: this.state().lit, theme };
    if (!parts.spaceCard.hidden) await this.space.draw(view);
    await drawCurve(parts.curve, {
      costs: scene.costs,
      bounds,
      floor: this.floor?.value,
      step,
      theme,
    });
    this.restUntil = performance.now() + Math.min(performance.now() - began, 500);
    parts.space.dataset.step = step;
  }

  /** Work back from the last iteration, where a bound is likeliest, until there is none. */
  async #findBounds() {
    const { scene } = this.state();
    const { parts, bounds } = this;
    const deadline = performance.now() + BOUND_PATIENCE;
    parts.findBound.hidden = true;
    let step = scene.costs.length - 1;
    let reason = "";
    for (; step > 0 && !reason && performance.now() < deadline; step--) {
      if (bounds.get(step)) continue;
      const bound = await this.ask(scene, "bound", { step });
      if (this.closed || scene !== this.state().scene) return;
      bounds.set(step, bound.value);
      this.boundLabels.set(step, bound.label);
      reason = bound.reason;
    }
    const first = Math.min(...[...bounds.keys()].filter((at) => bounds.get(at)));
    parts.findBound.hidden = Boolean(reason) || step === 0;
    parts.curve.title = Number.isFinite(first)
      ? `From iteration ${first} this run cannot end below ${this.boundLabels.get(first)}.`
      : `This run has no bound of its own. ${reason}`;
    this.updatePlots();
  }
}
