// Where each crew is and what it does, at any time.

import { apart, countReached, pointOf, range } from "../basics.js";

// The parts of a visit in turn, each with the time at which it ends.
const ENDS = { driving: "arrive", waiting: "setUp", settingUp: "begin", working: "stop", goingHome: "home" };
const NOT_AT_WORK = {
  driving: "driving",
  waiting: "waiting to start",
  settingUp: "setting up",
  goingHome: "driving home",
  off: "off duty",
};

export function whereaboutsOf(facts) {
  const { nodes, links, steps, crews, journeys } = facts.data;
  const { stepCount, damaged, visits, ownVisits, homeFrom, timeOffOf, figure, someOf } = facts;
  const routeOf = (leg) => journeys.links.slice(journeys.offsets[leg], journeys.offsets[leg + 1]);

  /** How long a crew is on duty between two times. */
  function onDuty(crew, from, to) {
    const off = timeOffOf(crew);
    let length = Math.max(0, to - from);
    for (let at = 0; off[at] < to; at += 2)
      length -= Math.max(0, Math.min(off[at + 1], to) - Math.max(off[at], from));
    return length;
  }

  /** Its latest visit and its next, and what it is `doing`. Its `state` is that, or else "off". */
  function activity(crew, time) {
    const own = ownVisits.get(crew);
    const turn = own.findLastIndex((visit) => visits.depart[visit] <= time);
    const [visit, next] = [own[turn], own[turn + 1]];
    const doing = Object.keys(ENDS).find((each) => time < visits[ENDS[each]][visit]) ?? "idle";
    const isOff = time < visits.home[own.at(-1)] && countReached(timeOffOf(crew), time) % 2;
    return { crew, visit, next, step: visits.step[visit], doing, state: isOff ? "off" : doing };
  }

  /** The points along some links, from a node. Each link is entered at its nearer end. */
  function pathFrom(node, chosen) {
    const path = [pointOf(nodes.points, node)];
    for (const link of chosen) {
      const line = [];
      for (let at = links.offsets[link]; at < links.offsets[link + 1]; at++)
        line.push(pointOf(links.points, at));
      if (apart(line.at(-1), path.at(-1)) < apart(line[0], path.at(-1))) line.reverse();
      for (const point of line) path.push(point);
    }
    return path;
  }

  const journeyPath = (leg) => [
    ...pathFrom(journeys.origin[leg], routeOf(leg)),
    pointOf(nodes.points, journeys.goal[leg]),
  ];
  const lengthOf = (path) => path.reduce((sum, point, at) => sum + (at && apart(point, path[at - 1])), 0);
  const opensAt = (link) => (link < stepCount ? steps.finish[link] : 0);

  function pointAlong(path, share) {
    let left = share * lengthOf(path);
    for (let at = 1; at < path.length; at++) {
      const length = apart(path[at], path[at - 1]);
      if (left < length)
        return path[at - 1].map((from, axis) => from + ((path[at][axis] - from) * left) / length);
      left -= length;
    }
    return path.at(-1);
  }

  /** The share of its journey that a crew has made. It stops wherever the road ahead is not open yet. */
  function shareDriven(crew, leg, depart, time) {
    const since = (from) => onDuty(crew, from, time) / journeys.driving[leg] || 0;
    const whole = lengthOf(journeyPath(leg)) || 1;
    let [share, node, before] = [since(depart), journeys.origin[leg], 0];
    for (const link of journeys.mayBeClosed ? routeOf(leg) : []) {
      const opens = Math.max(opensAt(link), before && damaged.has(node) ? opensAt(damaged.get(node)) : 0);
      if (opens > depart) share = Math.min(share, before / whole + since(opens));
      before += lengthOf(pathFrom(node, [link]));
      node = links.source[link] + links.target[link] - node;
    }
    return share;
  }

  function whereIs({ crew, visit, next, step, doing }, time) {
    const along = (leg, depart) => pointAlong(journeyPath(leg), shareDriven(crew, leg, depart, time));
    if (doing === "idle")
      return pointOf(nodes.points, journeys.origin[next] ?? journeys.goal[homeFrom(visit)]);
    if (doing === "goingHome") return along(homeFrom(visit), visits.stop[visit]);
    if (doing === "settingUp") return pointOf(nodes.points, links.source[step]);
    if (doing !== "working") return along(visit, visits.depart[visit]);
    const stays = range(countReached(visits.step, step - 1), countReached(visits.step, step));
    const done = (until) =>
      stays.reduce(
        (sum, each) => sum + onDuty(crew, visits.begin[each], Math.min(until, visits.stop[each])),
        0,
      );
    return pointAlong(pathFrom(links.source[step], [step]), done(time) / done(steps.finish[step]) || 0);
  }

  /** Such as "1 crew at work: Mill Hill. 2 driving". */
  function crewsInWords(time) {
    const all = crews.numbers.map((crew) => activity(crew, time));
    const inState = (state) => all.filter((each) => each.state === state);
    const working = inState("working")
      .map(({ step }) => step)
      .sort((one, other) => one - other);
    const atWork = `${figure(working.length)} crew${working.length === 1 ? "" : "s"} at work: ${someOf(
      working.map((step) => links.name[step]),
      4,
    )}`;
    const rest = Object.entries(NOT_AT_WORK).filter(([state]) => inState(state).length);
    const others = rest.map(([state, words]) => `${figure(inState(state).length)} ${words}`).join(", ");
    return (working.length ? atWork : "No crew is at work") + (others && `. ${others}`);
  }

  return { routeOf, activity, journeyPath, whereIs, crewsInWords };
}
