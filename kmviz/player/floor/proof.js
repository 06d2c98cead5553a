// The floor's proof, in a dialog over the player. Its frames come from kmviz/views/floor/story.py.

import { button, clamp, el, formatNumber, iconButton, setEnabled, setText } from "../dom.js";
import { drawAxes } from "../draw/axes.js";
import { Camera } from "../draw/camera.js";
import { CanvasPen } from "../draw/canvas-pen.js";
import { drawFrame } from "../draw/chart-frame.js";
import { drawMarks } from "../draw/marks.js";
import { SliderPlayback } from "../playback.js";
import { latestOnly } from "../timing.js";
import { FLOOR_COLOR } from "../theme.js";

/** Milliseconds on each frame while it plays. */
const FRAME_TIME = 900;
const KEYS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

export class ProofView {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.timeline = player.timeline;
    this.camera = new Camera();
    const fail = ({ message }) => setText(this.sentence, message);
    this.fetchFrame = latestOnly(() => this.#fetchFrame(), fail);
    this.fetchProbe = latestOnly(() => this.#fetchProbe(), fail);
    this.#build();
  }

  #build() {
    const point = (event) => this.#point(event);
    const canvas = el("canvas.canvas", {
      role: "img",
      "aria-label": "The points, their disks, and what a center would collect at each place",
      style: "cursor: crosshair",
      onpointermove: point,
      onpointerdown: point,
      onpointerleave: ({ pointerType }) => pointerType === "touch" || this.#point(null),
    });
    const chart = el("canvas", { role: "img", "aria-label": "The floor by round" });
    this.pen = new CanvasPen(canvas);
    this.chartPen = new CanvasPen(chart);
    this.tip = el("div.tip", { hidden: "" });
    this.stage = el("div.stage", {}, canvas, this.tip);
    this.plot = el("div.plot", {}, chart);
    this.title = el("div.title", { role: "heading", "aria-level": 2 }, "The proof");
    this.sentence = el("p.sentence", {}, "Working it out again, step by step…");
    this.caption = el("p.caption");
    this.code = el("ol.code", { "aria-label": "Pseudocode" });
    this.cost = el("b");
    this.floor = el("b", { style: `color: ${FLOOR_COLOR}` });
    const figures = [
      el("span", {}, "Best cost found ", this.cost),
      el("span", {}, "Floor ", this.floor),
    ];
    const side = el(
      "div.side",
      {},
      el("div.story", { "aria-live": "polite" }, el("div", {}, this.title, this.sentence)),
      this.code,
      el("div.cost", {}, el("div.figures", {}, ...figures), this.plot),
    );
    const main = el("div.main", {}, this.stage, this.caption);
    this.element = el(
      "dialog.proof",
      {
        "aria-label": "The proof of the floor",
        onkeydown: (event) => this.#press(event),
        onclose: () => this.#close(),
      },
      el("div.layout", {}, main, side, this.#transport()),
    );
  }

  #transport() {
    this.back = iconButton("back", "Back", () => this.#skip(-1), "←");
    this.next = button("Next", () => this.#skip(1), { class: "kmv-offer", autofocus: "" });
    const play = iconButton("play", "Play the proof");
    const slider = el("input", { type: "range", max: 0, "aria-label": "Step of the proof" });
    const moved = () => this.story && this.#moved();
    this.playback = new SliderPlayback(slider, play, () => FRAME_TIME, moved);
    return el(
      "div.transport",
      {},
      el("div.cluster", {}, this.back, this.next, play),
      el("div.sliders", {}, el("div.slider", {}, slider)),
      button("Close", () => this.element.close()),
    );
  }

  async open() {
    this.player.element.append(this.element);
    this.element.showModal();
    try {
      this.story = await this.timeline.ask("proof", {});
    } catch ({ message }) {
      return setText(this.sentence, message);
    }
    if (!this.element.open) return;
    const { code, extent, frames, caption, cost, points } = this.story;
    this.code.append(
      ...code.map(({ depth, text }) => el("li", { style: `--depth: ${depth}` }, text)),
    );
    this.camera.frame(extent);
    this.camera.set({ stretch: this.player.stage.camera.pose.stretch });
    this.inkIndices = new Uint8Array(points.length / 2);
    setText(this.caption, caption);
    setText(this.cost, formatNumber(cost));
    this.observer = new ResizeObserver(() => this.#paint());
    for (const part of [this.stage, this.plot]) this.observer.observe(part);
    this.playback.reset(frames - 1, 0);
  }

  #skip(frames) {
    this.playback.jump(this.playback.step + frames);
  }

  #moved() {
    const { step, last } = this.playback;
    setEnabled(this.back, step > 0);
    setEnabled(this.next, step < last);
    this.fetchFrame();
  }

  #press(event) {
    event.stopPropagation();
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    this.#skip(KEYS[event.key]);
  }

  #close() {
    this.playback.pause();
    this.observer?.disconnect();
    this.element.remove();
  }

  async #fetchFrame() {
    const index = this.playback.step;
    this.frame = await this.timeline.ask("proof_frame", { index });
    const { title, text, line, proved } = this.frame;
    setText(this.title, title);
    setText(this.sentence, text);
    setText(this.floor, proved ? this.story.floors[proved - 1][2] : "–");
    this.story.code.forEach(({ name }, at) =>
      this.code.children[at].setAttribute("aria-current", name === line ? "step" : "false"),
    );
    this.probe = null;
    this.#paint();
    this.element.dataset.frame = index;
    if (this.pointer) this.fetchProbe();
  }

  #point(event) {
    this.pointer = event && [event.offsetX, event.offsetY];
    if (this.frame) this.fetchProbe();
  }

  async #fetchProbe() {
    const { pointer, playback, camera } = this;
    const [x, y] = pointer ? camera.toScene(pointer) : [];
    this.probe = pointer && (await this.timeline.ask("probe", { index: playback.step, x, y }));
    this.#paint();
    if (!this.probe) return;
    setText(this.tip, this.probe.text);
    const left = clamp(pointer[0] + 14, 0, camera.width - this.tip.offsetWidth);
    const top = pointer[1] + (pointer[1] > camera.height - 80 ? -64 : 18);
    Object.assign(this.tip.style, { left: `${left}px`, top: `${top}px` });
  }

  #paint() {
    const { pen, camera, frame, probe, stage, story, inkIndices } = this;
    if (!frame) return;
    const { theme, scene } = this.player;
    this.tip.hidden = !probe;
    camera.resize(stage.clientWidth, stage.clientHeight);
    pen.begin(camera.width, camera.height, theme);
    const view = {
      pen,
      camera,
      theme,
      scene: { dims: 2, axes: story.axes, colors: scene.colors },
      size: 1,
    };
    drawMarks(view, frame.marks);
    const radius = clamp(9 / inkIndices.length ** 0.25, 1, 4);
    pen.dots(
      camera.projectAll(story.points),
      inkIndices,
      [{ color: theme.text, alpha: 0.55 }],
      radius,
    );
    drawMarks(view, probe?.marks ?? []);
    drawAxes(view);
    this.#paintChart(theme);
  }

  #paintChart(theme) {
    const { chartPen: pen, plot } = this;
    const { floors, cost } = this.story;
    const size = [plot.clientWidth, plot.clientHeight];
    const [last] = floors.at(-1);
    const least = Math.min(...floors.map(([, floor]) => floor));
    const low = least < cost / 3 ? 0 : least - 0.1 * (cost - least);
    pen.begin(...size, theme);
    const { x, y } = drawFrame(pen, theme, size, { last, low, high: cost, across: "round" });
    pen.path([[0, last].map((round) => [x(round), y(cost)])], { stroke: theme.text, width: 2 });
    const line = floors.slice(0, this.frame.proved).map(([round, floor]) => [x(round), y(floor)]);
    pen.path([line], { stroke: FLOOR_COLOR, width: 2.2 });
    if (line.length) pen.ellipse(...line.at(-1), 3.5, 3.5, { fill: FLOOR_COLOR });
  }
}
