// What mouse and touch do on the stage, and the keyboard's cursor. All drive the same tools.

import { clamp } from "../dom.js";
import { FINGER, listenToGestures, minus } from "../gestures.js";
import { TOOLS, brushAt } from "./tools.js";

/** @param {Player} player */
export function listenToPointers(player) {
  const { stage, state } = player;
  listenToGestures(stage.canvas, {
    begin(pixel, slack) {
      stage.showTip(null);
      return TOOLS[state.tool].begin(player, pixel, slack);
    },
    cancel() {
      stage.draft = null;
      stage.paintSoon();
    },
    isIdle: (pixel, slack) => isIdle(player, pixel, slack),
    hover: (pixel, pressed) => hover(player, pixel, pressed),
    leave() {
      stage.showTip(null);
      stage.pointerMarks = [];
      player.hoverNode(null);
      stage.paintSoon();
    },
    pan: (dx, dy) => player.moveCamera((camera) => camera.pan(dx, dy)),
    zoom: (factor, pixel) => player.moveCamera((camera) => camera.zoom(factor, pixel)),
    // Inside a longer page the wheel scrolls it, until the stage has been clicked.
    takesWheel: ({ ctrlKey }) => player.options.fill || ctrlKey || stage.canvas.matches(":focus"),
  });
}

/**
 * Whether a finger here has nothing to draw, drag or pan, so that a swipe may scroll the page.
 * @param {Player} player
 */
function isIdle(player, pixel, slack) {
  const { stage, state } = player;
  const drags = player.allows("drag") && stage.pick(pixel, slack)?.kind === "center";
  return state.tool === "point" && !drags && stage.camera.pose.zoom <= 1;
}

/** @param {Player} player */
function hover(player, pixel, pressed) {
  const { stage, state } = player;
  if (state.tool === "erase") {
    stage.pointerMarks = [brushAt(stage.camera, pixel)];
    stage.paintSoon();
  }
  const target = !pressed && state.tool === "point" ? stage.pick(pixel) : null;
  stage.showTip(target, pixel);
  player.hoverPoint(target?.kind === "point" ? target.index : null);
  player.hoverNode(target?.kind === "node" ? target.index : null);
  const grabbable = target?.kind === "center" && player.allows("drag");
  const resting = state.tool === "point" ? "default" : "crosshair";
  stage.canvas.style.cursor = grabbable ? "grab" : target ? "pointer" : resting;
}

/** A cursor that the keyboard moves over the stage, for all that a pointer can do. */
export class Cursor {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.center = -1;
  }

  get pixel() {
    const { camera } = this.player.stage;
    return this.place ?? [camera.width / 2, camera.height / 2];
  }

  moveTo(x, y) {
    const { stage } = this.player;
    const from = this.pixel;
    this.place = [clamp(x, 0, stage.camera.width), clamp(y, 0, stage.camera.height)];
    this.held?.move(this.place, minus(this.place, from));
    stage.showCursor(this.place);
    const target = this.held ? null : stage.pick(this.place, FINGER / 2);
    stage.showTip(target, this.place);
    if (target) this.player.announce(stage.describe(target));
  }

  nudge(dx, dy) {
    this.moveTo(this.pixel[0] + dx, this.pixel[1] + dy);
  }

  toNextCenter() {
    const { stage } = this.player;
    if (!stage.shownCenters.length) return;
    this.center = (this.center + 1) % stage.centers.length;
    this.moveTo(...stage.camera.toScreen(stage.centers[this.center]));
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
