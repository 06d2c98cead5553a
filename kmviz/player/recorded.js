// The player with no server behind it: every answer was recorded by kmviz/exports/embed.py.

import { unpack } from "./payload.js";
import { Player } from "./stage/player.js";

/** The value in a gzipped payload in base 64. */
export async function decode(encoded) {
  const zipped = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return unpack(new Uint8Array(await new Response(stream).arrayBuffer()));
}

/** What a server would answer to one of the player's questions. */
export async function recall(answers, name, { number, method, numbers }) {
  if (name === "bounds") return numbers.map((each) => answers.bounds[method][each - 1]);
  if (name === "floor") return answers.floor ?? { value: 0, done: true };
  if (name === "events") return { ...unpack(answers.events[number]), ranks: answers.ranks };
  return unpack(name === "tree" ? answers.tree : answers.detail[number]);
}

/** Start a player in `element` from an encoded recording. */
export async function playRecording(element, encoded) {
  const { scene, options, answers } = await decode(encoded);
  const player = new Player(element, { ask: (name, values) => recall(answers, name, values) });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => player.retheme());
  await player.show(unpack(scene), options);
  if (options.fill) player.element.focus();
  return player;
}
