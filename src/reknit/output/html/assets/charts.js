// The report's charts: the comparison with the rules of thumb, and the timeline.

const PRINTED_WIDTH = 680;
const drawTimeline = timelineOf(facts);

function drawCharts(width) {
  const widthOf = (id) => width ?? byId(id).clientWidth;
  const curves = data.charts.map((chart, at) => {
    const id = at ? (chart.of_deadlines ? "deadlines" : "networks") : "curves";
    return drawCurves(id, chart, widthOf(id), at ? 280 : 405);
  });
  return Promise.all([...curves, stepCount && drawTimeline(byId("timeline"), widthOf("timeline"))]);
}

function showBar(event) {
  goTo(timeOfBar(event));
  byId("where").scrollIntoView({ behavior: "smooth" });
}

drawCharts().then(() => {
  if (stepCount) byId("timeline").on("plotly_click", showBar);
  document.body.dataset.ready = "true";
});
addEventListener(
  "resize",
  () =>
    matchMedia("print").matches || byId("curves").clientWidth === byId("curves").layout.width || drawCharts(),
);
addEventListener("beforeprint", () => drawCharts(PRINTED_WIDTH));
addEventListener("afterprint", () => drawCharts());
