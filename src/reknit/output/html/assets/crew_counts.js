// The chart that sets plans for different crews side by side.

const {
  crews: counts,
  value,
  lower_bound: bound,
  floor,
  title,
  ofDeadlines,
  colours,
  names,
} = JSON.parse(document.getElementById("data").textContent);
const axis = (text) => ({
  title: { text, standoff: 8 },
  automargin: true,
  fixedrange: true,
  gridcolor: "#e6ebee",
  separatethousands: true,
});
const crews = names ? [...names.keys()] : counts;
// Plotly reads some tags and entities in its text.
const ticktext = names?.map((name) =>
  name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
);
const hovertemplate = `${names ? "" : "Crews: %{x}<br>"}%{y:,.6~r}`;
const style = names
  ? { type: "bar", width: 0.5, marker: { color: colours[0] } }
  : { mode: "lines+markers", line: { color: colours[0], width: 3 }, marker: { size: 9 } };
const margin = names ? 0.5 : 0;
const traces = [
  { name: "Best plan found", x: crews, y: value, ...style, hovertemplate },
  {
    name: "Lower bound",
    x: crews,
    y: bound,
    mode: "markers",
    marker: { symbol: "line-ew", size: 16, line: { color: colours[1], width: 2 } },
    hovertemplate,
  },
  {
    name: "With any number of crews",
    x: [crews[0] - margin, crews.at(-1) + margin],
    y: [floor, floor],
    mode: "lines",
    line: { color: "#17242f", width: 1, dash: "dash" },
    hoverinfo: "skip",
  },
];
const layout = {
  height: 405,
  margin: { l: 10, r: 10, t: 6, b: 10 },
  font: { family: "system-ui, sans-serif", size: 12, color: "#17242f" },
  xaxis: {
    ...axis("Crews"),
    zeroline: false,
    ...(names || crews.length <= 30 ? { tickvals: crews, ticktext } : {}),
  },
  yaxis: { ...axis(title), rangemode: "tozero", zerolinecolor: ofDeadlines ? colours[2] : "#7d8b96" },
  legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
};
Plotly.newPlot("curves", traces, layout, { displayModeBar: false, responsive: true }).then(
  () => (document.body.dataset.ready = "true"),
);
