// Where a reel stands and how it moves: by iteration, by half-step or by event.

import { Playback, SCREEN_REFRESH } from "../playback.js";

/** Milliseconds that a step stays up at speed 1. */
const BEATS = { iteration: 900, half: 900, event: 500 };

export const GRAINS = { iteration: "Iteration", half: "Half-step", event: "Event" };
export const SPEEDS = [0.25, 0.5, 1, 2, 4, 16, 64];

export class TimelinePlayback extends Playback {
  /** `state` holds grain and speed. `listener` has moved(glide), changed() and failed(error). */
  constructor(state, listener) {
    super({
      atEnd: () => this.atEnd,
      rewind: () => this.seek({ step: this.reel.first, event: null }),
      // Events that are too quick for the screen are passed over.
      forward: () => this.advance(1, Math.ceil(SCREEN_REFRESH / this.beat)),
      duration: () => this.beat,
      toggled: listener.changed,
    });
    this.state = state;
    this.listener = listener;
    /** Counts the jumps. A move that was asked for before the latest jump is dropped. */
    this.jumps = 0;
    this.queue = Promise.resolve();
  }

  /**
   * Change reels. The old picture stays until the new one is ready.
   * @param {import("./reel.js").Reel} reel
   */
  open(reel, position) {
    this.pause();
    this.jumps++;
    return this.enqueue(async () => {
      this.position = await reel.prepare(position);
      this.reel = reel;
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
    this.position = await this.reel.prepare(position);
    this.listener.moved(glide);
  }

  get atStart() {
    const { step, event } = this.position;
    return step === this.reel.first || (step < this.reel.first && event === 0);
  }

  get atEnd() {
    return this.position.step === this.reel.last;
  }

  /** The replay of the tree being built has nothing coarser than its events. */
  grainAt({ step }) {
    return step < this.reel.first ? "event" : this.state.grain;
  }

  async neighbor(position, direction) {
    if (this.grainAt(position) === "event") {
      const ahead = direction > 0 && position.event === null ? 1 : 0;
      await this.reel.loadFrames(Math.min(position.step + ahead, this.reel.last));
    }
    return direction > 0 ? this.after(position) : this.before(position);
  }

  after(position) {
    const { reel } = this;
    const grain = this.grainAt(position);
    const { event } = position;
    let { step } = position;
    if (event !== null) {
      if (grain === "event" && event + 1 < reel.framesAt(step)?.length)
        return { step, event: event + 1 };
      step--;
    }
    do step++;
    while (grain === "iteration" && step < reel.last && !reel.steps[step].closes);
    if (step > reel.last) return null;
    const enters = grain === "event" && event === null && reel.framesAt(step)?.length;
    return { step, event: enters ? 0 : null };
  }

  before(position) {
    const { reel } = this;
    const grain = this.grainAt(position);
    let { step } = position;
    const event = position.event ?? reel.framesAt(step)?.length;
    if (grain === "event" && event > 0) return { step, event: event - 1 };
    do step--;
    while (grain === "iteration" && step > reel.first && !reel.steps[step].closes);
    return step < reel.first ? null : { step, event: null };
  }

  /** What the forward button says. */
  nextName() {
    const next = this.after(this.position);
    if (!next) return "Finished";
    const step = this.reel.steps[next.step];
    if (next.event !== null) return this.reel.framesAt(next.step)[next.event].name;
    if (this.position.event !== null && next.step === this.position.step) return "Sum up";
    const whole = this.grainAt(this.position) === "iteration" && step.phase !== "end";
    return whole ? `Iteration ${step.iteration}` : step.name;
  }

  get beat() {
    return BEATS[this.grainAt(this.position)] / this.state.speed;
  }
}
