// What there is to show at one position of a timeline. It looks things up, and decides nothing.

import { rowOf } from "../draw/camera.js";
import { eventsOf } from "./timeline.js";

/** @param {import("./timeline.js").Timeline} timeline @param {Sent.Position} position */
export function momentAt(timeline, position) {
  const { scene } = timeline;
  const step = scene.steps[position.step];
  const detail = timeline.peek("detail", step.labels);
  const events = position.event === null ? null : timeline.peek("events", eventsOf(step));
  const frame = events?.frames[position.event] ?? null;
  /** @type {Moment} */
  const moment = {
    position,
    step,
    frame,
    events,
    detail,
    centers: step.phase === "tree" ? [] : centersOf(scene, frame ? step.before : step.centers),
    trail: [step.trail, step.centers],
    factors: frame ? events.factors && structuredClone(events.factors) : detail?.factors,
    roles: frame && rolesAt(events.frames, position.event),
    marks: [...((frame ?? step).marks ?? [])],
    switched: [],
  };
  if (frame?.placed) moment.centers.length = frame.placed;
  if (step.phase === "jump") moment.factors = null;
  if (step.phase === "assign" && detail) {
    moment.boxes = detail.boxes;
    moment.boxCount = detail.boxes && countUpTo(detail.boxes.events, position.event ?? Infinity);
    moment.marks.unshift(...(detail.marks ?? []));
    if (!frame) moment.switched = detail.switched;
  }
  if (step.phase === "move" || step.phase === "end")
    moment.marks.push(...(detail?.exact?.marks ?? []));
  if (step.phase === "tree")
    moment.marks.unshift(...cutsUpTo(timeline.peek("tree"), position.event));
  for (const move of events?.moves ?? []) {
    if (move.event > position.event) break;
    moment.centers[move.center] = move.at;
    moment.factors.leave[move.center] = move.leave;
    moment.factors.join[move.center] = move.join;
  }
  moment.inkIndices = inkIndicesAt(scene, moment);
  return moment;
}

/** @param {Sent.RunScene} scene */
function centersOf({ centers, k, dims }, frame) {
  return Array.from({ length: k }, (_, center) => rowOf(centers, frame * k + center, dims));
}

/** Each point's ink, for a picture in which no point has a center. @param {Sent.RunScene} scene */
export function idleInkIndices({ points, dims, k }) {
  return new Uint16Array(points.length / dims).fill(2 * k);
}

/**
 * Each drawn point's ink: its center, k more if pale, 2k if idle, 2k + 1 if in focus.
 * @param {Sent.RunScene} scene
 * @param {Moment} moment
 */
function inkIndicesAt(scene, { step, frame, events, detail, position }) {
  const { k } = scene;
  // The same array for an assignment and its move spares painting the points again.
  if (detail && !frame && !detail.skipped) return detail.labels;
  const inkIndices = idleInkIndices(scene);
  const now = position.event;
  if (detail && !frame) inkIndices.set(detail.labels);
  else if (detail) {
    const { reached } = events;
    const { labels, previous } = detail;
    if (previous) inkIndices.set(previous);
    for (let at = 0; at < inkIndices.length; at++)
      if (reached[at] <= now) inkIndices[at] = labels[at];
  }
  if (step.phase === "assign") {
    for (const at of detail?.skipped ?? []) if (inkIndices[at] < k) inkIndices[at] += k;
  }
  if (frame?.span) {
    const { ranks } = events;
    const [start, stop] = frame.span;
    for (let at = 0; at < inkIndices.length; at++) {
      if (ranks[at] >= start && ranks[at] < stop && inkIndices[at] === 2 * k) inkIndices[at]++;
    }
  }
  return inkIndices;
}

/**
 * Each candidate's part in an event: champion, rival, dropped or candidate.
 * @param {Sent.Frame[]} frames
 */
function rolesAt(frames, event) {
  let opening = event;
  while (opening >= 0 && !frames[opening].candidates) opening--;
  if (opening < 0) return null;
  const roles = new Map(frames[opening].candidates.map((center) => [center, "candidate"]));
  for (let at = opening; at <= event; at++) {
    if (frames[at].dropped !== undefined) roles.set(frames[at].dropped, "dropped");
  }
  if (frames[event].rival !== undefined) roles.set(frames[event].rival, "rival");
  if (frames[event].champion !== undefined) roles.set(frames[event].champion, "champion");
  return roles;
}

function countUpTo(sorted, limit) {
  const beyond = sorted.findIndex((value) => value > limit);
  return beyond < 0 ? sorted.length : beyond;
}

/** @param {Sent.Diagram} tree */
function cutsUpTo(tree, event) {
  return tree.cuts.slice(0, event ?? undefined).flat();
}
