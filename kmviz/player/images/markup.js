// The viewer's fixed elements. Text from the data goes in later, through textContent only.

import { icon } from "../dom.js";

const drawn = (name) => icon(name).outerHTML;

const control = (name, label, content = drawn(name)) =>
  `<button type="button" data-part="${name}" aria-label="${label}" title="${label}">${content}</button>`;

const toggle = (name, text, hint) =>
  `<button type="button" data-part="${name}" aria-pressed="false" title="${hint}">${text}</button>`;

const MARKUP = `
<div class="kms-main">
  <div class="kms-bar">
    <div class="kms-group" role="group" aria-label="View">
      ${toggle("compare", "Compare", "Before and after, under a divider")}
      ${toggle("result", "Result", "The result alone")}
      ${toggle("error", "Error map", "How far each pixel is from its source")}
      ${toggle("dithered", "Dithered", "The pixels that dithering changed in the result")}
    </div>
    <div class="kms-group" role="group" aria-label="Tools" data-part="tools">
      ${toggle("mark", "Mark region", "Drag over a detail whose colors must survive")}
      ${control("unmark", "Clear the regions", "×")}
      ${toggle("pick", "Lock a color", "Click the picture to lock that source color")}
    </div>
    <div class="kms-group kms-end" role="group" aria-label="Zoom">
      ${control("out", "Zoom out (−)", drawn("minus"))}
      <button type="button" data-part="actual" title="Show actual pixels (1)">100%</button>
      ${control("in", "Zoom in (+)", drawn("plus"))}
      <button type="button" data-part="fit" title="Fit the picture (0)">Fit</button>
    </div>
  </div>
  <div class="kms-stage" data-part="stage">
    <canvas data-part="canvas" tabindex="0" role="img"
      aria-label="The picture. Arrow keys step, with Shift they pan; plus and minus zoom."></canvas>
    <div class="kms-divider" data-part="divider" role="slider" tabindex="0"
      aria-label="Divider between source and result" aria-valuemin="0" aria-valuemax="100"></div>
    <span class="kms-tag kms-left" data-part="before">Source</span>
    <span class="kms-tag kms-right" data-part="after"></span>
    <span class="kms-tag kms-scale" data-part="scale" hidden></span>
    <span class="kms-tag kms-readout" data-part="readout" hidden></span>
    <p class="kms-problem" data-part="problem" role="alert" hidden></p>
  </div>
  <div class="kms-bar" data-part="transport">
    <div class="kms-group" role="group" aria-label="Steps">
      ${control("first", "Start (Home)")}
      ${control("back", "Previous step (←)")}
      ${control("play", "Play or pause (Space)", drawn("play") + drawn("pause"))}
      ${control("forward", "Next step (→)")}
      ${control("last", "Result (End)")}
    </div>
    <input type="range" data-part="scrub" min="0" step="1" aria-label="Step">
  </div>
  <p class="kms-caption" aria-live="polite">
    <strong data-part="title"></strong> <span data-part="sentence"></span>
  </p>
  <div class="kms-legend">
    <div class="kms-heading">
      <strong data-part="legend"></strong>
      <span class="kms-end" data-part="detail"></span>
      <button type="button" data-part="lock" hidden></button>
    </div>
    <div class="kms-swatches" data-part="swatches" role="group" aria-label="Clusters"></div>
  </div>
</div>
<div class="kms-side">
  <p class="kms-footnote" data-part="whose"></p>
  <dl class="kms-scores" data-part="scores"></dl>
  <div class="kms-group kms-tabs" role="group" aria-label="Chart" data-part="charts">
    ${toggle("showSpace", "Color space", "The colors and the centers in three dimensions")}
    ${toggle("showSizes", "Size and quality", "The file's size and quality at every k")}
  </div>
  <div class="kms-card kms-space" data-part="sizeCard" hidden>
    <div class="kms-plot" data-part="sizes" role="img"
      aria-label="The file's size against its quality, for many k"></div>
    <p class="kms-footnote" data-part="sizeNote"></p>
  </div>
  <div class="kms-card kms-space" data-part="spaceCard">
    <div class="kms-heading">
      <strong data-part="spaceTitle"></strong>
      <label class="kms-end" data-part="boxSwitch"><input type="checkbox" data-part="showBoxes" checked> Boxes</label>
    </div>
    <div class="kms-plot" data-part="space" role="img"
      aria-label="The points in three dimensions, with the centers and their trails"></div>
    <p class="kms-footnote" data-part="boxes"></p>
  </div>
  <div class="kms-card kms-curve">
    <div class="kms-heading">
      <strong>Mean cost (squared distance)</strong>
      <button type="button" class="kms-end" data-part="findBound" hidden>Find earlier bounds</button>
    </div>
    <div class="kms-plot" data-part="curve" role="img"
      aria-label="The cost and its lower bound at each iteration"></div>
    <p class="kms-footnote" data-part="bound"></p>
  </div>
</div>`;

/** Fill `element`, and return its named parts. */
export function buildViewer(element) {
  element.className = "kms";
  element.innerHTML = MARKUP;
  const parts = [...element.querySelectorAll("[data-part]")];
  return Object.fromEntries(parts.map((part) => [part.dataset.part, part]));
}

export function make(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}
