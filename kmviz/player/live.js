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

/** Where each player stood when its page was left, by key. */
const parked = new Map();

export default function livePlayer(element, app) {
  let data, scene;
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
      parked.set(data.key, {
        view,
        scene: player.scene,
        cue: data.options.cue,
        opened: data.opened,
      });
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

  /** The options and the view for a player that comes back to where it was left. */
  function resumed(options, kept) {
    const cued = kept.cue !== options.cue;
    if (cued && options.reset) return [options, {}];
    const view = readView(kept.view, options);
    if (cued || kept.scene.id !== scene.id) delete view.step;
    if (kept.scene.space !== scene.space) delete view.pose;
    if (cued && options.tab) delete view.tab;
    if (cued && options.step === "here") return [{ ...options, step: kept.view.step }, view];
    if (cued) return [options, view];
    // This cue was followed before the page was left.
    const step = options.reset ? options.step : kept.view.step === "end" ? "end" : "";
    return [{ ...options, step, tab: "", notice: "" }, view];
  }

  return {
    update(next) {
      const kept = data ? null : parked.get(next.key);
      const linkIsNew = next.opened !== (data ?? kept)?.opened;
      data = next;
      if (scene?.id !== data.id) scene = unpack(data.scene);
      host.link = data.linked ? currentLink : undefined;
      if (linkIsNew) player.show(scene, data.options, readView(data.view, data.options));
      else player.show(scene, ...(kept ? resumed(data.options, kept) : [data.options]));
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
