// With a tool for marking in hand, a drag draws round an area, and marks the links in it.

import { edit } from "../core/server.js";
import { store } from "../core/store.js";
import { byId, ORANGE } from "../shared/basics.js";
import { map } from "./stage.js";

const LEAST_DRAG = 8; // Pixels. Less is a click.
const [sheet, surface] = [byId("sheet"), byId("surface")];
let corners = null;

function pixelOf({ clientX, clientY }) {
  const { left, top } = surface.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

function outline() {
  const path = new Path2D();
  for (const corner of corners) path.lineTo(...corner);
  path.closePath();
  return path;
}

function drawOutline() {
  map.drawAbove();
  const context = map.layer.getContext("2d");
  context.save();
  Object.assign(context, { fillStyle: "#ffc40033", strokeStyle: ORANGE, lineWidth: 2 });
  context.fill(outline());
  context.stroke(outline());
  context.restore();
}

function markInside() {
  const [path, context] = [outline(), document.createElement("canvas").getContext("2d")];
  const inside = map.lineLinks.filter((link) => context.isPointInPath(path, ...map.middleOf(link)));
  const links = inside.map((link) => map.data.links.repair[link]);
  if (links.length) edit({ do: "mark_links", links, damaged: store.ui.tool === "damage" });
}

function end() {
  corners = null;
  map.drawAbove();
}

/** These listeners come before the map's own, from which they keep a drag with one finger. */
export function acceptAreas() {
  const first = (type, listener) => sheet.addEventListener(type, listener, true);
  first("pointerdown", (event) => {
    const isMarking = ["damage", "clear"].includes(store.ui.tool) && surface.contains(event.target);
    if (isMarking && event.isPrimary && !event.button) corners = [pixelOf(event)];
    else if (corners) end();
  });
  first("pointermove", (event) => {
    if (!corners) return;
    event.stopPropagation();
    const [x, y] = pixelOf(event);
    if (corners.length === 1 && Math.hypot(x - corners[0][0], y - corners[0][1]) < LEAST_DRAG) return;
    byId("tip").hidden = true;
    corners.push([x, y]);
    drawOutline();
  });
  first("pointerup", (event) => {
    if (corners?.length > 1) {
      event.stopPropagation();
      surface.onpointercancel(event);
      markInside();
    }
    if (corners) end();
  });
  first("pointercancel", () => corners && end());
}
