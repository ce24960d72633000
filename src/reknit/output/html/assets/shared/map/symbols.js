// How each state is drawn. Each has its own stroke or shape as well as its own colour.

import { BLUE, FONT, INK, LIGHT_BLUE, ORANGE } from "../basics.js";

export const STROKES = {
  intact: { label: "Intact", colour: "#7d8b96", width: 1.6, dash: [] },
  unplanned: { label: "Damaged, not in the plan", colour: "#aab4bc", width: 1.3, dash: [1.5, 3] },
  waiting: { label: "Waiting", colour: "#b07800", width: 2.2, dash: [6, 4] },
  repaired: { label: "Repaired", colour: BLUE, width: 4, dash: [] },
  working: { label: "In work", colour: ORANGE, width: 8, dash: [] },
};
export const MARKS = {
  cutOff: { label: "Place cut off", fill: "white" },
  connected: { fill: INK },
  lost: { label: "Out of reach", shape: "cross" },
  depot: { label: "Depot", fill: "#f0e442", shape: "square" },
  base: { label: "Base", fill: "#56d0b0", shape: "house" },
};
export const FAR_OVER = 1.5; // Times a place's limit on the drive from a depot.
const TOO_FAR = {
  farOver: { label: `Over ${FAR_OVER} times its limit`, fill: "#b2182b", edge: "#b2182b" },
  over: { label: "Over its limit", fill: "#fdc97a", edge: "#b07800" },
};
/** The marks on the map of a plan, in the words of its service. */
export const planMarks = ({ service, pairs, drives }) => ({
  ...(drives && TOO_FAR),
  ...MARKS,
  cutOff: {
    ...MARKS.cutOff,
    label: pairs
      ? `Place with pairs to ${service.serve}`
      : drives
        ? MARKS.cutOff.label
        : `Place ${service.unserved}`,
  },
  connected: { ...MARKS.connected, label: `Place ${service.served}` },
});
export const DIAMONDS = {
  unplanned: {
    label: "Damaged node, not in the plan",
    fill: "white",
    colour: "#aab4bc",
    width: 1.3,
    dash: [1.5, 2],
  },
  waiting: { label: "Node waiting", fill: "#fbefd0", colour: "#b07800", width: 1.6, dash: [3, 2] },
  repaired: { label: "Node repaired", fill: LIGHT_BLUE, colour: BLUE, width: 1.6, dash: [] },
  working: { label: "Node in work", fill: ORANGE, colour: ORANGE, width: 5, dash: [] },
};
const HOUSE = [
  [0, 1.4],
  [1.1, 0.2],
  [1.1, -1],
  [-1.1, -1],
  [-1.1, 0.2],
];
const HAZARD = "#c9e4f2";
export const CREW_COLOURS = ["#8a3ffc", "#009e73", "#d02670", "#7d6608", "#007d79", "#4d5358"];
export const crewColour = (crew) => CREW_COLOURS[(crew - 1) % CREW_COLOURS.length];

/** `fine` is below 1 where the network is dense. Dashes are then too small to see, and slow to draw. */
export function stroke(context, style, fine) {
  const { colour, width, dash, dashedFrom = 0.2 } = style;
  const isCased = style === STROKES.working;
  context.setLineDash(fine > dashedFrom ? dash.map((length) => length * Math.max(fine, 0.5)) : []);
  Object.assign(context, {
    strokeStyle: colour,
    lineWidth: isCased ? width : width * fine ** (style === STROKES.waiting ? 0.8 : 0.45),
    lineJoin: fine > 0.3 ? "round" : "bevel",
  });
  context.stroke();
  context.setLineDash([]);
  if (isCased) {
    Object.assign(context, { strokeStyle: "white", lineWidth: 2 });
    context.stroke();
  }
}

export function mark(context, { fill, shape, edge = INK }, x, y, radius) {
  if (radius < 1.4 && !shape) {
    context.fillStyle = fill === "white" ? "#9aa7b1" : fill;
    return context.fillRect(x - 0.8 * radius, y - 0.8 * radius, 1.6 * radius, 1.6 * radius);
  }
  context.beginPath();
  if (shape === "square") {
    context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  } else if (shape === "house") {
    for (const [right, up] of HOUSE) context.lineTo(x + right * radius, y - up * radius);
    context.closePath();
  } else if (shape === "cross") {
    radius = Math.max(radius, 3.5);
    for (const slope of [radius, -radius]) {
      context.moveTo(x - radius, y - slope);
      context.lineTo(x + radius, y + slope);
    }
  } else {
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
  Object.assign(context, {
    fillStyle: fill ?? "white",
    strokeStyle: edge,
    lineWidth: Math.min(1.5, radius / 3),
  });
  context.fill();
  context.stroke();
}

/** A damaged node is a diamond, large enough to hold the mark of its place. */
export function diamond(context, { fill, colour, width, dash }, x, y, radius) {
  context.beginPath();
  for (const [right, up] of [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ])
    context.lineTo(x + right * radius, y + up * radius);
  context.closePath();
  context.setLineDash(dash);
  Object.assign(context, {
    fillStyle: fill,
    strokeStyle: colour,
    lineWidth: Math.min(width, (width * radius) / 8),
    lineJoin: "miter",
  });
  context.fill();
  context.stroke();
  context.setLineDash([]);
}

/** A spot where damage was reported. */
export function flag(context, x, y, radius) {
  context.beginPath();
  for (const [right, up] of [
    [0, 1.2],
    [1, -0.7],
    [-1, -0.7],
  ])
    context.lineTo(x + right * radius, y - up * radius);
  context.fillStyle = "#e0527d";
  context.fill();
}

export function shade(context) {
  context.fillStyle = HAZARD;
  context.fill("nonzero");
}

/** A numbered tag in a crew's colour. */
export function badge(context, text, colour, isHollow, x, y) {
  context.font = `bold 11px ${FONT}`;
  const width = Math.max(20, context.measureText(text).width + 8);
  context.beginPath();
  context.roundRect(x - width / 2, y - 9, width, 18, 5);
  Object.assign(context, {
    fillStyle: isHollow ? "white" : colour,
    strokeStyle: isHollow ? colour : "white",
    lineWidth: 1.5,
  });
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: isHollow ? colour : "white", textAlign: "center" });
  context.fillText(text, x, y + 4);
  context.textAlign = "start";
}
