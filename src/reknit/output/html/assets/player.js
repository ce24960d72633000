// The time slider and the play button, and the first drawing of the page.

const PLAY_SECONDS = 15;
const slider = byId("time");
const departures = Float64Array.from(journeys?.depart ?? []).sort();
let playing = 0;

function workInHand() {
  if (view.done === stepCount) return "No work is left";
  if (steps.crew || !crews.arePlain) return crewsInWords(view.time);
  return `Step ${figure(view.done + 1)} of ${figure(stepCount)} in work: ${links.name[view.done]}${atNode.has(view.done) ? "" : ` (${endsOf(view.done)})`}`;
}

function showTime(time) {
  const [done, started, departed] = [doneAt(time), passed(steps.start, time), passed(departures, time)];
  const clock = data.calendar ? `${when(time)} (${span(time)})` : data.unit ? `After ${span(time)}` : `Time ${figure(time)}`;
  slider.value = time;
  slider.setAttribute("aria-valuetext", clock);
  byId("clock").textContent = clock;
  const hasChanged = done !== view.done || started !== view.started || departed !== view.departed || !view.width;
  Object.assign(view, { done, started, departed, time: time * (1 + 1e-12) });
  if (hasChanged || !crews.arePlain) byId("status").textContent = `${steps.share[done]}% of ${data.served} connected. ${workInHand()}.`;
  if (hasChanged) {
    drawMap();
    markCurrentRow();
  } else if (journeys) {
    drawCrewsOnTheMove();
  }
}

function pause() {
  cancelAnimationFrame(playing);
  playing = 0;
  byId("play").textContent = "Play";
}

function play(from) {
  const began = performance.now();
  const advance = () => {
    const time = from + (end * (performance.now() - began)) / (1000 * PLAY_SECONDS);
    showTime(Math.min(time, end));
    playing = requestAnimationFrame(advance);
    if (time >= end) pause();
  };
  byId("play").textContent = "Pause";
  advance();
}

function goTo(time) {
  pause();
  showTime(time);
}

slider.max = end;
slider.oninput = () => goTo(slider.valueAsNumber);
byId("play").onclick = () => {
  const time = slider.valueAsNumber;
  const unmoved = Math.abs(time - data.opening) <= 1e-9 * end;
  if (playing) pause();
  else play((unmoved && !data.now) || doneAt(time) === stepCount ? 0 : time);
};
for (const part of document.querySelectorAll(".of-work, .player")) part.hidden = !stepCount;

showTime(data.opening);
drawSteps();
addEventListener("resize", () => matchMedia("print").matches || canvas.clientWidth === view.width || drawMap());
addEventListener("beforeprint", () => drawSteps(Math.max(rowsShown, MOST_PRINTED), true));
addEventListener("afterprint", () => drawSteps());
