// The canvas: it paints the current moment, glides the centers, and knows what is under a pixel.

import { el, formatNumber, setText } from "../dom.js";
import { Camera, rowOf } from "../draw/camera.js";
import { CanvasPen } from "../draw/canvas-pen.js";
import { between } from "../draw/cells.js";
import { centerPixels, centerRadius, paintPicture } from "../draw/picture.js";
import { idleInkIndices } from "./moment.js";

const LONGEST_GLIDE = 550;

export class Stage {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.camera = new Camera();
    this.canvas = el("canvas.canvas", { tabindex: 0, role: "img" });
    this.tip = el("div.tip", { hidden: "" });
    this.cursor = el("div.cursor", { hidden: "" });
    this.element = el("div.stage", {}, this.canvas, this.cursor, this.tip);
    this.pen = new CanvasPen(this.canvas);
    /** What a gesture shows before the host has answered: { centers, marks }. */
    this.draft = null;
    /** Marks that follow the pointer, left out of saved pictures. */
    this.pointerMarks = [];
    this.observer = new ResizeObserver((entries) => {
      const own = entries.find(({ target }) => target === this.element)?.contentRect;
      if (own) this.camera.resize(Math.floor(own.width), Math.floor(own.height));
      const { offsetLeft: left, offsetTop: top, offsetHeight: height } = this.buttons ?? {};
      this.covered = height ? { left, bottom: top + height } : null;
      this.paint();
    });
    this.observer.observe(this.element);
  }

  /** The buttons that lie over the top right corner, where a long axis name would reach. */
  keepClearOf(buttons) {
    this.buttons = buttons;
    this.observer.observe(buttons);
  }

  /** Show the player's moment. With `glide`, in milliseconds, the centers travel there. */
  show(glide) {
    const { centers } = this.player.moment;
    const from = this.centers;
    cancelAnimationFrame(this.gliding);
    this.centers = centers;
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (still || glide < 60 || from?.length !== centers.length || `${from}` === `${centers}`)
      return;
    const began = performance.now();
    const tick = () => {
      const time = Math.min(1, (performance.now() - began) / Math.min(glide, LONGEST_GLIDE));
      const share = time * time * (3 - 2 * time);
      this.centers =
        time < 1 ? from.map((at, index) => between(at, centers[index], share)) : centers;
      this.paint();
      if (time < 1) this.gliding = requestAnimationFrame(tick);
    };
    this.centers = from;
    this.gliding = requestAnimationFrame(tick);
  }

  get shownCenters() {
    return this.player.options.centers ? this.centers : [];
  }

  view(pen = this.pen) {
    const { theme, scene, state } = this.player;
    const covered = pen === this.pen ? this.covered : null;
    return { pen, camera: this.camera, theme, scene, covered, size: state.presenting ? 1.3 : 1 };
  }

  paint() {
    if (!this.player.moment || this.camera.width < 2) return;
    this.paintWith(this.pen, undefined, [...this.player.passingMarks(), ...this.pointerMarks]);
    this.element.dataset.painted = this.player.scene.id;
  }

  /** Paint at the next frame, however often it is asked before then. */
  paintSoon() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = undefined;
      this.paint();
    });
  }

  paintWith(pen, ratio, extraMarks = []) {
    const { player, camera, draft } = this;
    /** @type {Moment} */
    let moment = { ...player.moment, bound: player.bound };
    let marks = player.marks();
    if (draft?.centers) {
      // The points wait in gray for the engine to say whose they are.
      draft.inkIndices ??= idleInkIndices(player.scene);
      moment = { step: {}, inkIndices: draft.inkIndices, switched: [], trail: [0, 0] };
      marks = [];
    }
    if (!player.options.centers) {
      moment = { step: {}, inkIndices: idleInkIndices(player.scene), switched: [] };
      marks = player.options.marks;
    }
    pen.begin(camera.width, camera.height, player.theme, ratio);
    paintPicture(this.view(pen), moment, {
      centers: draft?.centers ?? this.shownCenters,
      layers: player.state.layers,
      marks: [...marks, ...(draft?.marks ?? []), ...extraMarks],
    });
  }

  /**
   * The center, point or box at a pixel, as { kind, index }. `slack` widens the targets.
   * @param {number[]} pixel
   */
  pick([x, y], slack = 0) {
    const { scene, moment, state } = this.player;
    const centers = centerPixels(this.view(), this.shownCenters).flat();
    const center = nearest(centers, x, y, centerRadius(this.view()) + 3 + slack);
    if (center >= 0) return { kind: "center", index: center };
    const drawn = nearest(this.camera.projectAll(scene.points), x, y, 5 + slack);
    if (drawn >= 0) return { kind: "point", index: scene.rows?.[drawn] ?? drawn, drawn };
    if (scene.dims === 3) return null;
    const at = this.camera.toScene([x, y]);
    const holds = (lower, upper) =>
      at.every((value, axis) => lower[axis] <= value && value <= upper[axis]);
    const { boxes, boxCount, frame } = moment;
    const visited = frame?.marks?.find((mark) => mark.type === "box");
    if (visited && frame.node !== undefined && holds(visited.lower, visited.upper)) {
      return { kind: "node", index: frame.node };
    }
    for (let box = 0; boxes && state.layers.has("boxes") && box < boxCount; box++) {
      if (holds(rowOf(boxes.lower, box, 2), rowOf(boxes.upper, box, 2))) {
        return { kind: "node", index: boxes.nodes[box], owner: boxes.owners[box] };
      }
    }
    return null;
  }

  showCursor(pixel) {
    this.cursor.hidden = !pixel;
    if (pixel) this.cursor.style.translate = `${pixel[0]}px ${pixel[1]}px`;
  }

  showTip(target, pixel) {
    this.tip.hidden = !target;
    if (!target) return;
    const [x, y] = pixel;
    setText(this.tip, this.describe(target));
    const left = x > this.camera.width - 220;
    const above = y > this.camera.height - 90;
    this.tip.style.left = `${x + (left ? -14 : 14)}px`;
    this.tip.style.top = `${y + (above ? -14 : 14)}px`;
    this.tip.style.translate = `${left ? -100 : 0}% ${above ? -100 : 0}%`;
  }

  describe(target) {
    const { kind, index, drawn, owner } = target;
    const { scene, moment } = this.player;
    if (kind === "node") return `Box ${index}${owner >= 0 ? `, owned by center ${owner}` : ""}`;
    const at = kind === "center" ? this.centers[index] : rowOf(scene.points, drawn, scene.dims);
    const lines = scene.axes.map(
      (name, axis) => `${name}: ${formatNumber(at[axis], scene.digits)}`,
    );
    const { names } = this.player.options;
    const called = (center) => (names[center] ? `${center} (${names[center]})` : center);
    if (kind === "center") return [`Center ${called(index)}`, ...lines].join("\n");
    const inkIndex = moment.inkIndices[drawn];
    const cluster = inkIndex < 2 * scene.k ? `, in cluster ${called(inkIndex % scene.k)}` : "";
    const known = scene.classes
      ? [`known class: ${scene.classes.names[scene.classes.codes[drawn]]}`]
      : [];
    const name = scene.names?.[drawn] || `Point ${index}`;
    return [name + cluster, ...(scene.own ? ownValues(scene, drawn) : lines), ...known].join("\n");
  }

  destroy() {
    this.observer.disconnect();
    cancelAnimationFrame(this.gliding);
    cancelAnimationFrame(this.pending);
  }
}

/** A drawn point in its table's own columns and units. @param {Sent.RunScene} scene */
function ownValues({ own: { columns, values, more }, digits }, drawn) {
  const lines = columns.map(
    (name, at) => `${name}: ${formatNumber(values[drawn * columns.length + at], digits)}`,
  );
  return more ? [...lines, `and ${more} more`] : lines;
}

function nearest(pixels, x, y, reach) {
  let [best, least] = [-1, reach * reach];
  for (let at = 0; at < pixels.length; at += 2) {
    const distance = (pixels[at] - x) ** 2 + (pixels[at + 1] - y) ** 2;
    if (distance <= least) [best, least] = [at / 2, distance];
  }
  return best;
}
