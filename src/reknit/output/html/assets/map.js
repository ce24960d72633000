// The report's map, with its player, and the first drawing of the page.

const whereabouts = whereaboutsOf(facts);
// It is sharper than most screens, for print.
const map = new NetworkMap({
  canvas: byId("map"),
  layer: byId("moving"),
  legend: byId("legend"),
  sharpness: Math.max(2, devicePixelRatio),
});
const showMoment = () => map.show(lookAt(facts, whereabouts, moment, byId("routes")?.value));

function showTime(time) {
  moment = facts.momentAt(time);
  byId("clock").textContent = clockAt(facts, time);
  byId("time").setAttribute("aria-valuetext", clockAt(facts, time));
  byId("status").textContent = statusAt(facts, whereabouts, moment);
  if (map.look?.phase === moment.phase) {
    map.look.time = moment.time;
    return map.drawAbove();
  }
  showMoment();
  markCurrentRow();
}

const { goTo } = playerOf({
  slider: byId("time"),
  button: byId("play"),
  show: showTime,
  from: (time) =>
    (Math.abs(time - data.opening) <= 1e-9 * end && !data.now) || moment.done === stepCount ? 0 : time,
});

byId("time").max = end;
if (journeys) byId("routes").onchange = showMoment;
for (const part of document.querySelectorAll(".of-work, .player")) part.hidden = !stepCount;
handleGestures(map, byId("surface"), {
  tip: byId("tip"),
  zoomIn: byId("zoom-in"),
  zoomOut: byId("zoom-out"),
  fit: byId("zoom-fit"),
});
map.setData(data);
goTo(data.opening);
drawSteps();

// The map's panel also takes its height from the chart beside it, which is drawn later.
new ResizeObserver(() => {
  const { clientWidth, clientHeight } = map.canvas;
  if (!matchMedia("print").matches && (clientWidth !== map.view.width || clientHeight !== map.view.height))
    map.draw();
}).observe(map.canvas);
addEventListener("beforeprint", () => drawSteps(Math.max(rowsShown, MOST_PRINTED), true));
addEventListener("afterprint", () => drawSteps());
