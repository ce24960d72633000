// The comparison and the timeline, with Plotly.

const MOST_BARS = 30;
const MOST_LANE_BARS = 600;
const LIGHT_BLUE = "#8cc4e6";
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

function drawCurves(width) {
  const { curves, of_deadlines: ofDeadlines, x_title: xTitle, y_title: yTitle } = data.chart;
  const traces = curves.map(({ name, x, y, colour }, rank) => ({
    name,
    x,
    y,
    legendrank: rank,
    mode: ofDeadlines ? "markers" : "lines",
    line: { color: colour, shape: "hv", width: rank ? 1.7 : 3.2, dash: ["solid", "7px,3px", "2px,3px", "9px,3px,2px,3px"][rank] },
    marker: { color: colour, size: x.length > 30 ? 5 : rank ? 11 : 8, symbol: ["circle", "triangle-up-open", "square-open", "x-thin-open"][rank] },
    hovertemplate: ofDeadlines ? `${name}<br>due %{x:,.6~r}, lateness %{y:,.6~r}<extra></extra>` : `${name}<br>%{y:.1f}% at %{x:,.6~r}<extra></extra>`,
  }));
  const layout = {
    ...frame(width, 405),
    xaxis: { ...axis(xTitle), zeroline: false },
    yaxis: { ...axis(yTitle), ...(ofDeadlines ? { rangemode: "tozero" } : { range: [0, 102] }) },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
  };
  return Plotly.react("curves", traces.reverse(), layout, SETTINGS);
}

/** A bar a step; or, of many steps, a bar for each run of them. */
function timelineBars() {
  const run = stepCount <= 2 * MOST_BARS ? 1 : Math.ceil(stepCount / MOST_BARS);
  const bars = [];
  for (let first = 0; first < stepCount; ) {
    const next = Math.min(first + run, first < steps.needed ? steps.needed : stepCount);
    const [start, finish] = [steps.start[first], steps.finish[next - 1]];
    const label = run > 1 ? `Steps ${figure(first + 1)}–${figure(next)}` : `${next}. ${links.name[first]}`;
    const detail = run > 1 ? `${steps.share[next]}% connected by then` : endsOf(first);
    bars.push({ start, finish, label, lane: bars.length, spare: first >= steps.needed, lines: [label, detail, `${when(start)} to ${when(finish)}`] });
    first = next;
  }
  return bars;
}

/** A lane a crew. Of many steps, those that a crew does without a break share a bar. */
function crewBars() {
  const run = Math.ceil(stepCount / MOST_LANE_BARS);
  const lanes = new Map([...new Set(steps.crew)].sort((one, other) => one - other).map((crew) => [crew, []]));
  steps.crew.forEach((crew, step) => {
    const last = lanes.get(crew).at(-1);
    const goesOn = last?.length < run && steps.finish[last.at(-1)] === steps.start[step] && last[0] < steps.needed === step < steps.needed;
    if (goesOn) last.push(step);
    else lanes.get(crew).push([step]);
  });
  return [...lanes].flatMap(([crew, runs], lane) =>
    runs.map((own, turn) => {
      const [start, finish, label] = [steps.start[own[0]], steps.finish[own.at(-1)], `Crew ${crew}`];
      const names = someOf(own.map((step) => links.name[step]), 3);
      const lines = [`${label}: ${names}`, own.length > 1 ? `${own.length} steps` : endsOf(own[0]), `${when(start)} to ${when(finish)}`];
      return { start, finish, label, lane, lines, spare: own[0] >= steps.needed, light: turn % 2, name: own.length > 1 ? "" : names };
    }),
  );
}

function drawTimeline(width) {
  const bars = steps.crew ? crewBars() : timelineBars();
  const labels = [...new Map(bars.map((bar) => [bar.lane, bar.label])).values()];
  const colours = bars.map((bar) => (bar.spare ? "#7d8b96" : bar.light ? LIGHT_BLUE : BLUE));
  const laneHeight = steps.crew ? Math.max(14, Math.min(34, 480 / labels.length)) : 19;
  const fits = ({ start, finish, name }) => name && ((finish - start) / end) * (width - 90) > 7 * name.length + 6;
  const most = width < 500 ? 20 : 40;
  const trace = {
    type: "bar",
    orientation: "h",
    y: bars.map((bar) => bar.lane),
    base: bars.map((bar) => bar.start),
    x: bars.map((bar) => bar.finish - bar.start),
    hovertext: bars.map((bar) => bar.lines.map(plain).join("<br>")),
    hoverinfo: "text",
    text: bars.map((bar) => (fits(bar) && !bar.spare ? plain(bar.name) : "")),
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    textfont: { color: bars.map((bar) => (bar.light ? INK : "white")) },
    marker: {
      color: colours,
      line: { color: colours, width: 1 },
      pattern: { shape: bars.map((bar) => (bar.spare ? "/" : "")), size: 5 },
    },
  };
  const layout = {
    ...frame(width, 60 + laneHeight * labels.length),
    xaxis: { ...axis(data.unit ? `Time (${data.unit})` : "Time"), range: [0, end] },
    yaxis: {
      ...axis(""),
      range: [labels.length - 0.5, -0.5],
      zeroline: false,
      tickvals: [...labels.keys()],
      ticklabelstandoff: 6,
      ticktext: labels.map((label) => plain(label.length > most ? `${label.slice(0, most - 1)}…` : label)),
    },
  };
  return Plotly.react("timeline", [trace], layout, SETTINGS);
}

function drawCharts(width) {
  return Promise.all([drawCurves(width ?? byId("curves").clientWidth), stepCount && drawTimeline(width ?? byId("timeline").clientWidth)]);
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
