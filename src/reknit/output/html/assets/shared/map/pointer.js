// What is under the pointer, and moving the map by mouse, by touch and by keyboard.

import { element } from "../basics.js";

const DRAG_THRESHOLD = 5; // Pixels that the pointer may move in a click.
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export function nearest(items, distance, within) {
  let found;
  for (const item of items) {
    const away = distance(item);
    if (away < within) [found, within] = [item, away];
  }
  return found;
}

export function distanceToNode({ across, down, data: { nodes } }, node, x, y) {
  return Math.sqrt((across(nodes.points, node) - x) ** 2 + (down(nodes.points, node) - y) ** 2);
}

function distanceToLink({ across, down, data: { links } }, link, x, y) {
  let least = Infinity;
  for (let at = links.offsets[link] + 1; at < links.offsets[link + 1]; at++) {
    const left = across(links.points, at - 1);
    const top = down(links.points, at - 1);
    const wide = across(links.points, at) - left;
    const high = down(links.points, at) - top;
    const along = Math.max(
      0,
      Math.min(1, ((x - left) * wide + (y - top) * high) / (wide ** 2 + high ** 2) || 0),
    );
    least = Math.min(least, (x - left - along * wide) ** 2 + (y - top - along * high) ** 2);
  }
  return Math.sqrt(least);
}

/** A marked `node`, or else a `link`, or neither. */
export function thingAt(map, x, y, within = 9) {
  const node = nearest(
    [...map.marked, ...map.bases, ...map.damaged.keys()],
    (node) => distanceToNode(map, node, x, y) - map.radiusOf(node),
    4 * map.fineness,
  );
  return node === undefined
    ? { link: nearest(map.lineLinks, (link) => distanceToLink(map, link, x, y), within) }
    : { node };
}

function showTip(map, tip, x, y) {
  const [{ node, link }, { view, look }] = [thingAt(map, x, y), map];
  const lines = node !== undefined ? look.aboutPlace(node) : link !== undefined ? look.aboutLink(link) : [];
  tip.replaceChildren(...lines.filter(Boolean).map((line) => element("div", line)));
  tip.hidden = !lines.length;
  tip.style.left = `${Math.max(0, Math.min(x + 12, view.width - tip.offsetWidth))}px`;
  tip.style.top = `${y > view.height / 2 ? y - 12 - tip.offsetHeight : y + 16}px`;
}

/** `surface` holds the canvases. With `choose`, a click or Enter calls it with a pixel, and a bare wheel zooms. */
export function handleGestures(map, surface, { tip, zoomIn, zoomOut, fit, choose }) {
  const { view } = map;
  const fingers = new Map();
  let [slip, hovering] = [0, 0];
  const change = (move) => {
    move();
    tip.hidden = true;
    map.moved();
  };
  const pixelOf = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };

  surface.onpointerdown = (event) => {
    if (event.button || !map.drawn) return;
    slip = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, pixelOf(event));
    surface.setPointerCapture(event.pointerId);
    if (!choose) showTip(map, tip, ...pixelOf(event));
  };
  surface.onpointermove = (event) => {
    const [[x, y], last] = [pixelOf(event), fingers.get(event.pointerId)];
    clearTimeout(hovering);
    if (!map.drawn) return;
    if (!last || (!view.pansFreely && view.zoom === 1)) {
      // Looking through a large network takes a while, so it waits for the pointer to rest.
      if (map.lineLinks.length < 5000) showTip(map, tip, x, y);
      else hovering = setTimeout(() => showTip(map, tip, x, y), 80);
      return;
    }
    slip = Math.max(slip, Math.hypot(x - last[0], y - last[1]));
    if (slip < DRAG_THRESHOLD) return;
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    const from = ([across, down]) => Math.hypot(across - other[0], down - other[1]) || 1;
    change(() =>
      other ? view.zoomBy(from([x, y]) / from(last), ...other) : view.panBy(x - last[0], y - last[1]),
    );
    fingers.set(event.pointerId, [x, y]);
  };
  surface.onpointerup = (event) => {
    if (!fingers.delete(event.pointerId) || slip >= DRAG_THRESHOLD || !choose) return;
    clearTimeout(hovering);
    tip.hidden = true;
    choose(...pixelOf(event), event.pointerType === "touch" ? 20 : 10);
  };
  surface.onpointercancel = (event) => fingers.delete(event.pointerId);
  surface.onpointerleave = (event) => {
    clearTimeout(hovering);
    tip.hidden ||= event.pointerType === "mouse";
  };
  surface.ondblclick = (event) => change(() => view.zoomBy(2, ...pixelOf(event)));
  // In a page that scrolls, a bare wheel is left to do that. A pinch on a touchpad comes as a wheel with Ctrl.
  surface.onwheel = (event) => {
    if (!choose && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    change(() =>
      view.zoomBy(
        Math.exp((-event.deltaY * (event.deltaMode ? 30 : 1)) / (event.ctrlKey ? 200 : 350)),
        ...pixelOf(event),
      ),
    );
  };
  surface.onkeydown = (event) => {
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !map.drawn) return;
    if (ARROWS[event.key])
      change(() => view.panBy(...ARROWS[event.key].map((way) => way * (event.shiftKey ? 8 : 60))));
    else if (factor) change(() => view.zoomBy(factor));
    else if (event.key === "Enter" && choose) choose(...view.middle, 40);
    else return;
    event.preventDefault();
  };
  zoomIn.onclick = () => change(() => view.zoomBy(2));
  zoomOut.onclick = () => change(() => view.zoomBy(0.5));
  fit.onclick = () => change(() => view.fit());
}
