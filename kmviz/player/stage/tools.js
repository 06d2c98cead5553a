// What pressing, dragging and releasing do on the stage. Each tool returns a gesture,
// { move(pixel, step), end(pixel, moved) }, and reports its edit in the scene's coordinates.

import { rowOf } from "../draw/camera.js";

const BRUSH = 18;
const SPRAY = 4;
/** Among this many points or fewer, a center snaps to one within this many pixels. */
const FEW_POINTS = 100;
const SNAP = 13;

export const TOOLS = {
  point: { label: "Inspect, pan and drag centers", begin: beginPointing },
  place: {
    label: "Place starting centers",
    hint: "Click to place the starting centers, one by one. k follows.",
    begin: beginPlacing,
  },
  add: { label: "Add points", hint: "Click to add a point, or drag to spray.", begin: beginAdding },
  erase: { label: "Erase points", hint: "Drag over points to erase them.", begin: beginErasing },
};

/** The eraser's outline at a pixel, as a mark. */
export function brushAt(camera, pixel) {
  return { type: "dot", shape: "ring", at: camera.toScene(pixel), radius: BRUSH, color: "danger" };
}

/** The place under a pixel, or that of a point close by. @param {Player} player */
function snapped({ scene, stage: { camera } }, pixel, slack = 0) {
  const count = scene.points.length / 2;
  let [best, least] = [camera.toScene(pixel), SNAP + slack];
  for (let row = 0; row < count && count <= FEW_POINTS; row++) {
    const point = rowOf(scene.points, row, 2);
    const [x, y] = camera.toScreen(point);
    const distance = Math.hypot(x - pixel[0], y - pixel[1]);
    if (distance < least) [best, least] = [point, distance];
  }
  return best;
}

/** @param {Player} player */
function beginPointing(player, start, slack) {
  const { stage, scene } = player;
  const target = stage.pick(start, slack);
  const dragging = target?.kind === "center" && player.allows("drag");
  return {
    move(pixel, step) {
      if (dragging) {
        stage.draft ??= { centers: [...player.moment.centers], held: true };
        stage.draft.centers[target.index] = snapped(player, pixel, slack);
        if (scene.flat) stage.draft.centers[target.index][1] = 0;
        player.playback.pause();
        stage.paintSoon();
      } else {
        player.moveCamera((camera) =>
          scene.dims === 3 ? camera.turn(...step) : camera.pan(...step),
        );
      }
    },
    end(pixel, moved) {
      if (!moved) player.select(target);
      else if (dragging) {
        const { step, frame } = player.moment;
        const after = frame ? Math.max(0, step.iteration - 1) : step.after;
        player.edit({
          kind: "drag",
          after,
          center: target.index,
          to: snapped(player, pixel, slack),
        });
      }
    },
  };
}

/** @param {Player} player */
function beginPlacing(player, start, slack) {
  const { stage, state } = player;
  const target = state.placed.length ? stage.pick(start, slack) : null;
  const moving = target?.kind === "center" && target.index < state.placed.length;
  const index = moving ? target.index : state.placed.length;
  const move = (pixel) => {
    const at = snapped(player, pixel, slack);
    const centers = [...state.placed];
    centers[index] = player.scene.flat ? [at[0], 0] : at;
    stage.draft = { centers, inkIndices: stage.draft?.inkIndices, held: true };
    stage.paintSoon();
  };
  if (!moving) move(start);
  return {
    move,
    end() {
      if (!stage.draft) return;
      state.placed = stage.draft.centers;
      player.edit({ kind: "place", centers: state.placed });
    },
  };
}

/** A gesture that calls `dab` wherever the pointer has traveled `spacing` pixels further. */
function stroke(stage, start, spacing, dab, end) {
  let last = start;
  stage.draft = { marks: stage.draft?.marks ?? [], held: true };
  const apply = (pixel, first) => {
    stage.draft?.marks.push(...dab(pixel, first));
    stage.paintSoon();
    last = pixel;
  };
  apply(start, true);
  return {
    move(pixel) {
      const from = last;
      const count = Math.floor(Math.hypot(pixel[0] - from[0], pixel[1] - from[1]) / spacing);
      for (let at = 1; at <= count; at++) {
        apply(from.map((value, axis) => value + ((pixel[axis] - value) * at) / count));
      }
    },
    end,
  };
}

function beginAdding(player, start) {
  const { stage } = player;
  const points = [];
  const scatter = (value) => value + BRUSH * (Math.random() + Math.random() - 1);
  const dab = (pixel, first) => {
    const pixels = first ? [pixel] : Array.from({ length: SPRAY }, () => pixel.map(scatter));
    const added = pixels.map((each) => stage.camera.toScene(each));
    points.push(...added);
    return added.map((at) => ({ type: "dot", at, radius: 4 }));
  };
  return stroke(stage, start, 12, dab, () => player.edit({ kind: "add", points }));
}

function beginErasing(player, start) {
  const { stage } = player;
  const spots = [];
  const dab = (pixel) => {
    spots.push(stage.camera.toScene(pixel));
    return [{ type: "dot", at: spots.at(-1), radius: BRUSH, color: "background" }];
  };
  const reach = stage.camera.toPixels(1).map((pixels) => BRUSH / pixels);
  return stroke(stage, start, BRUSH / 2, dab, () => player.edit({ kind: "erase", spots, reach }));
}
