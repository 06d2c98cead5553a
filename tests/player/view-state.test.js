import assert from "node:assert/strict";
import { test } from "node:test";

import { readView, writeView } from "../../kmviz/player/stage/view-state.js";

const OPTIONS = { granularity: "half", layers: ["trails", "cells"], bound: "box" };

/** The link that a player writes after it has opened this one. */
function reopened(link) {
  const { step, pose, ...state } = readView(link, OPTIONS);
  const stage = { camera: { pose, atHome: !pose } };
  return writeView({ address: step, state, options: OPTIONS, stage });
}

test("every part of a link survives reading and writing", () => {
  const links = [
    { step: "3.assign.17", by: "event", layers: "boxes,tree", bound: "ball", speed: "0.25" },
    { step: "end", layers: "none", camera: "0.1,-0.2,3,-0.6,0.4,1", present: "1" },
    { step: "end", tab: "clusters", show: "classes", against: "species", wide: "1" },
    { step: "1.move", tab: "table", roots: "1" },
  ];
  assert.deepEqual(links.map(reopened), links);
});

test("what is at its default is left out", () => {
  const link = { step: "start", by: "half", layers: "cells,trails", bound: "box", speed: "1" };
  assert.deepEqual(reopened(link), { step: "start" });
});

test("what cannot be read is as in the options", () => {
  const link = { by: "constructor", bound: "cone", speed: "3", tab: "inspect", camera: "1,2" };
  assert.deepEqual(readView(link, OPTIONS), readView({}, OPTIONS));
  assert.equal(readView({ camera: "0,0,NaN,0,0,0" }, OPTIONS).pose, undefined);
  assert.deepEqual(readView({ layers: "cells,<b>" }, OPTIONS).layers, new Set(["cells"]));
});
