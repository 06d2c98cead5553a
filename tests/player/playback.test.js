import assert from "node:assert/strict";
import { test } from "node:test";

import { SliderPlayback } from "../../kmviz/player/playback.js";
import { TimelinePlayback } from "../../kmviz/player/stage/playback.js";
import { Timeline } from "../../kmviz/player/stage/timeline.js";
import { latestOnly } from "../../kmviz/player/timing.js";

/** A run of two iterations, each with two events. The second moves no center. */
const SCENE = {
  iterations: [{}, {}],
  steps: [
    { address: "tree", phase: "tree", iteration: 0, inside: true },
    { address: "start", phase: "start", iteration: 0 },
    { address: "1.assign", phase: "assign", iteration: 1, inside: true },
    { address: "1.move", phase: "move", iteration: 1, closes: true },
    { address: "2.assign", phase: "assign", iteration: 2, inside: true, closes: true },
    { address: "end", phase: "end", iteration: 2, closes: true },
  ],
};

/** A playback that stands at `address`, and the addresses that it goes to from then on. */
async function openedAt(address, granularity, speed = 1) {
  const timeline = new Timeline(SCENE, { ask: async () => ({ frames: [{}, {}] }) });
  const visited = [];
  const moved = () => visited.push(timeline.addressOf(playback.position));
  const playback = new TimelinePlayback(
    { granularity, speed },
    { moved, changed() {}, failed: assert.fail },
  );
  await playback.open(timeline, timeline.find(address));
  visited.length = 0;
  return { playback, timeline, visited };
}

const WALKS = {
  iteration: "start 1.move 2.assign end",
  half: "start 1.assign 1.move 2.assign end",
  event: "start 1.assign.1 1.assign.2 1.assign 1.move 2.assign.1 2.assign.2 2.assign end",
};

for (const [granularity, walk] of Object.entries(WALKS)) {
  test(`stepping by ${granularity} goes to the end and back the same way, and loses no press`, async () => {
    const { playback, visited } = await openedAt("start", granularity);
    for (const direction of [1, -1]) for (let at = 0; at < 12; at++) playback.advance(direction);
    await playback.queue;
    const addresses = walk.split(" ");
    assert.deepEqual(visited, [...addresses.slice(1), ...[...addresses].reverse().slice(1)]);
  });
}

test("the tree is built event by event, whatever the step size", async () => {
  const { playback, visited } = await openedAt("tree.1", "iteration");
  for (let at = 0; at < 3; at++) await playback.advance(1);
  assert.deepEqual(visited, ["tree.2", "tree", "start"]);
});

test("of several quick jumps, only the last is made", async () => {
  const { playback, timeline, visited } = await openedAt("start", "half");
  await Promise.all(["1.move", "end", "2.assign.2"].map((at) => playback.seek(timeline.find(at))));
  assert.deepEqual(visited, ["2.assign.2"]);
});

test("an address that the run lacks leads to the nearest step", () => {
  const timeline = new Timeline(SCENE, {});
  const found = ["2.move", "9.assign", "nonsense"].map((address) => timeline.find(address));
  assert.deepEqual(found.map(timeline.addressOf, timeline), ["2.assign", "end", "start"]);
  assert.ok(found.every(({ inexact }) => inexact));
});

test("playing from the end starts over, and stops at the end", async () => {
  const { playback, visited } = await openedAt("end", "half", 64);
  await playback.play();
  assert.equal(visited.join(" "), WALKS.half);
  assert.equal(playback.playing, false);
});

test("a slider plays at each step's own pace, until it is moved by hand", async () => {
  const [slider, button] = [new EventTarget(), new EventTarget()];
  const shown = [];
  button.setAttribute = (_, pressed) => shown.push(pressed ? "playing" : "paused");
  const moved = () => shown.push(slider.value);
  const playback = new SliderPlayback(slider, button, (step) => 40 * step, moved);
  playback.reset(3, Infinity);
  const began = performance.now();
  await playback.play();
  assert.ok(performance.now() - began > 120);
  assert.deepEqual(shown.splice(0), ["paused", 3, "playing", 0, 1, 2, 3, "paused"]);

  const playing = playback.play();
  slider.value = "2";
  slider.dispatchEvent(new Event("input"));
  await playing;
  assert.deepEqual(shown, ["playing", 0, "paused", 2]);
});

test("calls that come during slow work become one more run of it", async () => {
  const seen = [];
  let wanted = 0;
  const update = latestOnly(async () => seen.push(wanted), assert.fail);
  await Promise.all([1, 2, 3].map((value) => ((wanted = value), update())));
  assert.deepEqual(seen, [1, 3]);
});
