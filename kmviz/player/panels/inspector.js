// The arithmetic of the selected point, center or box at the current step, as the host tells it.

import { button, changes, el } from "../dom.js";
import { badge } from "./badge.js";

const INVITATION = "Click a point, a center or a box to see its arithmetic at this step.";

export class Inspector {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.questionChanged = changes();
    this.marks = [];
    this.element = el("div.inspector.scroller", {
      tabindex: 0,
      role: "group",
      "aria-label": "Inspector",
    });
  }

  render() {
    const { state, moment } = this.player;
    const selection = this.player.shows("inspect") ? state.selection : null;
    if (!this.questionChanged(selection, selection && moment)) return;
    this.marks = [];
    if (selection) this.fetch();
    else this.element.replaceChildren(el("p.quiet", {}, INVITATION));
  }

  /** One question at a time: when the answer comes too late, ask again for the present. */
  async fetch() {
    if (this.waiting) return;
    const { player } = this;
    const { moment, timeline, state } = player;
    const { selection } = state;
    this.waiting = true;
    const report = await timeline
      .ask("inspect", { kind: selection.kind, index: selection.index, ...moment.position })
      .catch((error) => ({ title: "No answer", lines: [error.message], marks: [] }));
    this.waiting = false;
    if (!state.selection) return;
    if (player.moment !== moment || state.selection !== selection) return this.fetch();
    this.marks = report.marks;
    const focused = this.element.contains(document.activeElement);
    this.element.replaceChildren(...this.layOut(report).filter(Boolean));
    if (focused) this.element.focus({ preventScroll: true });
    player.stage.paintSoon();
  }

  /** @param {Sent.Inspection} report */
  layOut({ title, lines, table, jumps = [], breakpoint }) {
    const { player } = this;
    const cell = (value) =>
      el("td", {}, typeof value === "number" ? badge(player.scene, value) : value);
    /** @param {Sent.StepLink} link */
    const jump = ({ label, address }) => button(label, () => player.goTo(address));
    const run = () => player.breakpoints.runTo(breakpoint.name, 1);
    return [
      el("p", {}, el("b", {}, title)),
      ...lines.map((line) => el("p", {}, line)),
      table?.rows.length &&
        el(
          "table.numbers",
          {},
          el("thead", {}, el("tr", {}, ...table.head.map((name) => el("th", {}, name)))),
          el("tbody", {}, ...table.rows.map((row) => el("tr", {}, ...row.map(cell)))),
        ),
      el("div.jumps", {}, ...jumps.map(jump), breakpoint && button(breakpoint.label, run)),
    ];
  }
}
