// A lesson with no server behind it. Its other half is kmviz/lessons/site.py.

import { el } from "../dom.js";
import { decode, recall } from "../recorded.js";
import { Player } from "../stage/player.js";
import { unpack } from "../payload.js";
import lessonCard from "./card.js";
import lessonFigure from "./figure.js";

/** As in the app's links, these count from 1. */
const NUMBERS = ["part", "answer", "run", "start"];

export function playLesson(element, course) {
  const { lessons, lesson, pages, parts, height, recordings } = course;
  const [words, picture] = [el("div.column"), el("div.column")];
  picture.classList.add("st-key-lesson-stage");
  element.classList.add("st-key-lesson-page");
  element.append(el("div.columns", {}, words, picture));

  const opened = new Map();
  const open = (at) => opened.get(at) ?? opened.set(at, decode(recordings[at])).get(at);
  const answersOf = new Map();
  const ask = async (name, values, id) => recall(await open(answersOf.get(id)), name, values);
  const player = new Player(picture, { ask });
  const figure = lessonFigure(picture.appendChild(el("div")));
  const card = lessonCard(words, { send: (_, action) => act(action) });
  const predictions = new Map();
  let place;
  let revision = 0;

  function act({ lesson: wanted, part, answer, again, run, start }) {
    if (wanted !== lesson) return location.assign(pages[wanted]);
    const stays = part === place.part;
    if (again) predictions.delete(part);
    const next = stays
      ? { part, run: run ?? place.run, start: start ?? (run === undefined ? place.start : 0) }
      : { part };
    next.answer = predictions.get(part) ?? answer;
    const given = NUMBERS.filter((name) => next[name] !== undefined);
    const link = `#${new URLSearchParams(given.map((name) => [name, next[name] + 1]))}`;
    if (stays) location.replace(link);
    else location.assign(link);
  }

  async function show() {
    const link = new URLSearchParams(location.hash.slice(1));
    const within = (name, { length }) => {
      const at = Number(link.get(name)) - 1;
      return Number.isInteger(at) && at >= 0 && at < length ? at : undefined;
    };
    const part = within("part", parts) ?? 0;
    const { views, answered, play } = parts[part];
    const answer = within("answer", answered?.cards ?? []) ?? predictions.get(part);
    if (answer !== undefined) predictions.set(part, answer);
    const run = within("run", views);
    const start = within("start", views[run ?? 0]);
    place = { part, run, start };
    const view = answer === undefined ? views[run ?? 0][start ?? 0] : answered;

    const mine = ++revision;
    const [opening, options, drawn] = await Promise.all(
      [view.scene, view.options, view.figure].map(open),
    );
    if (mine !== revision) return;
    // One run may be recorded in part for a still picture, and whole for stepping.
    const scene = unpack(opening);
    scene.id += `.${view.answers}`;
    answersOf.set(scene.id, view.answers);
    figure.update(drawn);
    player.show(scene, { ...options, revision });
    const starts = views[run ?? 0].map(({ name }) => name);
    card.update({
      lessons,
      lesson,
      part,
      height,
      parts: parts.map(({ heading }) => heading),
      notes: [],
      card: view.card ?? view.cards[answer],
      play: play && { ...play, run: run ?? 0, starts, start: start ?? 0, edited: null },
    });
  }

  addEventListener("hashchange", show);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    for (const view of [player, figure, card]) view.retheme();
  });
  return show();
}
