// The map in the middle of the page, kept in step with the project.

import { store } from "../core/store.js";
import { byId } from "../shared/basics.js";
import { NetworkMap } from "../shared/map/map.js";
import { planFactsOf } from "../shared/plan/facts.js";
import { clockAt, lookAt, statusAt } from "../shared/plan/look.js";
import { placeFactsOf } from "../shared/plan/places.js";
import { playerOf } from "../shared/plan/player.js";
import { whereaboutsOf } from "../shared/plan/whereabouts.js";
import { mapData } from "./data.js";
import { drawHalo, surveyLook, wholePlanLook } from "./looks.js";
import { tilesFrom } from "./tiles.js";

export const map = new NetworkMap({
  canvas: byId("map"),
  layer: byId("moving"),
  legend: byId("legend"),
  sharpness: devicePixelRatio,
  pansFreely: true,
});
/** `facts` is that of the plan, while one is on the map. `time` is null while the whole of it is shown. */
export const stage = { facts: null, time: null };
let [shown, whereabouts] = [[], null];
const narrow = matchMedia("(max-width: 620px)");

export const player = playerOf({
  slider: byId("time"),
  button: byId("play"),
  show: showTime,
  from: (time) => (stage.time === null || time >= stage.facts.end * (1 - 1e-9) ? stage.facts.data.now : time),
});

let known = { from: [] };

/** What is known of the places in the plan, in any step; null without a plan, or during a search. */
export function placeFacts() {
  const { network, survey, plan, places } = store.parts;
  const from = [network, survey, plan, places];
  if (from.some((part, at) => part !== known.from[at]))
    known = {
      from,
      facts: places && placeFactsOf(planFactsOf(mapData(network, survey, plan)), places.places),
    };
  return known.facts ?? null;
}

/** The row among the places of the node that is chosen, or null. */
export function chosenPlace() {
  const [{ selected }, { network, places }] = [store.ui, store.parts];
  if (!selected || !places) return null;
  const { row, ends } = places.places;
  const at = ends ? selected.place : row.indexOf(selected.repair - network.links.source.length);
  return at >= 0 ? at : null;
}

/** Of a joined problem, leave on the map only the network that is chosen. */
function showAlone({ nodes, links }) {
  const { networks, networkOf } = store.parts.network;
  if (!networks[store.ui.network]) return;
  const isIn = (node) => networkOf[node] === store.ui.network;
  map.lineLinks = map.lineLinks.filter((link) => isIn(links.source[link]));
  map.marked = map.marked.filter(isIn);
  map.depots = new Set(nodes.depots.filter(isIn));
  map.damaged = new Map([...map.damaged].filter(([node]) => isIn(node)));
  const [depots, places] = [nodes.depots.filter(isIn), nodes.places.filter(isIn)];
  map.data = {
    ...map.data,
    nodes: { ...nodes, depots, places },
    links: { ...links, atNodes: [...map.damaged.values()] },
    isIn,
  };
}

function showTime(time) {
  const { facts } = stage;
  const moment = facts.momentAt(time ?? facts.data.now);
  stage.time = time;
  byId("clock").textContent = time === null ? "The whole plan." : `${clockAt(facts, time)}.`;
  byId("status").textContent =
    time === null ? "Play it, or drag the slider." : statusAt(facts, whereabouts, moment);
  byId("time").setAttribute("aria-valuetext", byId("clock").textContent);
  byId("whole").hidden = time === null;
  if (time === null) {
    byId("time").value = facts.data.now;
    map.show(wholePlanLook(facts, store.parts.board.done));
  } else if (map.look.phase === moment.phase) {
    map.look.time = moment.time;
    map.drawAbove();
  } else {
    map.show(lookAt(facts, whereabouts, moment));
  }
}

function highlight(_, context) {
  const { selected, job } = store.ui;
  const { position, edges } = map.data;
  const ofJob = store.parts.board?.lanes.flatMap(({ jobs }) => jobs).find(({ id }) => id === job)?.steps;
  const waits = chosenPlace() === null ? null : placeFacts().waitsOf(chosenPlace()).steps;
  const steps = (stage.facts && (waits ?? ofJob)) ?? [];
  const isLink = selected && selected.repair < edges;
  drawHalo(
    map,
    context,
    isLink ? [position[selected.repair]] : steps,
    selected && !isLink ? selected.repair - edges : undefined,
  );
}

export function drawStage() {
  const {
    view,
    ui,
    parts: { network, survey },
  } = store;
  const plan = ["load", "correct"].includes(ui.step) ? null : store.parts.plan;
  byId("stage").classList.toggle("empty", !network);
  byId("surface").classList.toggle("marking", ui.tool !== "select");
  byId("surface").tabIndex = network ? 0 : -1;
  // Adjust and Follow need the room for the crews' lists.
  byId("player").hidden = !plan?.repairs.length || ["adjust", "follow"].includes(ui.step);
  const wanted = [
    network,
    survey,
    plan,
    plan && String(store.parts.board.done),
    byId("player").hidden,
    ui.network,
  ];
  if (wanted.every((each, at) => each === shown[at])) return map.drawAbove();
  player.pause();
  if (byId("player").hidden) stage.time = null;
  shown = wanted;
  stage.facts = null;
  if (!network) return;
  const facts = planFactsOf(mapData(network, survey, plan));
  map.backdrop ??= view.tiles && tilesFrom(view.tiles);
  map.setData(facts.data);
  showAlone(facts.data);
  measure();
  map.look = {};
  if (!plan) return map.show(surveyLook(facts));
  [stage.facts, whereabouts] = [facts, whereaboutsOf(facts)];
  byId("time").max = facts.end;
  showTime(stage.time === null ? null : Math.min(stage.time, facts.end));
}

/** Bring a link or a node to the middle, unless it is well in sight already. */
export function bringIntoSight(repair) {
  const {
    data: { nodes, links, position, edges },
    view,
  } = map;
  const ends =
    repair < edges ? [links.source, links.target].map((end) => end[position[repair]]) : [repair - edges];
  const [x, y] = [0, 1].map(
    (axis) => ends.reduce((sum, node) => sum + nodes.points[2 * node + axis], 0) / ends.length,
  );
  const [across, down] = [map.across([x, y], 0), map.down([x, y], 0)];
  if (
    map.fineness > 0.6 &&
    across > view.covered.left &&
    across < view.width - 290 &&
    down > view.covered.top &&
    down < view.height - 15
  )
    return;
  Object.assign(view, { x, y, zoom: Math.max(view.zoom, (0.9 * view.zoom) / map.spacing) });
  map.draw();
}

/** The network is fitted beside the key, and below the tools. Returns whether that has changed. */
function measure() {
  const [{ view }, { clientWidth, clientHeight }, key] = [map, byId("surface"), byId("key")];
  const below = byId("tools").offsetHeight;
  const covered = { left: key.open && !narrow.matches ? key.offsetWidth : 0, top: Math.max(26, below - 6) };
  const hasChanged =
    covered.left !== view.covered.left ||
    covered.top !== view.covered.top ||
    view.width !== clientWidth ||
    view.height !== clientHeight;
  view.covered = covered;
  byId("stage").style.setProperty("--left", `${covered.left}px`);
  byId("stage").style.setProperty("--below", `${below + 20}px`);
  return hasChanged;
}

map.highlight = highlight;
// On a phone, the open key would hide half of the map.
narrow.onchange = () => byId("key").toggleAttribute("open", !narrow.matches);
narrow.onchange();
byId("whole").onclick = () => {
  player.pause();
  showTime(null);
  byId("play").focus();
};
const watcher = new ResizeObserver(() => measure() && store.parts.network && map.draw());
for (const id of ["surface", "key", "tools"]) watcher.observe(byId(id));
