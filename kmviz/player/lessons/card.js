// A lesson's words, its prediction and its way forward. Its other half is kmviz/ui/lessons/page.py.

import { button, changes, el, icon, iconButton, setEnabled, setText } from "../dom.js";
import { currentLink } from "../link.js";
import { qrCode } from "../panels/qr-code.js";
import { readTheme } from "../theme.js";

export const stylesheets = ["stage/player.css", "lessons/lessons.css"];

/** Text in which **this** is bold. */
const rich = (text) =>
  text
    .split("**")
    .flatMap((part, at) => (at % 2 ? el("b", {}, ...unbroken(part)) : unbroken(part)));
/** A line does not end inside "k-means" or "2 × 3". */
const unbroken = (text) =>
  text
    .split(/(k-means\+*|\S+ × \S+)/)
    .map((part, at) => (at % 2 ? el("span.whole", {}, part) : part));
export const paragraph = (text) => el("p", {}, ...rich(text));

/** The menu's entries. Practice needs a server. */
export function courseOptions(lessons, practice) {
  const groups = new Map(lessons.map(([, , label]) => [label, el("optgroup", { label })]));
  lessons.forEach(([value, title, label], at) => {
    groups.get(label).append(el("option", { value }, `${at + 1}. ${title}`));
  });
  const extra = practice ? [el("option", { value: "practice" }, "Practice")] : [];
  return [...groups.values(), ...extra];
}

function bars(rows) {
  const row = ([label, share, shown, highlighted]) => [
    el("span", {}, label),
    el(
      "span.track",
      {},
      el(highlighted ? "span" : "span.dim", { style: `width: ${100 * share}%` }),
    ),
    el("b", {}, shown),
  ];
  return rows.length > 0 && el("div.score", {}, ...rows.flatMap(row));
}

function prediction({ choices, answer, right, reason }, act) {
  if (!choices) return [];
  if (answer === undefined) {
    const options = choices.map((choice, at) => button(choice, () => act({ answer: at })));
    const label = "Your prediction";
    return [
      el("div.choices", { role: "group", "aria-label": label }, el("small", {}, label), ...options),
    ];
  }
  const outcome = el(
    "div.outcome",
    { "data-right": answer === right },
    el("small", {}, answer === right ? "✓ As you predicted" : `✗ You said “${choices[answer]}”`),
    el("b", {}, choices[right]),
  );
  return [outcome, ...reason.map(paragraph)];
}

function playControls(play, act) {
  if (!play) return [];
  const chips = (label, kind, names = []) => {
    const chip = (name, at) =>
      button(name, () => act({ [kind]: at }), {
        class: "kmv-chip",
        "aria-pressed": at === play[kind],
      });
    return (
      names.length > 1 &&
      el("div.layers", { role: "group", "aria-label": label }, ...names.map(chip))
    );
  };
  const undo = button("Start over", () => act({ undo: true }), { "aria-disabled": !play.edited });
  return [
    chips("Runs", "run", play.runs),
    chips("Recorded starts", "start", play.starts),
    el(
      "div.layers",
      {},
      play.edited !== null && undo,
      play.opens && button(`Open in ${play.opens}`, () => act({ explore: true })),
    ),
  ];
}

/** The mode is the player's, but most parts of a lesson show none of the player's buttons. */
function present(wanted) {
  const player = document.querySelector(".st-key-lesson-stage [data-step]")?.player;
  player?.set({ presenting: wanted ?? !player.state.presenting });
}

function pressed(event) {
  // Streamlit has shortcuts of its own, such as R and C.
  event.stopPropagation();
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  if (event.key === "Escape") present(false);
  else if (event.key.toLowerCase() === "p") present();
}

export default function lessonCard(element, host) {
  let data;
  const act = (action) => host.send("act", { lesson: data.lesson, part: data.part, ...action });
  const waiting = () => data.card?.choices && data.card.answer === undefined;
  const following = () =>
    data.lessons[data.lessons.findIndex(([name]) => name === data.lesson) + 1];
  const atEnd = () => data.part >= data.parts.length - 1;

  function forward() {
    if (waiting()) body.querySelector(".kmv-choices button").focus();
    else if (!atEnd()) act({ part: data.part + 1 });
    else act({ lesson: following()?.[0] ?? (host.ask ? "practice" : data.lessons[0][0]), part: 0 });
  }

  const menu = el("select.course", {
    "aria-label": "Lesson",
    onchange: () => act({ lesson: menu.value, part: 0 }),
  });
  const progress = el("div.progress", { role: "group", "aria-label": "Parts of this lesson" });
  const body = el("div.telling", {
    "aria-live": "polite",
    tabindex: 0,
    role: "group",
    "aria-label": "This part",
  });
  const controls = el("div.controls");
  const back = iconButton("back", "Previous part", () => data.part && act({ part: data.part - 1 }));
  const again = button("Ask again", () => act({ again: true }));
  const nextName = el("span");
  const next = el("button.next", { type: "button", onclick: forward }, nextName, icon("forward"));
  const presentButton = iconButton("present", "Present the lesson", () => present(), "P");
  const qr = host.ask && qrCode(currentLink);
  const card = el(
    "section.player.lesson",
    { "aria-label": "Lesson", onkeydown: pressed },
    el("div.heading", {}, el("div.row", {}, menu, presentButton), progress),
    body,
    controls,
    el("div.way", {}, back, qr, again, next),
  );
  element.append(card);
  const [courseChanged, partChanged] = [changes(), changes()];

  function retheme() {
    const theme = readTheme(element);
    for (const [name, value] of Object.entries(theme))
      card.style.setProperty(`--kmv-${name}`, value);
    card.style.colorScheme = theme.dark ? "dark" : "light";
  }

  function update(given) {
    data = given;
    const { lessons, lesson, part, parts, card: told } = data;
    const buttons = () => [...card.querySelectorAll("button")];
    const [focused, focusedName] = [
      card.contains(document.activeElement),
      document.activeElement.textContent,
    ];
    card.style.height = data.height;
    Object.assign(card.dataset, { lesson, part: part + 1, parts: parts.length });
    if (courseChanged(JSON.stringify(lessons)))
      menu.replaceChildren(...courseOptions(lessons, host.ask));
    menu.value = lesson;
    const mark = (heading, at) =>
      button("", () => act({ part: at }), {
        title: heading,
        "aria-label": `Part ${at + 1}: ${heading}`,
        "aria-current": at === part ? "step" : "false",
        "data-passed": at <= part,
      });
    progress.replaceChildren(...parts.map(mark));
    const content = told && [
      el("h2", {}, told.heading),
      ...told.text.map(paragraph),
      ...prediction(told, act),
      bars(told.bars),
      told.remark && el("p.remark", {}, ...rich(told.remark)),
      data.play?.lacking && el("p.quiet.lacking", {}, data.play.lacking),
    ];
    const notes = data.notes.map((note) => el("p.quiet", { role: "note" }, note));
    body.replaceChildren(...notes, ...(content ?? []).filter(Boolean));
    controls.replaceChildren(...playControls(data.play, act).filter(Boolean));
    if (partChanged(lesson, part, told?.answer)) {
      // On a phone the page itself scrolls, and the picture is at its top.
      for (let holder = body; holder; holder = holder.parentElement) holder.scrollTop = 0;
    }
    again.hidden = told?.answer === undefined;
    setEnabled(back, part > 0);
    setEnabled(next, !waiting());
    const onward = following() ? "Next lesson" : host.ask ? "Practice" : "First lesson";
    setText(nextName, waiting() ? "Predict first" : atEnd() ? onward : "Next");
    // A button that was replaced passes the keyboard on to its successor, or to the way forward.
    if (
      focused &&
      !(card.contains(document.activeElement) && document.activeElement.matches(":not([hidden])"))
    ) {
      (
        buttons().find((each) => focusedName && !each.hidden && each.textContent === focusedName) ??
        next
      ).focus({ preventScroll: true });
    }
  }

  retheme();
  return { update, retheme };
}
