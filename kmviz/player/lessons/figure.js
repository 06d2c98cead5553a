// A lesson's chart or photo. It follows the player beside it from step to step.

import { el, setText } from "../dom.js";
import { loadPlotly } from "../plotly.js";
import { readTheme } from "../theme.js";

export const stylesheets = ["lessons/lessons.css"];

function framed() {
  const [image, caption] = [el("img", { alt: "" }), el("figcaption")];
  const figure = el("figure", {}, image, caption);
  let shown;
  return Object.assign(figure, {
    show(picture) {
      figure.hidden = !picture;
      if (picture === shown) return;
      shown = picture;
      URL.revokeObjectURL(image.src);
      if (!picture) return image.removeAttribute("src");
      image.src = URL.createObjectURL(new Blob([picture.png], { type: "image/png" }));
      setText(caption, picture.caption);
    },
  });
}

export default function lessonFigure(element) {
  let data = {};
  const [original, repainted] = [framed(), framed()];
  const plot = el("div.chart", { role: "img" });
  const holder = el("div.figure", {}, plot, original, repainted);
  element.append(holder);
  const stage = element.closest(".st-key-lesson-stage");

  async function drawChart(address) {
    const Plotly = await loadPlotly();
    if (!data.chart || !plot.isConnected) return;
    const theme = readTheme(element);
    const layout = {
      margin: { l: 52, r: 2, t: 4, b: 44 },
      showlegend: false,
      dragmode: false,
      ...structuredClone(data.chart.layout),
      width: plot.clientWidth,
      height: plot.clientHeight,
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      font: { color: theme.text, family: theme.font, size: 14 },
    };
    const traces = [...data.chart.data, ...(data.frames[address] ?? [])];
    await Plotly.react(plot, traces, layout, { displayModeBar: false });
    holder.dataset.shown = address;
  }

  let drawn;
  function follow() {
    const step = stage.querySelector("[data-step]")?.dataset.step ?? "";
    // Inside an assignment, the figure is that of the assignment.
    const address = step.replace(/\.\d+$/, "");
    if (drawn === address) return;
    drawn = address;
    original.show(data.photo);
    repainted.show(data.pictures?.[data.frames[address]]);
    if (data.chart) drawChart(address);
    else holder.dataset.shown = address;
  }

  const redraw = () => ((drawn = undefined), follow());
  const observer = new MutationObserver(follow);
  observer.observe(stage, { subtree: true, attributeFilter: ["data-step"] });

  const resizes = new ResizeObserver(() => data.chart && redraw());
  resizes.observe(plot);

  return {
    update(given) {
      data = given;
      holder.dataset.layout = data.layout;
      holder.style.setProperty("--kmv-height", data.height);
      plot.hidden = !data.chart;
      plot.setAttribute("aria-label", data.about ?? "");
      if (!data.chart) window.Plotly?.purge(plot);
      redraw();
    },
    retheme: redraw,
    destroy() {
      observer.disconnect();
      resizes.disconnect();
      window.Plotly?.purge(plot);
      for (const figure of [original, repainted]) figure.show(null);
    },
  };
}
