// The player: a stage, its panels and its transport, for one scene at a time.
//
// It knows nothing of Streamlit. Its host has:
//
//   ask(name, values, id)   fetches a part of the scene with that id: see Sent.StageAnswers
//   live?                   true if `ask` can also answer the inspector and the breakpoints
//   edit?(edit)             hears what the tools did
//   changed?(player), link?()

import { changes, clamp, el, setText } from "../dom.js";
import { legendOf } from "../draw/picture.js";
import { Cursor, listenToPointers } from "./pointer.js";
import { handleKey } from "./keys.js";
import { momentAt } from "./moment.js";
import { Breakpoints } from "../panels/breakpoints.js";
import { Inspector } from "../panels/inspector.js";
import { Side } from "../panels/side.js";
import { Toolbar } from "../panels/toolbar.js";
import { Transport } from "../panels/transport.js";
import { TreeDiagram } from "../panels/tree-diagram.js";
import { TimelinePlayback } from "./playback.js";
import { Timeline } from "./timeline.js";
import { Stage } from "./stage.js";
import { readTheme } from "../theme.js";
import { TOOLS } from "./tools.js";

const NOTICE_TIME = 7000;

export class Player {
  constructor(parent, host) {
    this.host = host;
    /** The turn of the plane that explore/plane.js is about to ask for, and its timer. */
    this.planeWanted = null;
    this.planeTimer = 0;
    this.presentingChanged = changes();
    this.state = {
      granularity: "half",
      speed: 1,
      layers: new Set(),
      boundMethod: "box",
      tool: "point",
      tab: "code",
      placed: [],
      selection: null,
      presenting: false,
    };
    this.playback = new TimelinePlayback(this.state, {
      moved: (glide) => this.moved(glide),
      changed: () => this.render(),
      failed: (error) => this.say(error.message),
    });
    this.stage = new Stage(this);
    this.cursor = new Cursor(this);
    this.inspector = new Inspector(this);
    this.breakpoints = new Breakpoints(this);
    this.diagram = new TreeDiagram(this);
    this.transport = new Transport(this);
    this.toolbar = new Toolbar(this);
    this.side = new Side(this);
    this.notice = el("div.notice", { role: "status" });
    this.liveRegion = el("div.unseen", { "aria-live": "polite" });
    this.caption = el("p.caption");
    this.legend = el("p.legend");
    this.stage.element.append(this.legend, this.toolbar.overlay, this.notice);
    this.stage.keepClearOf(this.toolbar.overlay);
    const main = [this.toolbar.element, this.stage.element, this.caption, this.diagram.element];
    this.element = el(
      "section.player",
      {
        "aria-label": "k-means player",
        tabindex: -1,
        onkeydown: (event) => {
          handleKey(this, event);
          // The page around us may have shortcuts of its own, such as Streamlit's R and C.
          event.stopPropagation();
        },
      },
      el("div.layout", {}, el("div.main", {}, ...main), this.side.element, this.transport.element),
      this.liveRegion,
    );
    this.element.style.visibility = "hidden";
    this.element.player = this;
    parent.append(this.element);
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.arrange()));
    this.observer.observe(this.element);
    listenToPointers(this);
    this.retheme();
  }

  /**
   * Show a scene. The options' step, granularity and layers apply at first, and whenever their
   * `revision` changes. `restored` is { step, pose, …state }, and overrides them.
   * @param {Sent.RunScene} scene
   * @param {Sent.PlayerOptions} options
   */
  show(scene, options, restored = {}) {
    const revised = !this.options || options.revision !== this.options.revision;
    const asked = options.step === "here" ? this.currentAddress : options.step;
    const { step = revised ? asked : null, pose, ...state } = restored;
    if (!this.options || (revised && options.reset)) {
      const { granularity, layers, bound } = options;
      Object.assign(this.state, { granularity, layers: new Set(layers), boundMethod: bound });
      this.wantedPose = { stretch: Number(options.stretch) };
    }
    if (this.options) this.followDefaults(this.options.layers, options.layers);
    Object.assign(this.state, revised && options.tab && { tab: options.tab }, state);
    this.wantedPose = pose ?? this.wantedPose;
    this.options = options;
    // A gesture that is under way goes on in the new scene.
    if (!this.stage.draft?.held) this.stage.draft = null;
    this.element.style.setProperty("--kmv-height", options.height);
    this.arrange();
    if (options.notice && revised) {
      this.say(options.notice);
      this.state.placed = [];
    }
    if (scene.id === this.latest?.scene.id) {
      if (!this.loading) this.takePose();
      this.render();
      return step ? this.goTo(step) : Promise.resolve();
    }
    // A new run opens where the old one was about to, or at its end if the old one stands there.
    const ended = this.moment?.step.phase === "end";
    const inherited = this.loading ? this.opensAt : ended ? "end" : "1.assign";
    const timeline = (this.latest = new Timeline(scene, this.host));
    this.opensAt = step || inherited;
    const position = timeline.find(this.opensAt);
    if (position.inexact && restored.step)
      this.say("This run has no such step. Here is the nearest.");
    return this.playback.open(timeline, position);
  }

  /** Another method may have other layers by default. The visitor's own changes stay. */
  followDefaults(before, now) {
    const layers = new Set(this.state.layers);
    for (const name of before) if (!now.includes(name)) layers.delete(name);
    for (const name of now) if (!before.includes(name)) layers.add(name);
    if (`${before}` !== `${now}`) this.state.layers = layers;
  }

  /** The side column goes under the stage where there is height to spare, or no width. */
  arrange() {
    const needed = innerHeight > innerWidth ? 920 : innerHeight < 500 ? 0 : 620;
    const narrow = this.element.clientWidth < needed;
    this.element.classList.toggle("kmv-stacked", Boolean(this.options?.stacked) || narrow);
  }

  get address() {
    return this.timeline.addressOf(this.moment.position);
  }

  /** Whether the scene on show is about to give way to another. */
  get loading() {
    return this.timeline !== this.latest;
  }

  /** The step on show, or the one that a run which is still loading will open at. */
  get currentAddress() {
    return this.loading ? this.opensAt : this.moment && this.address;
  }

  /** The bound that belongs to the current step, if it has arrived. */
  get bound() {
    return this.timeline.bounds[this.state.boundMethod]?.get(this.moment.step.bound);
  }

  /** Go to an address, once the scene that is being opened is there. */
  goTo(address) {
    this.playback.pause();
    return this.playback.seek(this.latest.find(address));
  }

  advance(direction) {
    this.playback.pause();
    return this.playback.advance(direction);
  }

  /** Jump by a tenth of the run, or of the iteration when inside one. */
  scrub(direction) {
    const { position, events } = this.moment;
    const { first, last } = this.timeline;
    const tenth = (count) => direction * Math.ceil(count / 10);
    this.playback.pause();
    if (events)
      this.playback.seek({ ...position, event: position.event + tenth(events.frames.length) });
    else this.playback.seek({ step: clamp(position.step + tenth(last), first, last), event: null });
  }

  set(change) {
    if (change.tool && change.tool !== this.state.tool) {
      this.state.placed = [];
      this.stage.pointerMarks = [];
      this.say(TOOLS[change.tool].hint ?? "");
    }
    Object.assign(this.state, change);
    this.render();
    this.prefetch();
  }

  moveCamera(move) {
    move(this.stage.camera);
    this.stage.showTip(null);
    this.stage.paintSoon();
    this.host.changed?.(this);
  }

  select(selection) {
    const { tab } = this.state;
    // A finger cannot hover, so among the members a tap on a point finds its row.
    if (selection?.kind === "point" && this.side.members) return this.hoverPoint(selection.index);
    const inspected = selection && this.shows("inspect");
    this.set({ selection, tab: inspected ? "inspect" : tab === "inspect" ? "code" : tab });
  }

  hoverPoint(row) {
    if (this.side.members) this.side.members.follow(row);
  }

  hoverNode(node) {
    if (node === this.state.hoveredNode) return;
    this.state.hoveredNode = node;
    this.diagram.render();
    this.stage.paintSoon();
  }

  edit(edit) {
    this.playback.pause();
    if (this.stage.draft) this.stage.draft.held = false;
    this.host.edit(edit);
  }

  /** Whether the visitor may use an editing tool here. */
  allows(tool) {
    const possible = this.scene.editable.includes(tool);
    return Boolean(this.host.edit) && possible && this.options.tools.includes(tool);
  }

  shows(panel) {
    const answerable = this.host.live || !["inspect", "breakpoints", "lower"].includes(panel);
    if (panel === "clusters" && !(this.host.live && this.scene.groupings)) return false;
    return answerable && this.options.panels.includes(panel);
  }

  marks() {
    const { step } = this.moment;
    const here = (/** @type {Sent.Mark} */ mark) =>
      !mark.steps || mark.steps.some((at) => at === step.address || at === step.phase);
    const { marks, centers } = this.moment;
    const named = this.options.names.flatMap((label, center) =>
      label && centers[center]
        ? [{ type: "dot", shape: "ring", at: centers[center], radius: 14, color: center, label }]
        : [],
    );
    return [...marks, ...this.options.marks.filter(here), ...named, ...this.inspector.marks];
  }

  passingMarks() {
    return [...this.diagram.marksFor(this.state.hoveredNode), ...(this.side.members?.marks ?? [])];
  }

  /** Show a passing message over the stage. */
  say(message) {
    setText(this.notice, message);
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => setText(this.notice, ""), NOTICE_TIME);
  }

  /** Tell a screen reader only. */
  announce(message) {
    setText(this.liveRegion, message);
  }

  retheme() {
    this.theme = readTheme(this.element.parentElement);
    for (const [name, value] of Object.entries(this.theme)) {
      this.element.style.setProperty(`--kmv-${name}`, value);
    }
    this.element.style.colorScheme = this.theme.dark ? "dark" : "light";
    this.render();
  }

  moved(glide) {
    const { timeline, position } = this.playback;
    if (timeline !== this.timeline) this.switchTo(timeline);
    this.moment = momentAt(timeline, position);
    if (position.event !== null && position.step >= timeline.first)
      this.state.granularity = "event";
    this.stage.show(glide ? 0.7 * this.playback.duration : 0);
    this.stage.showTip(null);
    this.render();
    this.prefetch();
  }

  /** @param {Timeline} timeline */
  switchTo(timeline) {
    const { camera } = this.stage;
    const elsewhere = timeline.scene.space !== this.scene?.space;
    this.timeline = timeline;
    this.scene = timeline.scene;
    if (elsewhere) {
      camera.frame(timeline.scene.extent);
      camera.set({ stretch: Number(this.options.stretch) });
      camera.home();
      this.state.placed = [];
    } else camera.reframe(timeline.scene.extent);
    this.takePose();
    const { tool } = this.state;
    Object.assign(this.state, { selection: null, tool: this.allows(tool) ? tool : "point" });
    const gone = this.state.tab === "clusters" && !this.shows("clusters");
    if (gone || this.state.tab === "inspect") this.state.tab = "code";
    this.element.style.visibility = "";
  }

  takePose() {
    if (this.wantedPose) this.stage.camera.set(this.wantedPose);
    this.wantedPose = null;
  }

  render() {
    if (!this.moment) return;
    this.element.classList.toggle("kmv-presenting", this.state.presenting);
    if (this.presentingChanged(this.state.presenting)) this.markPage();
    this.element.dataset.step = this.address;
    this.element.dataset.k = this.scene.k;
    setText(this.caption, this.scene.caption);
    setText(this.legend, legendOf(this.scene, this.moment, this.state.layers, this.bound));
    this.stage.canvas.setAttribute("aria-label", this.scene.description);
    for (const part of [this.toolbar, this.inspector, this.side, this.transport, this.diagram]) {
      part.render();
    }
    this.stage.paint();
    this.host.changed?.(this);
  }

  /** Fetch what the next steps will need. A failure shows when the visitor gets there. */
  prefetch() {
    const { timeline, moment, state } = this;
    if (!moment) return;
    const { step, event } = moment.position;
    const wanted = [];
    for (const { labels } of timeline.steps.slice(step + 1, step + 4)) {
      if (labels && !timeline.peek("detail", labels))
        timeline.load("detail", labels).catch(() => {});
    }
    const ahead = Math.min(step + (event === null ? 1 : 0), timeline.last);
    if (state.granularity === "event" && !timeline.framesAt(ahead))
      wanted.push(timeline.loadFrames(ahead));
    if (wanted.length)
      Promise.all(wanted).then(
        () => this.transport.render(),
        () => {},
      );
    this.fetchBounds();
  }

  async fetchBounds() {
    if (this.fetchingBounds) return;
    this.fetchingBounds = true;
    try {
      while (this.wantsBounds()) {
        const [timeline, method, number] = [
          this.timeline,
          this.state.boundMethod,
          this.moment.step.bound,
        ];
        if (!(await timeline.loadBounds(method, number))) break;
        this.render();
      }
    } catch (error) {
      if (!this.loading) this.say(error.message);
    }
    this.fetchingBounds = false;
  }

  /** On large data a bound takes seconds, so it waits to be asked for. */
  wantsBounds() {
    const { boundMethod, layers } = this.state;
    const shown = boundMethod && layers.has("bound");
    const affordable = !this.scene.slowBounds || this.state.boundsAskedFor === this.scene.id;
    return shown && affordable && this.element.isConnected && !this.loading;
  }

  destroy() {
    this.playback.pause();
    this.observer.disconnect();
    this.stage.destroy();
    this.side.clusters?.destroy();
    clearTimeout(this.planeTimer);
    this.element.remove();
    this.markPage();
  }

  /** Let the page hide its own controls during a presentation. */
  markPage() {
    const presenting = document.querySelector(".kmv-presenting") !== null;
    document.documentElement.classList.toggle("kmv-presentation", presenting);
  }
}
