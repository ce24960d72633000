// The report's charts, in the dock. Plotly is large, so the page does not wait for it.

import { h } from "../core/dom.js";
import { store } from "../core/store.js";
import { player, stage } from "../map/stage.js";
import { byId } from "../shared/basics.js";
import { drawCurves } from "../shared/charts/curves.js";
import { timelineOf, timeOfBar } from "../shared/charts/timeline.js";

const drawn = new WeakMap();
let [loading, waiting] = [null, 0];

export const chartBox = (id) => h("div.chart", { id, foreign: true });

export function loadPlotly() {
  loading ??= new Promise((onload) =>
    document.head.append(Object.assign(document.createElement("script"), { src: "plotly.js", onload })),
  );
  return loading;
}

function drawInto(box) {
  const [width, height] = [box.clientWidth - 20, box.parentElement.clientHeight - 12];
  const { outcome, comparison } = store.parts;
  const source =
    box.id === "timeline"
      ? stage.facts
      : box.id === "compared"
        ? comparison?.chart
        : outcome?.charts[box.id.at(-1)];
  if (!source || (drawn.get(box)?.source === source && drawn.get(box).size === `${width} ${height}`)) return;
  const isNew = !drawn.has(box);
  drawn.set(box, { source, size: `${width} ${height}` });
  if (box.id !== "timeline") return drawCurves(box, source, width, Math.max(180, Math.min(height, 420)));
  if (source.stepCount)
    timelineOf(source)(box, width, height).then(
      () => isNew && box.on("plotly_click", (event) => player.goTo(timeOfBar(event))),
    );
  else Plotly.purge(box);
}

/** Draw the charts, once the map has been painted. */
export function drawCharts() {
  clearTimeout(waiting);
  const boxes = () => [...byId("dock").querySelectorAll(".chart")];
  if (boxes().length) waiting = setTimeout(() => loadPlotly().then(() => boxes().forEach(drawInto)), 120);
}

addEventListener("resize", drawCharts);
