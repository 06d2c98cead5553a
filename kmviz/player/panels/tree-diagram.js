// The kd-tree under the stage: which nodes this iteration visited, owned, scanned or skipped.
// Pointing at a node outlines its box on the stage, and a click goes to its visit.

import { button, clamp, el, setText } from "../dom.js";
import { rowOf } from "../draw/camera.js";
import { CanvasPen } from "../draw/canvas-pen.js";

const LEGEND = "bold: visited · color: owned, and skipped below · square: leaf scanned";

export class TreeDiagram {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.canvas = el("canvas", {
      role: "img",
      tabindex: 0,
      "aria-label": "The kd-tree. Arrow keys walk it, and Enter opens a node.",
      onpointermove: (event) => player.hoverNode(this.nodeAt(event)),
      onpointerleave: () => player.hoverNode(null),
      onblur: () => player.hoverNode(null),
      onclick: (event) => this.open(this.nodeAt(event)),
      onkeydown: (event) => this.walk(event),
    });
    this.pen = new CanvasPen(this.canvas);
    this.plot = el("div.plot", {}, this.canvas);
    this.legend = el("span.quiet");
    const replay = button("Replay the build", () => player.goTo("tree.1"));
    this.element = el(
      "div.diagram",
      { hidden: "" },
      el("div.row", {}, this.legend, replay),
      this.plot,
    );
    new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      if (player.moment) this.render();
    }).observe(this.plot);
  }

  get tree() {
    return this.element.hidden ? undefined : this.player.timeline.peek("tree");
  }

  render() {
    const { player } = this;
    const { timeline, state, scene } = player;
    this.element.hidden =
      !state.layers.has("tree") || !scene.layers.some(({ name }) => name === "tree");
    if (this.element.hidden) return;
    if (!this.tree)
      timeline.load("tree").then(
        () => this.render(),
        (error) => player.say(error.message),
      );
    else if (this.size?.[0]) this.draw(this.tree);
  }

  placeOf(at) {
    const { tree, size } = this;
    return [
      8 + tree.across[at] * (size[0] - 16),
      7 + (tree.depths[at] / tree.depth) * (size[1] - 14),
    ];
  }

  /**
   * Each drawn node's status so far: undefined, "visited", "scanned", "shared" or its owner.
   * @param {Sent.Diagram} tree
   */
  statuses(tree) {
    const { step, detail, position } = this.player.moment;
    const now = position.event ?? Infinity;
    const statuses = new Map();
    if (step.phase === "tree") {
      tree.nodes.forEach((node, at) => tree.born[at] <= now && statuses.set(node, "visited"));
    } else if (detail?.visits && step.phase !== "jump") {
      const { nodes, events, settled, owners } = detail.visits;
      for (let at = 0; at < nodes.length && events[at] <= now; at++) {
        const status = owners[at] >= 0 ? owners[at] : owners[at] === -1 ? "shared" : "scanned";
        statuses.set(nodes[at], settled[at] <= now && settled[at] >= 0 ? status : "visited");
      }
    }
    return statuses;
  }

  /** @param {Sent.Diagram} tree */
  draw(tree) {
    const { pen, player } = this;
    const { theme, scene, moment, state } = player;
    const statuses = this.statuses(tree);
    const building = moment.step.phase === "tree";
    const edges = new Map();
    const owners = [];
    tree.nodes.forEach((node, at) => {
      const parent = tree.parents[at];
      owners[at] = typeof statuses.get(node) === "number" ? statuses.get(node) : owners[parent];
      if (parent < 0 || (building && !statuses.has(node))) return;
      const color = statuses.has(node) ? theme.text : (scene.colors[owners[at]] ?? theme.idle);
      if (!edges.has(color)) edges.set(color, []);
      edges.get(color).push([this.placeOf(parent), this.placeOf(at)]);
    });
    pen.begin(...this.size, theme);
    for (const [stroke, lines] of edges)
      pen.path(lines, { stroke, strokeAlpha: stroke === theme.text ? 0.8 : 0.5 });
    const marked = [
      moment.frame?.node,
      state.hoveredNode,
      state.selection?.kind === "node" && state.selection.index,
    ];
    tree.nodes.forEach((node, at) => {
      const status = statuses.get(node);
      const [x, y] = this.placeOf(at);
      if (typeof status === "number")
        pen.ellipse(x, y, 4, 4, { fill: scene.colors[status], stroke: theme.background });
      else if (status === "scanned" || status === "shared") {
        const fill = status === "shared" ? theme.background : theme.text;
        const square = [
          [x - 2, y - 2],
          [x + 2, y - 2],
          [x + 2, y + 2],
          [x - 2, y + 2],
        ];
        pen.path([square], { fill, stroke: theme.text, closed: true });
      }
      if (marked.includes(node)) pen.ellipse(x, y, 6.5, 6.5, { stroke: theme.accent, width: 2.5 });
    });
    const part = tree.nodes.length < tree.count ? `, the top ${tree.nodes.length} drawn` : "";
    setText(this.legend, `${tree.count} nodes${part}${building ? "" : ` · ${LEGEND}`}`);
  }

  marksFor(node) {
    const { tree } = this;
    const at = tree?.lower ? tree.nodes.indexOf(node) : -1;
    if (at < 0) return [];
    const [lower, upper] = [tree.lower, tree.upper].map((ends) =>
      rowOf(ends, at, this.player.scene.dims),
    );
    return [{ type: "box", lower, upper, color: "accent", width: 2.5, fill: 0.1 }];
  }

  nodeAt({ offsetX, offsetY }) {
    let [found, least] = [null, 12];
    this.tree?.nodes.forEach((node, at) => {
      const [x, y] = this.placeOf(at);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < least) [found, least] = [node, distance];
    });
    return found;
  }

  async open(node) {
    if (node === null || node === undefined) return;
    const { player } = this;
    const { step, detail } = player.moment;
    const visit = detail?.visits?.nodes.indexOf(node) ?? -1;
    if (visit >= 0)
      await player.goTo(`${step.iteration}.assign.${detail.visits.events[visit] + 1}`);
    player.select({ kind: "node", index: node });
  }

  walk(event) {
    const { tree, player } = this;
    if (!tree || !/^(Arrow|Enter)/.test(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") return this.open(player.state.hoveredNode);
    const at = tree.nodes.indexOf(player.state.hoveredNode);
    const moves = {
      ArrowUp: tree.parents[at],
      ArrowLeft: tree.parents.indexOf(at),
      ArrowDown: tree.parents.indexOf(at),
      ArrowRight: tree.parents.lastIndexOf(at),
    };
    const next = clamp(at < 0 || moves[event.key] < 0 ? at : moves[event.key], 0, Infinity);
    player.hoverNode(tree.nodes[next]);
    player.announce(`Box ${tree.nodes[next]}, at depth ${tree.depths[next]}`);
  }
}
