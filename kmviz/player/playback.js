// Playing and pausing, for the stage, the Images viewer and the floor's proof.

import { clamp } from "./dom.js";
import { sleep } from "./timing.js";

/** Milliseconds between two pictures on a usual screen. No step stays up for less. */
export const SCREEN_REFRESH = 16;

export class Playback {
  #steps;
  /** Stands for one press of Play, so that the loop of an earlier one ends. */
  #run = null;

  /**
   * `steps` has atEnd(), rewind() and forward(); duration(), the milliseconds that the current step
   * stays up; and toggled(), which is called when playing starts or stops.
   */
  constructor(steps) {
    this.#steps = steps;
  }

  get playing() {
    return this.#run !== null;
  }

  /** Plays on, or from the start if it is at the end. Loading a step counts toward its time. */
  async play() {
    const steps = this.#steps;
    const run = (this.#run = {});
    steps.toggled();
    while (this.#run === run) {
      const since = performance.now();
      await (steps.atEnd() ? steps.rewind() : steps.forward());
      if (steps.atEnd()) return this.pause();
      await sleep(Math.max(SCREEN_REFRESH, steps.duration()) - (performance.now() - since));
    }
  }

  pause() {
    if (!this.playing) return;
    this.#run = null;
    this.#steps.toggled();
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }
}

/** Playback of steps 0 to `last`, with a slider and a play button. */
export class SliderPlayback extends Playback {
  step = 0;
  last = 0;

  /** `duration(step)` is in milliseconds. `moved()` is called whenever `step` is set. */
  constructor(slider, playButton, duration, moved) {
    super({
      atEnd: () => this.step === this.last,
      rewind: () => this.#go(0),
      forward: () => this.#go(this.step + 1),
      duration: () => duration(this.step),
      toggled: () => playButton.setAttribute("aria-pressed", this.playing),
    });
    this.slider = slider;
    this.moved = moved;
    playButton.setAttribute("aria-pressed", false);
    playButton.addEventListener("click", () => this.toggle());
    slider.addEventListener("input", () => this.jump(Number(slider.value)));
  }

  reset(last, step) {
    this.slider.max = this.last = last;
    this.jump(step);
  }

  jump(step) {
    this.pause();
    this.#go(step);
  }

  #go(step) {
    this.slider.value = this.step = clamp(step, 0, this.last);
    this.moved();
  }
}
