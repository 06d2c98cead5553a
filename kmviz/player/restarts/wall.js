// A wall of small pictures, one for each restart. A click opens that run.

import { el } from "../dom.js";
import { readTheme } from "../theme.js";

export const stylesheets = ["restarts/wall.css"];

const [WIDTH, HEIGHT, MARGIN] = [300, 200, 14];

function paint(canvas, places, tile, theme) {
  const [xs, ys] = [0, 1].map((axis) => places.filter((_, at) => at % 2 === axis));
  const [right, top] = [Math.max(...xs), Math.max(...ys)];
  const scale = Math.min((WIDTH - 2 * MARGIN) / right, (HEIGHT - 2 * MARGIN) / top, 10 * WIDTH);
  const pen = canvas.getContext("2d");
  const dot = (x, y, radius) => {
    pen.beginPath();
    pen.arc(WIDTH / 2 + (x - right / 2) * scale, HEIGHT / 2 - (y - top / 2) * scale, radius, 0, 7);
    pen.fill();
  };
  const abandoned = tile.state === "abandoned";
  pen.clearRect(0, 0, WIDTH, HEIGHT);
  tile.labels.forEach((label, at) => {
    pen.fillStyle = abandoned ? theme.idle : tile.colors[label];
    dot(xs[at], ys[at], xs.length > 300 ? 2 : 4);
  });
  pen.fillStyle = abandoned ? theme.muted : theme.text;
  pen.strokeStyle = theme.background;
  pen.lineWidth = 2;
  for (let at = 0; at < tile.centers.length; at += 2) {
    dot(tile.centers[at], tile.centers[at + 1], tile.colors.length > 30 ? 3.5 : 6.5);
    pen.stroke();
  }
}

export default function restartWall(element, app) {
  const wall = element.appendChild(el("div.wall", { role: "group", "aria-label": "Restarts" }));
  let shown;

  function open(restart) {
    app.send("open", restart);
    const behavior = matchMedia("(prefers-reduced-motion)").matches ? "instant" : "smooth";
    document.querySelector(`.st-key-${shown.opensIn}`)?.scrollIntoView({ behavior });
  }

  function newTile(restart) {
    const canvas = el("canvas", { width: WIDTH, height: HEIGHT });
    const caption = el("span.caption", {}, el("b"), el("span"));
    return el("button.tile", { type: "button", onclick: () => open(restart) }, canvas, caption);
  }

  function draw() {
    if (!shown) return;
    const { places, tiles, selected } = shown;
    const theme = readTheme(element);
    for (const name of ["border", "text", "muted", "accent", "panel"]) {
      wall.style.setProperty(`--kmv-${name}`, theme[name]);
    }
    // Buttons are kept, so that the keyboard's focus stays on the one that was pressed.
    while (wall.children.length > tiles.length) wall.lastChild.remove();
    tiles.forEach((tile, restart) => {
      const button = wall.children[restart] ?? wall.appendChild(newTile(restart));
      const [name, cost] = button.lastChild.children;
      name.textContent = `${restart} ${{ best: "★ best", abandoned: "✕", finished: "" }[tile.state]}`;
      cost.textContent = tile.caption;
      button.title = button.ariaLabel = `Restart ${restart}. ${tile.story}`;
      button.ariaPressed = restart === selected;
      button.dataset.state = tile.state;
      paint(button.firstChild, places, tile, theme);
    });
  }

  return {
    update(data) {
      shown = data;
      draw();
    },
    retheme: draw,
  };
}
