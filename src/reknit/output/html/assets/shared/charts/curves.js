// Plans side by side, with Plotly: recovery over time, or lateness against due date.

import { FONT, INK } from "../basics.js";

export const SETTINGS = { displayModeBar: false, responsive: false };

/** Text with the tags and entities that Plotly would read escaped. */
export const escapeForPlotly = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
export const axis = (text) => ({
  title: { text, standoff: 8 },
  automargin: true,
  fixedrange: true,
  gridcolor: "#e6ebee",
  zerolinecolor: "#7d8b96",
  separatethousands: true,
});
export const chartFrame = (width, height) => ({
  width,
  height,
  margin: { l: 10, r: 10, t: 6, b: 10 },
  font: { family: FONT, size: 12, color: INK },
  dragmode: false,
});

export function drawCurves(
  target,
  { curves, beside, band, are_peers: arePeers, of_deadlines: ofDeadlines, x_title: xTitle, y_title: yTitle },
  width,
  height,
) {
  const traces = curves.map(({ name, x, y, colour }, rank) => ({
    name: escapeForPlotly(name),
    x,
    y,
    legendrank: rank,
    mode: ofDeadlines ? "markers" : "lines",
    line: {
      color: colour,
      shape: "hv",
      width: rank || arePeers ? 1.7 : 3.2,
      dash: ["solid", "7px,3px", "2px,3px", "9px,3px,2px,3px", "12px,4px"][rank % 5],
    },
    marker: {
      color: colour,
      size: x.length > 30 ? 5 : rank ? 11 : 8,
      symbol: ["circle", "triangle-up-open", "square-open", "x-thin-open", "diamond-open"][rank],
    },
    hovertemplate: ofDeadlines
      ? `%{fullData.name}<br>due %{x:,.4~r}, lateness %{y:,.4~r}<extra></extra>`
      : `%{fullData.name}<br>%{y:.3~r}% at %{x:,.4~r}<extra></extra>`,
  }));
  if (beside)
    traces.push({
      ...traces[0],
      ...{ name: beside.name, x: beside.x, y: beside.y, legendrank: 0.6 },
      line: { color: beside.colour, shape: "hv", width: 1.2 },
    });
  if (band)
    traces.push({
      name: band.name,
      x: [...band.early, ...band.late.toReversed()],
      y: [...band.y, ...band.y.toReversed()],
      legendrank: 0.3,
      mode: "lines",
      line: { width: 0 },
      fill: "toself",
      fillcolor: `${band.colour}30`,
      hoverinfo: "skip",
    });
  const layout = {
    ...chartFrame(width, height),
    xaxis: { ...axis(xTitle), zeroline: false },
    yaxis: { ...axis(yTitle), ...(ofDeadlines ? { rangemode: "tozero" } : { range: [0, 102] }) },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
  };
  return Plotly.react(target, traces.reverse(), layout, SETTINGS);
}
