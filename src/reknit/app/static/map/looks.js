// The app's own looks for the map: the network as it stands, and a whole plan at once.

import { INK, ORANGE } from "../shared/basics.js";
import { reserveBox } from "../shared/map/labels.js";
import {
  badge,
  CREW_COLOURS,
  crewColour,
  DIAMONDS,
  MARKS,
  planMarks,
  STROKES,
} from "../shared/map/symbols.js";
import { tipsOf } from "../shared/plan/tips.js";

const [RED, AMBER, VIOLET] = ["#c8321e", "#d9a441", "#9a6fc4"];
const REACH = ["intact", "beyond", "stray"]; // For a link, by the numbers that the server gives its ends.
const MOST_BADGES = 30;

export function surveyLook({ data, atNode, damaged, depots, span, figure, endsOf }) {
  const { nodes, links } = data;
  const strokes = {
    stray: { label: "Stray piece", colour: VIOLET, width: 2.6, dash: [2, 2], dashedFrom: 0.6 },
    intact: STROKES.intact,
    beyond: { label: "Intact, but cut off", colour: AMBER, width: 2, dash: [] },
    damaged: { label: "Damaged", colour: RED, width: 3.4, dash: [7, 3], dashedFrom: 0.9 },
  };
  const marks = {
    ...MARKS,
    cutOff: { ...MARKS.cutOff, edge: "#9a6700" },
    connected: { label: depots.size ? "Place connected" : "Place", fill: "#52616d", edge: "#52616d" },
  };
  const reachOf = (link) => REACH[Math.min(nodes.reach[links.source[link]], nodes.reach[links.target[link]])];
  const linkState = (link) =>
    links.duration[link] && (atNode.has(link) || reachOf(link) !== "stray") ? "damaged" : reachOf(link);
  const placeState = (node) =>
    depots.has(node) ? "depot" : ["connected", "cutOff", "lost"][nodes.reach[node]];
  const work = (link) => `Damaged; takes ${span(links.duration[link])}`;
  return {
    strokes,
    marks,
    diamonds: { damaged: { label: "Damaged node", fill: "#fde3df", colour: RED, width: 2, dash: [] } },
    always: ["damaged"],
    linkState,
    placeState,
    aboutLink: (link) => [
      links.name[link],
      !atNode.has(link) && endsOf(link),
      links.duration[link] ? work(link) : strokes[linkState(link)].label,
    ],
    aboutPlace: (node) => [
      nodes.name[node],
      nodes.weight[node] > 0 &&
        (data.served === "people"
          ? `${figure(Math.ceil(nodes.weight[node]))} people`
          : `Weight ${figure(nodes.weight[node])}`),
      damaged.has(node) && work(damaged.get(node)),
      marks[placeState(node)].label,
    ],
  };
}

function sampleBadge(context) {
  context.scale(0.8, 0.8);
  badge(context, 1, INK, true, 23, 10);
}

/** What is still to do has its crew's colour, and the first jobs have their numbers. `marked` steps are done. */
export function wholePlanLook(facts, marked) {
  const { data, depots, stepCount, crewOf, crewName } = facts;
  const moment = facts.momentAt(data.now);
  const marks = planMarks({ service: data.service, drives: data.drives });
  const done = new Set(marked);
  const isLeft = (step) => step < stepCount && data.steps.finish[step] > data.now && !done.has(step);
  // Of several steps on one link, the last is drawn.
  const lastOn = (step) => data.position[data.links.repair[step]];
  const areFew = data.crews.numbers.length <= CREW_COLOURS.length;
  const stateOf = (crew) => `crew-${((crew - 1) % CREW_COLOURS.length) + 1}`;
  const byCrew = (style) =>
    Object.fromEntries(data.crews.numbers.map((crew) => [stateOf(crew), style(crew)]));

  function numberJobs(map, taken) {
    let count = 0;
    for (const depot of depots)
      reserveBox(
        taken,
        ...[-4, 4].flatMap((side) => [
          map.across(data.nodes.points, depot) + side,
          map.down(data.nodes.points, depot) + side,
        ]),
      );
    for (const [job, step] of data.firstSteps.entries()) {
      if (!isLeft(step) || map.data.isIn?.(data.links.source[step]) === false) continue;
      const [x, y] = map.middleOf(step);
      if (x < 0 || y < 0 || x > map.view.width || y > map.view.height) continue;
      if (reserveBox(taken, x - 11, y - 10, x + 11, y + 10))
        badge(map.pen, data.jobNumbers[job], crewColour(crewOf(step)), true, x, y);
      if (++count >= MOST_BADGES * map.fineness) return;
    }
  }

  return {
    ...tipsOf(facts, moment),
    strokes: {
      intact: { ...STROKES.intact, colour: "#a3afb8" },
      unplanned: { label: "Damaged, not in the plan", colour: "#dc9a90", width: 1.6, dash: [3, 3] },
      repaired: { ...STROKES.repaired, label: "Done" },
      ...byCrew((crew) => ({
        label: areFew && crewName(crew),
        isUncounted: true,
        colour: crewColour(crew),
        width: 4.5,
        dash: [],
      })),
    },
    diamonds: {
      unplanned: DIAMONDS.unplanned,
      repaired: DIAMONDS.repaired,
      ...byCrew((crew) => ({ fill: "white", colour: crewColour(crew), width: 3.5, dash: [] })),
    },
    marks: { ...marks, connected: { ...marks.connected, fill: "#52616d", edge: "#52616d" } },
    linkState(link) {
      if (link >= stepCount) return moment.linkState(link);
      const step = lastOn(link);
      return isLeft(step) ? stateOf(crewOf(step)) : data.links.duration[step] ? "unplanned" : "repaired";
    },
    placeState: moment.placeState,
    over: numberJobs,
    legend: [{ key: "jobs", label: "The next jobs, in order", draw: sampleBadge }],
  };
}

/** A halo round some links, and round a node. */
export function drawHalo(map, context, links, node) {
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  map.traceLinks(
    links,
    () => Object.assign(context, { strokeStyle: "#ffc40073", lineWidth: 12 + 18 * map.fineness }).stroke(),
    context,
  );
  if (node === undefined) return;
  context.beginPath();
  context.arc(
    map.across(map.data.nodes.points, node),
    map.down(map.data.nodes.points, node),
    map.radiusOf(node) + 8,
    0,
    2 * Math.PI,
  );
  Object.assign(context, { strokeStyle: ORANGE, lineWidth: 3 }).stroke();
}
