// Above and on the stage: layers, tools, zoom, and the menus for sharing and for the keyboard.

import { button, changes, el, icon, iconButton, setEnabled } from "../dom.js";
import { qrCode } from "./qr-code.js";
import { SHORTCUTS } from "../stage/keys.js";
import { savePng, saveSvg } from "../stage/snapshot.js";
import { TOOLS } from "../stage/tools.js";

/** The layers that always have a chip. Another gets one while it is not at its default. */
const MAIN_LAYERS = ["cells", "boxes"];
const BOUNDS = { box: "By boxes", ball: "By a ball (Zhang, Dai and Tung)" };

export class Toolbar {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.sceneChanged = changes();
    this.begun = false;
    this.chips = el("div.layers", { role: "group", "aria-label": "Layers" });
    this.lesserChips = el("div.layers", { role: "group", "aria-label": "More layers" });
    this.method = el(
      "select",
      { onchange: () => player.set({ boundMethod: this.method.value }) },
      ...Object.entries(BOUNDS).map(([value, label]) => el("option", { value }, label)),
    );
    this.methodRow = el("label.method", {}, "Method for the bound on this run", this.method);
    const layers = menu("Layers", [this.lesserChips, this.methodRow], { staysOpen: true });
    this.opener = button("Tools", () => player.set({ toolsOpen: !this.toolsOpen }), {
      class: "kmv-opener",
      title: "Edit the points and centers, zoom, present, and see the keys",
    });
    this.tools = Object.entries(TOOLS).map(([tool, { label }]) =>
      Object.assign(
        iconButton(tool, label, () => player.set({ tool })),
        { value: tool },
      ),
    );
    this.present = iconButton(
      "present",
      "Presentation mode",
      () => player.set({ presenting: !player.state.presenting }),
      "P",
    );
    this.qrCode = qrCode(() => player.host.link());
    this.copy = button("Copy a link to this step", () => copyLink(player));
    const share = menu("Share", [
      this.copy,
      button("Save this picture as PNG", () => savePng(player)),
      button("Save this picture as SVG", () => saveSvg(player)),
    ]);
    const rows = SHORTCUTS.flatMap(([keys, meaning]) => [
      el("dt", {}, keys),
      el("dd", {}, meaning),
    ]);
    this.keys = menu("Keyboard shortcuts", [el("dl.shortcuts", {}, ...rows)], { name: "keys" });
    this.element = el(
      "div.toolbar",
      {},
      el("div.cluster.left", {}, this.chips, layers),
      el("div.cluster", {}, this.keys, this.qrCode, this.present, share, this.opener),
    );

    const moving = (move) => () => player.moveCamera(move);
    this.stretch = iconButton("stretch", "Stretch the axes to fill the stage", () => {
      player.moveCamera((camera) => camera.set({ stretch: 1 - camera.pose.stretch }));
      player.render();
    });
    this.toolGroup = el("div.palette", { role: "group", "aria-label": "Tools" }, ...this.tools);
    this.overlay = el(
      "div.palettes",
      {},
      this.toolGroup,
      el(
        "div.palette",
        { role: "group", "aria-label": "View" },
        iconButton(
          "plus",
          "Zoom in",
          moving((camera) => camera.zoom(1.4)),
          "+",
        ),
        iconButton(
          "minus",
          "Zoom out",
          moving((camera) => camera.zoom(1 / 1.4)),
          "−",
        ),
        iconButton(
          "fit",
          "Show all the data",
          moving((camera) => camera.home()),
          "0",
        ),
        this.stretch,
      ),
    );
  }

  /** A page may fold the tools until they are asked for. */
  get toolsOpen() {
    const { state, options } = this.player;
    return state.toolsOpen ?? (!options.folds_tools || state.presenting || state.tool !== "point");
  }

  /** The controls for a closer look wait until the visitor has begun to step, or opens the tools. */
  get hasBegun() {
    const { playback, moment, timeline, state } = this.player;
    this.begun ||= playback.playing || moment.position.step > timeline.first + 1 || state.selection;
    return (
      Boolean(this.begun) || this.toolsOpen || state.speed !== 1 || state.granularity === "event"
    );
  }

  render() {
    const { player, toolsOpen } = this;
    const { scene, state, options } = player;
    this.element.hidden = !player.shows("toolbar");
    if (this.sceneChanged(JSON.stringify([scene.layers, scene.hidden]))) {
      const lesser = scene.layers.filter(({ name }) => !MAIN_LAYERS.includes(name));
      this.chips.replaceChildren(...scene.layers.map((layer) => this.chip(layer)));
      this.lesserChips.replaceChildren(...lesser.map((layer) => this.chip(layer)));
    }
    for (const chip of [...this.chips.children, ...this.lesserChips.children]) {
      const on = state.layers.has(chip.value);
      const usual = !MAIN_LAYERS.includes(chip.value) && on === options.layers.includes(chip.value);
      const folded = usual && chip.parentElement === this.chips;
      chip.hidden = folded || (chip.value === "bound" && !state.boundMethod);
      chip.setAttribute("aria-pressed", on && !scene.hidden[chip.value]);
    }
    this.methodRow.hidden = !state.boundMethod;
    this.method.value = state.boundMethod;
    this.opener.hidden = !options.folds_tools;
    this.opener.setAttribute("aria-expanded", toolsOpen);
    this.overlay.hidden = this.keys.hidden = !toolsOpen;
    this.present.hidden = !toolsOpen && !state.presenting;
    for (const tool of this.tools) {
      tool.hidden = tool.value !== "point" && !player.allows(tool.value);
      tool.setAttribute("aria-pressed", tool.value === state.tool);
    }
    this.toolGroup.hidden = this.tools.filter((tool) => !tool.hidden).length < 2;
    this.copy.hidden = !player.host.link;
    this.qrCode.hidden = !player.host.link;
    this.present.setAttribute("aria-pressed", state.presenting);
    this.stretch.hidden = scene.flat;
    this.stretch.setAttribute("aria-pressed", Boolean(player.stage.camera.pose.stretch));
  }

  /** @param {Sent.LayerChoice} layer */
  chip({ name, label, help }) {
    const { player } = this;
    const why = player.scene.hidden[name];
    const toggle = () => {
      if (why) return player.say(why);
      const layers = new Set(player.state.layers);
      if (!layers.delete(name)) layers.add(name);
      player.set({ layers });
    };
    const chip = el(
      "button.chip",
      { type: "button", value: name, title: why ?? help, onclick: toggle },
      label,
    );
    setEnabled(chip, !why);
    return chip;
  }
}

/** A button that opens `items`. With an icon's `name`, it shows that in place of its label. */
function menu(label, items, { name = "", staysOpen = false } = {}) {
  const summary = name
    ? el("summary.square", { "aria-label": label, title: label }, icon(name))
    : el("summary.opener", { "aria-label": label }, label);
  const close = () => (details.open = false);
  const details = el(
    "details.menu",
    {
      onfocusout: ({ relatedTarget }) => details.contains(relatedTarget) || close(),
      onkeydown: (event) => {
        if (event.key !== "Escape" || !details.open) return;
        event.preventDefault();
        summary.focus();
        close();
      },
    },
    summary,
    el(
      "div.sheet",
      { tabindex: -1, onclick: () => staysOpen || (summary.focus(), close()) },
      ...items,
    ),
  );
  return details;
}

async function copyLink(player) {
  const { url, caveat } = player.host.link();
  try {
    await navigator.clipboard.writeText(url);
    player.say(`Link copied. ${caveat}`);
  } catch {
    // Browsers keep the clipboard from pages that are served over plain HTTP.
    player.say(`Copy the link from the address bar: it holds this step. ${caveat}`);
  }
}
