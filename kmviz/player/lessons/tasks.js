// The kinds of task in a practice exercise. For each: the answer to begin with, whether one from a
// link fits, what a tap on the stage does to it, how the stage shows it, and its rows in the table.
//
// `rows` gets { scene, task, answer, set }, where `set(answer)` takes a new answer.

import { button, el } from "../dom.js";
import { rowOf } from "../draw/camera.js";
import { badge } from "../panels/badge.js";

const placeOf = (scene, row) => `(${rowOf(scene.points, row, 2).join(", ")})`;

function field(label, value, oninput) {
  const attributes = { "aria-label": label, value, autocomplete: "off", size: 5 };
  return el("input", { ...attributes, oninput: ({ target }) => oninput(target.value) });
}

/** A center, and the points of its cluster. */
function cluster({ scene, task }, center) {
  const own = scene.names.flatMap((name, row) =>
    task.labels[row] === center
      ? [el("span.whole", {}, `${name} ${placeOf(scene, row)}`), " "]
      : [],
  );
  return [badge(scene, center), el("div", {}, ...own)];
}

/** Only to draw it: the host reads the text itself. */
function drawnValue(text, otherwise) {
  const [above, below = 1] = text.replace(",", ".").split("/").map(parseFloat);
  return Number.isFinite(above / below) ? above / below : otherwise;
}

function roles({ centers, champion }, dropped = []) {
  const role = (center) =>
    center === champion ? "champion" : dropped.includes(center) ? "dropped" : "candidate";
  return new Map(centers.map((_, center) => [center, role(center)]));
}

function choices(word, tapped) {
  return ({ scene, task, answer, set }) =>
    task.places.map((place, center) => [
      badge(scene, center),
      place,
      center === task.champion
        ? "the champion"
        : button(word, () => set(tapped(answer, center, task)), {
            "aria-pressed": answer.includes(center),
            "aria-label": `${word}: center ${center}`,
          }),
    ]);
}

const isText = (value) => typeof value === "string";
const listOf = (items, fits, count = items?.length) =>
  Array.isArray(items) && items.length === count && items.every(fits);
const someCenters = (answer, task) =>
  listOf(answer, (at) => Number.isInteger(at) && task.centers[at]);

const only = (answer, center) => [center];

function toggled(answer, center, task) {
  if (answer.includes(center)) return answer.filter((other) => other !== center);
  return center === task.champion ? answer : [...answer, center];
}

export const TASKS = {
  assign: {
    begin: (task) => task.labels,
    fits: (answer, task) =>
      listOf(answer, (at) => at === -1 || someCenters([at], task), task.labels.length),
    tapped: (answer, row, task) => answer.with(row, (answer[row] + 1) % task.centers.length),
    view: (task, answer) => ({ labels: answer }),
    head: ({ task }) => ["Point", ...task.places],
    rows: ({ scene, task, answer, set }) =>
      scene.names.map((name, row) => [
        `${name} ${placeOf(scene, row)}`,
        ...task.centers.map((_, center) =>
          button(`c${center}`, () => set(answer.with(row, center)), {
            "aria-pressed": answer[row] === center,
            "aria-label": `${name} to center ${center}`,
            style: `--kmv-accent: ${scene.colors[center]}`,
          }),
        ),
      ]),
  },

  move: {
    begin: (task) => task.centers.map(() => ["", ""]),
    fits: (answer, task) =>
      listOf(answer, (texts) => listOf(texts, isText, 2), task.centers.length),
    view: (task, answer) => ({
      drags: true,
      centers: task.centers.map((at, center) =>
        at.map((value, axis) => drawnValue(answer[center][axis], value)),
      ),
    }),
    head: () => ["", "Points", "x", "y"],
    rows: (form) =>
      form.answer.map((texts, center) => [
        ...cluster(form, center),
        ...["x", "y"].map((name, axis) =>
          field(`${name} of center ${center}`, texts[axis], (text) => {
            texts[axis] = text;
            form.set(form.answer, false);
          }),
        ),
      ]),
  },

  cost: {
    begin: () => "",
    fits: isText,
    view: () => ({ cells: true }),
    head: () => ["", "Points", "Center"],
    rows: (form) => [
      ...form.task.places.map((place, center) => [...cluster(form, center), place]),
      ["", "Cost", field("Cost", form.answer, (text) => form.set(text, false))],
    ],
  },

  champion: {
    begin: () => [],
    fits: someCenters,
    tapped: only,
    view: (task, [champion]) => ({ roles: roles({ ...task, champion }) }),
    rows: choices("Champion", only),
  },

  blacklist: {
    begin: () => [],
    fits: someCenters,
    tapped: toggled,
    view: (task, answer) => ({ roles: roles(task, answer) }),
    rows: choices("Blacklist", toggled),
  },

  done: {
    begin: () => null,
    fits: () => false,
    view: (task) => ({ cells: true, roles: roles(task, task.out) }),
    rows: () => [],
  },
};
