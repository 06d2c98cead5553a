// At a run's last step: whether a quick search found a lower cost, and the ways to go on.

import { button, changes, el, setText } from "../dom.js";

export class Ending {
  constructor(player) {
    this.player = player;
    this.reelChanged = changes();
    /** The search's { text, cost } for the scene on show, once it has answered. */
    this.lower = null;
    const edit = (kind) => () => player.edit({ kind, after: player.moment.step.after });
    this.words = el("span", { role: "status" });
    this.go = button("Go there", edit("lower"), { class: "kmv-offer" });
    this.search = el("div.onward", {}, this.words, this.go);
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
    if (this.reelChanged(player.reel)) this.lower = this.asked = null;
    if (step.phase !== "end") return;
    if (player.shows("lower")) this.asked ??= this.fetch(player.reel);
    setText(this.words, this.lower?.text ?? "Searching for a lower cost…");
    this.search.hidden = !player.shows("lower") || this.lower?.text === "";
    this.go.hidden = typeof this.lower?.cost !== "number" || !player.allows("lower");
    this.lkm.hidden = !step.offersLkm || !player.allows("lkm");
  }

  async fetch(reel) {
    const lower = await reel.ask("lower", {}).catch(({ message }) => ({ text: message }));
    if (reel !== this.player.reel) return;
    this.lower = lower;
    this.player.render();
  }
}
