// Saving the stage as it stands.

import { el } from "../dom.js";
import { CanvasPen } from "../draw/canvas-pen.js";
import { SvgPen } from "../draw/svg-pen.js";

/** @param {Player} player */
export function savePng(player) {
  const pen = new CanvasPen(el("canvas"));
  player.stage.paintWith(pen, 2);
  pen.canvas.toBlob((blob) => download(player, blob, "png"));
}

/** @param {Player} player */
export function saveSvg(player) {
  const pen = new SvgPen();
  player.stage.paintWith(pen);
  download(player, new Blob([pen.toString()], { type: "image/svg+xml" }), "svg");
}

function download(player, blob, extension) {
  saveFile(blob, `kmviz-${player.address.replaceAll(".", "-")}.${extension}`);
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
