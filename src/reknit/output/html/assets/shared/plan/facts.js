// What a plan's data say of its steps and crews. The first of the links are the steps, in order of start.

import { countReached, range } from "../basics.js";
import { FAR_OVER } from "../map/symbols.js";
import { wordingOf } from "../wording.js";

export function planFactsOf(data) {
  const { nodes, links, steps, crews, journeys, drives } = data;
  const words = wordingOf(data);
  // A repair at a node is among the links, with that node at both its ends.
  const atNode = new Set(links.atNodes);
  const damaged = new Map(links.atNodes.map((link) => [links.source[link], link]));
  const depots = new Set(nodes.depots);
  // The share of its demand that a place gets, if it never gets all.
  const short = new Map(data.short?.nodes.map((node, at) => [node, data.short.shares[at]]));
  const stepCount = steps.finish.length;
  const finishes = Float64Array.from(steps.finish).sort();
  // A visit is one stay of a crew at a step, which has several if the crew goes home before it is finished.
  // Of the journeys, number v leads to visit v, and number `homeFrom(v)` from there to the crew's base.
  const { start, finish } = steps;
  const visits = data.visits ?? {
    step: range(0, stepCount),
    ...{ depart: start, arrive: start, setUp: start, begin: start, stop: finish, home: finish },
  };
  const homeFrom = (visit) => visits.step.length + visit;
  const firstVisit = (step) => countReached(visits.step, step - 1);
  const departures = Float64Array.from(
    journeys ? [...visits.depart, ...visits.stop, ...visits.home] : [],
  ).sort();
  const crewRank = new Map(crews.numbers.map((crew, rank) => [crew, rank]));
  const crewOf = (step) => steps.crew?.[step] ?? 1;
  const ownName = (crew) => crews.names[crewRank.get(crew)];
  const departOf = (step) => visits.depart[firstVisit(step)];
  const ownVisits = new Map(crews.numbers.map((crew) => [crew, []]));
  for (const [visit, step] of visits.step.entries()) ownVisits.get(crewOf(step)).push(visit);

  /** The names of the places, or pairs, that a step connects. */
  function servedBy(step) {
    const width = data.pairs ? 2 : 1;
    const names = steps.connects
      .slice(width * steps.offsets[step], width * steps.offsets[step + 1])
      .map((node) => nodes.name[node]);
    return data.pairs
      ? Array.from({ length: names.length / 2 }, (_, pair) => `${names[2 * pair]} to ${names[2 * pair + 1]}`)
      : names;
  }

  function aboutWayTo(visit) {
    if (!journeys?.driving[visit]) return null;
    return `Sets out from ${nodes.name[journeys.origin[visit]]} at ${words.when(visits.depart[visit])}, and drives for ${words.span(journeys.driving[visit])}`;
  }

  /** How things stand at a time. Two moments with the same `phase` look the same, but for where crews are. */
  function momentAt(time) {
    const [done, started] = [countReached(finishes, time), countReached(steps.start, time)];
    const isFinished = (step) => done > 0 && steps.finish[step] <= finishes[done - 1];
    const isInWork = (step) => step < started && !isFinished(step);
    /** Where places must be near enough: the drive from a depot, or null if there is no way yet. */
    function driveOf(node) {
      let [at, first] = drives ? [drives.offsets[node + 1] - 1, drives.offsets[node]] : [-1, 0];
      while (at >= first && drives.time[at] > (finishes[done - 1] ?? 0)) at--;
      return at < first ? null : drives.drive[at];
    }
    return {
      driveOf,
      time: time * (1 + 1e-12),
      phase: `${done} ${started} ${countReached(departures, time)}`,
      done,
      isInWork,
      linkState(link) {
        if (link >= stepCount) return links.duration[link] ? "unplanned" : "intact";
        return isFinished(link) ? "repaired" : isInWork(link) ? "working" : "waiting";
      },
      placeState(node) {
        if (depots.has(node)) return "depot";
        if (short.has(node)) return "cutOff";
        if (nodes.step[node] < 0) return "lost";
        if (!nodes.step[node] || isFinished(nodes.step[node] - 1)) return "connected";
        if (driveOf(node) === null) return "cutOff";
        return driveOf(node) > FAR_OVER * drives.limit[node] ? "farOver" : "over";
      },
    };
  }

  return {
    ...words,
    data,
    atNode,
    damaged,
    depots,
    short,
    stepCount,
    end: visits.home.reduce((last, time) => Math.max(last, time), 0),
    hasLineWork: !atNode.size || steps.finish.some((_, step) => !atNode.has(step)),
    visits,
    ownVisits,
    homeFrom,
    crewOf,
    ownName,
    departOf,
    servedBy,
    aboutWayTo,
    aboutJourney: (step) => aboutWayTo(firstVisit(step)),
    momentAt,
    crewName: (crew) => ownName(crew) || `Crew ${crew}`,
    byCrew: (step) => (steps.crew ? `, ${ownName(steps.crew[step]) || `crew ${steps.crew[step]}`}` : ""),
    endsOf: (link) =>
      atNode.has(link)
        ? "Repair at a node"
        : `${nodes.name[links.source[link]]} to ${nodes.name[links.target[link]]}`,
    /** The begins and ends of a crew's time off, in turn. */
    timeOffOf: (crew) => crews.timeOff[crews.kinds[crewRank.get(crew)]],
  };
}
