// The colors and font in force at an element: Streamlit's, or our own outside the app.

const FALLBACKS = {
  light: { background: "#ffffff", panel: "#f3f5f8", text: "#1c2330", border: "#d9dee6" },
  dark: { background: "#12161d", panel: "#1c222c", text: "#e8ecf2", border: "#343d4b" },
};

const ACCENTS = {
  light: { muted: "#566173", accent: "#2f5fd0", danger: "#c22f1c", idle: "#a9b1bd" },
  dark: { muted: "#a3adbd", accent: "#8fb0ff", danger: "#ff8573", idle: "#596373" },
};

let probe;

/** A CSS color as a canvas spells it: "#rrggbb" or "rgba(…)". */
function normalized(color) {
  probe ??= document.createElement("canvas").getContext("2d");
  probe.fillStyle = color;
  return probe.fillStyle;
}

/** The [red, green, blue] of an opaque CSS color, each from 0 to 255. */
export function channels(color) {
  const normal = /^#[\da-f]{6}$/i.test(color) ? color : normalized(color);
  if (!normal.startsWith("#"))
    return normal
      .match(/[\d.]+/g)
      .slice(0, 3)
      .map(Number);
  return [1, 3, 5].map((at) => parseInt(normal.slice(at, at + 2), 16));
}

/** A color's lightness, from 0 to 1. */
export function lightness(color) {
  const [red, green, blue] = channels(color);
  return (0.299 * red + 0.587 * green + 0.114 * blue) / 255;
}

/** Black or white, whichever has more contrast on a color by WCAG's measure: at least 4.5 to 1. */
export function inkOn(color) {
  const linear = (value) => (value <= 10 ? value / 3294.6 : ((value / 255 + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = channels(color).map(linear);
  const luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  return (luminance + 0.05) / 0.05 > 1.05 / (luminance + 0.05) ? "#000000" : "#ffffff";
}

/** { dark, background, panel, text, border, muted, accent, danger, idle, font } */
export function readTheme(element) {
  const style = getComputedStyle(element);
  const read = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const background = read("background-color");
  const dark = background
    ? lightness(background) < 0.5
    : matchMedia("(prefers-color-scheme: dark)").matches;
  const mode = dark ? "dark" : "light";
  return {
    dark,
    background: background || FALLBACKS[mode].background,
    panel: read("secondary-background-color") || FALLBACKS[mode].panel,
    text: read("text-color") || FALLBACKS[mode].text,
    border: read("border-color") || FALLBACKS[mode].border,
    font: read("font") || "system-ui, sans-serif",
    ...ACCENTS[mode],
  };
}

/** The color of a floor in every chart. It reads on white and on near-black. */
export const FLOOR_COLOR = "#009e73";
