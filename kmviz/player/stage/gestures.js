// Mouse, touch and keyboard on the stage. All three drive the same tools.

import { clamp, shareTouches } from "../dom.js";
import { TOOLS, brushAt } from "./tools.js";

/** Pixels that a press may wander and still be a click, and the extra reach of a finger. */
const CLICK_SLOP = 4;
const FINGER = 10;

export function listenToPointers(player) {
  const { stage, state } = player;
  const { canvas } = stage;
  const pointers = new Map();
  let press = null;

  const pixelOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const abandon = () => {
    if (press) stage.draft = null;
    press = null;
    stage.paintSoon();
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button || !player.moment) return;
    const start = pixelOf(event);
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, start);
    stage.showTip(null);
    if (pointers.size > 1) return abandon();
    const slack = event.pointerType === "touch" ? FINGER : 0;
    const mayScroll = event.pointerType === "touch" && isIdle(player, start, slack);
    const gesture = TOOLS[state.tool].begin(player, start, slack);
    press = { start, slack, mayScroll, moved: false, gesture };
  });
  shareTouches(canvas, () => press && !press.mayScroll);

  canvas.addEventListener("pointermove", (event) => {
    if (!player.moment) return;
    const pixel = pixelOf(event);
    if (pointers.size === 2 && pointers.has(event.pointerId))
      pinch(player, pointers, event.pointerId, pixel);
    if (pointers.has(event.pointerId)) pointers.set(event.pointerId, pixel);
    if (press) {
      const [across, down] = pixel.map((value, axis) => Math.abs(value - press.start[axis]));
      const begins = !press.moved && Math.hypot(across, down) > CLICK_SLOP + press.slack / 2;
      if (begins && press.mayScroll && down > across) return abandon();
      if (begins) Object.assign(press, { moved: true, mayScroll: false });
      if (press.moved) press.gesture.move(pixel);
    }
    if (event.pointerType !== "touch") hover(player, pixel, !pointers.size);
  });

  canvas.addEventListener("pointerup", (event) => {
    pointers.delete(event.pointerId);
    press?.gesture.end(pixelOf(event), press.moved);
    press = null;
  });

  canvas.addEventListener("pointercancel", (event) => {
    pointers.delete(event.pointerId);
    abandon();
  });

  canvas.addEventListener("pointerleave", () => {
    stage.showTip(null);
    stage.pointerMarks = [];
    player.hoverNode(null);
    stage.paintSoon();
  });

  canvas.addEventListener(
    "wheel",
    (event) => {
      // Inside a longer page the wheel scrolls it, until the stage has been clicked.
      const ours = player.options.fill || event.ctrlKey || canvas.matches(":focus");
      if (!ours || !player.moment) return;
      event.preventDefault();
      const travel = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
      player.look((camera) =>
        camera.zoom(Math.exp(-clamp(travel, -200, 200) / 500), pixelOf(event)),
      );
    },
    { passive: false },
  );
}

/** Whether a finger here has nothing to draw, drag or pan, so that a swipe may scroll the page. */
function isIdle(player, pixel, slack) {
  const { stage, state } = player;
  const drags = player.allows("drag") && stage.pick(pixel, slack)?.kind === "center";
  return state.tool === "point" && !drags && stage.camera.pose.zoom <= 1;
}

function pinch(player, pointers, id, pixel) {
  const before = pointers.get(id);
  const [, other] = [...pointers].find(([each]) => each !== id);
  const spread = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
  player.look((camera) => {
    camera.pan((pixel[0] - before[0]) / 2, (pixel[1] - before[1]) / 2);
    camera.zoom(spread(pixel) / spread(before), [
      (pixel[0] + other[0]) / 2,
      (pixel[1] + other[1]) / 2,
    ]);
  });
}

function hover(player, pixel, free) {
  const { stage, state } = player;
  if (state.tool === "erase") {
    stage.pointerMarks = [brushAt(stage.camera, pixel)];
    stage.paintSoon();
  }
  const target = free && state.tool === "point" ? stage.pick(pixel) : null;
  stage.showTip(target, pixel);
  player.hoverPoint(target?.kind === "point" ? target.index : null);
  player.hoverNode(target?.kind === "node" ? target.index : null);
  const grabbable = target?.kind === "center" && player.allows("drag");
  const resting = state.tool === "point" ? "default" : "crosshair";
  stage.canvas.style.cursor = grabbable ? "grab" : target ? "pointer" : resting;
}

/** A cursor that the keyboard moves over the stage, for all that a pointer can do. */
export class Cursor {
  constructor(player) {
    this.player = player;
    this.center = -1;
  }

  get pixel() {
    const { camera } = this.player.stage;
    return this.place ?? [camera.width / 2, camera.height / 2];
  }

  moveTo([x, y]) {
    const { stage } = this.player;
    this.place = [clamp(x, 0, stage.camera.width), clamp(y, 0, stage.camera.height)];
    this.held?.move(this.place);
    stage.showCursor(this.place);
    const target = this.held ? null : stage.pick(this.place, FINGER / 2);
    stage.showTip(target, this.place);
    if (target) this.player.announce(stage.describe(target));
  }

  nudge(dx, dy) {
    this.moveTo([this.pixel[0] + dx, this.pixel[1] + dy]);
  }

  toNextCenter() {
    const { stage } = this.player;
    if (!stage.shownCenters.length) return;
    this.center = (this.center + 1) % stage.centers.length;
    this.moveTo(stage.camera.toScreen(stage.centers[this.center]));
  }

  begin() {
    return TOOLS[this.player.state.tool].begin(this.player, this.pixel, FINGER / 2);
  }

  click() {
    if (this.held) this.grab();
    else this.begin().end(this.pixel, false);
  }

  /** Press and hold, or let go. */
  grab() {
    const { held } = this;
    this.held = held ? null : this.begin();
    held?.end(this.pixel, true);
    if (!held) this.player.say("Move with W, A, S and D. G lets go, and Escape cancels.");
  }

  hide() {
    const { stage } = this.player;
    if (this.held) stage.draft = null;
    this.held = null;
    stage.showCursor(null);
    stage.showTip(null);
    stage.paintSoon();
  }
}
