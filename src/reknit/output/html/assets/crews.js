// Where each crew is and what it does, at any time. Crews move on a canvas of their own, above the map.

const CREW_COLOURS = ["#8a3ffc", "#009e73", "#d02670", "#7d6608", "#007d79", "#4d5358"];
const ownSteps = new Map(crews.numbers.map((crew) => [crew, []]));
for (let step = 0; step < stepCount; step++) ownSteps.get(crewOf(step)).push(step);
const crewColour = (crew) => CREW_COLOURS[(crew - 1) % CREW_COLOURS.length];
const pointOf = (points, at) => [points[2 * at], points[2 * at + 1]];
const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const routeOf = (step) => journeys.links.slice(journeys.offsets[step], journeys.offsets[step + 1]);

/** The share of a stretch of a crew's time on duty that has gone by. */
function progress(crew, from, to, time) {
  const off = timeOffOf(crew);
  const onDuty = (until) => {
    let length = until - from;
    for (let at = 0; off[at] < until; at += 2) length -= Math.max(0, Math.min(off[at + 1], until) - Math.max(off[at], from));
    return length;
  };
  return onDuty(Math.min(time, to)) / onDuty(to) || 0;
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

function pointAlong(path, share) {
  const lengths = path.slice(1).map((point, at) => apart(point, path[at]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [at, length] of lengths.entries()) {
    if (left < length) return path[at].map((from, axis) => from + ((path[at + 1][axis] - from) * left) / length);
    left -= length;
  }
  return path.at(-1);
}

function whereIs({ crew, step, doing }, time) {
  if (step === undefined) return pointOf(nodes.points, journeys.origin[ownSteps.get(crew)[0]]);
  if (doing === "driving") return pointAlong(journeyPath(step), progress(crew, departOf(step), journeys.arrive[step], time));
  const share = doing === "waiting" ? 0 : doing === "idle" ? 1 : progress(crew, steps.start[step], steps.finish[step], time);
  return pointAlong(pathFrom(links.source[step], [step]), share);
}

function drawWay(context, path, crew, width) {
  context.beginPath();
  for (const point of path) context.lineTo(across(point, 0), down(point, 0));
  context.setLineDash(journeys.onLinks ? [] : [5, 4]);
  Object.assign(context, { strokeStyle: crewColour(crew), lineWidth: journeys.onLinks ? width : 1.5, lineJoin: "round" });
  context.stroke();
  context.setLineDash([]);
}

const chosenCrews = () => (Number(byId("routes").value) ? [Number(byId("routes").value)] : crews.numbers);

/** Whole routes lie under the links, as pale bands. One crew drives on a link many times, and it is drawn once. */
function drawRoutes() {
  if (byId("routes").value === "now") return;
  pen.globalAlpha = journeys.onLinks ? 0.35 : 0.7;
  for (const crew of chosenCrews()) {
    const own = ownSteps.get(crew).filter((step) => steps.start[step] >= data.now);
    if (!journeys.onLinks) own.forEach((step) => drawWay(pen, journeyPath(step), crew));
    const driven = [...new Set(own.flatMap((step) => (journeys.onLinks ? [...routeOf(step), step] : [])))];
    traceLinks(driven, () => {
      Object.assign(pen, { strokeStyle: crewColour(crew), lineWidth: 4 + 9 * fineness(), lineJoin: "round" });
      pen.stroke();
    });
  }
  pen.globalAlpha = 1;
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
  context.globalAlpha = 0.6;
  for (const { crew, step, doing } of all) {
    if (doing !== "idle" && steps.start[step] >= data.now) drawWay(context, journeyPath(step), crew, 3 + 3 * fineness());
  }
  context.globalAlpha = 1;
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
