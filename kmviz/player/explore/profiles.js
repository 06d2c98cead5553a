// Each cluster's size, name and sentence, and the table of means as a heat map.

import { button, changes, el, setText } from "../dom.js";
import { badge } from "../panels/badge.js";
import { paintPixels, scroller, table, tag } from "./pieces.js";

/** Up to this many clusters have room for their sentences first, and for numbers side by side. */
const FEW = 6;
const LONGEST_NAME = 40;
const KEY = "Red is above the mean of all rows and blue below, in full at two standard deviations.";

export class Profiles {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.sceneChanged = changes();
    this.gallery = el("div.gallery");
    this.list = el("ol.profiles");
    this.heat = el("div");
    this.key = el("p.quiet");
    this.toggle = button("Numbers", () => {
      this.numbers = !this.numbered;
      this.showMeans();
    });
    const title = el("div.means-title", {}, el("b", {}, "Means"), this.toggle);
    this.means = el("div", {}, title, this.heat, this.key);
    this.element = scroller("Profiles");
  }

  question() {
    return ["profiles", {}];
  }

  show(answer) {
    const { scene, options, theme } = this.player;
    this.answer = answer;
    if (this.sceneChanged(scene.k, scene.colors.join(), answer.side)) this.build();
    this.list.hidden = this.means.hidden = !answer.sizes;
    this.canvases.forEach((canvas, cluster) => paintPixels(canvas, answer, cluster, theme));
    if (!answer.sizes) return;
    this.cards.forEach(({ name, size, sentence }, cluster) => {
      // What is being typed, or is on its way to the server, stays.
      if (name.known !== (options.names[cluster] ?? "") && name !== document.activeElement) {
        name.value = name.known = options.names[cluster] ?? "";
      }
      setText(size, answer.shares[cluster]);
      setText(sentence, answer.sentences[cluster]);
    });
    this.showMeans();
  }

  build() {
    const { scene } = this.player;
    const clusters = Array.from({ length: scene.k }, (_, cluster) => cluster);
    this.cards = clusters.map((cluster) => this.card(cluster));
    this.list.replaceChildren(...this.cards.map((card) => card.element));
    this.canvases = (this.answer.side ? clusters : []).map((cluster) =>
      el("canvas.pixels", { role: "img", "aria-label": `Center ${cluster} as a picture` }),
    );
    this.gallery.replaceChildren(
      ...this.canvases.map((canvas, cluster) => el("div", {}, canvas, badge(scene, cluster))),
    );
    const sections = [this.list, this.means];
    if (scene.k > FEW && !this.answer.side) sections.reverse();
    this.element.replaceChildren(this.gallery, ...sections);
  }

  card(cluster) {
    const { player } = this;
    const name = el("input", {
      type: "text",
      maxlength: LONGEST_NAME,
      placeholder: "Name it…",
      "aria-label": `Name of cluster ${cluster}`,
      onchange: () =>
        player.host.edit({ kind: "name", names: this.cards.map((card) => card.name.value) }),
    });
    const [size, sentence] = [el("span.quiet"), el("p")];
    const top = el("div.profile-top", {}, badge(player.scene, cluster), name, size);
    return { name, size, sentence, element: el("li", {}, top, sentence) };
  }

  /** Without numbers, many clusters and columns fit in one look. */
  get numbered() {
    const narrowest = Math.min(this.player.scene.k, this.answer.columns.length);
    return this.numbers ?? narrowest <= FEW * (this.player.state.wide ? 2 : 1);
  }

  showMeans() {
    const { player, numbered } = this;
    const { columns, sizes, caption } = this.answer;
    const tags = sizes.map((_, cluster) =>
      numbered ? tag(player, cluster) : badge(player.scene, cluster),
    );
    const cell = ({ name, means, scores, overall }, cluster) =>
      el(
        `td.${scores[cluster] > 0 ? "above" : "below"}`,
        {
          style: `--strength: ${Math.min(1, Math.abs(scores[cluster]) / 2)}`,
          title: `${name} in cluster ${cluster}: ${means[cluster] || "no rows"} (all rows: ${overall})`,
        },
        numbered && means[cluster],
      );
    const usual = ({ overall }) => el("td.overall", {}, overall);
    const across = numbered && columns.length < sizes.length;
    const head = across ? columns.map(({ name }) => name) : [...(numbered ? ["All"] : []), ...tags];
    const rows = across
      ? [
          ["All", columns.map(usual)],
          ...tags.map((each, at) => [each, columns.map((column) => cell(column, at))]),
        ]
      : columns.map((column) => [
          column.name,
          [numbered && usual(column), ...sizes.map((_, cluster) => cell(column, cluster))],
        ]);
    this.heat.replaceChildren(table(numbered ? "means" : "heat", ["", ...head], rows));
    this.toggle.setAttribute("aria-pressed", numbered);
    setText(this.key, `${KEY} ${caption}`);
  }
}
