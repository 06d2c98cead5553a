// Mouse and touch on a canvas: clicks, drags, the wheel and two fingers.

import { clamp } from "./dom.js";

/** Pixels that a press may wander and still be a click, and the extra reach of a finger. */
const CLICK_SLOP = 4;
export const FINGER = 10;

export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];

export function pixelOf(canvas, { clientX, clientY }) {
  const { left, top } = canvas.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/**
 * Lets a swipe on `element` scroll the page, unless two fingers are down or `isOurs()` says that
 * the finger is at work there. The element's `touch-action` must allow panning.
 */
export function shareTouches(element, isOurs) {
  const claim = (event) => {
    if (event.cancelable && (event.targetTouches.length > 1 || isOurs())) event.preventDefault();
  };
  element.addEventListener("touchmove", claim, { passive: false });
}

/**
 * Tells `view` what the pointers do. Pixels are [x, y] from the canvas's corner. The view has:
 *
 *   begin(pixel, slack)    a press. Returns a gesture, { move(pixel, step), end(pixel, moved) }
 *   cancel()               the press gave way to a second finger, or to scrolling
 *   isIdle(pixel, slack)   true if a finger here has nothing to do, so a swipe may scroll the page
 *   hover(pixel, pressed), leave()
 *   pan(dx, dy), zoom(factor, pixel)
 *   takesWheel(event)      false if the wheel should scroll the page
 */
export function listenToGestures(canvas, view) {
  const pointers = new Map();
  let press = null;

  function cancel() {
    if (press) view.cancel();
    press = null;
  }

  function forget({ pointerId }) {
    pointers.delete(pointerId);
    cancel();
  }

  function drag(event, pixel) {
    const step = minus(pixel, press.last);
    if (!press.moved) {
      const [across, down] = step.map(Math.abs);
      if (Math.hypot(across, down) <= CLICK_SLOP + press.slack / 2) return;
      if (press.mayScroll && down > across) return forget(event);
    }
    Object.assign(press, { last: pixel, moved: true, mayScroll: false });
    press.gesture.move(pixel, step);
  }

  /** The picture follows the middle of the fingers, and grows as two of them spread. */
  function pinch({ pointerId }, pixel) {
    const before = pointers.get(pointerId);
    view.pan(...minus(pixel, before).map((part) => part / pointers.size));
    if (pointers.size !== 2) return;
    const [, other] = [...pointers].find(([id]) => id !== pointerId);
    const spread = (at) => Math.max(1, Math.hypot(...minus(at, other)));
    const middle = pixel.map((value, axis) => (value + other[axis]) / 2);
    view.zoom(spread(pixel) / spread(before), middle);
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    const pixel = pixelOf(canvas, event);
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixel);
    if (pointers.size > 1) return cancel();
    const slack = event.pointerType === "touch" ? FINGER : 0;
    const mayScroll = event.pointerType === "touch" && view.isIdle(pixel, slack);
    press = { last: pixel, slack, mayScroll, moved: false, gesture: view.begin(pixel, slack) };
  });

  canvas.addEventListener("pointermove", (event) => {
    const pixel = pixelOf(canvas, event);
    if (pointers.has(event.pointerId)) {
      if (!press) pinch(event, pixel);
      pointers.set(event.pointerId, pixel);
      if (press) drag(event, pixel);
    }
    if (event.pointerType !== "touch") view.hover(pixel, pointers.size > 0);
  });

  canvas.addEventListener("pointerup", (event) => {
    pointers.delete(event.pointerId);
    press?.gesture.end(pixelOf(canvas, event), press.moved);
    press = null;
  });

  function wheel(event) {
    if (!view.takesWheel(event)) return;
    event.preventDefault();
    // Some browsers count in lines, and a pinch on a touchpad comes as small steps with Ctrl.
    const travel = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    view.zoom(Math.exp(-clamp(travel, -200, 200) / 500), pixelOf(canvas, event));
  }

  canvas.addEventListener("wheel", wheel, { passive: false });
  canvas.addEventListener("pointercancel", forget);
  canvas.addEventListener("pointerleave", view.leave);
  shareTouches(canvas, () => pointers.size > 0 && !press?.mayScroll);
}
