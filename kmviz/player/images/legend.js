// The swatches, one per cluster: a color, a square block of `scene.side` pixels, or a segment.

import { formatPercent } from "../dom.js";
import { hexCode, isLight } from "./layer.js";
import { make } from "./markup.js";

/** Up to this many swatches are large enough to carry their own text. */
const LABELED = 24;

export class Legend {
  /** Callbacks in `on`: lit() when the highlight changes; lock(hex) and unlock(hex) for a color. */
  constructor(parts, on) {
    this.parts = parts;
    this.on = on;
    this.hovered = this.pinned = this.found = null;
    const cluster = (event) => {
      const index = this.swatches.indexOf(event.target.closest("button"));
      return index < 0 ? null : index;
    };
    const listen = (type, handler) => parts.swatches.addEventListener(type, handler);
    listen(
      "pointerover",
      (event) => cluster(event) !== null && this.#set("hovered", cluster(event)),
    );
    listen("pointerleave", () => this.#set("hovered", null));
    listen("click", (event) => this.pin(cluster(event)));
    listen("keydown", (event) => {
      const change = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!change) return;
      event.preventDefault();
      event.stopPropagation();
      const next = (cluster(event) + change + this.swatches.length) % this.swatches.length;
      this.swatches[next].focus();
      this.#set("pinned", next);
    });
    parts.lock.addEventListener("click", () => {
      const hex = hexCode(this.frame.entries, 4 * this.pinned);
      on[this.pinned < this.scene.locked ? "unlock" : "lock"](hex);
    });
  }

  get lit() {
    return this.hovered ?? this.pinned;
  }

  /** Keep a cluster lit, or let go of it if it already is. */
  pin(cluster) {
    this.#set("pinned", cluster === this.pinned ? null : cluster);
  }

  /** Mark the cluster of the pixel under the pointer. */
  find(cluster) {
    if (cluster === this.found) return;
    this.found = cluster;
    this.#describe();
  }

  /** @param {Sent.ViewerData} scene */
  reset(scene) {
    this.scene = scene;
    this.hovered = this.pinned = this.found = null;
    const { swatches, legend } = this.parts;
    legend.textContent = scene.legend + (scene.clear ? ", plus transparent" : "");
    const labeled = (this.labeled = scene.side === 1 && scene.k <= LABELED);
    const rows = labeled ? Math.min(2, Math.ceil(scene.k / 8)) : Math.ceil(Math.sqrt(scene.k / 9));
    swatches.style.setProperty("--columns", Math.max(5, Math.ceil(scene.k / rows)));
    swatches.dataset.kind = scene.side > 1 ? "blocks" : labeled ? "labeled" : "plain";
    swatches.style.setProperty(
      "--block",
      `${Math.min(40, Math.floor(190 / Math.sqrt(scene.k)))}px`,
    );
    this.swatches = Array.from({ length: scene.k }, (_, cluster) => {
      const swatch = make("button", "", cluster < scene.locked ? "kms-locked" : "");
      if (scene.side > 1) {
        swatch.append(Object.assign(make("canvas"), { width: scene.side, height: scene.side }));
      } else if (labeled) {
        swatch.append(make("span"), make("span"));
      }
      return swatch;
    });
    swatches.replaceChildren(...this.swatches);
  }

  /** @param {Sent.ImageFrame} frame */
  show(frame) {
    this.frame = frame;
    const { side } = this.scene;
    this.swatches.forEach((swatch, cluster) => {
      const at = 4 * side * side * cluster;
      if (!this.labeled) swatch.ariaLabel = this.#summary(cluster);
      if (side > 1) {
        const block = new Uint8ClampedArray(frame.entries.subarray(at, at + 4 * side * side));
        swatch.firstChild.getContext("2d").putImageData(new ImageData(block, side), 0, 0);
        return;
      }
      swatch.style.setProperty("--color", hexCode(frame.entries, at));
      swatch.style.color = isLight(frame.entries, at) ? "#000" : "#fff";
      if (!this.labeled) return;
      swatch.firstChild.textContent = this.name(cluster);
      swatch.lastChild.textContent = formatPercent(frame.shares[cluster]);
    });
    this.#describe();
  }

  name(cluster) {
    if (this.scene.mode === "colors") return hexCode(this.frame.entries, 4 * cluster);
    return `${this.scene.side > 1 ? "block" : "segment"} ${cluster}`;
  }

  #summary(cluster) {
    const locked = cluster < this.scene.locked ? " · locked" : "";
    return `${this.name(cluster)} · ${formatPercent(this.frame.shares[cluster])}${locked}`;
  }

  #set(name, cluster) {
    if (this[name] === cluster) return;
    this[name] = cluster;
    this.#describe();
    this.on.lit();
  }

  #describe() {
    const { detail, lock } = this.parts;
    const shown = this.hovered ?? this.found ?? this.pinned;
    this.swatches.forEach((swatch, cluster) => {
      swatch.classList.toggle("kms-found", cluster === shown);
      swatch.setAttribute("aria-pressed", cluster === this.pinned);
      swatch.tabIndex = cluster === (this.pinned ?? 0) ? 0 : -1;
    });
    const more = this.scene.details[shown];
    detail.textContent =
      shown === null
        ? "Point at a swatch to see its pixels; click to hold it"
        : this.#summary(shown) + (more ? ` · ${more}` : "");
    lock.hidden = this.pinned === null || !this.scene.editable;
    lock.textContent = this.pinned < this.scene.locked ? "Unlock" : "Lock";
  }
}
