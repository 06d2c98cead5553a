// The Clusters tab: what the clusters are at the current step. Its other half is
// kmviz/views/explore/clusters.py.
//
// Each part has an `element`; `question()`, which returns its request to the server as
// [name, values]; and `show(answer)`.

import { button, changes, el, iconButton, setText } from "../dom.js";
import { Classes } from "./classes.js";
import { Members } from "./members.js";
import { Parallel } from "./parallel.js";
import { Profiles } from "./profiles.js";
import { Silhouette } from "./silhouette.js";

const NOT_YET = "No point has a cluster yet. Step forward to see them form.";

export class Clusters {
  /** @param {Player} player */
  constructor(player, element) {
    this.player = player;
    this.element = element;
    this.questionChanged = changes();
    this.parts = {
      profiles: new Profiles(player),
      members: new Members(player),
      parallel: new Parallel(player),
      silhouette: new Silhouette(player),
      classes: new Classes(player),
    };
    this.buttons = Object.keys(this.parts).map((part) =>
      button(part[0].toUpperCase() + part.slice(1), () => player.set({ part }), { value: part }),
    );
    for (const part of Object.values(this.parts)) part.element.hidden = true;
    this.widen = iconButton("fit", "Widen this view", () =>
      player.set({ wide: !player.state.wide }),
    );
    this.status = el("p.quiet", { role: "status" });
    const choice = el("div.segments", { role: "group", "aria-label": "Clusters" }, ...this.buttons);
    element.append(
      el("div.parts", {}, choice, this.widen),
      this.status,
      ...Object.values(this.parts).map((part) => part.element),
    );
  }

  get name() {
    const { state, scene } = this.player;
    const possible = state.part !== "classes" || scene.groupings.length;
    return possible && Object.hasOwn(this.parts, state.part) ? state.part : "profiles";
  }

  /** Partway through an assign step, the clusters shown are those of the step before. */
  get step() {
    const { step, event } = this.player.moment.position;
    return event === null ? step : Math.max(0, step - 1);
  }

  render() {
    const { player, name } = this;
    for (const each of this.buttons) {
      each.hidden = each.value === "classes" && !player.scene.groupings.length;
      each.setAttribute("aria-pressed", each.value === name);
    }
    this.widen.setAttribute("aria-pressed", Boolean(player.state.wide));
    this.refresh();
  }

  /** One question at a time. If things have moved on when its answer comes, ask again. */
  async refresh() {
    if (this.waiting) return;
    const { player, name, step } = this;
    const part = this.parts[name];
    const [question, values] = part.question();
    const display = [player.theme, player.options.names.join("\n"), player.state.wide];
    if (!this.questionChanged(player.timeline, name, step, JSON.stringify(values), ...display))
      return;
    const { timeline } = player;
    this.waiting = true;
    this.element.setAttribute("aria-busy", true);
    try {
      const answer = await timeline.ask(question, { step, ...values });
      if (timeline === player.timeline && name === this.name) {
        const noLabelsYet = !timeline.steps[step].labels;
        // Centers that are square pictures, with a `side`, can be shown before any point joins.
        const blank = noLabelsYet && !answer.side;
        for (const each of Object.values(this.parts)) each.element.hidden = each !== part || blank;
        setText(this.status, noLabelsYet ? NOT_YET : "");
        if (!blank) await part.show(answer);
        this.element.dataset.shown = `${name} ${timeline.steps[step].address}`;
      }
    } catch (error) {
      setText(this.status, error.message);
    }
    this.waiting = false;
    this.element.setAttribute("aria-busy", false);
    if (player.state.tab === "clusters") this.refresh();
  }

  /** The Members part if it is visible, or null. It marks the row under the stage's pointer. */
  get members() {
    const shown = this.player.state.tab === "clusters" && this.name === "members";
    return shown ? this.parts.members : null;
  }

  destroy() {
    this.parts.parallel.destroy();
  }
}
