// Which step is wanted: buttons, a scrubber, and playing.

import { pause } from "./latest.js";

/** Milliseconds. Early iterations change the most, so playing lingers on them. */
const dwell = (step) => Math.max(70, 600 * 0.8 ** step);

export class Steps {
  /** `changed()` is called whenever `step` does. */
  constructor(parts, changed) {
    Object.assign(this, { parts, changed, step: 0, last: 0, playing: null });
    const jump = (name, target) => parts[name].addEventListener("click", () => this.jump(target()));
    jump("first", () => 0);
    jump("back", () => this.step - 1);
    jump("forward", () => this.step + 1);
    jump("last", () => this.last);
    parts.scrub.addEventListener("input", () => this.jump(Number(parts.scrub.value)));
    parts.play.addEventListener("click", () => this.togglePlay());
  }

  reset(last, step) {
    this.last = last;
    this.parts.scrub.max = last;
    for (const control of this.parts.transport.querySelectorAll("button, input")) {
      control.disabled = last === 0;
    }
    this.jump(step);
  }

  jump(step) {
    this.stop();
    this.#go(step);
  }

  stop() {
    this.playing = null;
    this.parts.play.setAttribute("aria-pressed", false);
  }

  async togglePlay() {
    if (this.playing) return this.stop();
    const run = (this.playing = {});
    this.parts.play.setAttribute("aria-pressed", true);
    this.#go(this.step === this.last ? 0 : this.step + 1);
    while (this.step < this.last) {
      await pause(dwell(this.step));
      if (this.playing !== run) return;
      this.#go(this.step + 1);
    }
    this.stop();
  }

  #go(step) {
    this.step = Math.min(Math.max(step, 0), this.last);
    this.parts.scrub.value = this.step;
    this.changed();
  }
}
