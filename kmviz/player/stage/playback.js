// Where the player stands in a timeline, and how it moves: by iteration, by half-step or by event.

import { Playback, SCREEN_REFRESH } from "../playback.js";

/** Milliseconds that a step stays up at speed 1. */
const DURATIONS = { iteration: 900, half: 900, event: 500 };

export const GRANULARITIES = { iteration: "Iteration", half: "Half-step", event: "Event" };
export const SPEEDS = [0.25, 0.5, 1, 2, 4, 16, 64];

export class TimelinePlayback extends Playback {
  /** `state` has granularity and speed, and `listener` moved(glide), changed() and failed(error). */
  constructor(state, listener) {
    super({
      atEnd: () => this.atEnd,
      rewind: () => this.seek({ step: this.timeline.first, event: null }),
      // Events that are too quick for the screen are passed over.
      forward: () => this.advance(1, Math.ceil(SCREEN_REFRESH / this.duration)),
      duration: () => this.duration,
      toggled: listener.changed,
    });
    this.state = state;
    this.listener = listener;
    /** Counts the jumps. A move that was asked for before the latest jump is dropped. */
    this.jumps = 0;
    this.queue = Promise.resolve();
  }

  /**
   * Change to another timeline. The old picture stays until the new one is ready.
   * @param {import("./timeline.js").Timeline} timeline
   */
  open(timeline, position) {
    this.pause();
    this.jumps++;
    return this.enqueue(async () => {
      this.position = await timeline.prepare(position);
      this.timeline = timeline;
      this.listener.moved(false);
    });
  }

  /**
   * Jump. While dragging the slider, only the latest jump is carried out.
   * @param {Sent.Position} position
   */
  seek(position, glide = false) {
    const jumps = ++this.jumps;
    return this.enqueue(() => jumps === this.jumps && this.arrive(position, glide));
  }

  /** One step forward (1) or back (−1). Quick presses wait their turn, so that none is lost. */
  advance(direction, count = 1) {
    const jumps = this.jumps;
    return this.enqueue(async () => {
      if (jumps !== this.jumps) return;
      let target = this.position;
      for (let left = count; left > 0; left--) {
        target = (await this.neighbor(target, direction)) ?? target;
        if (target.event === null) break;
      }
      if (target !== this.position) await this.arrive(target, true);
    });
  }

  enqueue(job) {
    this.queue = this.queue.then(job).catch((error) => {
      this.pause();
      this.listener.failed(error);
    });
    return this.queue;
  }

  async arrive(position, glide) {
    this.position = await this.timeline.prepare(position);
    this.listener.moved(glide);
  }

  get atStart() {
    const { step, event } = this.position;
    return step === this.timeline.first || (step < this.timeline.first && event === 0);
  }

  get atEnd() {
    return this.position.step === this.timeline.last;
  }

  /** The replay of the tree being built has nothing coarser than its events. */
  granularityAt({ step }) {
    return step < this.timeline.first ? "event" : this.state.granularity;
  }

  async neighbor(position, direction) {
    if (this.granularityAt(position) === "event") {
      const ahead = direction > 0 && position.event === null ? 1 : 0;
      await this.timeline.loadFrames(Math.min(position.step + ahead, this.timeline.last));
    }
    return direction > 0 ? this.after(position) : this.before(position);
  }

  after(position) {
    const { timeline } = this;
    const granularity = this.granularityAt(position);
    const { event } = position;
    let { step } = position;
    if (event !== null) {
      if (granularity === "event" && event + 1 < timeline.framesAt(step)?.length)
        return { step, event: event + 1 };
      step--;
    }
    do step++;
    while (granularity === "iteration" && step < timeline.last && !timeline.steps[step].closes);
    if (step > timeline.last) return null;
    const enters = granularity === "event" && event === null && timeline.framesAt(step)?.length;
    return { step, event: enters ? 0 : null };
  }

  before(position) {
    const { timeline } = this;
    const granularity = this.granularityAt(position);
    let { step } = position;
    const event = position.event ?? timeline.framesAt(step)?.length;
    if (granularity === "event" && event > 0) return { step, event: event - 1 };
    do step--;
    while (granularity === "iteration" && step > timeline.first && !timeline.steps[step].closes);
    return step < timeline.first ? null : { step, event: null };
  }

  /** What the forward button says. */
  nextName() {
    const next = this.after(this.position);
    if (!next) return "Finished";
    const step = this.timeline.steps[next.step];
    if (next.event !== null) return this.timeline.framesAt(next.step)[next.event].name;
    if (this.position.event !== null && next.step === this.position.step) return "Sum up";
    const whole = this.granularityAt(this.position) === "iteration" && step.phase !== "end";
    return whole ? `Iteration ${step.iteration}` : step.name;
  }

  get duration() {
    return DURATIONS[this.granularityAt(this.position)] / this.state.speed;
  }
}
