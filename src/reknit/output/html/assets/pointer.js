// Hovering over the map, dragging it and zooming.

function nearest(items, distance, within) {
  let found;
  for (const item of items) {
    const apart = distance(item);
    if (apart < within) [found, within] = [item, apart];
  }
  return found;
}

function distanceToLink(link, x, y) {
  let least = Infinity;
  for (let at = links.offsets[link] + 1; at < links.offsets[link + 1]; at++) {
    const [left, top] = [across(links.points, at - 1), down(links.points, at - 1)];
    const [wide, high] = [across(links.points, at) - left, down(links.points, at) - top];
    const along = Math.max(0, Math.min(1, ((x - left) * wide + (y - top) * high) / (wide ** 2 + high ** 2) || 0));
    least = Math.min(least, (x - left - along * wide) ** 2 + (y - top - along * high) ** 2);
  }
  return Math.sqrt(least);
}

function aboutPlace(node) {
  const [step, weight, due] = [nodes.step[node], nodes.weight[node], nodes.due[node]];
  const time = step > 0 ? steps.finish[step - 1] : 0;
  const subject = data.pairs ? "All its pairs connected" : "Connected";
  const history = step < 0 ? "No repair can connect it" : step ? `${subject} at ${when(time)}, by step ${step}` : `${subject} from the start`;
  const late = step >= 0 && time - due > 1e-12 * time ? `: ${span(time - due)} late` : "";
  return [
    nodes.name[node],
    weight > 0 && (data.served === "people" ? `${figure(weight)} people` : `Weight ${figure(weight)}`),
    ...(damaged.has(node) ? aboutLink(damaged.get(node)).slice(2) : []),
    depots.has(node) ? "Depot" : history,
    due != null && `Due at ${when(due)}${late}`,
  ];
}

function aboutLink(link) {
  const planned = link < stepCount;
  return [
    links.name[link],
    endsOf(link),
    (atNode.has(link) ? DIAMONDS : STROKES)[linkState(link)].label + (links.duration[link] ? `; takes ${span(links.duration[link])}` : ""),
    planned && `Step ${link + 1}${byCrew(link)}: ${when(steps.start[link])} to ${when(steps.finish[link])}`,
    planned && aboutJourney(link),
  ];
}

function showTip({ offsetX: x, offsetY: y }) {
  const node = nearest([...marked, ...damaged.keys()], (node) => Math.hypot(across(nodes.points, node) - x, down(nodes.points, node) - y) - radiusOf(node), 4 * fineness());
  const link = node === undefined ? nearest(lineLinks, (link) => distanceToLink(link, x, y), 9) : undefined;
  const lines = node !== undefined ? aboutPlace(node) : link !== undefined ? aboutLink(link) : [];
  const tip = byId("tip");
  tip.replaceChildren(...lines.filter(Boolean).map((line) => element("div", line)));
  tip.hidden = !lines.length;
  tip.style.left = `${Math.max(0, Math.min(x + 12, view.width - tip.offsetWidth))}px`;
  tip.style.top = `${y > view.height / 2 ? y - 12 - tip.offsetHeight : y + 16}px`;
}

/** Zoom by a factor, about a point that stays where it is. */
function zoom(factor, x = view.width / 2, y = view.height / 2) {
  factor = Math.max(1, Math.min(2000, view.zoom * factor)) / view.zoom;
  view.x += ((x - view.width / 2) / view.scale) * (1 - 1 / factor);
  view.y -= ((y - view.height / 2) / view.scale) * (1 - 1 / factor);
  view.zoom *= factor;
  if (view.zoom < 1.001) Object.assign(view, { zoom: 1, x: data.size[0] / 2, y: data.size[1] / 2 });
  canvas.classList.toggle("zoomed", view.zoom > 1);
  byId("tip").hidden = true;
  drawMap();
}

let held = null;
canvas.onpointerdown = (event) => {
  held = { x: view.x + event.offsetX / view.scale, y: view.y - event.offsetY / view.scale };
  canvas.setPointerCapture(event.pointerId);
  showTip(event);
};
canvas.onpointerup = canvas.onpointercancel = () => (held = null);
canvas.onpointermove = (event) => {
  if (!held || view.zoom === 1) return showTip(event);
  Object.assign(view, { x: held.x - event.offsetX / view.scale, y: held.y + event.offsetY / view.scale });
  zoom(1);
};
canvas.onpointerleave = (event) => (byId("tip").hidden ||= event.pointerType === "mouse");
canvas.ondblclick = (event) => zoom(2, event.offsetX, event.offsetY);
// A bare wheel is left to scroll the page. A pinch on a touchpad comes as a wheel with Ctrl.
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoom(Math.exp(-event.deltaY / 200), event.offsetX, event.offsetY);
};
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("zoom-fit").onclick = () => zoom(0);
