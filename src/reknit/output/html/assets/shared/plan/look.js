// The map of a plan at a moment: what is repaired, who is served, and where the crews are.

import { apart, ORANGE } from "../basics.js";
import { badge, CREW_COLOURS, crewColour, DIAMONDS, planMarks, STROKES } from "../map/symbols.js";
import { tipsOf } from "./tips.js";

/** `routes` is "now" for the journeys in hand, "0" for every route, or a crew's number. The look's `time` may be moved on. */
export function lookAt(facts, whereabouts, moment, routes = "now") {
  const { data, visits, ownVisits, homeFrom } = facts;
  const { crews, journeys } = data;
  const { activity, routeOf, journeyPath, whereIs } = whereabouts;
  const chosenCrews = Number(routes) ? [Number(routes)] : crews.numbers;
  const areFew = crews.numbers.length <= CREW_COLOURS.length;

  /** Routes lie under the links, as pale bands; or as dashed lines, if crews do not drive on the links. */
  function drawRoutes(map) {
    const { pen, across, down } = map;
    pen.save();
    Object.assign(
      pen,
      { lineJoin: "round" },
      journeys.onLinks ? { globalAlpha: 0.35, lineWidth: 4 + 10 * map.fineness } : { lineWidth: 1.5 },
    );
    pen.setLineDash(journeys.onLinks ? [] : [5, 4]);
    // Many crews' routes lie on top of each other. Then each link is drawn once, for the first crew that takes it.
    const taken = new Set();
    for (const crew of chosenCrews) {
      if (areFew) taken.clear();
      const { visit: latest, doing } = activity(crew, look.time);
      const chosen = routes !== "now" ? ownVisits.get(crew) : doing === "idle" ? [] : [latest];
      const own = chosen.filter((visit) => visits.stop[visit] > data.now);
      const legs =
        routes !== "now" ? [...own, ...own.map(homeFrom)] : doing === "goingHome" ? own.map(homeFrom) : own;
      pen.strokeStyle = crewColour(crew);
      if (journeys.onLinks)
        map.traceLinks(
          [...legs.flatMap(routeOf), ...own.map((visit) => visits.step[visit])].filter(
            (link) => !taken.has(link) && taken.add(link),
          ),
          () => pen.stroke(),
        );
      for (const path of journeys.onLinks ? [] : legs.map(journeyPath)) {
        pen.beginPath();
        for (const point of path) pen.lineTo(across(point, 0), down(point, 0));
        pen.stroke();
      }
    }
    pen.restore();
  }

  function drawCrews({ across, down }, context) {
    const taken = [];
    for (const each of chosenCrews.map((crew) => activity(crew, look.time))) {
      const point = whereIs(each, look.time);
      const [x, y] = [across(point, 0), down(point, 0)];
      // Crews in one place stand side by side.
      const others = taken.filter((spot) => apart(spot, [x, y]) < 8).length;
      badge(
        context,
        each.crew,
        crewColour(each.crew),
        each.state === "off",
        x + 21 * (others % 5),
        y + 19 * Math.floor(others / 5),
      );
      taken.push([x, y]);
    }
  }

  /** In a large network without travel, a ring shows where a crew is. */
  function ringWork(map) {
    for (const link of map.fineness < 1
      ? [...map.groups.strokes.working, ...map.groups.diamonds.working]
      : []) {
      map.pen.beginPath();
      map.pen.arc(...map.middleOf(link), 15, 0, 2 * Math.PI);
      Object.assign(map.pen, { strokeStyle: ORANGE, lineWidth: 2.5 });
      map.pen.stroke();
    }
  }

  const inWork = ["waiting", "repaired", "working"];
  const look = {
    ...moment,
    ...tipsOf(facts, moment),
    ...(journeys ? { under: drawRoutes, above: drawCrews } : { over: ringWork }),
    strokes: STROKES,
    diamonds: DIAMONDS,
    marks: planMarks(data),
    always: [
      "cutOff",
      "connected",
      ...(facts.hasLineWork ? inWork : []),
      ...(facts.atNode.size ? inWork.map((state) => `node-${state}`) : []),
    ],
    legend: (journeys && areFew ? crews.numbers : []).map((crew) => ({
      key: `crew-${crew}`,
      label: facts.crewName(crew),
      draw: (context) => badge(context, crew, crewColour(crew), false, 16, 8),
    })),
  };
  return look;
}

/** Such as "50% of people connected. 2 crews at work: ...". */
export function statusAt(facts, whereabouts, { done, time }) {
  const { data, stepCount, figure } = facts;
  const step = () =>
    `Step ${figure(done + 1)} of ${figure(stepCount)} in work: ${data.links.name[done]}${facts.atNode.has(done) ? "" : ` (${facts.endsOf(done)})`}`;
  const inHand =
    done === stepCount
      ? "No work is left"
      : data.steps.crew || !data.crews.arePlain
        ? whereabouts.crewsInWords(time)
        : step();
  return `${data.steps.share[done]}% of ${data.served} ${data.service.served}. ${inHand}.`;
}

export function clockAt({ data, when, elapsed, figure }, time) {
  return data.calendar
    ? `${when(time)} (${elapsed(time)})`
    : data.unit
      ? `After ${elapsed(time)}`
      : `Time ${figure(time)}`;
}
