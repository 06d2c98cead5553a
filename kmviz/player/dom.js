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

const POWER_NAMES = { 6: "million", 9: "billion", 12: "trillion" };
const superscript = (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)];

/** The twin of `number` in kmviz/wording.py: "12,346", "17.6 billion" or "1.8 × 10¹⁹". */
export function formatNumber(value, digits = 4) {
  if (value < 0) return `−${formatNumber(-value, digits)}`;
  if (value === 0 || !Number.isFinite(value)) return String(value).replace("Infinity", "∞");
  const whole = value >= 10 ** digits && value < 1e7;
  const rounded = whole ? Math.round(value).toExponential() : value.toExponential(digits - 1);
  const [mantissa, exponent] = rounded.split("e");
  const [figures, power] = [mantissa.replace(".", "").replace(/0+$/, ""), Number(exponent)];
  const withPointAfter = (count) => {
    if (count < 1) return `0.${"0".repeat(-count)}${figures}`;
    const [before, after] = [figures.slice(0, count).padEnd(count, "0"), figures.slice(count)];
    return before.replace(/\B(?=(\d{3})+$)/g, ",") + (after && `.${after}`);
  };
  if (power >= -4 && power < Math.max(7, digits)) return withPointAfter(power + 1);
  const name = POWER_NAMES[power - (power % 3)];
  if (name) return `${withPointAfter((power % 3) + 1)} ${name}`;
  return `${withPointAfter(1)} × 10${String(power).replace(/./g, superscript)}`;
}

/** The twin of `percent` in kmviz/wording.py. */
export function formatPercent(part, whole = 1) {
  const share = whole ? (100 * part) / whole : 0;
  if (share > 0 && share < 0.01) return "under 0.01%";
  const text = formatNumber(share, 2);
  if (text !== "100" || part >= whole) return `${text}%`;
  return share > 99.9 ? "over 99.9%" : `${formatNumber(share, 3)}%`;
}

export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
