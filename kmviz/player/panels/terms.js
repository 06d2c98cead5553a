// Words that a beginner may not know. Each explains itself on hover, focus or tap.

import { clamp, el } from "../dom.js";

const MEANINGS = {
  cost: "Cost = Σ ‖point − its center‖²: each point's squared distance to its center, or centroid, added up. Also called SSE (the sum of squared errors) or inertia. Lower is better.",
  manhattan:
    "Cost = Σ |Δx| + |Δy| + …: each point's Manhattan distance to its center, added up. Lower is better.",
  box: "A box is a rectangle of the kd-tree, which halves the data again and again. If one center is nearest everywhere in a box, all of its points are assigned at once.",
  champion:
    "The champion is the center most likely to own this box. Every other candidate is tested against it.",
  candidate: "A candidate is a center that may still be the nearest for some point here.",
  blacklisted:
    "A blacklisted center is farther than the champion everywhere in the box, so it is not considered again inside it.",
  leaf: "A leaf is a box so small that it is not halved again.",
  bounds:
    "A point's bounds are what is known without measuring: its own center is at most this far (upper), and the others at least that far (lower).",
  bound:
    "This lower bound is a cost that this run is proved never to get below, because each center is trapped in a small box or ball. Another start may still do better.",
  pairs:
    "Work is counted in pairs: one comparison of a center with a point or a box. Standard k-means, Lloyd's method, compares every point with every center, in every iteration.",
  optimum: "At a local optimum no single step helps, though another start may end at a lower cost.",
};

const PATTERNS = {
  cost: /\bcost\b/i,
  box: /\bbox(es)?\b/i,
  champion: /\bchampion\b/,
  candidate: /\bcandidates?\b/,
  blacklisted: /\bblacklisted\b/,
  leaf: /\bleaf\b/,
  bounds: /\bbounds\b/,
  optimum: /\blocal optimum\b/,
};

let tip;

function explain(word) {
  tip ??= el("div.meaning", { id: "kmv-meaning", role: "tooltip", popover: "manual" });
  word.closest(".kmv-player").append(tip);
  tip.textContent = MEANINGS[word.dataset.term];
  tip.showPopover();
  const { left, top, bottom } = word.getBoundingClientRect();
  const below = bottom + tip.offsetHeight + 12 < innerHeight;
  tip.style.left = `${clamp(left, 8, innerWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${below ? bottom + 6 : top - tip.offsetHeight - 6}px`;
  addEventListener("scroll", dismiss, { capture: true, once: true });
}

const dismiss = () => tip?.remove();

/** `text` as the word for one of MEANINGS. */
export function term(name, text = name) {
  const show = () => explain(word);
  const word = el(
    "span.term",
    {
      "data-term": name,
      tabindex: 0,
      "aria-describedby": "kmv-meaning",
      onpointerenter: show,
      onpointerleave: ({ pointerType }) => pointerType === "touch" || dismiss(),
      onclick: show,
      // Focusing may first scroll the word into view.
      onfocus: () => requestAnimationFrame(() => word.matches(":focus") && show()),
      onblur: dismiss,
      onkeydown: ({ key }) => key === "Escape" && dismiss(),
    },
    text,
  );
  return word;
}

/** The cost's meaning in a scene. @param {Sent.RunScene} scene */
export const costOf = (scene) => (scene.manhattan ? "manhattan" : "cost");

/** Set a sentence, in which the first use of each term explains itself. */
export function setExplained(element, text, scene) {
  if (element.textContent === text) return;
  if (element.contains(document.activeElement))
    element.closest(".kmv-player").focus({ preventScroll: true });
  if (element.matches(":hover")) dismiss();
  const found = Object.entries(PATTERNS)
    .map(([name, pattern]) => ({ name, match: pattern.exec(text) }))
    .filter(({ match }) => match)
    .sort((a, b) => a.match.index - b.match.index);
  let done = 0;
  const pieces = found.flatMap(({ name, match }) => {
    const { 0: word, index } = match;
    const before = text.slice(done, index);
    done = index + word.length;
    return [before, term(name === "cost" ? costOf(scene) : name, word)];
  });
  element.replaceChildren(...pieces, text.slice(done));
}
