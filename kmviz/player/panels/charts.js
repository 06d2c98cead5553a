// The cost closing on the floor and on the run's own bound, and work against brute force.

import { button, el, formatNumber, formatPercent, setText } from "../dom.js";
import { CanvasPen } from "../draw/canvas-pen.js";
import { drawFrame } from "../draw/chart-frame.js";
import { floorOf, watchProof } from "../floor/feed.js";
import { FLOOR_COLOR } from "../theme.js";
import { costOf, term } from "./terms.js";

/** Bounds that differ by less than this share are the same bound. */
const ROUNDING = 1e-9;

export class CostChart {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.cost = el("b");
    this.costName = term("cost", "Cost");
    this.bound = el("b.bound");
    this.boundName = term("bound");
    this.boundFigure = el("div.bound-figure", {}, this.boundName, " ", this.bound);
    this.floor = el("b.floor", {
      style: `color: color-mix(in srgb, ${FLOOR_COLOR} 65%, currentcolor)`,
    });
    this.floorFigure = el(
      "button.floor-figure",
      { type: "button", onclick: () => watchProof(player) },
      "No clustering can cost less than ",
      this.floor,
    );
    this.canvas = el("canvas", { role: "img", "aria-label": "Cost and lower bounds by iteration" });
    this.plot = el("div.plot", {}, this.canvas);
    this.pen = new CanvasPen(this.canvas);
    this.note = el("p.note");
    this.ask = button("Compute the lower bound", () =>
      player.set({ boundsAskedFor: player.scene.id }),
    );
    this.element = el(
      "div.cost",
      {},
      el("div.figures", {}, el("span", {}, this.costName, " ", this.cost)),
      this.boundFigure,
      this.floorFigure,
      this.plot,
      this.note,
      this.ask,
    );
    new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      if (player.moment) this.render();
    }).observe(this.plot);
  }

  /** The best bound known after each iteration. One holds only until the run is disturbed. */
  bounds() {
    const { scene, timeline, state } = this.player;
    /** @type {Sent.RunBound} */
    let best;
    return scene.iterations.map(({ fresh }, at) => {
      const found = timeline.bounds[state.boundMethod]?.get(at + 1);
      if (fresh || !best?.value || found?.value > best.value * (1 - ROUNDING)) best = found;
      return best;
    });
  }

  render() {
    const { player } = this;
    const { moment, scene, state, bound } = player;
    this.element.hidden = !player.shows("cost");
    if (this.element.hidden) return;
    const { step, frame } = moment;
    const reached = frame ? moment.position.step - 1 : moment.position.step;
    const cost = scene.steps.slice(0, reached + 1).findLast((past) => "cost" in past)?.cost;
    // Where the player offers a bound, its layer switches both lower bounds.
    const plain = Boolean(state.boundMethod) && !state.layers.has("bound");
    const bounded = Boolean(state.boundMethod) && !plain;
    const bounds = bounded ? this.bounds() : [];
    const best = bounds[step.bound - 1];
    const floor = plain ? { value: 0, done: true } : floorOf(player);
    this.floorFigure.hidden = floor.done && !floor.value;
    this.floorFigure.disabled = !floor.watchable;
    this.floorFigure.title = `This is the floor.${floor.watchable ? " See the proof." : ""}`;
    setText(this.floor, floor.value ? floor.label : "…");
    this.costName.dataset.term = costOf(scene);
    setText(this.cost, cost === undefined ? "–" : formatNumber(cost));
    const by = state.boundMethod === "ball" ? ", by the ball bound," : "";
    setText(
      this.boundName,
      best?.value ? `This run${by} will end at` : `How low this run${by} can end:`,
    );
    setText(this.bound, best?.value ? `${best.label} or more` : "not proved yet");
    this.boundFigure.hidden = !bounded;
    this.ask.hidden = !step.bound || !bounded || player.wantsBounds();
    this.note.hidden = !this.ask.hidden || !bounded;
    if (cost < floor.value)
      setText(this.note, "This cost is the method's estimate. No real one is under the floor.");
    else if (!step.bound) setText(this.note, step.noBound);
    else if (!bound) setText(this.note, "Looking for a bound…");
    else if (best?.value > bound.value)
      setText(this.note, `An earlier, higher bound still holds. ${bound.text}`);
    else {
      const gain = bound.gains?.find(([beside]) => beside === cost)?.[1] ?? "";
      setText(this.note, `${bound.text} ${gain}`.trim());
    }
    if (this.size?.[0])
      this.draw(
        reached,
        bounds.map((each) => each?.value ?? 0),
        floor.value,
      );
  }

  draw(reached, bounds, floor) {
    const { pen, size } = this;
    const { scene, theme, state } = this.player;
    const stops = scene.steps.flatMap((step, at) =>
      step.cost === undefined
        ? []
        : [{ at, cost: step.cost, time: timeOf(step), bound: bounds[step.bound - 1] ?? 0 }],
    );
    const past = stops.filter(({ at }) => at <= reached);
    const extreme = (pick) =>
      stops.reduce((most, { cost }) => pick(most, cost), stops[0]?.cost ?? 0);
    const [least, most] = [extreme(Math.min), extreme(Math.max) || 1];
    // A bound far under the floor says nothing new, and may leave the chart.
    const lowest = floor || bounds.reduce((low, bound) => Math.min(low, bound || low), least);
    const low = Math.max(0.8 * lowest, lowest - 0.12 * (most - lowest || most));
    pen.begin(...size, theme);
    const last = scene.iterations.length;
    const type = state.presenting ? 14 : 11;
    const frame = { last, low, high: most, across: "iteration", size: type };
    const { x, y } = drawFrame(pen, theme, size, frame);
    const line = (some, value) => some.map((stop) => [x(stop.time), y(value(stop))]);
    pen.path([line(stops, ({ cost }) => cost)], { stroke: theme.idle, dash: [2, 4] });
    const costs = line(past, ({ cost }) => cost);
    if (floor || past.some(({ bound }) => bound)) {
      const under = line(past, ({ bound }) => Math.max(bound, floor)).reverse();
      pen.path([[...costs, ...under]], { fill: theme.accent, fillAlpha: 0.14, closed: true });
    }
    if (floor) {
      const ends = [0, last].map((time) => [x(time), y(floor)]);
      const ground = ends.map(([across]) => [across, y(low)]).reverse();
      pen.path([[...ends, ...ground]], { fill: FLOOR_COLOR, fillAlpha: 0.16, closed: true });
      pen.path([ends], { stroke: FLOOR_COLOR, width: 2 });
    }
    const pieces = [[]];
    for (const stop of past) {
      if (stop.bound) pieces.at(-1).push([x(stop.time), y(stop.bound)]);
      else pieces.push([]);
    }
    for (const [lines, color] of [
      [pieces, theme.accent],
      [[costs], theme.text],
    ]) {
      pen.path(lines, { stroke: color, width: 2.2 });
      if (lines.at(-1).length) pen.ellipse(...lines.at(-1).at(-1), 3.5, 3.5, { fill: color });
    }
  }
}

/** A step's place on the axis of iterations. @param {Sent.Step} step */
function timeOf({ iteration, phase }) {
  return phase === "assign" ? iteration - 0.5 : iteration;
}

export class WorkBar {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.words = el("span");
    this.share = el("b");
    this.bar = el("span");
    this.element = el(
      "div.work",
      {},
      el("div.figures", {}, el("span", {}, this.words, term("pairs", "comparisons")), this.share),
      el("div.track", {}, this.bar),
    );
  }

  render() {
    const { moment, scene } = this.player;
    this.element.hidden = !this.player.shows("work");
    const { iteration, phase } = moment.step;
    const counted = scene.iterations.slice(
      phase === "end" ? 0 : Math.max(0, iteration - 1),
      iteration,
    );
    const pairs = counted.reduce((sum, each) => sum + each.pairs, 0);
    const brute = scene.bruteForce * Math.max(1, counted.length);
    const scope = phase === "end" ? "All work" : "Work";
    setText(this.words, `${scope}: ${formatNumber(pairs)} `);
    setText(this.share, `${formatPercent(pairs, brute)} of standard k-means`);
    this.share.title = `Lloyd compares every point with every center: ${formatNumber(brute)} times.`;
    this.bar.style.width = `${100 * Math.min(1, pairs / brute)}%`;
  }
}
