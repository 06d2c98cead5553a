// At a run's last step: how near it is to the best possible, and the ways to go on.

import { button, changes, el, setText } from "../dom.js";
import { floorOf, watchProof } from "../floor/feed.js";

export class Ending {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.timelineChanged = changes();
    /** The search's answer for the scene on show. @type {Partial<Sent.Ending>} */
    this.lower = null;
    const edit = (kind) => () => player.edit({ kind, after: player.moment.step.after });
    this.words = el("span", { role: "status" });
    this.go = button("Go there", edit("lower"), { class: "kmv-offer" });
    this.proof = button("See the proof", () => watchProof(player));
    this.search = el("div.onward", {}, this.words, this.go, this.proof);
    this.floorChanged = changes();
    this.lkm = el(
      "div.onward",
      {},
      el("span.quiet", {}, "Moves single points if that costs less."),
      button("Continue with LKM", edit("lkm")),
    );
    this.element = el("div.ending", {}, this.search, this.lkm);
  }

  render() {
    const { player } = this;
    const { step } = player.moment;
    if (this.timelineChanged(player.timeline)) this.lower = null;
    const floor = floorOf(player);
    if (step.phase !== "end") return;
    if (player.shows("lower") && this.floorChanged(player.timeline, floor.done))
      this.fetch(player.timeline);
    // A recording cannot search, and carries its last word with its floor.
    const searched = this.lower?.text ?? "Searching for a lower cost…";
    const text = player.shows("lower") ? searched : (floor.ending ?? "");
    setText(this.words, text);
    this.search.hidden = !text;
    this.go.hidden = typeof this.lower?.cost !== "number" || !player.allows("lower");
    this.proof.hidden = !this.go.hidden || !floor.watchable;
    this.lkm.hidden = !step.offersLkm || !player.allows("lkm");
  }

  /** @param {Player["timeline"]} timeline */
  async fetch(timeline) {
    const lower = await timeline.ask("lower", {}).catch(({ message }) => ({ text: message }));
    if (timeline !== this.player.timeline || this.lower?.done) return;
    this.lower = lower;
    this.player.render();
  }
}
