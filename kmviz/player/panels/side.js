// The column beside the stage: the story of this step, then one tab of detail.

import { button, changes, el, formatNumber, setText } from "../dom.js";
import { badge } from "./badge.js";
import { CostChart, WorkBar } from "./charts.js";
import { Ending } from "./ending.js";
import { EventTable } from "./event-table.js";
import { setExplained } from "./terms.js";

const TABS = {
  code: "Algorithm",
  table: "Table",
  clusters: "Clusters",
  events: "Events",
  inspect: "Inspect",
};
const MOST_BADGES = 16;

export class Side {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.title = el("div.title", { role: "heading", "aria-level": 2 });
    this.sentence = el("p.sentence");
    this.spoken = el("div.words", { "aria-atomic": true }, this.title, this.sentence);
    this.evidence = el("div.evidence");
    this.evidenceChanged = changes();
    this.ending = new Ending(player);
    this.story = el("div.story", {}, this.spoken, this.evidence);
    this.code = el("ol.code", { "aria-label": "Pseudocode", tabindex: 0 });
    this.codeChanged = changes();
    this.cost = new CostChart(player);
    this.work = new WorkBar(player);
    this.table = new EventTable(player);
    /** The code of the Table and Clusters tabs, once it has been asked for. */
    this.worked = null;
    this.loading = null;
    this.pages = {
      code: el("div.page.algorithm", {}, this.code, this.cost.element, this.work.element),
      table: el("div.page.worked"),
      clusters: el("div.page.clusters"),
      events: el("div.page", {}, player.breakpoints.element, this.table.element),
      inspect: el("div.page", {}, player.inspector.element),
    };
    this.tabs = Object.entries(TABS).map(([tab, label]) =>
      button(label, () => player.set({ tab }), { value: tab }),
    );
    this.tabBar = el("div.tabs", { role: "group", "aria-label": "Details" }, ...this.tabs);
    this.element = el("div.side", {}, this.story, this.tabBar, ...Object.values(this.pages));
  }

  render() {
    const { player } = this;
    const { moment, state, playback } = player;
    const { step, frame } = moment;
    const parts = ["story", "code", "cost", "work", "events", "inspect"];
    this.element.hidden = !parts.some((part) => player.shows(part));
    this.story.hidden = !player.shows("story");
    // While it plays, a screen reader would only ever get to the first few words.
    this.spoken.setAttribute("aria-live", playback.playing ? "off" : "polite");
    setText(this.title, frame ? `${step.heading} · ${frame.kind}` : step.title);
    const exact = ["move", "end"].includes(step.phase) && moment.detail?.exact?.text;
    setExplained(this.sentence, (frame ?? step).text + (exact ? ` ${exact}` : ""), player.scene);
    if (this.evidenceChanged(moment, player.options))
      this.evidence.replaceChildren(...this.evidenceOf(moment));
    this.ending.render();

    const offered = (tab) => (tab === "table" ? player.scene.worked : player.shows(tab));
    if (state.tab === "table" && !offered("table")) state.tab = "code";
    for (const tab of this.tabs) {
      const idle = ["events", "inspect"].includes(tab.value) && !player.toolbar.hasBegun;
      tab.hidden =
        tab.value !== "code" && (!offered(tab.value) || (idle && tab.value !== state.tab));
      tab.setAttribute("aria-pressed", tab.value === state.tab);
      this.pages[tab.value].hidden = tab.value !== state.tab;
    }
    this.element.dataset.tab = state.tab;
    this.element.classList.toggle("kmv-wide", Boolean(state.wide));
    this.tabBar.hidden = this.tabs.filter((tab) => !tab.hidden).length < 2;
    if (state.tab === "code") {
      this.renderCode(step.script, (frame ?? step).line);
      this.cost.render();
      this.work.render();
    } else if (state.tab === "events") {
      player.breakpoints.render();
      this.table.render();
    } else if (state.tab === "clusters") this.renderClusters();
    else if (state.tab === "table") this.renderWorked();
  }

  renderWorked() {
    this.worked ??= import("../explore/table.js").then(
      (module) => new module.WorkedTable(this.player, this.pages.table),
    );
    this.worked.then((table) => this.player.scene.worked && table.render());
  }

  /** Most visits never open this tab, so its code comes when one does. */
  renderClusters() {
    this.loading ??= import("../explore/clusters.js").then((module) => {
      this.clusters = new module.Clusters(this.player, this.pages.clusters);
      this.clusters.render();
    });
    this.clusters?.render();
  }

  get members() {
    return this.clusters?.members;
  }

  renderCode(script, current) {
    const lines = this.player.scene.code[script];
    this.code.hidden = !this.player.shows("code");
    this.pages.code.classList.toggle("kmv-coded", !this.code.hidden);
    if (this.codeChanged(lines)) {
      /** @param {Sent.CodeLine} line */
      const item = ({ depth, text }) => el("li", { style: `--depth: ${depth}` }, text);
      this.code.replaceChildren(...lines.map(item));
    }
    lines.forEach(({ name }, at) => {
      this.code.children[at].setAttribute("aria-current", name === current ? "step" : "false");
    });
    const lit = this.code.children[lines.findIndex(({ name }) => name === current)];
    cancelAnimationFrame(this.scrolling);
    this.scrolling = requestAnimationFrame(() => {
      if (lit)
        this.code.scrollTop = lit.offsetTop + lit.offsetHeight / 2 - this.code.clientHeight / 2;
    });
  }

  /** @param {Moment} moment */
  evidenceOf({ step, frame, roles }) {
    const { player } = this;
    if (frame?.balance) return [balance(player.scene, frame.balance)];
    if (roles) return [badges(player.scene, roles)];
    if (step.phase === "start" && player.scene.steps.some(({ phase }) => phase === "seed"))
      return [button("Step through the seeding", () => player.goTo("seed.1"))];
    return step.phase === "end" ? [this.ending.element] : [];
  }
}

function badges(scene, roles) {
  const busy = ([, role]) => role === "champion" || role === "rival";
  const shown = [...roles].filter((entry, at) => at < MOST_BADGES || busy(entry));
  return el(
    "div.badges",
    { role: "group", "aria-label": "Candidates" },
    el("span.quiet", {}, "Candidates"),
    ...shown.map(([center, role]) => badge(scene, center, role)),
    roles.size > shown.length && el("span.quiet", {}, `and ${roles.size - shown.length} more`),
  );
}

/**
 * The two sides of an inequality, as bars.
 * @param {Sent.RunScene} scene
 * @param {Sent.Compared[]} sides
 */
function balance(scene, sides) {
  const most = Math.max(...sides.map((side) => side.value)) || 1;
  /** @param {Sent.Compared} side */
  const row = ({ label, value, center }) => [
    el("span", {}, label),
    el(
      "span.track",
      {},
      el("span", { style: `width: ${(100 * value) / most}%; background: ${scene.colors[center]}` }),
    ),
    el("b", {}, formatNumber(value)),
  ];
  return el("div.balance", {}, ...sides.flatMap(row));
}
