// Building elements. Text always goes in as text, never as markup.

const ICONS = {
  first: "M6 5v14M18 5l-9 7 9 7z",
  back: "M15 5l-7 7 7 7",
  forward: "M9 5l7 7-7 7",
  last: "M18 5v14M6 5l9 7-9 7z",
  play: "M7 4.5l12 7.5-12 7.5z",
  pause: "M8 5v14M16 5v14",
  point: "M6 3l13 10-6 1-3 6z",
  place: "M12 21s-6.5-6-6.5-11a6.5 6.5 0 0 1 13 0c0 5-6.5 11-6.5 11zM12 9.5v1",
  add: "M4 20l1-4L16 5l3 3L8 19zM14 7l3 3",
  erase: "M9 19l-5-5L14 4l7 7-8 8zM9 9l7 7M9 19h11",
  plus: "M12 6v12M6 12h12",
  minus: "M6 12h12",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  stretch: "M12 3v18M8 7l4-4 4 4M8 17l4 4 4-4",
  present: "M3 5h18v11H3zM12 16v4M8 20h8",
  share: "M12 15V4M8 8l4-4 4 4M5 13v7h14v-7",
  qr: "M4 4h6v6H4zM14 4h6v6h-6zM4 20v-6h6v6zM14 14h2v2M20 14v.1M14 20h.1M20 18v2h-2",
  keys: "M3 7h18v11H3zM7 11h.1M12 11h.1M17 11h.1M8 15h8",
};

/** `el("div.row", { role: "group", onclick }, child, "text")`. Class names get our prefix. */
export function el(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.map((word) => `kmv-${word}`));
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== undefined) element.setAttribute(key, value);
  }
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export function icon(name) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.setAttribute("class", "kmv-icon");
  svg
    .appendChild(document.createElementNS(svg.namespaceURI, "path"))
    .setAttribute("d", ICONS[name]);
  return svg;
}

export function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

/** A button that shows only an icon. `key` is its shortcut, for the tooltip. */
export function iconButton(name, label, onclick, key) {
  const title = key ? `${label} (${key})` : label;
  return el("button.square", { type: "button", "aria-label": label, title, onclick }, icon(name));
}

/** Setting unchanged text would make a screen reader repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Unlike `disabled`, this leaves the keyboard's focus on the button. */
export function setEnabled(element, enabled) {
  element.setAttribute("aria-disabled", !enabled);
}

/** Returns a test that is true when its arguments differ from those of the last call. */
export function changes() {
  let last;
  return (...values) => {
    const changed = !last || values.some((value, at) => value !== last[at]);
    last = values;
    return changed;
  };
}

/** A number to about `digits` significant digits, with thousands separators. */
export function formatNumber(value, digits = 4) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size >= 10 ** Math.max(7, digits) || size < 1e-4) {
    return value
      .toExponential(digits - 2)
      .replace("e+", "e")
      .replaceAll("-", "−");
  }
  const decimals = Math.min(20, Math.max(0, digits - 1 - Math.floor(Math.log10(size))));
  const [whole, fraction = ""] = value.toFixed(decimals).split(".");
  const kept = fraction.replace(/0+$/, "");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",").replace("-", "−") + (kept && `.${kept}`);
}

export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
