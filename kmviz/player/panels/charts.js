// Cost and lower bound closing on each other, and work against brute force.

import { button, el, formatNumber, setText } from "../dom.js";
import { CanvasPen } from "../draw/canvas-pen.js";

const BOUNDS = { box: "box bound", ball: "ball bound" };

export class CostChart {
  constructor(player) {
    this.player = player;
    this.cost = el("b");
    this.bound = el("b.bound");
    this.method = el(
      "select",
      {
        "aria-label": "Lower bound",
        onchange: () => player.set({ boundMethod: this.method.value }),
      },
      ...Object.entries(BOUNDS).map(([value, label]) => el("option", { value }, label)),
    );
    this.canvas = el("canvas", { role: "img", "aria-label": "Cost and lower bound by iteration" });
    this.plot = el("div.plot", {}, this.canvas);
    this.pen = new CanvasPen(this.canvas);
    this.note = el("p.note");
    this.ask = button("Compute the lower bound", () =>
      player.set({ boundsAskedFor: player.scene.id }),
    );
    this.element = el(
      "div.cost",
      {},
      el(
        "div.figures",
        {},
        el("span", {}, "Cost ", this.cost),
        el("span", {}, this.method, " ", this.bound),
      ),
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
  floors() {
    const { scene, reel, state } = this.player;
    let best = 0;
    return scene.iterations.map(({ fresh }, at) => {
      best = Math.max(fresh ? 0 : best, reel.bounds[state.boundMethod]?.get(at + 1)?.value ?? 0);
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
    const floors = this.floors();
    const floor = floors[step.bound - 1] ?? 0;
    setText(this.cost, cost === undefined ? "–" : formatNumber(cost));
    setText(this.bound, floor ? formatNumber(floor) : bound || !step.bound ? "none" : "…");
    this.method.value = state.boundMethod;
    this.method.parentElement.hidden = !state.boundMethod;
    this.ask.hidden = !step.bound || !state.boundMethod || player.wantsBounds();
    this.note.hidden = !this.ask.hidden || !state.boundMethod;
    if (!step.bound) setText(this.note, step.noBound);
    else if (!bound) setText(this.note, "Looking for a bound…");
    else
      setText(
        this.note,
        floor > 1.0001 * bound.value
          ? `An earlier, higher bound still holds. ${bound.text}`
          : bound.text,
      );
    if (this.size?.[0]) this.draw(reached, floors);
  }

  draw(reached, floors) {
    const { pen, size } = this;
    const { scene, theme } = this.player;
    const [width, height] = size;
    const stops = scene.steps.flatMap((step, at) =>
      step.cost === undefined ? [] : [{ ...step, at }],
    );
    const past = stops.filter(({ at }) => at <= reached);
    // The scale follows the cost down, so that a closing gap stays large enough to see.
    const highest = stops.reduce((most, { cost }) => Math.max(most, cost), 0);
    const top = Math.min(highest, 2.5 * (past.at(-1)?.cost || Infinity)) || 1;
    const x = (index) => 6 + ((width - 12) * index) / Math.max(1, stops.length - 1);
    const y = (value) => Math.max(-1e4, height - 4 - ((height - 10) * value) / top);
    const costs = past.map(({ cost }, index) => [x(index), y(cost)]);
    const bounds = past.map(({ bound }, index) => [x(index), y(floors[bound - 1] ?? 0)]);
    pen.begin(width, height, theme);
    pen.path(
      [
        [
          [0, y(0)],
          [width, y(0)],
        ],
      ],
      { stroke: theme.border },
    );
    pen.path([stops.map(({ cost }, index) => [x(index), y(cost)])], {
      stroke: theme.idle,
      dash: [2, 4],
    });
    if (!past.length) return;
    pen.path([[...costs, ...bounds.toReversed()]], {
      fill: theme.accent,
      fillAlpha: 0.14,
      closed: true,
    });
    for (const [line, color] of [
      ...(this.player.state.boundMethod ? [[bounds, theme.accent]] : []),
      [costs, theme.text],
    ]) {
      pen.path([line], { stroke: color, width: 2.2 });
      pen.ellipse(...line.at(-1), 3.5, 3.5, { fill: color });
    }
  }
}

export class WorkBar {
  constructor(player) {
    this.player = player;
    this.words = el("span");
    this.share = el("b");
    this.bar = el("span");
    this.element = el(
      "div.work",
      {},
      el("div.figures", {}, this.words, this.share),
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
    const percent = (100 * pairs) / brute;
    const scope = phase === "end" ? "All work" : "Work";
    setText(this.words, `${scope}: ${formatNumber(pairs)} pairs`);
    setText(this.share, `${formatNumber(percent, 2)}% of brute force`);
    this.element.title = `Brute force compares every point with every center: ${formatNumber(brute)} pairs.`;
    this.bar.style.width = `${Math.min(100, percent)}%`;
  }
}
