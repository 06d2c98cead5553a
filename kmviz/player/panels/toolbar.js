// Above and on the stage: layers, tools, zoom, and the menus for sharing and for the keyboard.

import { button, changes, el, icon, iconButton, setEnabled } from "../dom.js";
import { roomCode } from "./room.js";
import { SHORTCUTS } from "../stage/keys.js";
import { savePng, saveSvg } from "../stage/snapshot.js";
import { TOOLS } from "../stage/tools.js";

export class Toolbar {
  constructor(player) {
    this.player = player;
    this.sceneChanged = changes();
    this.layers = el("div.layers", { role: "group", "aria-label": "Layers" });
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
    this.room = roomCode(() => player.host.link());
    this.copy = button("Copy a link to this step", () => copyLink(player));
    const share = menu("share", "Share", [
      this.copy,
      button("Save this picture as PNG", () => savePng(player)),
      button("Save this picture as SVG", () => saveSvg(player)),
    ]);
    const rows = SHORTCUTS.flatMap(([keys, meaning]) => [
      el("dt", {}, keys),
      el("dd", {}, meaning),
    ]);
    const keys = menu("keys", "Keyboard shortcuts", [el("dl.shortcuts", {}, ...rows)]);
    this.element = el(
      "div.toolbar",
      {},
      this.layers,
      el("div.cluster", {}, share, keys, this.room, this.present),
    );

    const look = (move) => () => player.look(move);
    this.stretch = iconButton("stretch", "Stretch the axes to fill the stage", () => {
      player.look((camera) => camera.set({ stretch: 1 - camera.pose.stretch }));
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
          look((camera) => camera.zoom(1.4)),
          "+",
        ),
        iconButton(
          "minus",
          "Zoom out",
          look((camera) => camera.zoom(1 / 1.4)),
          "−",
        ),
        iconButton(
          "fit",
          "Show all the data",
          look((camera) => camera.home()),
          "0",
        ),
        this.stretch,
      ),
    );
  }

  render() {
    const { player } = this;
    const { scene, state } = player;
    this.element.hidden = !player.shows("toolbar");
    if (this.sceneChanged(JSON.stringify([scene.layers, scene.hidden]))) {
      this.layers.replaceChildren(...scene.layers.map((layer) => this.chip(layer)));
    }
    for (const chip of this.layers.children) {
      chip.hidden = chip.value === "bound" && !state.boundMethod;
      chip.setAttribute("aria-pressed", state.layers.has(chip.value) && !scene.hidden[chip.value]);
    }
    for (const tool of this.tools) {
      tool.hidden = tool.value !== "point" && !player.allows(tool.value);
      tool.setAttribute("aria-pressed", tool.value === state.tool);
    }
    this.toolGroup.hidden = this.tools.filter((tool) => !tool.hidden).length < 2;
    this.copy.hidden = !player.host.link;
    this.room.hidden = !player.host.link;
    this.present.setAttribute("aria-pressed", state.presenting);
    this.stretch.hidden = scene.flat;
    this.stretch.setAttribute("aria-pressed", Boolean(player.stage.camera.pose.stretch));
  }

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

function menu(name, label, items) {
  const summary = el("summary.square", { "aria-label": label, title: label }, icon(name));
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
    el("div.sheet", { tabindex: -1, onclick: () => (summary.focus(), close()) }, ...items),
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
