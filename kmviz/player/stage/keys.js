// The keyboard. One table drives both the shortcuts and the list that explains them.

import { GRANULARITIES, SPEEDS } from "./playback.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const WASD = { a: [-1, 0], d: [1, 0], w: [0, -1], s: [0, 1] };

function changeSpeed(player, by) {
  const speed = SPEEDS[SPEEDS.indexOf(player.state.speed) + by];
  if (speed) player.set({ speed });
}

function shiftView(player, { key }) {
  const step = ARROWS[key].map((sign) => -40 * sign);
  player.moveCamera((camera) => (camera.dims === 3 ? camera.turn(...step) : camera.pan(...step)));
}

function escape(player) {
  const { cursor, state } = player;
  if (!cursor.held && !state.selection && state.tool === "point") player.set({ presenting: false });
  cursor.hide();
  player.set({ tool: "point" });
  player.select(null);
}

/**
 * [as written in the list, what it does, the keys, the action]
 * @typedef {[string, string, string[], (player: Player, event: KeyboardEvent) => unknown]} Shortcut
 */

/** @type {Shortcut[]} */
const STEPPING = [
  ["Space", "Play or pause", [" "], (player) => player.playback.toggle()],
  ["→", "Forward (also Page Down)", ["ArrowRight", "PageDown"], (player) => player.advance(1)],
  ["←", "Back (also Page Up)", ["ArrowLeft", "PageUp"], (player) => player.advance(-1)],
  ["Home", "To the start", ["Home"], (player) => player.goTo("start")],
  ["End", "To the end", ["End"], (player) => player.goTo("end")],
  [
    ", .",
    "Scrub back, forward",
    [",", "."],
    (player, { key }) => player.scrub(key === "." ? 1 : -1),
  ],
  [
    "1 2 3",
    "Step by iteration, half-step, event",
    ["1", "2", "3"],
    (player, { key }) => player.set({ granularity: Object.keys(GRANULARITIES)[Number(key) - 1] }),
  ],
  [
    "[ ]",
    "Slower, faster",
    ["[", "]"],
    (player, { key }) => changeSpeed(player, key === "]" ? 1 : -1),
  ],
  [
    "B",
    "Next breakpoint (Shift: previous)",
    ["b"],
    (player, { shiftKey }) => player.breakpoints.run(shiftKey ? -1 : 1),
  ],
];

/** @type {Shortcut[]} */
const LOOKING = [
  [
    "+ −",
    "Zoom in, out",
    ["+", "=", "-"],
    (player, { key }) => player.moveCamera((camera) => camera.zoom(key === "-" ? 1 / 1.4 : 1.4)),
  ],
  ["0", "Show all the data", ["0"], (player) => player.moveCamera((camera) => camera.home())],
  [
    "Shift + arrows",
    "Pan, or turn in 3-D",
    Object.keys(ARROWS).map((key) => `Shift+${key}`),
    shiftView,
  ],
  [
    "W A S D",
    "Move a cursor (Shift: finely)",
    Object.keys(WASD),
    (player, { key, shiftKey }) =>
      player.cursor.nudge(...WASD[key.toLowerCase()].map((sign) => sign * (shiftKey ? 3 : 20))),
  ],
  ["N", "Cursor to the next center", ["n"], (player) => player.cursor.toNextCenter()],
  ["Enter", "Click at the cursor", ["Enter"], (player) => player.cursor.click()],
  ["G", "Grab at the cursor, or let go", ["g"], (player) => player.cursor.grab()],
  [
    "P",
    "Presentation mode",
    ["p"],
    (player) => player.set({ presenting: !player.state.presenting }),
  ],
  ["Escape", "Cancel, or leave a mode", ["Escape"], escape],
];

export const SHORTCUTS = [...STEPPING, ...LOOKING];

/** Whether the focused control has its own use for a key. */
function belongsTo(target, key) {
  if (target.matches("select, textarea, input:not([type=range])")) return key !== "Escape";
  if (target.matches("button, summary, a")) return key === " " || key === "Enter";
  return target.matches("input") && key === "Enter";
}

/** @param {Player} player */
export function handleKey(player, event) {
  if (event.ctrlKey || event.metaKey || event.altKey || !player.moment) return;
  if (event.defaultPrevented || belongsTo(event.target, event.key)) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const name = event.shiftKey && key in ARROWS ? `Shift+${key}` : key;
  const available = player.shows("transport") ? SHORTCUTS : LOOKING;
  const action = available.find(([, , keys]) => keys.includes(name))?.[3];
  if (!action) return;
  event.preventDefault();
  event.stopPropagation();
  action(player, event);
}
