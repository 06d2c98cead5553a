// The Images page's viewer. Its other half is kmviz/views/images/.

import { setLinkPart } from "../link.js";
import { SliderPlayback } from "../playback.js";
import { readTheme } from "../theme.js";
import { latestOnly, sleep } from "../timing.js";
import { ERROR_STOPS, FULL_ERROR, Layer, windowOver } from "./layer.js";
import { Legend } from "./legend.js";
import { buildViewer } from "./markup.js";
import { Panels } from "./panels.js";
import { Picture } from "./picture.js";

export const stylesheets = ["images/viewer.css"];

/** Pixels in the overview of a large image, and in the sharper window over the part on view. */
const OVERVIEW_PIXELS = 2 ** 21;
const DETAIL_PIXELS = 2 ** 22;
const VIEWS = ["compare", "result", "error", "dithered"];
const TOOLS = ["mark", "pick"];
const PAN = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

/** Milliseconds that a step stays up. Early iterations change the most, so they get longer. */
const durationOf = (step) => Math.max(70, 600 * 0.8 ** step);

/** The number of the last link that was followed. */
let linkOpened;

class Viewer {
  constructor(element, host) {
    this.element = element;
    this.host = host;
    this.view = "compare";
    this.tool = null;
    /** @type {Omit<ImageState, "lit">} */
    this.shown = null;
    const parts = (this.parts = buildViewer(element));
    const fail = (error) => this.#showProblem(error);
    this.fetchFrame = latestOnly(() => this.#fetchFrame(), fail);
    this.fetchDetail = latestOnly(() => this.#fetchDetail(), fail);
    this.playback = new SliderPlayback(parts.scrub, parts.play, durationOf, this.fetchFrame);
    this.picture = new Picture(parts, {
      moved: () => this.#viewMoved(),
      pointed: (x, y) => this.#point(x, y),
      clicked: (x, y) => this.#click(x, y),
      marked: (region) => this.#send("mark", region),
    });
    this.legend = new Legend(parts, {
      lit: () => {
        this.#paint();
        this.panels.updatePlots();
      },
      lock: (hex) => this.#send("lock", hex),
      unlock: (hex) => this.#send("unlock", hex),
    });
    const state = () => ({ ...this.shown, lit: this.legend.lit });
    const ask = this.#ask.bind(this);
    this.panels = new Panels(parts, ask, state, fail, (k) => this.#send("k", k));
    this.#listen();
    this.retheme();
  }

  /**
   * A new run. The old picture stays until the new one is ready, and so does the zoom.
   * @param {Sent.ViewerData} scene
   */
  update(scene) {
    const linked = scene.link.opened !== linkOpened;
    linkOpened = scene.link.opened;
    if (linked) this.#readLink(scene.link.view);
    const step = (linked ? scene.step : null) ?? Infinity;
    if (scene.run === this.scene?.run) {
      if (linked) this.playback.jump(step);
      return;
    }
    this.scene = scene;
    /** @type {Map<number, Promise<Sent.ImageFrame>>} */
    this.frames = new Map();
    this.playback.reset(scene.captions.length - 1, step);
    for (const control of this.parts.transport.querySelectorAll("button, input")) {
      control.disabled = scene.captions.length === 1;
    }
  }

  /** @param {Record<string, string>} link */
  #readLink({ show, chart, zoom, split }) {
    const [scale, x, y] = zoom?.split(",").map(Number) ?? [];
    this.view = VIEWS.includes(show) ? show : "compare";
    this.wantedZoom = [scale, x, y].every(Number.isFinite) && scale > 0 ? { scale, x, y } : null;
    const share = Number(split) / 100;
    this.picture.split = share >= 0 && share <= 1 ? share : 0.5;
    this.parts.sizeCard.hidden = chart !== "sizes";
  }

  #writeLink() {
    const { shown, picture, playback, view, parts } = this;
    if (!shown || this.listening.signal.aborted) return;
    const { scale, x, y } = picture.view;
    const split = Math.round(100 * picture.split);
    setLinkPart("images", {
      ...(shown.step !== playback.last && { frame: shown.step }),
      ...(view !== "compare" && { show: view }),
      ...(!picture.fitted && { zoom: [scale, x, y].map((value) => +value.toPrecision(5)).join() }),
      ...(split !== 50 && { split }),
      ...(!parts.sizeCard.hidden && { chart: "sizes" }),
    });
  }

  retheme() {
    this.element.style.colorScheme = readTheme(this.element).dark ? "dark" : "light";
    if (!this.shown) return;
    this.panels.updatePlots();
    this.panels.tradeoff.update();
  }

  destroy() {
    setLinkPart("images", null);
    this.listening.abort();
    this.playback.pause();
    this.picture.destroy();
    this.panels.destroy();
  }

  /** @type {AskAboutImage} */
  #ask(scene, name, values) {
    return this.host.ask(name, { run: scene.run, ...values }).then((answer) => {
      // The page has moved on to another run, whose scene is on its way.
      if (answer === null) throw new DOMException("", "AbortError");
      return answer;
    });
  }

  #send(name, value) {
    this.#choose({ tool: null });
    this.host.send(name, value);
  }

  async #fetchFrame() {
    const { scene } = this;
    const { step } = this.playback;
    const window = windowOver(0, 0, scene.width, scene.height, OVERVIEW_PIXELS);
    const sameImage = this.shown?.scene.image === scene.image;
    const [frame, overview] = await Promise.all([
      this.#frameAt(step, window),
      sameImage ? this.overview : this.#fetchLayer(scene, window),
    ]);
    if (scene !== this.scene) return;
    const previous = this.shown?.scene;
    this.overview = overview;
    this.shown = { scene, step, frame };
    overview.setFrame(frame, scene.side);
    this.picture.layers = [overview];
    if (previous !== scene) this.#begin(scene, previous);
    this.legend.show(frame);
    [this.parts.title.textContent, this.parts.sentence.textContent] = scene.captions[step];
    this.parts.scrub.setAttribute("aria-valuetext", scene.captions[step][0]);
    this.parts.problem.hidden = true;
    this.#choose({});
    Object.assign(this.element.dataset, { run: scene.run, step });
    if (this.wantedZoom) this.#takeZoom(this.wantedZoom);
    this.#writeLink();
    this.panels.follow();
    this.fetchDetail();
    for (const kept of this.frames.keys()) if (Math.abs(kept - step) > 2) this.frames.delete(kept);
    if (step < this.playback.last) this.#frameAt(step + 1, window);
  }

  #takeZoom({ scale, x, y }) {
    const { picture } = this;
    this.wantedZoom = null;
    picture.zoom(scale / picture.view.scale);
    picture.pan(
      (picture.view.x - x) * picture.view.scale,
      (picture.view.y - y) * picture.view.scale,
    );
  }

  /** The steps next to the one on view are kept, so that stepping need not wait. */
  #frameAt(step, window) {
    const { scene, frames } = this;
    if (!frames.has(step)) {
      frames.set(step, this.#ask(scene, "frame", { step, window }));
      frames.get(step).catch(() => frames.delete(step));
    }
    return frames.get(step);
  }

  async #fetchLayer(scene, window) {
    return new Layer(window, await this.#ask(scene, "source", { window }));
  }

  /** Cover the part on view with finer pixels than the overview has, if the screen can show them. */
  async #fetchDetail() {
    if (this.overview.stride === 1) return;
    await sleep(80);
    const { shown, picture } = this;
    const finest = 1 / (picture.view.scale * devicePixelRatio);
    const window = windowOver(...picture.visible(), DETAIL_PIXELS, finest);
    if (window[4] >= this.overview.stride) {
      picture.layers = [this.overview];
    } else if (String(picture.layers[1]?.window) !== String(window)) {
      const [frame, detail] = await Promise.all([
        this.#ask(shown.scene, "frame", { step: shown.step, window }),
        this.#fetchLayer(shown.scene, window),
      ]);
      if (shown !== this.shown) return;
      detail.setFrame(frame, shown.scene.side);
      picture.layers = [this.overview, detail];
    }
    this.#paint();
  }

  /** @param {Sent.ViewerData} scene @param {Sent.ViewerData} previous */
  #begin(scene, previous) {
    const { parts, picture } = this;
    picture.size = [scene.width, scene.height];
    picture.regions = scene.regions;
    parts.tools.hidden = !scene.editable;
    parts.unmark.hidden = scene.regions.length === 0;
    parts.error.hidden = scene.mode === "segments";
    parts.dithered.hidden = !scene.dithered;
    parts.stage.classList.toggle("kms-checkered", scene.channels === 4);
    if (!scene.editable) this.tool = null;
    if (parts[this.view].hidden) this.view = "compare";
    this.legend.reset(scene);
    this.panels.reset(scene);
    if (previous?.width !== scene.width || previous.height !== scene.height) {
      picture.layers = [];
      picture.fit();
      picture.layers = [this.overview];
    }
  }

  #choose(choice) {
    Object.assign(this, choice);
    const { parts, picture, view, tool } = this;
    for (const name of [...VIEWS, ...TOOLS]) {
      parts[name].setAttribute("aria-pressed", name === view || name === tool);
    }
    picture.comparing = view === "compare";
    picture.marking = tool === "mark";
    parts.divider.hidden = parts.before.hidden = !picture.comparing;
    parts.scale.hidden = view !== "error";
    parts.stage.dataset.tool = tool ?? "";
    parts.after.textContent = parts.title.textContent;
    this.#paint();
  }

  #paint() {
    for (const layer of this.picture.layers) layer.paint(this.view, this.legend.lit);
    this.picture.draw();
  }

  #viewMoved() {
    this.parts.actual.textContent = `${Math.round(100 * this.picture.view.scale)}%`;
    if (this.shown) this.fetchDetail();
  }

  #pixelAt(x, y) {
    return this.picture.layers.map((layer) => layer.at(x, y)).findLast(Boolean);
  }

  #point(x, y) {
    if (!this.shown) return;
    const pixel = this.#pixelAt(x, y);
    this.parts.readout.hidden = !pixel;
    this.legend.find(pixel?.cluster ?? null);
    if (!pixel) return;
    const cluster = this.legend.name(pixel.cluster);
    this.parts.readout.textContent = `${pixel.x}, ${pixel.y} · ${pixel.source} → ${cluster}`;
  }

  #click(x, y) {
    if (!this.shown) return;
    const pixel = this.#pixelAt(x, y);
    if (this.tool === "pick" && pixel) this.#send("lock", pixel.source);
    else this.legend.pin(pixel?.cluster ?? null);
  }

  #showProblem(error) {
    if (error.name === "AbortError" || this.listening.signal.aborted) return;
    this.playback.pause();
    Object.assign(this.parts.problem, { hidden: false, textContent: error.message });
  }

  #listen() {
    const { parts, picture, playback, element } = this;
    const click = (name, handler) => parts[name].addEventListener("click", handler);
    for (const view of VIEWS) click(view, () => this.#choose({ view }));
    for (const tool of TOOLS)
      click(tool, () => this.#choose({ tool: this.tool === tool ? null : tool }));
    click("unmark", () => this.#send("unmark"));
    click("first", () => playback.jump(0));
    click("back", () => playback.jump(playback.step - 1));
    click("forward", () => playback.jump(playback.step + 1));
    click("last", () => playback.jump(playback.last));
    click("in", () => picture.zoom(2));
    click("out", () => picture.zoom(1 / 2));
    click("actual", () => picture.zoom(1 / picture.view.scale));
    click("fit", () => picture.fit());
    parts.scale.textContent = `RGB distance, 0 to ${FULL_ERROR}+`;
    parts.scale.style.setProperty("--ramp", ERROR_STOPS.map((stop) => `rgb(${stop})`).join());

    this.listening = new AbortController();
    const { signal } = this.listening;
    element.addEventListener("keydown", (event) => this.#press(event));
    for (const type of ["click", "pointerup", "keyup", "wheel"]) {
      element.addEventListener(type, () => this.#writeLink(), { passive: true });
    }
    const whenNothingHasFocus = (event) =>
      event.target.matches("body, section") && this.#press(event);
    document.addEventListener("keydown", whenNothingHasFocus, { signal });
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !this.shown) return;
    if (event.key === " " && event.target.matches("button, [type=checkbox]")) return;
    const keys = {
      ArrowLeft: "back",
      ArrowRight: "forward",
      Home: "first",
      End: "last",
      " ": "play",
      "+": "in",
      "=": "in",
      "-": "out",
      0: "fit",
      1: "actual",
    };
    if (event.shiftKey && PAN[event.key]) this.picture.pan(...PAN[event.key]);
    else if (keys[event.key]) this.parts[keys[event.key]].click();
    else if (event.key !== "Escape") return;
    else {
      this.legend.pin(null);
      this.#choose({ tool: null });
    }
    event.preventDefault();
    event.stopPropagation();
  }
}

export default (element, host) => new Viewer(element, host);
