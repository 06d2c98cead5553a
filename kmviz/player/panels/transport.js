// The bar under the stage: back and forward, play, the sliders, speed and step size.

import { el, icon, iconButton, setEnabled, setText } from "../dom.js";
import { GRANULARITIES, SPEEDS } from "../stage/playback.js";

export class Transport {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    const { playback } = player;
    const seek = (position) => {
      playback.pause();
      playback.seek(position);
    };
    this.first = iconButton("first", "To the start", () => player.goTo("start"), "Home");
    this.back = iconButton("back", "Back", () => player.advance(-1), "←");
    this.nextName = el("span");
    this.next = el(
      "button.next",
      { type: "button", title: "Forward (→)", onclick: () => player.advance(1) },
      this.nextName,
      icon("forward"),
    );
    this.last = iconButton("last", "To the end", () => player.goTo("end"), "End");
    this.play = iconButton("play", "Play", () => playback.toggle(), "Space");
    this.steps = slider("Step", (step) => seek({ step, event: null }));
    this.events = slider("Event", (event) => seek({ step: player.moment.position.step, event }));
    this.speed = el(
      "select",
      {
        "aria-label": "Speed",
        title: "Speed ([ and ])",
        onchange: () => player.set({ speed: Number(this.speed.value) }),
      },
      ...SPEEDS.map((speed) => el("option", { value: speed }, `${speed}×`)),
    );
    this.granularity = el(
      "select",
      {
        "aria-label": "Step by",
        title: "How far one step goes (1, 2 and 3)",
        onchange: () => player.set({ granularity: this.granularity.value }),
      },
      ...Object.entries(GRANULARITIES).map(([value, label]) => el("option", { value }, label)),
    );
    this.element = el(
      "div.transport",
      { role: "group", "aria-label": "Playback" },
      el("div.cluster.steps", {}, this.first, this.back, this.next, this.last),
      el("div.cluster.pace", {}, this.play, this.speed),
      el("div.sliders", {}, this.steps.element, this.events.element),
      el(
        "div.cluster.step-by",
        {},
        el("span.quiet", { "aria-hidden": true }, "Step by"),
        this.granularity,
      ),
    );
  }

  render() {
    const { playback, timeline, moment, state, scene } = this.player;
    this.element.hidden = !this.player.shows("transport");
    for (const control of [this.first, this.back]) setEnabled(control, !playback.atStart);
    for (const control of [this.next, this.last]) setEnabled(control, !playback.atEnd);
    setText(this.nextName, playback.nextName());
    const action = playback.playing ? "Pause" : "Play";
    if (this.play.getAttribute("aria-label") !== action) {
      this.play.setAttribute("aria-label", action);
      this.play.title = `${action} (Space)`;
      this.play.replaceChildren(icon(action.toLowerCase()));
    }
    this.speed.value = state.speed;
    this.granularity.value = state.granularity;
    for (const control of [this.first, this.speed]) {
      control.style.visibility = this.player.toolbar.hasBegun ? "" : "hidden";
    }

    const { step, event } = moment.position;
    const iterations = `${moment.step.iteration} / ${scene.iterations.length}`;
    this.steps.show(
      [timeline.first, timeline.last],
      step,
      `iteration ${iterations}`,
      moment.step.title,
    );
    const count =
      playback.granularityAt(moment.position) === "event" || event !== null
        ? timeline.framesAt(step)?.length
        : 0;
    this.events.element.hidden = !count;
    if (count) {
      const shown = `event ${event === null ? count : event + 1} / ${count}`;
      this.events.show([0, count], event ?? count, shown, shown);
    }
  }
}

function slider(label, seek) {
  let held = false;
  const input = el("input", {
    type: "range",
    "aria-label": label,
    oninput: () => seek(Number(input.value)),
    onpointerdown: () => (held = true),
    onpointerup: () => (held = false),
    onpointercancel: () => (held = false),
  });
  const name = el("span.slider-name", { "aria-hidden": true }, label);
  const count = el("span.count", { "aria-hidden": true });
  return {
    element: el("div.slider", {}, name, input, count),
    show([min, max], value, shown, spoken) {
      Object.assign(input, { min, max });
      if (!held) input.value = value;
      input.setAttribute("aria-valuetext", spoken);
      setText(count, shown);
    },
  };
}
