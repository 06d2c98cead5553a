// Paints one moment of a run with any pen, from the back layer to the front.

import { clamp } from "../dom.js";
import { inPlane } from "../explore/plane.js";
import { inkOn, lightness } from "../theme.js";
import { drawAxes } from "./axes.js";
import { rowOf } from "./camera.js";
import { cells, core, viewport } from "./cells.js";
import { manhattanCells } from "./manhattan-cells.js";
import { drawBox, drawCross, drawMarks } from "./marks.js";
import { drawTrap } from "./traps.js";
import { drawNames } from "./names.js";

/** Marks that lie under the points and centers. */
const UNDERNEATH = new Set(["bisector", "halos", "circle", "path", "heat", "disks", "boxes"]);
/** With more switched points than this, their rings would hide the picture. */
const MOST_RINGS = 300;
/** With a smaller factor, the band is no wider than the border that it follows. */
const VISIBLE_BAND = 1.01;
/** A center with this radius, in pixels, has room for its number. */
const NUMBERED = 6.5;
/** The directions in which a center tries to step aside, in radians from straight away. */
const TURNS = [0, 1.1, -1.1, 2.2, -2.2];

/** Points whose lightness is this close to the background's, as a photo's can be, get a rim. */
const LEAST_CONTRAST = 0.12;

/**
 * `centers` are where the moment's centers are just now: they may be gliding, or being dragged.
 * @param {View} surface
 * @param {Moment} moment
 * @param {{ centers: number[][], layers: Set<string>, marks: Sent.Mark[] }} shown
 */
export function paintPicture(surface, moment, { centers, layers, marks }) {
  const { colors } = moment.step;
  const scene = colors ? { ...surface.scene, colors } : surface.scene;
  const view = { ...surface, scene, centers };
  const shown = (layer) => layers.has(layer) && !scene.hidden[layer];
  const wanted = marks.filter((mark) => !mark.layer || shown(mark.layer));
  const underneath = wanted.filter((mark) => UNDERNEATH.has(mark.type));
  if (scene.exact && centers.length) drawCells(view, moment, centers, shown);
  else if (inPlane(scene, moment) && moment.centers.length === scene.k)
    drawCells(view, moment, moment.centers, shown, scene.plane.centers);
  if (shown("boxes") && moment.boxes) drawOwnedBoxes(view, moment);
  drawMarks(view, underneath);
  drawPoints(view, moment, layers);
  if (shown("bound") && !moment.frame) {
    for (const mark of moment.bound?.marks ?? []) {
      if (mark.type !== "trap") drawMarks(view, [mark]);
      else drawTrap(view, mark, scene.colors[mark.color], centerRadius(view) + 7 * view.size);
    }
  }
  if (shown("trails") && centers.length && !moment.frame) drawTrails(view, moment, centers);
  if (layers.has("axes")) drawAxes(view);
  const raised = wanted.filter((mark) => mark.type === "dot" || mark.type === "text");
  drawMarks(
    view,
    wanted.filter((mark) => !UNDERNEATH.has(mark.type) && !raised.includes(mark)),
  );
  drawCenters(view, centers, shown("node") ? moment.roles : null, moment.step.empty);
  if (shown("names") && scene.layers.some(({ name }) => name === "names"))
    drawNames(view, centerRadius(view));
  drawMarks(view, raised);
}

/**
 * A few words on the marks in this moment that do not explain themselves.
 * @param {Sent.RunScene} scene
 * @param {Moment} moment
 * @param {Set<string>} layers
 * @param {Sent.RunBound} bound
 */
export function legendOf(scene, { step, frame, detail, switched, factors, boxes }, layers, bound) {
  const shown = (layer) => layers.has(layer) && !scene.hidden[layer];
  const entries = [
    [
      shown("switched") && switched.length && switched.length <= MOST_RINGS,
      "ringed: just switched",
    ],
    [
      shown("band") && factors?.leave.some((factor) => factor > VISIBLE_BAND),
      "gray band: Lloyd keeps these points, LKM moves them",
    ],
    [shown("boxes") && boxes?.owners.includes(-1), "dashed boxes: given up"],
    [
      shown("bound") && !frame && bound?.marks[0]?.type === "trap",
      "dashed: a center's trap · solid: tightened, where it will end",
    ],
    [step.phase === "assign" && detail?.skipped?.length, "pale: skipped"],
    [boxes && !frame && detail.caption, detail?.caption],
  ];
  return entries.flatMap(([applies, words]) => (applies ? [words] : [])).join(" · ");
}

/** @param {View} view */
export function centerRadius({ scene, camera, size }) {
  const spacing = Math.sqrt((camera.width * camera.height) / scene.k) * Math.sqrt(camera.pose.zoom);
  return clamp(spacing / 9, 4, 13) * size;
}

/**
 * `among` are the centers that share out the picture: by default, all.
 * @param {View} view
 * @param {Moment} moment
 */
function drawCells(
  { pen, camera, theme, scene },
  moment,
  centers,
  shown,
  among = [...centers.keys()],
) {
  const banded = shown("band") && moment.factors;
  if (!shown("cells") && !banded) return;
  const sites = among.map((center) => camera.toPlane(centers[center]));
  const polygons =
    scene.manhattan && !scene.flat
      ? manhattanCells(sites, viewport(camera), 0.4 / Math.max(camera.scaleX, camera.scaleY))
      : cells(sites, viewport(camera));
  const onScreen = (polygon) => polygon.map((corner) => camera.planeToScreen(corner));
  if (shown("cells")) {
    // Inside an assignment the cells step back, so that boxes and bisectors stand out.
    if (!moment.frame) {
      polygons.forEach((polygon, at) => {
        const fill = { fill: scene.colors[among[at]], fillAlpha: theme.dark ? 0.1 : 0.075 };
        pen.path([onScreen(polygon)], { ...fill, closed: true });
      });
    }
    const style = { stroke: theme.idle, strokeAlpha: moment.frame ? 0.55 : 1, closed: true };
    polygons.forEach((polygon) => pen.path([onScreen(polygon)], style));
  }
  if (banded) {
    polygons.forEach((polygon, center) => {
      const inner = core(polygon, center, sites, moment.factors, scene.flat);
      const style = { fill: theme.text, fillAlpha: 0.14, closed: true };
      pen.path([onScreen(polygon), onScreen(inner)], style);
    });
  }
}

/** @param {View} view @param {Moment} moment */
function drawOwnedBoxes(view, { boxes, boxCount }) {
  const { scene, theme } = view;
  const faint = scene.dims === 3 ? 0.45 : 0.8;
  for (let box = 0; box < boxCount; box++) {
    const color = scene.colors[boxes.owners[box]];
    const style = color
      ? { fill: color, fillAlpha: scene.exact ? 0.17 : 0.07, stroke: color, strokeAlpha: faint }
      : { fill: theme.text, fillAlpha: 0.16, stroke: theme.text, dash: [3, 2] };
    drawBox(view, rowOf(boxes.lower, box, scene.dims), rowOf(boxes.upper, box, scene.dims), style);
  }
}

const inkSets = new WeakMap();

/**
 * The inks that moment.js chooses from: k solid ones, k pale ones, then "idle" and "in focus".
 * @param {View["scene"]} scene
 */
function inksFor(scene, theme) {
  if (inkSets.get(scene.colors)?.theme !== theme) {
    const alpha = scene.points.length > 20_000 ? 0.7 : 0.9;
    const offPlane = (center) => scene.plane?.centers.includes(center) === false;
    const inks = [
      ...scene.colors.map((color, center) => ({ color, alpha: offPlane(center) ? 0.13 : alpha })),
      ...scene.colors.map((color) => ({ color, alpha: 0.25 })),
      { color: theme.idle, alpha },
      { color: theme.text, alpha: 0.7 },
    ];
    const faint = scene.colors.map(
      (color) => Math.abs(lightness(color) - lightness(theme.background)) < LEAST_CONTRAST,
    );
    const rims =
      faint.includes(true) &&
      inks.map((_, inkIndex) => ({ color: theme.muted, alpha: faint[inkIndex] ? 0.6 : 0 }));
    inkSets.set(scene.colors, { theme, inks, rims });
  }
  return inkSets.get(scene.colors);
}

/** @param {View} view @param {Moment} moment */
function drawPoints({ pen, camera, theme, scene, size }, { inkIndices, switched }, layers) {
  const { inks, rims } = inksFor(scene, theme);
  const dotRadius = (count) =>
    clamp((15 / count ** 0.25) * camera.pose.zoom ** 0.3, 1, count > 10_000 ? 2.4 : 6.5) * size;
  const pixels = camera.projectAll(scene.points);
  const circles = layers.has("subclusters") && scene.subclusters;
  if (rims) pen.dots(pixels, inkIndices, rims, dotRadius(inkIndices.length) + 0.8);
  pen.dots(pixels, inkIndices, inks, dotRadius(inkIndices.length) * (circles ? 0.6 : 1));
  if (circles) {
    const places = camera.projectAll(circles.places);
    circles.radii.forEach((radius, at) => {
      const [rx, ry] = camera.toPixels(radius).map((reach) => Math.max(reach, 3));
      const { color } = inks[inkIndices[circles.samples[at]]];
      const style = { fill: color, fillAlpha: 0.18, stroke: color, width: 1.4 };
      pen.ellipse(places[2 * at], places[2 * at + 1], rx, ry, style);
    });
  }
  if (!layers.has("switched") || switched.length > MOST_RINGS) return;
  const ring = dotRadius(inkIndices.length) + 1.6;
  for (const at of switched) {
    pen.ellipse(pixels[2 * at], pixels[2 * at + 1], ring, ring, { stroke: theme.text, width: 1.2 });
  }
}

/** @param {View} view @param {Moment} moment */
function drawTrails({ pen, camera, theme, scene, size }, { trail: [first, last] }, centers) {
  const pixels = camera.projectAll(scene.centers);
  const stride = Math.ceil(((last - first) * scene.k) / 1500);
  centers.forEach((center, index) => {
    const stops = [];
    for (let frame = first; frame < last; frame += stride) {
      stops.push(rowOf(pixels, frame * scene.k + index, 2));
    }
    if (!stops.length) return;
    const line = [[...stops, camera.toScreen(center)]];
    const few = scene.k <= 30;
    if (few) pen.path(line, { stroke: theme.background, strokeAlpha: 0.8, width: 4.5 * size });
    pen.path(line, { stroke: theme.text, strokeAlpha: 0.8, width: few ? 1.6 * size : 1 });
    const bead = { fill: scene.colors[index], stroke: theme.text, width: 1.2 };
    let beaded = [Infinity, 0];
    for (const [x, y] of few ? stops : []) {
      if (Math.hypot(x - beaded[0], y - beaded[1]) < 9 * size) continue;
      pen.ellipse(x, y, 3 * size, 3 * size, bead);
      beaded = [x, y];
    }
  });
}

/** Each center's pixel. One that would hide an earlier center steps aside. */
export function centerPixels(view, centers) {
  const radius = centerRadius(view);
  const gap = (radius >= NUMBERED ? 1.7 : 0.5) * radius;
  const pixels = [];
  /** @param {number[]} pixel */
  const covered = ([x, y]) =>
    pixels.find((at) => (at[0] - x) ** 2 + (at[1] - y) ** 2 < gap ** 2 - 1);
  for (const center of centers) {
    const pixel = view.camera.toScreen(center);
    const under = covered(pixel);
    const away = under && Math.atan2(pixel[1] - under[1], pixel[0] - under[0]);
    const aside = (turn) =>
      [Math.cos, Math.sin].map((part, axis) => under[axis] + gap * part(away + turn));
    pixels.push((under && TURNS.map(aside).find((spot) => !covered(spot))) ?? pixel);
  }
  return pixels;
}

/** @param {View} view */
function drawCenters(view, centers, roles, empty = []) {
  const { pen, theme, scene, size } = view;
  const radius = centerRadius(view);
  centerPixels(view, centers).forEach(([x, y], index) => {
    const color = scene.colors[index] ?? theme.muted;
    const role = roles ? (roles.get(index) ?? "absent") : "candidate";
    const hollow = role === "absent" || role === "dropped" || empty.includes(index);
    const rim = role === "absent" ? theme.idle : theme.text;
    if (radius > 7) pen.ellipse(x, y, radius + 2.5, radius + 2.5, { fill: theme.background });
    const fill = hollow ? theme.background : color;
    pen.ellipse(x, y, radius, radius, { fill, stroke: rim, width: radius > 7 ? 1.6 : 1 });
    if (role === "dropped") {
      drawCross(pen, [x, y], radius + 2, { stroke: theme.danger, width: 3 * size });
    }
    if (radius >= NUMBERED) {
      const ink = hollow ? theme.muted : inkOn(color);
      const type = { fill: ink, size: radius * (index > 99 ? 0.9 : 1.2), bold: true };
      const crossed = role === "dropped" && { fill: theme.text, halo: theme.background };
      pen.text(String(index), x, y, { ...type, ...crossed });
    }
    const reach = radius + 6 * size;
    if (role === "champion") pen.ellipse(x, y, reach, reach, { stroke: color, width: 3.5 * size });
    if (role === "rival")
      pen.ellipse(x, y, reach, reach, { stroke: color, width: 2, dash: [4, 3] });
  });
}
