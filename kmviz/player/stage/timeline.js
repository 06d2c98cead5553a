// A scene, and the parts of it that have been fetched from the host so far.
// The address of a position is text: "3.assign.17".

import { clamp } from "../dom.js";

/** How many answers of each kind to keep. */
const KEPT = { detail: 60, events: 5, tree: 1 };

/**
 * The number under which the events that lead up to a step are asked for.
 * @param {Sent.Step} step
 */
export const eventsOf = (step) => step.events ?? step.iteration;

export class Timeline {
  /** @param {Sent.RunScene} scene */
  constructor(scene, host) {
    this.scene = scene;
    this.host = host;
    this.steps = scene.steps;
    this.first = this.steps.findIndex((step) => step.phase === "start");
    this.last = this.steps.length - 1;
    this.stores = { detail: new Map(), events: new Map(), tree: new Map() };
    this.stores.detail.set(1, { value: scene.firstDetail, ready: Promise.resolve() });
    /** @type {Record<string, Map<number, Sent.RunBound>>} */
    this.bounds = { box: new Map(), ball: new Map() };
    /** @type {Sent.FloorSoFar} */
    this.floor = null;
  }

  /**
   * @template {keyof Sent.StageAnswers} Name
   * @param {Name} name
   * @returns {Promise<Sent.StageAnswers[Name]>}
   */
  ask(name, values) {
    return this.host.ask(name, values, this.scene.id);
  }

  /**
   * An answer that has arrived, or undefined.
   * @template {keyof KEPT} Name
   * @param {Name} name
   * @returns {Sent.StageAnswers[Name]}
   */
  peek(name, number) {
    return this.stores[name].get(number)?.value;
  }

  /** @template {keyof KEPT} Name @param {Name} name @returns {Promise<Sent.StageAnswers[Name]>} */
  async load(name, number) {
    const store = this.stores[name];
    const entry = store.get(number) ?? {};
    store.delete(number);
    store.set(number, entry);
    if (store.size > KEPT[name]) store.delete(store.keys().next().value);
    entry.ready ??= this.ask(name, name === "tree" ? {} : { number }).then(
      (value) => (entry.value = value),
      (error) => {
        store.delete(number);
        throw error;
      },
    );
    await entry.ready;
    return entry.value;
  }

  /** The frames of the events that lead up to a step, if they have arrived. */
  framesAt(index) {
    const step = this.steps[index];
    return step.inside ? this.peek("events", eventsOf(step))?.frames : [];
  }

  async loadFrames(index) {
    const step = this.steps[index];
    return step.inside ? (await this.load("events", eventsOf(step))).frames : [];
  }

  /** Fetch all that a position's picture needs. Returns the nearest position that exists. */
  async prepare({ step: wanted, event }) {
    const step = Math.min(wanted, this.last);
    const { labels, phase } = this.steps[step];
    const [frames] = await Promise.all([
      event === null ? [] : this.loadFrames(step),
      labels && this.load("detail", labels),
      phase === "tree" && this.load("tree"),
    ]);
    return { step, event: event !== null && event < frames.length ? Math.max(0, event) : null };
  }

  /** Fetch some of the bounds up to iteration `number`, newest first. False when none is left. */
  async loadBounds(method, number) {
    const known = this.bounds[method];
    const numbers = [];
    for (let at = number; at >= 1 && numbers.length < 40; at--)
      if (!known.has(at)) numbers.push(at);
    if (!numbers.length) return false;
    for (
      let ahead = number + 1;
      ahead <= Math.min(number + 3, this.scene.iterations.length);
      ahead++
    ) {
      if (!known.has(ahead)) numbers.push(ahead);
    }
    const bounds = await this.ask("bounds", { method, numbers });
    for (const bound of bounds) known.set(bound.number, bound);
    return bounds.length > 0;
  }

  addressOf({ step, event }) {
    return this.steps[step].address + (event === null ? "" : `.${event + 1}`);
  }

  /**
   * The position at an address, or else the nearest one.
   * @returns {Sent.Position & { inexact?: boolean }}
   */
  find(address) {
    const [, name, event] = /^(tree|seed|start|end|\d+\.[a-z]+)(?:\.(\d+))?$/.exec(address) ?? [];
    const step = this.steps.findIndex((each) => each.address === name);
    if (step >= 0) return { step, event: event ? Number(event) - 1 : null };
    const iteration = parseInt(address, 10);
    const nearest =
      iteration > this.scene.iterations.length
        ? this.last
        : this.steps.findLastIndex((each) => each.iteration <= iteration && each.phase !== "end");
    return { step: clamp(nearest, this.first, this.last), event: null, inexact: true };
  }
}
