// The pen that writes SVG. canvas-pen.js describes the methods.

const NAMESPACE = "http://www.w3.org/2000/svg";
const ANCHORS = { left: "start", center: "middle", right: "end" };

const round = (value) => Math.round(value * 100) / 100;

export class SvgPen {
  begin(width, height, theme) {
    this.width = width;
    this.height = height;
    this.root = document.createElementNS(NAMESPACE, "svg");
    const viewBox = `0 0 ${width} ${height}`;
    const shared = {
      "font-family": theme.font,
      "stroke-linejoin": "round",
      "fill-rule": "evenodd",
    };
    setAll(this.root, { width, height, viewBox, ...shared });
    this.add("rect", { width, height, fill: theme.background });
  }

  path(lines, style) {
    const trace = (line) => `M${line.map((point) => point.map(round)).join("L")}`;
    const d = lines
      .filter((line) => line.length)
      .map((line) => trace(line) + (style.closed ? "Z" : ""));
    if (d.length) this.add("path", { d: d.join(""), ...paint(style) });
  }

  ellipse(x, y, rx, ry, style) {
    const shape = { cx: round(x), cy: round(y), rx: round(rx), ry: round(ry) };
    this.add("ellipse", { ...shape, ...paint(style) });
  }

  text(words, x, y, { fill, size = 13, bold, align = "center", halo }) {
    const place = `translate(${round(x)} ${round(y + size * 0.34)})`;
    const text = this.add("text", {
      transform: place,
      fill,
      "font-size": size,
      "font-weight": bold ? 700 : undefined,
      "text-anchor": ANCHORS[align],
      ...(halo && { stroke: halo, "stroke-width": 4, "paint-order": "stroke" }),
    });
    // XML has no way to write control characters.
    text.textContent = words.replace(/\p{Cc}/gu, " ");
  }

  paste(canvas, x, y, width, height) {
    const href = canvas.toDataURL();
    this.add("image", { x, y, width, height, href, preserveAspectRatio: "none" });
  }

  dots(pixels, inkIndices, inks, radius) {
    const runs = inks.map(() => []);
    inkIndices.forEach((inkIndex, at) => {
      const [x, y] = [pixels[2 * at], pixels[2 * at + 1]];
      if (x < 0 || y < 0 || x > this.width || y > this.height) return;
      runs[inkIndex].push(`M${round(x)},${round(y)}h.01`);
    });
    runs.forEach((run, inkIndex) => {
      if (!run.length) return;
      const style = {
        stroke: inks[inkIndex].color,
        strokeAlpha: inks[inkIndex].alpha,
        width: 2 * radius,
      };
      this.add("path", { d: run.join(""), "stroke-linecap": "round", ...paint(style) });
    });
  }

  add(tag, attributes) {
    return setAll(this.root.appendChild(document.createElementNS(NAMESPACE, tag)), attributes);
  }

  toString() {
    return new XMLSerializer().serializeToString(this.root);
  }
}

function paint(style) {
  const { fill, fillAlpha, stroke, strokeAlpha, width, dash } = style;
  return {
    fill: fill || "none",
    "fill-opacity": fillAlpha,
    stroke: stroke || undefined,
    "stroke-opacity": strokeAlpha,
    "stroke-width": width && round(width),
    "stroke-dasharray": dash?.join(" "),
  };
}

function setAll(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  return element;
}
