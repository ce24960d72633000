// Where each crew is and what it does, at any time. Crews move on a canvas of their own, above the map.

const CREW_COLOURS = ["#8a3ffc", "#009e73", "#d02670", "#7d6608", "#007d79", "#4d5358"];
const ownSteps = new Map(crews.numbers.map((crew) => [crew, []]));
for (let step = 0; step < stepCount; step++) ownSteps.get(crewOf(step)).push(step);
const crewColour = (crew) => CREW_COLOURS[(crew - 1) % CREW_COLOURS.length];
const pointOf = (points, at) => [points[2 * at], points[2 * at + 1]];
const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const routeOf = (step) => journeys.links.slice(journeys.offsets[step], journeys.offsets[step + 1]);

/** How long a crew is on duty between two times. */
function onDuty(crew, from, to) {
  const off = timeOffOf(crew);
  let length = Math.max(0, to - from);
  for (let at = 0; off[at] < to; at += 2) length -= Math.max(0, Math.min(off[at + 1], to) - Math.max(off[at], from));
  return length;
}

/** Its latest step, and whether it is "driving", "waiting", "working", "idle" or "off". */
function activity(crew, time) {
  const own = ownSteps.get(crew);
  const step = own.findLast((step) => departOf(step) <= time);
  const doing = step === undefined || time >= steps.finish[step] ? "idle" : time >= steps.start[step] ? "working" : time < journeys.arrive[step] ? "driving" : "waiting";
  const isOver = time >= steps.finish[own.at(-1)];
  return { crew, step, doing, state: !isOver && passed(timeOffOf(crew), time) % 2 ? "off" : doing };
}

/** The points along some links, from a node. Each link is entered at its nearer end. */
function pathFrom(node, chosen) {
  const path = [pointOf(nodes.points, node)];
  for (const link of chosen) {
    const line = [];
    for (let at = links.offsets[link]; at < links.offsets[link + 1]; at++) line.push(pointOf(links.points, at));
    if (apart(line.at(-1), path.at(-1)) < apart(line[0], path.at(-1))) line.reverse();
    for (const point of line) path.push(point);
  }
  return path;
}

const journeyPath = (step) => [...pathFrom(journeys.origin[step], routeOf(step)), pointOf(nodes.points, links.source[step])];
const lengthOf = (path) => path.reduce((sum, point, at) => sum + (at && apart(point, path[at - 1])), 0);
const opensAt = (link) => (link < stepCount ? steps.finish[link] : 0);

function pointAlong(path, share) {
  let left = share * lengthOf(path);
  for (let at = 1; at < path.length; at++) {
    const length = apart(path[at], path[at - 1]);
    if (left < length) return path[at - 1].map((from, axis) => from + ((path[at][axis] - from) * left) / length);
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
  if (doing === "driving" || doing === "waiting") return pointAlong(journeyPath(step), shareDriven(crew, step, time));
  const done = (until) => onDuty(crew, steps.start[step], until);
  return pointAlong(pathFrom(links.source[step], [step]), doing === "idle" ? 1 : done(time) / done(steps.finish[step]) || 0);
}

const chosenCrews = () => (Number(byId("routes").value) ? [Number(byId("routes").value)] : crews.numbers);

/** Routes lie under the links, as pale bands; or as dashed lines, if crews do not drive on the links. */
function drawRoutes() {
  pen.save();
  Object.assign(pen, { lineJoin: "round" }, journeys.onLinks ? { globalAlpha: 0.35, lineWidth: 4 + 10 * fineness() } : { lineWidth: 1.5 });
  pen.setLineDash(journeys.onLinks ? [] : [5, 4]);
  // Many crews' routes lie on top of each other. Then each link is drawn once, for the first crew that takes it.
  const taken = new Set();
  for (const crew of chosenCrews()) {
    if (crews.numbers.length <= CREW_COLOURS.length) taken.clear();
    const { step: latest, doing } = activity(crew, view.time);
    const chosen = byId("routes").value !== "now" ? ownSteps.get(crew) : doing === "idle" ? [] : [latest];
    const own = chosen.filter((step) => steps.start[step] >= data.now);
    pen.strokeStyle = crewColour(crew);
    if (journeys.onLinks) traceLinks(own.flatMap((step) => [...routeOf(step), step].filter((link) => !taken.has(link) && taken.add(link))), () => pen.stroke());
    for (const path of journeys.onLinks ? [] : own.map(journeyPath)) {
      pen.beginPath();
      for (const point of path) pen.lineTo(across(point, 0), down(point, 0));
      pen.stroke();
    }
  }
  pen.restore();
}

function drawBadge(context, crew, isOff, x, y) {
  context.beginPath();
  context.roundRect(x - 10, y - 9, 20, 18, 5);
  Object.assign(context, { fillStyle: isOff ? "white" : crewColour(crew), strokeStyle: isOff ? crewColour(crew) : "white", lineWidth: 1.5 });
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: isOff ? crewColour(crew) : "white", font: "bold 11px system-ui, sans-serif", textAlign: "center" });
  context.fillText(crew, x, y + 4, 18);
}

function drawCrewsOnTheMove() {
  const layer = byId("moving");
  [layer.width, layer.height] = [canvas.width, canvas.height];
  const context = layer.getContext("2d");
  context.scale(SHARPNESS, SHARPNESS);
  const all = chosenCrews().map((crew) => activity(crew, view.time));
  const taken = [];
  for (const each of all) {
    const point = whereIs(each, view.time);
    const [x, y] = [across(point, 0), down(point, 0)];
    // Crews in one place stand side by side.
    const others = taken.filter((spot) => apart(spot, [x, y]) < 8).length;
    drawBadge(context, each.crew, each.state === "off", x + 21 * (others % 5), y + 19 * Math.floor(others / 5));
    taken.push([x, y]);
  }
}

/** Such as "1 crew at work: Mill Hill. 2 driving". */
function crewsInWords(time) {
  const all = crews.numbers.map((crew) => activity(crew, time));
  const inState = (state) => all.filter((each) => each.state === state);
  const working = inState("working").map(({ step }) => step).sort((one, other) => one - other);
  const atWork = `${figure(working.length)} crew${working.length === 1 ? "" : "s"} at work: ${someOf(working.map((step) => links.name[step]), 4)}`;
  const rest = Object.entries({ driving: "driving", waiting: "waiting to start", off: "off duty" }).filter(([state]) => inState(state).length);
  const others = rest.map(([state, words]) => `${figure(inState(state).length)} ${words}`).join(", ");
  return (working.length ? atWork : "No crew is at work") + (others && `. ${others}`);
}

if (journeys) {
  byId("routes").onchange = drawMap;
  for (const crew of crews.numbers.length <= CREW_COLOURS.length ? crews.numbers : []) {
    addToLegend(`crew-${crew}`, crewName(crew), (context) => drawBadge(context, crew, false, 16, 8));
  }
}
