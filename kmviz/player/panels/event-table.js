// Every step of the run, with the current iteration's events spelled out. A click jumps there.

import { button, changes, clamp, el, setText } from "../dom.js";

/** Rows in the document at once. */
const WINDOW = 60;

export class EventTable {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.rowsChanged = changes();
    this.placeChanged = changes();
    const refresh = () => this.render();
    this.kind = el("select", { "aria-label": "Kind of event", onchange: refresh });
    this.words = el("input", {
      type: "search",
      placeholder: "center 2",
      "aria-label": "Filter by words",
      oninput: refresh,
    });
    this.body = el("tbody");
    const head = el("tr", {}, el("th", {}, "Step"), el("th", {}, "What happens"));
    this.scroller = el(
      "div.scroller",
      {},
      el("table.events", {}, el("thead.unseen", {}, head), this.body),
    );
    new ResizeObserver(() => this.showCurrent()).observe(this.scroller);
    this.count = el("span.quiet", { role: "status" });
    this.earlier = button("Earlier", () => this.showFrom(this.from - WINDOW));
    this.later = button("Later", () => this.showFrom(this.from + WINDOW));
    this.element = el(
      "div.table",
      {},
      el("div.row", {}, this.kind, this.words),
      this.scroller,
      el("div.row", {}, this.count, this.earlier, this.later),
    );
  }

  /** The step whose events are listed: this iteration's assignment, or the first one. */
  openStep() {
    const { timeline, moment } = this.player;
    const iteration = moment.step.phase === "start" ? 1 : moment.step.iteration;
    if (moment.step.phase === "seed") return moment.position.step;
    return timeline.steps.findIndex((step) => step.inside && step.iteration === iteration);
  }

  render() {
    const { player } = this;
    const { timeline, moment } = player;
    const open = this.openStep();
    const frames = open < 0 ? [] : timeline.framesAt(open);
    if (!frames) {
      timeline.loadFrames(open).then(
        () => player.render(),
        (error) => player.say(error.message),
      );
      return;
    }
    const fresh = this.rowsChanged(timeline, open, this.kind.value, this.words.value);
    if (fresh) this.collect(open, frames);
    if (!this.placeChanged(moment) && !fresh) return;
    const order = ({ step, event }) => step + (event ?? 1e9) / 2e9;
    const here = this.rows.findIndex((row) => order(row) >= order(moment.position));
    const at = here < 0 ? this.rows.length - 1 : here;
    if (fresh || at < this.from || at >= this.from + WINDOW) this.showFrom(at - (at % WINDOW));
    for (const line of this.body.children) {
      const current = line.dataset.step === player.address;
      line.setAttribute("aria-current", current ? "step" : "false");
    }
    this.showCurrent();
  }

  showCurrent() {
    const line = this.body.querySelector("[aria-current=step]");
    if (!line) return;
    const offset = line.offsetTop - this.scroller.scrollTop;
    if (offset < 0 || offset + line.offsetHeight > this.scroller.clientHeight) {
      this.scroller.scrollTop = line.offsetTop - 40;
    }
  }

  /** @param {Sent.Frame[]} frames */
  collect(open, frames) {
    const { timeline } = this.player;
    const all = timeline.steps.flatMap(({ kind, text }, step) => [
      ...(step === open
        ? frames.map((frame, event) => ({ step, event, kind: frame.kind, text: frame.text }))
        : []),
      ...(step >= timeline.first || step === open ? [{ step, event: null, kind, text }] : []),
    ]);
    const chosen = this.kind.value;
    const kinds = new Set([...all.map((row) => row.kind), chosen].filter(Boolean));
    const options = [...kinds].map((kind) => el("option", {}, kind));
    this.kind.replaceChildren(el("option", { value: "" }, "all kinds"), ...options);
    this.kind.value = chosen;
    // "center 2" should not find center 21.
    const words = this.words.value.trim().replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
    const pattern = new RegExp(/\d$/.test(words) ? `${words}(?!\\d)` : words, "i");
    this.rows = all.filter((row) => (!chosen || row.kind === chosen) && pattern.test(row.text));
  }

  showFrom(from) {
    const { player, rows } = this;
    const focused = this.body.contains(document.activeElement);
    this.from = clamp(from, 0, Math.max(0, rows.length - 1));
    const shown = rows.slice(this.from, this.from + WINDOW);
    const line = (row) => {
      const address = player.timeline.addressOf(row);
      const label = row.event === null ? address.replace(".", " ") : `${row.event + 1}`;
      return el(
        "tr",
        { "data-step": address, onclick: () => player.goTo(address) },
        el("td", {}, el("button", { type: "button", "aria-label": `Go to ${address}` }, label)),
        el("td", {}, row.text),
      );
    };
    this.body.replaceChildren(...shown.map(line));
    if (focused) player.element.focus({ preventScroll: true });
    this.scroller.scrollTop = 0;
    const range = `${this.from + 1}–${this.from + shown.length} of ${rows.length}`;
    setText(this.count, rows.length ? range : "Nothing matches in this iteration.");
    this.earlier.hidden = this.from === 0;
    this.later.hidden = this.from + WINDOW >= rows.length;
  }
}
