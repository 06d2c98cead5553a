// Practice: one exercise, task by task. Its other half is kmviz/views/exercises/practice.py, which
// judges every answer.

import { button, el, setEnabled, setText } from "../dom.js";
import { setLinkPart } from "../link.js";
import { readTheme } from "../theme.js";
import { Board } from "./board.js";
import { courseOptions, paragraph } from "./card.js";
import { TASKS } from "./tasks.js";

export const stylesheets = ["stage/player.css", "lessons/lessons.css", "lessons/practice.css"];

/** The work on each exercise so far, as values of a link, and the latest exercise of each kind. */
const worked = new Map();
const latest = new Map();
let linkOpened;

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

export default function practice(element, host) {
  let data, at, answer, verdict, slips, theme, checking;
  const task = () => data.tasks[at];
  const kind = () => TASKS[task().type];
  const choose = (kind, exercise = latest.get(kind) ?? 1) =>
    host.send("choose", { kind, exercise });
  const another = () => choose(data.kind, data.number + 1);
  const exercise = ({ kind, number } = data) => `${kind} ${number}`;

  const board = new Board({
    tapped: (index) => kind().tapped && set(kind().tapped(answer, index, task())),
    dragged: (center, place) => set(answer.with(center, place.map(String))),
  });
  const menu = el("select.course", {
    "aria-label": "Lesson",
    onchange: () => host.send("act", { lesson: menu.value, part: 0 }),
  });
  const kinds = el("div.layers", { role: "group", "aria-label": "Kind of exercise" });
  const words = el("div.asked", { "aria-live": "polite" });
  const table = el("table");
  const body = el("div.telling", {}, words, table);
  const reveal = button("Show me", () => {
    slips.add(at);
    verdict = null;
    set(structuredClone(task().solution));
    tell();
  });
  const skip = button("Another", another);
  const next = el("button.next", { type: "button", onclick: check });
  const card = el(
    "section.player.practice",
    {
      "aria-label": "Practice",
      onkeydown(event) {
        // Streamlit has shortcuts of its own, such as R and C.
        event.stopPropagation();
        if (event.key === "Enter" && event.target.matches("input")) check();
      },
    },
    el("div.picking", {}, menu, kinds),
    board.element,
    body,
    el("div.answering", {}, skip, reveal, next),
  );
  card.board = board;
  element.append(card);

  function begin(index, given) {
    at = index;
    set(kind().fits(given, task()) ? given : kind().begin(task()));
    tell();
  }

  /** Typing changes the answer without `rebuilding` the table under the cursor. */
  function set(given, rebuilding = true) {
    answer = given;
    if (rebuilding) fillTable();
    paint();
    keep();
  }

  function keep() {
    const work = JSON.stringify(answer);
    const values = {
      ...(at > 0 && { task: at + 1 }),
      ...(slips.size > 0 && { slips: [...slips].map((index) => index + 1).join() }),
      ...(work !== JSON.stringify(kind().begin(task())) && { work }),
    };
    worked.set(exercise(), values);
    setLinkPart(card, values);
  }

  function takeUp({ task: number, slips: slipped = "", work }) {
    const indexOf = (text) => (data.tasks[Number(text) - 1] ? Number(text) - 1 : null);
    const index = indexOf(number) ?? 0;
    slips = new Set(
      slipped
        .split(",")
        .map(indexOf)
        .filter((each) => each !== null && each <= index),
    );
    verdict = null;
    begin(index, parsed(work));
  }

  async function check() {
    if (task().type === "done") return another();
    if (checking) return;
    const asked = exercise();
    setEnabled(next, !(checking = true));
    const told = await host
      .ask(`check.${data.kind}.${data.number}`, { task: at, answer })
      .catch((error) => ({ failed: true, text: error.message, marks: [] }));
    setEnabled(next, !(checking = false));
    if (asked !== exercise()) return;
    verdict = told;
    if (told.right) return begin(at + 1);
    if (!told.failed) slips.add(at);
    set(answer);
    tell();
  }

  function tell() {
    const { type, title, text } = task();
    const done = type === "done";
    const outcome =
      verdict &&
      el(
        "div.outcome",
        { "data-right": Boolean(verdict.right) },
        !verdict.failed && el("small", {}, verdict.right ? "✓ Right" : "✗ Not yet"),
        // A line does not end inside brackets.
        el(
          "span",
          {},
          verdict.text.replace(/\([^()]{0,16}\)/g, (part) => part.replaceAll(" ", "\u00a0")),
        ),
      );
    const table = `./?${new URLSearchParams(data.worked ?? {})}`;
    const parts = [
      ...data.notes.map((note) => el("p.quiet", { role: "note" }, note)),
      verdict?.right && outcome,
      el("h2", {}, title, el("small", {}, ` · exercise ${data.number}`)),
      verdict && !verdict.right ? outcome : paragraph(text),
      done && paragraph(`**${at - slips.size} of ${at}** steps were right at the first try.`),
      done && data.worked && el("a", { href: table, target: "_blank" }, "Open the worked table"),
    ];
    words.replaceChildren(...parts.filter(Boolean));
    Object.assign(card.dataset, { task: at, type, exercise: exercise() });
    setText(next, done ? "Next exercise" : "Check");
    reveal.hidden = skip.hidden = done;
    body.scrollTop = 0;
  }

  function fillTable() {
    const form = { scene: data.scene, task: task(), answer, set };
    const controls = () => [...table.querySelectorAll("button, input")];
    const focused = controls().indexOf(document.activeElement);
    const head = (kind().head?.(form) ?? []).map((cell) => el("th", {}, cell));
    const line = (cells, row) =>
      el("tr", { "data-wrong": verdict?.row === row }, ...cells.map((cell) => el("td", {}, cell)));
    table.replaceChildren(el("tr", {}, ...head), ...kind().rows(form).map(line));
    // The keyboard stays where it was, or in a new task goes to the first answer.
    const same = card.dataset.task === String(at);
    if (focused >= 0) (controls()[same ? focused : 0] ?? next).focus({ preventScroll: true });
  }

  function paint() {
    const { centers, labels, marks } = task();
    const drawn = [...marks, ...(verdict?.marks ?? [])];
    board.show({ theme, centers, labels, marks: drawn, ...kind().view(task(), answer) });
  }

  function retheme() {
    theme = readTheme(element);
    for (const [name, value] of Object.entries(theme))
      card.style.setProperty(`--kmv-${name}`, value);
    card.style.colorScheme = theme.dark ? "dark" : "light";
    if (data) paint();
  }

  function update(given) {
    const { view, opened } = given.link;
    const linked = opened !== linkOpened && view.lesson === "practice";
    const same = data && exercise(given) === exercise();
    [data, linkOpened] = [given, opened];
    if (same && !linked) return;
    latest.set(data.kind, data.number);
    card.style.setProperty("--kmv-height", data.height);
    menu.replaceChildren(...courseOptions(data.lessons, true));
    menu.value = "practice";
    const chip = ([name, title]) =>
      button(title, () => choose(name), {
        class: "kmv-chip",
        "aria-pressed": name === data.kind,
      });
    kinds.replaceChildren(...Object.entries(data.kinds).map(chip));
    board.open(data.scene);
    takeUp(linked ? view : (worked.get(exercise()) ?? {}));
  }

  retheme();
  return { update, retheme, destroy: () => (setLinkPart(card, null), board.destroy()) };
}
