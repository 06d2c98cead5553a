// The Table tab: the current step of a small run, worked as on paper. Its other half is
// kmviz/views/explore/table.py.

import { button, changes, el, setText } from "../dom.js";
import { badge } from "../panels/badge.js";
import { saveFile } from "../stage/snapshot.js";

const FILES = { html: "HTML", md: "Markdown", tex: "LaTeX" };

export class WorkedTable {
  /** @param {Player} player */
  constructor(player, element) {
    this.player = player;
    this.element = element;
    this.questionChanged = changes();
    this.forms = ["Squared", "Distance"].map((label, roots) =>
      button(label, () => player.set({ roots: Boolean(roots) })),
    );
    this.choice = el("div.segments", { role: "group", "aria-label": "Distances" }, ...this.forms);
    const files = Object.entries(FILES).map(([kind, label]) =>
      button(label, () => this.save(kind), { title: `Save every iteration as ${label}` }),
    );
    this.sheet = el("div.working", { tabindex: 0 });
    element.append(this.sheet, el("div.parts", {}, this.choice, el("div.row", {}, ...files)));
  }

  get roots() {
    return Boolean(this.player.state.roots);
  }

  async render() {
    const { player, roots } = this;
    const { timeline, moment, scene } = player;
    const { step } = moment.position;
    this.choice.hidden = scene.manhattan;
    this.forms.forEach((form, at) => form.setAttribute("aria-pressed", Boolean(at) === roots));
    if (!this.questionChanged(timeline, step, roots)) return this.follow();
    const request = (this.request = {});
    try {
      const section = await timeline.ask("worked", { step, roots });
      if (request !== this.request) return;
      this.sheet.replaceChildren(...sectionOf(scene, section));
      this.element.dataset.shown = timeline.steps[step].address;
      this.follow();
    } catch (error) {
      if (request === this.request) setText(this.sheet, error.message);
    }
  }

  /** Inside an assignment, a row is filled in once its point has been reached. */
  follow() {
    const { step, events, position } = this.player.moment;
    const reached = step.phase === "assign" && events?.reached;
    this.sheet.classList.toggle("kmv-unfinished", Boolean(reached));
    this.sheet.querySelectorAll("tbody tr").forEach((row, at) => {
      row.classList.toggle("kmv-waiting", Boolean(reached) && reached[at] > position.event);
      row.setAttribute("aria-current", Boolean(reached) && reached[at] === position.event);
    });
  }

  async save(kind) {
    const { player, roots } = this;
    try {
      const { text } = await player.timeline.ask("worked_file", { kind, roots });
      saveFile(new Blob([text]), `worked.${kind}`);
    } catch (error) {
      player.say(error.message);
    }
  }
}

function sectionOf(scene, section) {
  const { opening, head, rows, closing, marked, sums } = section;
  const content = (cell) => (typeof cell === "number" ? badge(scene, cell) : cell);
  const isMarked = (row, column) => marked.some((at) => at[0] === row && at[1] === column);
  const heading = (cells) => el("tr", {}, ...cells.map((cell) => el("th", {}, content(cell))));
  const line = (cells, row) =>
    cells.map((cell, column) => {
      const shown = isMarked(row, column) ? el("mark", {}, cell) : content(cell);
      return el("td", { title: sums[row]?.[column] || undefined }, shown);
    });
  return [
    el("p.quiet", {}, opening),
    el(
      "table",
      {},
      el("thead", {}, ...head.map(heading)),
      el("tbody", {}, ...rows.map((cells, row) => el("tr", {}, ...line(cells, row)))),
    ),
    ...closing.map((words) => el("p.closing", {}, words)),
  ];
}
