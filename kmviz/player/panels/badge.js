// A center as a small colored mark with its number.

import { el } from "../dom.js";
import { inkOn } from "../theme.js";

const ROLES = {
  champion: "champion",
  rival: "under test",
  dropped: "ruled out",
  candidate: "candidate",
};

/** A center's number on its color. @param {View["scene"]} scene */
export function badge(scene, center, role = "candidate") {
  const color = scene.colors[center];
  const label = `center ${center}, ${ROLES[role]}`;
  const style = `--color: ${color}; --ink: ${inkOn(color)}`;
  return el(
    `span.badge.${role}`,
    { style, role: "img", "aria-label": label, title: label },
    center,
  );
}
