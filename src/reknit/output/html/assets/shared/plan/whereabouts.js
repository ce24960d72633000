// Where each crew is and what it does, at any time.

import { apart, countReached, pointOf } from "../basics.js";

export function whereaboutsOf(facts) {
  const { nodes, links, steps, crews, journeys } = facts.data;
  const { stepCount, damaged, ownSteps, departOf, timeOffOf, figure, someOf } = facts;
  const routeOf = (step) => journeys.links.slice(journeys.offsets[step], journeys.offsets[step + 1]);

  /** How long a crew is on duty between two times. */
  function onDuty(crew, from, to) {
    const off = timeOffOf(crew);
    let length = Math.max(0, to - from);
    for (let at = 0; off[at] < to; at += 2)
      length -= Math.max(0, Math.min(off[at + 1], to) - Math.max(off[at], from));
    return length;
  }

  /** Its latest step, and whether it is "driving", "waiting", "working", "idle" or "off". */
  function activity(crew, time) {
    const own = ownSteps.get(crew);
    const step = own.findLast((step) => departOf(step) <= time);
    const doing =
      step === undefined || time >= steps.finish[step]
        ? "idle"
        : time >= steps.start[step]
          ? "working"
          : time < journeys.arrive[step]
            ? "driving"
            : "waiting";
    const isOver = time >= steps.finish[own.at(-1)];
    return { crew, step, doing, state: !isOver && countReached(timeOffOf(crew), time) % 2 ? "off" : doing };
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

  const journeyPath = (step) => [
    ...pathFrom(journeys.origin[step], routeOf(step)),
    pointOf(nodes.points, links.source[step]),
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
  function shareDriven(crew, step, time) {
    const since = (from) => onDuty(crew, from, time) / journeys.driving[step] || 0;
    const whole = lengthOf(journeyPath(step)) || 1;
    let [share, node, before] = [since(departOf(step)), journeys.origin[step], 0];
    for (const link of journeys.mayBeClosed ? routeOf(step) : []) {
      const opens = Math.max(opensAt(link), before && damaged.has(node) ? opensAt(damaged.get(node)) : 0);
      if (opens > departOf(step)) share = Math.min(share, before / whole + since(opens));
      before += lengthOf(pathFrom(node, [link]));
      node = links.source[link] + links.target[link] - node;
    }
    return share;
  }

  function whereIs({ crew, step, doing }, time) {
    if (step === undefined) return pointOf(nodes.points, journeys.origin[ownSteps.get(crew)[0]]);
    if (doing === "driving" || doing === "waiting")
      return pointAlong(journeyPath(step), shareDriven(crew, step, time));
    const done = (until) => onDuty(crew, steps.start[step], until);
    return pointAlong(
      pathFrom(links.source[step], [step]),
      doing === "idle" ? 1 : done(time) / done(steps.finish[step]) || 0,
    );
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
    const rest = Object.entries({ driving: "driving", waiting: "waiting to start", off: "off duty" }).filter(
      ([state]) => inState(state).length,
    );
    const others = rest.map(([state, words]) => `${figure(inState(state).length)} ${words}`).join(", ");
    return (working.length ? atWork : "No crew is at work") + (others && `. ${others}`);
  }

  return { routeOf, activity, journeyPath, whereIs, crewsInWords };
}
