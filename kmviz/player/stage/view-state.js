// The player's own share of a link: step, layers, step size, bound, camera, tab and presenting.

import { GRAINS } from "./playback.js";

const POSE = ["x", "y", "zoom", "yaw", "pitch", "stretch"];
const LINKED_TABS = ["clusters", "table"];

/** The link's values for a player. Those at their defaults are left out. */
export function writeView({ address, state, options, stage: { camera } }) {
  const layers = [...state.layers].sort().join();
  const values = {
    step: address,
    by: state.grain !== options.grain && state.grain,
    layers: layers !== options.layers.toSorted().join() && (layers || "none"),
    bound: state.boundMethod !== options.bound && state.boundMethod,
    camera: !camera.atHome && POSE.map((name) => Number(camera.pose[name].toPrecision(8))).join(),
    tab: LINKED_TABS.includes(state.tab) && state.tab,
    present: state.presenting && "1",
  };
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value));
}

/** What `Player.show` restores, from a link's values. Anything unreadable is left out. */
export function readView({ step, by, layers, bound, camera, present, tab }) {
  const view = {};
  if (step) view.step = step;
  if (Object.hasOwn(GRAINS, by)) view.grain = by;
  if (layers)
    view.layers = new Set(
      layers.split(",").filter((name) => /^[a-z]+$/.test(name) && name !== "none"),
    );
  if (bound === "box" || bound === "ball") view.boundMethod = bound;
  if (LINKED_TABS.includes(tab)) view.tab = tab;
  if (present === "1") view.presenting = true;
  const pose = camera?.split(",").map(Number);
  if (pose?.length === POSE.length && pose.every((value) => Math.abs(value) <= 1e5)) {
    view.pose = Object.fromEntries(POSE.map((name, at) => [name, pose[at]]));
  }
  return view;
}
