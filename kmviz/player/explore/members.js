// A cluster's rows with all their columns. A row lights its point, and a point lights its row.

import { el, iconButton, setEnabled, setText } from "../dom.js";
import { paintPixels, scroller, table } from "./pieces.js";

/** Milliseconds that the pointer rests on a point before the page with its row is fetched. */
const DELAY = 120;

export class Members {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.wanted = { cluster: 0, odd: false, page: 0 };
    /** What the stage draws for the row under the pointer. */
    this.marks = [];
    this.cluster = el("select", {
      "aria-label": "Cluster",
      onchange: () => this.request({ cluster: Number(this.cluster.value), page: 0 }),
    });
    this.order = el(
      "select",
      {
        "aria-label": "Order",
        onchange: () => this.request({ odd: this.order.selectedIndex === 1, page: 0 }),
      },
      el("option", {}, "Most typical first"),
      el("option", {}, "Least typical first"),
    );
    const pageBy = (by) => () =>
      this.request({ page: Math.min(Math.max(this.answer.page + by, 0), this.answer.pages - 1) });
    this.back = iconButton("back", "Earlier rows", pageBy(-1));
    this.forward = iconButton("forward", "Later rows", pageBy(1));
    this.range = el("span.quiet");
    this.unit = el("p.quiet");
    this.rows = scroller("Members");
    this.rows.addEventListener(
      "pointerleave",
      ({ pointerType }) => pointerType === "touch" || this.light(),
    );
    this.element = el(
      "div.page",
      {},
      el("div.row", {}, this.cluster, this.order),
      this.rows,
      this.unit,
      el("div.row", {}, this.range, this.back, this.forward),
    );
  }

  question() {
    const { timeline, scene } = this.player;
    if (this.timeline !== timeline) this.wanted.row = undefined;
    this.timeline = timeline;
    return ["members", { ...this.wanted, cluster: Math.min(this.wanted.cluster, scene.k - 1) }];
  }

  request(change) {
    const { cluster, page } = this.answer ?? this.wanted;
    this.wanted = { ...this.wanted, cluster, page, row: undefined, ...change };
    this.player.render();
  }

  show(answer) {
    const { scene, options, theme } = this.player;
    this.answer = answer;
    const option = (_, at) =>
      el(
        "option",
        { value: at },
        options.names[at] ? `${at}: ${options.names[at]}` : `Cluster ${at}`,
      );
    this.cluster.replaceChildren(...scene.colors.map(option));
    this.cluster.value = answer.cluster;
    setText(this.range, answer.range);
    setText(this.unit, `Distance is from the cluster's mean, in ${answer.unit}.`);
    setEnabled(this.back, answer.page > 0);
    setEnabled(this.forward, answer.page < answer.pages - 1);
    const line = (row, at) => {
      const light = () => this.light(at);
      const picture = answer.side > 0 && paintPixels(el("canvas.pixels"), answer, at, theme);
      return [
        el("span.tag", {}, picture, el("span", {}, answer.names[at])),
        [answer.distances[at], ...answer.cells[at]].map((text) => el("td", {}, text)),
        { tabindex: 0, "data-row": row, onpointerenter: light, onfocus: light },
      ];
    };
    this.rows.replaceChildren(
      table("members", ["", "distance", ...answer.columns], answer.rows.map(line)),
    );
    this.light();
    if (this.wanted.row === undefined) this.rows.scrollTop = 0;
    else this.reveal(this.wanted.row);
  }

  /** Light one of the page's rows and its point, or none. */
  light(at) {
    const { player, answer } = this;
    [...this.rows.querySelectorAll("tbody tr")].forEach((line, index) =>
      line.setAttribute("aria-current", index === at),
    );
    const ring = { type: "dot", shape: "ring", radius: 10, width: 3, color: "accent" };
    this.marks =
      at === undefined ? [] : [{ ...ring, at: answer.places[at], label: answer.names[at] }];
    player.stage.paintSoon();
  }

  /** The pointer is on this row's point; or, with null, on none. */
  follow(row) {
    clearTimeout(this.timer);
    if (row !== null && !this.reveal(row))
      this.timer = setTimeout(() => this.request({ row }), DELAY);
  }

  reveal(row) {
    const at = this.answer?.rows.indexOf(row) ?? -1;
    if (at < 0) return false;
    this.light(at);
    // The stage's tip already has the name.
    delete this.marks[0].label;
    const line = this.rows.querySelector('[aria-current="true"]');
    this.rows.scrollTop = line.offsetTop - this.rows.clientHeight / 2;
    return true;
  }
}
