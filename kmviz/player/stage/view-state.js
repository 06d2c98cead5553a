// The player's own share of a link: the step, and all that changes how it is shown.

import { GRANULARITIES, SPEEDS } from "./playback.js";

const POSE = ["x", "y", "zoom", "yaw", "pitch", "stretch"];
const LINKED_TABS = ["clusters", "table", "events"];

/** The link's values for a player. Those at their defaults are left out. @param {Player} player */
export function writeView({ address, state, options, stage: { camera } }) {
  const layers = [...state.layers].sort().join();
  const values = {
    step: address,
    by: state.granularity !== options.granularity && state.granularity,
    layers: layers !== options.layers.toSorted().join() && (layers || "none"),
    bound: state.boundMethod !== options.bound && state.boundMethod,
    camera: !camera.atHome && POSE.map((name) => Number(camera.pose[name].toPrecision(8))).join(),
    tab: LINKED_TABS.includes(state.tab) && state.tab,
    show: state.tab === "clusters" && state.part !== "profiles" && state.part,
    against: state.tab === "clusters" && state.part === "classes" && state.against,
    wide: state.tab === "clusters" && state.wide && "1",
    roots: state.tab === "table" && state.roots && "1",
    speed: state.speed !== 1 && String(state.speed),
    present: state.presenting && "1",
  };
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value));
}

/**
 * What `Player.show` restores from a link's values. Anything unreadable is as in `options`.
 * @param {Record<string, string>} values
 * @param {Sent.PlayerOptions} options
 */
export function readView(values, options) {
  const { step, by, layers, bound, camera, present, tab, show, against, wide, roots } = values;
  const speed = Number(values.speed);
  const named = layers?.split(",").filter((name) => /^[a-z]+$/.test(name) && name !== "none");
  const view = {
    granularity: Object.hasOwn(GRANULARITIES, by) ? by : options.granularity,
    layers: new Set(named ?? options.layers),
    boundMethod: bound === "box" || bound === "ball" ? bound : options.bound,
    speed: SPEEDS.includes(speed) ? speed : 1,
    presenting: present === "1",
    part: show ?? "profiles",
    against,
    wide: wide === "1",
    roots: roots === "1",
  };
  if (step) view.step = step;
  if (LINKED_TABS.includes(tab)) view.tab = tab;
  const pose = camera?.split(",").map(Number);
  if (pose?.length === POSE.length && pose.every((value) => Math.abs(value) <= 1e5)) {
    view.toolsOpen = true;
    view.pose = Object.fromEntries(POSE.map((name, at) => [name, pose[at]]));
  }
  return view;
}
