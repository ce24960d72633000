// What a click on the map does, by the tool in hand.

import { ask, edit } from "../core/server.js";
import { store, update } from "../core/store.js";
import { byId } from "../shared/basics.js";
import { distanceToNode, handleGestures, nearest, thingAt } from "../shared/map/pointer.js";
import { bringIntoSight, map } from "./stage.js";

const AT_A_JUNCTION = 5; // Pixels from the end of a link within which a click is on the junction.
const SITES = ["depot", "base"];
let asked = null;

/** Select a link or a node: draw its halo at once, and fetch its details. `place` is its row among the places. */
export function selectThing(repair, place) {
  update({ selected: repair === null ? null : { repair, place }, refusal: null });
}

export function showThing(repair) {
  selectThing(repair);
  bringIntoSight(repair);
}

export async function refreshSelected() {
  const { selected } = store.ui;
  const wanted = selected && `${selected.repair} ${store.view.keys.survey}`;
  if (asked && selected?.network && selected.network !== store.view.keys.network) return selectThing(null);
  if (!selected || (asked === wanted && (selected.name || selected.isAsked))) return;
  [asked, selected.isAsked] = [wanted, true];
  const about = await ask(`about/${selected.repair}`);
  if (asked === wanted && store.ui.selected?.repair === selected.repair)
    update({ selected: about.refused ? null : { ...about, place: selected.place } });
}

function repairAt(x, y, within, tool) {
  const { links, edges } = map.data;
  const isPlacing = SITES.includes(tool);
  const { node, link } = thingAt(map, x, y, isPlacing ? 4 * within : within);
  // A road is more often meant than a nameless junction on it.
  const isMere = map.unnamed.has(node) && !map.damaged.has(node) && !map.depots.has(node) && !isPlacing;
  const road = isMere ? thingAt({ ...map, marked: [], radiusOf: () => 0 }, x, y, within).link : link;
  if (road === undefined) return node === undefined ? null : edges + node;
  const reach = isPlacing ? Infinity : tool === "select" && map.fineness > 0.6 ? AT_A_JUNCTION : 0;
  const end = nearest(
    [links.source[road], links.target[road]],
    (each) => distanceToNode(map, each, x, y),
    reach,
  );
  return end === undefined ? links.repair[road] : edges + end;
}

function choose(x, y, within) {
  const { tool } = store.ui;
  const repair = repairAt(x, y, within, tool);
  selectThing(repair);
  if (repair === null || tool === "select") return;
  edit(
    {
      depot: { do: "correct", repair, depot: true },
      base: { do: "correct", repair, base: true },
      damage: { do: "damage", repair },
      clear: { do: "correct", repair, duration: 0 },
    }[tool],
    "thing",
  );
  if (SITES.includes(tool)) update({ tool: "select" });
}

handleGestures(map, byId("surface"), {
  tip: byId("tip"),
  zoomIn: byId("zoom-in"),
  zoomOut: byId("zoom-out"),
  fit: byId("zoom-fit"),
  choose,
});
