// Following a floor as it rises on the server.

import { sleep } from "../timing.js";

/** Milliseconds between looks. A floor that stands still is waiting for a busy server. */
const [FIRST_PAUSE, RISING_PAUSE, STILL_PAUSE] = [120, 800, 3000];

/**
 * Calls `heard(floor)` with each new answer of `ask()`, until one is `done` or `wanted()` is false.
 * The floor is an extra, so a failure only ends the following.
 * @template {{ value: number, done: boolean }} Floor
 * @param {() => Promise<Floor>} ask
 * @param {(floor: Floor) => void} heard
 */
export async function followFloor(ask, wanted, heard) {
  let last;
  let pause = FIRST_PAUSE;
  while (wanted()) {
    const floor = await ask().catch(() => null);
    if (!floor || !wanted()) return;
    if (floor.value !== last || floor.done) heard(floor);
    if (floor.done) return;
    const still = floor.value === last;
    pause = still ? Math.min(2 * pause, STILL_PAUSE) : Math.min(1.3 * pause, RISING_PAUSE);
    last = floor.value;
    await sleep(pause);
  }
}

/**
 * The floor of the player's scene, so far. The first look starts to follow it.
 * @param {Player} player
 */
export function floorOf(player) {
  const { timeline } = player;
  if (!player.shows("floor")) return { value: 0, done: true };
  if (!timeline.floor) {
    timeline.floor = { value: 0, done: false };
    followFloor(
      () => timeline.ask("floor", {}),
      () => player.timeline === timeline && player.element.isConnected,
      (floor) => {
        timeline.floor = floor;
        player.side.render();
      },
    );
  }
  return timeline.floor;
}

/** Most visits never open the proof, so its code comes when one does. */
export async function watchProof(player) {
  const { ProofView } = await import("./proof.js");
  await new ProofView(player).open();
}
