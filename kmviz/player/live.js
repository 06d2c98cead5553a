// The player as a component of the app. Its other half is kmviz/ui/stage/player.py.

import { handleKey } from "./stage/keys.js";
import { followPlane } from "./explore/plane.js";
import { currentLink, setLinkPart } from "./link.js";
import { unpack } from "./payload.js";
import { Player } from "./stage/player.js";
import { readView, writeView } from "./stage/view-state.js";

export const stylesheets = ["stage/player.css", "explore/clusters.css", "stage/phone.css"];

const USES_KEYS =
  "input, textarea, [aria-haspopup], [role=dialog], [role=menu], [role=listbox], [role=radiogroup], .kmv-player";

/** @typedef {{ view: Record<string, string>, scene: Sent.RunScene, data: Sent.PlayerData }} Kept */
/** Where each player stood when its page was left, by key. @type {Map<string, Kept>} */
const keptViews = new Map();

export default function livePlayer(element, app) {
  /** @type {Sent.PlayerData} */
  let data;
  /** @type {Sent.RunScene} */
  let scene;
  const host = {
    live: true,
    ask: (name, values, id) => app.ask(`${id}.${name}`, values),
    edit(edit) {
      if (edit.kind === "name") app.send("names", edit.names);
      else if (edit.kind === "plane") app.send("plane", edit.frame);
      else app.send("edit", edit);
    },
    changed() {
      const view = writeView(player);
      keptViews.set(data.key, { view, scene: player.scene, data });
      if (data.linked) setLinkPart(player, view);
      followPlane(player);
    },
  };
  const player = new Player(element, host);

  // A player that fills the page hears the keyboard even before it has been clicked.
  const onKey = (event) => {
    if (data?.options.fill && !event.target.closest(USES_KEYS)) handleKey(player, event);
  };
  document.addEventListener("keydown", onKey, true);

  /**
   * Show the scene as it was when its page was left.
   * @param {Sent.PlayerOptions} options
   * @param {Kept} kept
   */
  function resume(options, kept) {
    const revised = kept.data.options.revision !== options.revision;
    if (revised && options.reset) return player.show(scene, options);
    const view = readView(kept.view, options);
    if (revised || kept.scene.id !== scene.id) delete view.step;
    if (kept.scene.space !== scene.space) delete view.pose;
    if (revised && options.tab) delete view.tab;
    if (revised && options.step === "here")
      return player.show(scene, { ...options, step: kept.view.step }, view);
    if (revised) return player.show(scene, options, view);
    // The player took these options before the page was left.
    const step = options.reset ? options.step : kept.view.step === "end" ? "end" : "";
    return player.show(scene, { ...options, step, tab: "", notice: "" }, view);
  }

  return {
    /** @param {Sent.PlayerData} next */
    update(next) {
      const kept = data ? null : keptViews.get(next.key);
      const linkIsNew = next.opened !== (data ?? kept?.data)?.opened;
      data = next;
      if (scene?.id !== data.id) scene = unpack(data.scene);
      host.link = data.linked ? currentLink : undefined;
      if (linkIsNew) player.show(scene, data.options, readView(data.view, data.options));
      else if (kept) resume(data.options, kept);
      else player.show(scene, data.options);
    },
    retheme: () => player.retheme(),
    destroy() {
      document.removeEventListener("keydown", onKey, true);
      host.changed = undefined;
      setLinkPart(player, null);
      player.destroy();
    },
  };
}
