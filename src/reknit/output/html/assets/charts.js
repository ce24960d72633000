// The comparison with the rules of thumb, and the drawing of all charts, with Plotly.

const PRINTED_WIDTH = 680;
const SETTINGS = { displayModeBar: false, responsive: false };

/** Plotly reads some tags and entities in its text. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const axis = (text) => ({ title: { text, standoff: 8 }, automargin: true, fixedrange: true, gridcolor: "#e6ebee", zerolinecolor: "#7d8b96", separatethousands: true });
const frame = (width, height) => ({
  width,
  height,
  margin: { l: 10, r: 10, t: 6, b: 10 },
  font: { family: "system-ui, sans-serif", size: 12, color: INK },
  dragmode: false,
});

function drawCurves(id, { curves, of_deadlines: ofDeadlines, x_title: xTitle, y_title: yTitle }, width) {
  const traces = curves.map(({ name, x, y, colour }, rank) => ({
    name,
    x,
    y,
    legendrank: rank,
    mode: ofDeadlines ? "markers" : "lines",
    line: { color: colour, shape: "hv", width: rank ? 1.7 : 3.2, dash: ["solid", "7px,3px", "2px,3px", "9px,3px,2px,3px", "12px,4px"][rank] },
    marker: { color: colour, size: x.length > 30 ? 5 : rank ? 11 : 8, symbol: ["circle", "triangle-up-open", "square-open", "x-thin-open", "diamond-open"][rank] },
    hovertemplate: ofDeadlines ? `${name}<br>due %{x:,.4~r}, lateness %{y:,.4~r}<extra></extra>` : `${name}<br>%{y:.3~r}% at %{x:,.4~r}<extra></extra>`,
  }));
  const layout = {
    ...frame(width ?? byId(id).clientWidth, id === "curves" ? 405 : 280),
    xaxis: { ...axis(xTitle), zeroline: false },
    yaxis: { ...axis(yTitle), ...(ofDeadlines ? { rangemode: "tozero" } : { range: [0, 102] }) },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
  };
  return Plotly.react(id, traces.reverse(), layout, SETTINGS);
}

function drawCharts(width) {
  const curves = data.charts.map((chart, at) => drawCurves(["curves", "deadlines"][at], chart, width));
  return Promise.all([...curves, stepCount && drawTimeline(width ?? byId("timeline").clientWidth)]);
}

function showBar({ points: [bar] }) {
  goTo(bar.data.base[bar.pointNumber] + bar.data.x[bar.pointNumber] / 2);
  byId("where").scrollIntoView({ behavior: "smooth" });
}

drawCharts().then(() => {
  if (stepCount) byId("timeline").on("plotly_click", showBar);
  document.body.dataset.ready = "true";
});
addEventListener("resize", () => matchMedia("print").matches || byId("curves").clientWidth === byId("curves").layout.width || drawCharts());
addEventListener("beforeprint", () => drawCharts(PRINTED_WIDTH));
addEventListener("afterprint", () => drawCharts());
