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
    edit: (edit) => app.send("edit", edit),
    clicked: ({ kind, index }) =>
      data.reportsClicks && app.send("click", { kind, index, step: player.address }),
    changed() {
      const view = writeView(player);
      parked.set(data.key, { view, scene: player.scene, cue: data.options.cue });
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

  function restored() {
    const kept = parked.get(data.key);
    if (!kept) return readView(data.view ?? {});
    const view = readView(kept.view);
    if (kept.cue !== data.options.cue && data.options.reset) return {};
    if (kept.scene.id !== scene.id || kept.cue !== data.options.cue) delete view.step;
    if (kept.scene.space !== scene.space) delete view.pose;
    return view;
  }

  return {
    update(next) {
      const first = !data;
      data = next;
      if (scene?.id !== data.id) scene = unpack(data.scene);
      host.link = data.linked ? currentLink : undefined;
      // On a return to the page, the tab is the one that the visitor left.
      const back = first && parked.get(data.key)?.cue === data.options.cue;
      player.show(scene, back ? { ...data.options, tab: "" } : data.options, first ? restored() : {});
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
