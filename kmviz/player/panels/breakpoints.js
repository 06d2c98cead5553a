// Running forward or back to the next step where something happens. The host does the searching.

import { changes, el, iconButton } from "../dom.js";

export class Breakpoints {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.sceneChanged = changes();
    this.selectionChanged = changes();
    this.kind = el("select", { "aria-label": "Breakpoint", onchange: () => this.render() });
    this.subject = el("input", { type: "number", min: 0, placeholder: "any" });
    this.element = el(
      "div.row",
      { role: "group", "aria-label": "Breakpoints" },
      el("span.quiet", {}, "Run to"),
      this.kind,
      this.subject,
      iconButton("back", "Previous breakpoint", () => this.run(-1), "Shift + B"),
      iconButton("forward", "Next breakpoint", () => this.run(1), "B"),
    );
  }

  get chosen() {
    return this.player.scene.breakpoints.find(({ name }) => name === this.kind.value);
  }

  render() {
    const { scene, state } = this.player;
    this.element.hidden = !this.player.shows("breakpoints");
    if (this.sceneChanged(scene)) {
      const kept = this.kind.value;
      this.kind.replaceChildren(
        ...scene.breakpoints.map(({ name, label }) => el("option", { value: name }, label)),
      );
      if (scene.breakpoints.some(({ name }) => name === kept)) this.kind.value = kept;
    }
    const { subject } = this.chosen;
    this.subject.hidden = !subject;
    this.subject.setAttribute("aria-label", `Which ${subject ?? "one"}`);
    if (this.selectionChanged(state.selection, subject)) {
      this.subject.value =
        subject && state.selection?.kind === subject ? state.selection.index : "";
    }
  }

  /** Choose a breakpoint, and run to it. */
  runTo(name, direction) {
    this.render();
    this.kind.value = name;
    return this.run(direction);
  }

  async run(direction) {
    const { player } = this;
    if (!player.shows("breakpoints")) return;
    this.render();
    player.playback.pause();
    await player.playback.queue;
    const { moment, timeline } = player;
    const search = (this.search = {});
    const question = {
      name: this.kind.value,
      subject: this.subject.hidden || this.subject.value === "" ? null : Number(this.subject.value),
      method: player.state.boundMethod,
      direction,
    };
    try {
      // The host searches for a moment at a time, so that stepping away ends a long search.
      /** @type {Sent.SearchResult} */
      let answer = { text: "", resume: moment.position };
      while (answer.resume) {
        answer = await timeline.ask("search", { ...question, ...answer.resume });
        if (player.moment !== moment || this.search !== search) return;
        player.say(answer.text);
      }
      if (!answer.found) return;
      await player.playback.seek(answer.found);
      if (answer.select) player.set({ selection: answer.select });
    } catch (error) {
      player.say(error.message);
    }
  }
}
