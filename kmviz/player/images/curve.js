// The cost at each step, the floor under every run, and this run's own bound.

import { FLOOR_COLOR } from "../theme.js";
import { loadPlotly } from "../plotly.js";

/** The best bound known by each step, from those found at some of them; null before any. */
function runningBest(bounds, count) {
  let best = 0;
  return Array.from({ length: count }, (_, step) => {
    best = Math.max(best, bounds.get(step) ?? 0);
    return best || null;
  });
}

export async function drawCurve(element, { costs, bounds, floor, step, theme }) {
  const Plotly = await loadPlotly();
  const x = costs.map((_, index) => index);
  const now = Math.min(step, costs.length - 1);
  const line = (name, y, style) => ({ name, x, y, mode: "lines", line: style });
  const under = floor
    ? [
        line(
          "floor",
          x.map(() => floor),
          { color: FLOOR_COLOR, width: 2 },
        ),
      ]
    : [];
  const shading = floor ? { fill: "tonexty", fillcolor: `${FLOOR_COLOR}26` } : {};
  const traces = [
    ...under,
    { ...line("cost", costs, { color: theme.accent, width: 2 }), ...shading },
    {
      x: [now],
      y: [costs[now]],
      mode: "markers",
      marker: { color: theme.accent, size: 11 },
      showlegend: false,
    },
    {
      ...line("bound", runningBest(bounds, costs.length), {
        color: "#e69f00",
        width: 2,
        shape: "hv",
      }),
      mode: "lines+markers",
      marker: { size: 4 },
      showlegend: [...bounds.values()].some(Boolean),
    },
  ];
  const axis = { gridcolor: theme.border, zeroline: false, fixedrange: true, nticks: 5 };
  const layout = {
    margin: { l: 42, r: 8, t: 22, b: 20 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { color: theme.muted, family: theme.font, size: 11 },
    legend: {
      orientation: "h",
      x: 1,
      y: 1,
      xanchor: "right",
      yanchor: "bottom",
      itemwidth: 30,
      traceorder: "normal",
    },
    xaxis: { ...axis, showgrid: false, dtick: costs.length < 6 ? 1 : undefined },
    yaxis: axis,
  };
  await Plotly.react(element, traces, layout, { staticPlot: true });
}
