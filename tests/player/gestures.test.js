import assert from "node:assert/strict";
import { test } from "node:test";

import { listenToGestures } from "../../kmviz/player/gestures.js";

/** A canvas whose corner is at (100, 0), and a log of what its view is told. */
function listening({ idle = false, wheel = true } = {}) {
  const canvas = Object.assign(new EventTarget(), {
    getBoundingClientRect: () => ({ left: 100, top: 0 }),
    setPointerCapture() {},
  });
  const log = [];
  const logged =
    (name) =>
    (...values) =>
      log.push([name, ...values].join(" "));
  listenToGestures(canvas, {
    begin: () => ({ move: logged("move"), end: logged("end") }),
    cancel: logged("cancel"),
    pan: logged("pan"),
    zoom: logged("zoom"),
    isIdle: () => idle,
    takesWheel: () => wheel,
    hover() {},
    leave() {},
  });
  /** Returns false if the event was kept from the page. */
  const fire = (type, fields) =>
    canvas.dispatchEvent(Object.assign(new Event(type, { cancelable: true }), fields));
  const pointer = (pointerType, pointerId) => (type, x, y) =>
    fire(`pointer${type}`, { pointerType, pointerId, clientX: 100 + x, clientY: y });
  const scrolls = () => fire("touchmove", { targetTouches: [{}] });
  const [mouse, finger, thumb] = ["mouse", "touch", "touch"].map(pointer);
  return { log, fire, scrolls, mouse, finger, thumb };
}

test("a press that barely moves is a click", () => {
  const { log, mouse } = listening();
  mouse("down", 10, 10);
  mouse("move", 13, 10);
  mouse("up", 13, 10);
  assert.deepEqual(log, ["end 13,10 false"]);
});

test("a drag's steps add up to the whole way", () => {
  const { log, mouse } = listening();
  mouse("down", 10, 10);
  for (const x of [13, 20, 21]) mouse("move", x, 10);
  mouse("up", 21, 10);
  assert.deepEqual(log, ["move 20,10 10,0", "move 21,10 1,0", "end 21,10 true"]);
});

test("an idle finger scrolls the page if it sets off upright", () => {
  const { log, finger, scrolls } = listening({ idle: true });
  finger("down", 10, 10);
  for (const y of [40, 60]) finger("move", 12, y);
  assert.equal(scrolls(), true);
  assert.deepEqual(log, ["cancel"]);
});

test("a finger that sets off sideways, or is at work, does not scroll the page", () => {
  for (const [idle, x, y] of [
    [true, 40, 12],
    [false, 12, 40],
  ]) {
    const { log, finger, scrolls } = listening({ idle });
    finger("down", 0, 0);
    finger("move", x, y);
    assert.equal(scrolls(), false);
    assert.deepEqual(log, [`move ${x},${y} ${x},${y}`]);
  }
});

test("a second finger turns a press into a pinch, and the last one left pans", () => {
  const { log, finger, thumb } = listening();
  finger("down", 0, 0);
  thumb("down", 20, 0);
  thumb("move", 60, 0);
  thumb("up", 60, 0);
  finger("move", 0, 7);
  finger("up", 0, 7);
  assert.deepEqual(log, ["cancel", "pan 20 0", "zoom 3 30,0", "pan 0 7"]);
});

test("the wheel zooms at the pointer, unless the view leaves it to the page", () => {
  const turn = { deltaY: -100, clientX: 105, clientY: 6 };
  const [taken, left] = [listening(), listening({ wheel: false })];
  assert.equal(taken.fire("wheel", turn), false);
  assert.deepEqual(taken.log, [`zoom ${Math.exp(0.2)} 5,6`]);
  assert.equal(left.fire("wheel", turn), true);
  assert.deepEqual(left.log, []);
});
