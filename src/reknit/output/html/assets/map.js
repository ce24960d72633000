// The map, on a canvas, which stays quick with a hundred thousand links. Each state has its own stroke or
// shape as well as its own colour.

const STROKES = {
  intact: { label: "Intact", colour: "#7d8b96", width: 1.6, dash: [] },
  unplanned: { label: "Damaged, not in the plan", colour: "#aab4bc", width: 1.3, dash: [1.5, 3] },
  waiting: { label: "Waiting", colour: "#b07800", width: 2.2, dash: [6, 4] },
  repaired: { label: "Repaired", colour: BLUE, width: 4, dash: [] },
  working: { label: "In work", colour: ORANGE, width: 8, dash: [] },
};
const MARKS = {
  cutOff: { label: data.pairs ? "Place with pairs to connect" : "Place cut off", fill: "white" },
  connected: { label: "Place connected", fill: INK },
  lost: { label: "Out of reach", shape: "cross" },
  depot: { label: "Depot", fill: "#f0e442", shape: "square" },
};
const DIAMONDS = {
  unplanned: { label: "Damaged node, not in the plan", fill: "white", colour: "#aab4bc", width: 1.3, dash: [1.5, 2] },
  waiting: { label: "Node waiting", fill: "#fbefd0", colour: "#b07800", width: 1.6, dash: [3, 2] },
  repaired: { label: "Node repaired", fill: LIGHT_BLUE, colour: BLUE, width: 1.6, dash: [] },
  working: { label: "Node in work", fill: ORANGE, colour: ORANGE, width: 5, dash: [] },
};
const HAZARD = "#c9e4f2";
const MARGIN = 30;
const MOST_LABELS = 40;
const SHARPNESS = Math.max(2, devicePixelRatio);

const canvas = byId("map");
const pen = canvas.getContext("2d");
const view = { zoom: 1, x: data.size[0] / 2, y: data.size[1] / 2, scale: 1, width: 0, height: 0, done: 0, started: 0, departed: 0, time: 0 };
const heaviest = nodes.weight.reduce((most, weight) => Math.max(most, weight), 0) || 1;
// Where a few places have most of the weight, they stay large however small the rest are drawn.
const room = Math.min(1, 3 / Math.sqrt(nodes.weight.reduce((sum, weight) => sum + weight, 0) / heaviest));
const depots = new Set(nodes.depots);
const marked = [...nodes.depots, ...nodes.places];
const damaged = new Map(links.atNodes.map((link) => [links.source[link], link]));
const lineLinks = [...links.name.keys()].filter((link) => !atNode.has(link));
const hasLineWork = !atNode.size || lineLinks.some((link) => link < stepCount);

const across = (points, at) => view.width / 2 + (points[2 * at] - view.x) * view.scale;
const down = (points, at) => view.height / 2 - (points[2 * at + 1] - view.y) * view.scale;
const fineness = () => Math.min(1, Math.max(0.16, (view.zoom * Math.sqrt(view.width * view.height)) / 56 / Math.sqrt(nodes.name.length)));
const radiusOf = (node) => (depots.has(node) ? 7 : 3.5 * fineness() + 6 * Math.max(fineness(), room) * Math.sqrt((nodes.weight[node] ?? 0) / heaviest));

const isFinished = (step) => view.done > 0 && steps.finish[step] <= finishes[view.done - 1];
const isInWork = (step) => step < view.started && !isFinished(step);

function linkState(link) {
  if (link >= stepCount) return links.duration[link] ? "unplanned" : "intact";
  return isFinished(link) ? "repaired" : isInWork(link) ? "working" : "waiting";
}

function placeState(node) {
  if (depots.has(node)) return "depot";
  return nodes.step[node] < 0 ? "lost" : !nodes.step[node] || isFinished(nodes.step[node] - 1) ? "connected" : "cutOff";
}

function groups(items, stateOf, states) {
  const found = Object.fromEntries(Object.keys(states).map((state) => [state, []]));
  for (const item of items) found[stateOf(item)].push(item);
  return found;
}

function stroke(context, state, fine) {
  const { colour, width, dash } = STROKES[state];
  context.setLineDash(dash.map((length) => length * Math.max(fine, 0.5)));
  Object.assign(context, { strokeStyle: colour, lineWidth: state === "working" ? width : width * fine ** (state === "waiting" ? 0.8 : 0.45), lineJoin: "round" });
  context.stroke();
  context.setLineDash([]);
  if (state === "working") {
    Object.assign(context, { strokeStyle: "white", lineWidth: 2 });
    context.stroke();
  }
}

function mark(context, state, x, y, radius) {
  const { fill, shape } = MARKS[state];
  context.beginPath();
  if (shape === "square") {
    context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  } else if (shape === "cross") {
    radius = Math.max(radius, 3.5);
    for (const slope of [radius, -radius]) {
      context.moveTo(x - radius, y - slope);
      context.lineTo(x + radius, y + slope);
    }
  } else {
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
  Object.assign(context, { fillStyle: fill ?? "white", strokeStyle: INK, lineWidth: Math.min(1.5, radius / 3) });
  context.fill();
  context.stroke();
}

/** A damaged node is a diamond, large enough to hold the mark of its place. */
function diamond(context, state, x, y, radius) {
  const { fill, colour, width, dash } = DIAMONDS[state];
  context.beginPath();
  for (const [right, up] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) context.lineTo(x + right * radius, y + up * radius);
  context.closePath();
  context.setLineDash(dash);
  Object.assign(context, { fillStyle: fill, strokeStyle: colour, lineWidth: Math.min(width, (width * radius) / 8), lineJoin: "miter" });
  context.fill();
  context.stroke();
  context.setLineDash([]);
}

const reachOf = (node) => (depots.has(node) ? 17 : 1.42 * radiusOf(node) + 1 + 3.5 * fineness());

function traceLinks(chosen, finish) {
  // One long path costs the browser far more than many short ones.
  for (let first = 0; first < chosen.length; first += 50) {
    pen.beginPath();
    for (const link of chosen.slice(first, first + 50)) {
      for (let at = links.offsets[link]; at < links.offsets[link + 1]; at++) {
        pen[at === links.offsets[link] ? "moveTo" : "lineTo"](across(links.points, at), down(links.points, at));
      }
    }
    finish();
  }
}

/** In a large network, a ring shows where a crew is. */
function drawCrew(link) {
  const ends = [links.source[link], links.target[link]];
  const middle = (place) => (place(nodes.points, ends[0]) + place(nodes.points, ends[1])) / 2;
  pen.beginPath();
  pen.arc(middle(across), middle(down), 15, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: ORANGE, lineWidth: 2.5 });
  pen.stroke();
}

function write(text, x, y) {
  Object.assign(pen, { strokeStyle: "#f8fafb", lineWidth: 3, fillStyle: INK });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** Name the places that matter most, where there is room. */
function drawLabels() {
  const taken = [];
  for (const node of fineness() > 0.8 ? marked : nodes.depots) {
    const [x, y] = [across(nodes.points, node), down(nodes.points, node) - (damaged.has(node) ? reachOf(node) - 2 : radiusOf(node)) - 5];
    if (x < 0 || x > view.width || y < 10 || y > view.height) continue;
    const name = nodes.name[node].length > 30 ? `${nodes.name[node].slice(0, 29)}…` : nodes.name[node];
    const width = pen.measureText(name).width;
    const left = Math.max(2, Math.min(x - width / 2, view.width - width - 2));
    if (taken.some(([from, to, row]) => left < to + 4 && left + width > from - 4 && Math.abs(row - y) < 14)) continue;
    write(name, left, y);
    if (taken.push([left, left + width, y]) === MOST_LABELS) return;
  }
}

function drawScale() {
  const rough = (120 * data.metres) / view.scale;
  const power = 10 ** Math.floor(Math.log10(rough));
  const metres = power * ([5, 2].find((times) => times * power <= rough) ?? 1);
  write(metres < 1000 ? `${figure(metres)} m` : `${figure(metres / 1000)} km`, 10, view.height - 14);
  pen.fillRect(10, view.height - 10, (120 * metres) / rough, 2);
}

/** The hazard is rings, of which those within another are holes, and run the other way round. */
function drawHazard() {
  const { points, offsets, reports } = data.hazard;
  pen.beginPath();
  for (let ring = 0; ring + 1 < offsets.length; ring++) {
    for (let at = offsets[ring]; at < offsets[ring + 1]; at++) pen[at === offsets[ring] ? "moveTo" : "lineTo"](across(points, at), down(points, at));
  }
  shade(pen);
  for (let at = 0; 2 * at < reports.length; at++) flag(pen, across(reports, at), down(reports, at), 3 + 4 * fineness());
}

/** A spot where damage was reported. */
function flag(context, x, y, radius) {
  context.beginPath();
  for (const [right, up] of [[0, 1.2], [1, -0.7], [-1, -0.7]]) context.lineTo(x + right * radius, y - up * radius);
  context.fillStyle = "#e0527d";
  context.fill();
}

function shade(context) {
  context.fillStyle = HAZARD;
  context.fill("nonzero");
}

function drawMap() {
  [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [view.width * SHARPNESS, view.height * SHARPNESS];
  const fit = (pixels, size) => Math.max(1, pixels - 2 * MARGIN) / Math.max(1, size);
  view.scale = view.zoom * Math.min(fit(view.width, data.size[0]), fit(view.height, data.size[1]));
  pen.scale(SHARPNESS, SHARPNESS);
  pen.font = "12px system-ui, sans-serif";
  const strokes = groups(lineLinks, linkState, STROKES);
  const diamonds = groups(atNode, linkState, DIAMONDS);
  const marks = groups(marked, placeState, MARKS);
  drawHazard();
  if (journeys) drawRoutes();
  for (const [state, chosen] of Object.entries(strokes)) traceLinks(chosen, () => stroke(pen, state, fineness()));
  for (const [state, chosen] of Object.entries(diamonds)) {
    for (const node of chosen.map((link) => links.source[link])) diamond(pen, state, across(nodes.points, node), down(nodes.points, node), reachOf(node));
  }
  for (const [state, chosen] of Object.entries(marks)) {
    for (const node of chosen) mark(pen, state, across(nodes.points, node), down(nodes.points, node), radiusOf(node));
  }
  if (journeys) drawCrewsOnTheMove();
  else if (fineness() < 1) [...strokes.working, ...diamonds.working].forEach(drawCrew);
  drawLabels();
  if (data.metres) drawScale();
  for (const [state, chosen] of Object.entries(strokes)) count(state, chosen, hasLineWork && !["intact", "unplanned"].includes(state));
  for (const [state, chosen] of Object.entries(diamonds)) count(`node-${state}`, chosen, atNode.size && state !== "unplanned");
  for (const [state, chosen] of Object.entries(marks)) count(state, chosen, !["lost", "depot"].includes(state));
}

function count(key, chosen, evenIfNone) {
  const entry = byId(`legend-${key}`);
  entry.lastChild.textContent = figure(chosen.length);
  entry.hidden = !chosen.length && !evenIfNone;
}

function addToLegend(key, label, draw) {
  const sample = Object.assign(document.createElement("canvas"), { width: 56, height: 32 });
  const context = sample.getContext("2d");
  context.scale(2, 2);
  draw(context);
  const entry = Object.assign(element("li", ""), { id: `legend-${key}` });
  entry.append(sample, `${label} `, element("b", ""));
  byId("legend").append(entry);
}

if (data.hazard.reports.length) addToLegend("reports", "Reported damage", (context) => flag(context, 19, 9, 6));
if (data.hazard.points.length) {
  addToLegend("hazard", `Hazard: ${data.hazard.name}`, (context) => {
    context.rect(6, 1, 21, 14);
    shade(context);
  });
}
for (const [state, { label }] of Object.entries(STROKES)) {
  addToLegend(state, label, (context) => {
    context.moveTo(1, 8);
    context.lineTo(27, 8);
    stroke(context, state, 1);
  });
}
for (const [state, { label }] of Object.entries(DIAMONDS)) addToLegend(`node-${state}`, label, (context) => diamond(context, state, 19, 8, 6));
for (const [state, { label }] of Object.entries(MARKS)) addToLegend(state, label, (context) => mark(context, state, 19, 8, 5));
