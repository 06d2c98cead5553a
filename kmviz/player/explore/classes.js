// A table that counts the rows by cluster and by known class, or by any other column of text.

import { el, formatNumber, setText } from "../dom.js";
import { scroller, table, tag } from "./pieces.js";

export class Classes {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.menu = el("select", { onchange: () => player.set({ against: this.menu.value }) });
    this.summary = el("p");
    this.counts = scroller("Rows by cluster and class");
    const choice = el("label.row", {}, "Against", this.menu);
    this.element = el("div.page", {}, choice, this.summary, this.counts);
  }

  /** Brings the menu up to date, and returns the request for its column. */
  question() {
    const { groupings } = this.player.scene;
    if (JSON.stringify(groupings) !== JSON.stringify(this.groupings)) {
      this.menu.replaceChildren(...groupings.map((name) => el("option", { value: name }, name)));
      this.groupings = groupings;
    }
    const { against } = this.player.state;
    this.menu.selectedIndex = Math.max(0, groupings.indexOf(against));
    return ["against", { column: groupings[this.menu.selectedIndex] }];
  }

  show({ classes, counts, text }) {
    const line = (row, cluster) => {
      const total = row.reduce((sum, count) => sum + count, 0);
      const cell = (count) =>
        el(
          "td.below",
          { style: `--strength: ${count / (total || 1)}` },
          count ? formatNumber(count, 9) : "·",
        );
      return [tag(this.player, cluster), row.map(cell)];
    };
    setText(this.summary, text);
    this.counts.replaceChildren(table("means", ["", ...classes], counts.map(line)));
  }
}
