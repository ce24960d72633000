// Writing on the map: the names of places and of streets, where there is room, and the scale.

import { FONT, INK, shortened } from "../basics.js";

const MOST_LABELS = 40;
const MOST_LINKS_WITH_STREETS = 1500;

function write(pen, text, x, y, colour = INK) {
  Object.assign(pen, { strokeStyle: "#f8fafb", lineWidth: 3, lineJoin: "round", fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** Take a box on the map for a label, unless one of those `taken` is in the way. */
export function reserveBox(taken, left, top, right, bottom) {
  const isFree = taken.every(
    (box) => left > box[2] + 4 || right < box[0] - 4 || top > box[3] || bottom < box[1],
  );
  if (isFree) taken.push([left, top, right, bottom]);
  return isFree;
}

/** Write the names of places, the most important first, each above its place or else below it. */
export function labelPlaces(map, taken) {
  const { pen, view, across, down, data, unnamed, marked } = map;
  const named = marked.filter((node) => map.depots.has(node) || !unnamed.has(node));
  let count = 0;
  pen.font = `12px ${FONT}`;
  for (const node of map.fineness > 0.8 || named.length <= MOST_LABELS ? named : data.nodes.depots) {
    const [x, y] = [
      across(data.nodes.points, node),
      down(data.nodes.points, node) -
        (map.damaged.has(node) ? map.reachOf(node) - 2 : map.radiusOf(node)) -
        5,
    ];
    if (x < 0 || x > view.width || y < 10 || y > view.height) continue;
    const name = unnamed.has(node) ? "Depot" : shortened(data.nodes.name[node], 30);
    const width = pen.measureText(name).width;
    const left = Math.max(2, Math.min(x - width / 2, view.width - width - 2));
    const row = [y, 2 * down(data.nodes.points, node) - y + 8].find((each) =>
      reserveBox(taken, left, each - 11, left + width, each + 2),
    );
    if (row === undefined) continue;
    write(pen, name, left, row);
    if (++count === MOST_LABELS) return;
  }
}

/** Name each street once, along the straightest long link of it that is in sight. */
export function labelStreets(map, inSight, taken) {
  const { pen, view, across, down } = map;
  const { points, offsets, name, areStreets } = map.data.links;
  if (!areStreets || map.fineness < 0.5 || inSight.length > MOST_LINKS_WITH_STREETS) return;
  const longest = new Map();
  for (const link of inSight.filter((link) => !name[link].startsWith("Link "))) {
    const ends = [offsets[link], offsets[link + 1] - 1];
    const [[left, right], [top, bottom]] = [across, down].map((place) => ends.map((at) => place(points, at)));
    const [x, y] = map.middleOf(link);
    const length = Math.hypot(right - left, bottom - top);
    const isStraight = Math.hypot(x - (left + right) / 2, y - (top + bottom) / 2) < 0.15 * length;
    const isClear = x > 40 && x < view.width - 40 && y > 30 && y < view.height - 30;
    if (isStraight && isClear && length > (longest.get(name[link])?.length ?? 45))
      longest.set(name[link], { x, y, length, angle: Math.atan((bottom - top) / (right - left)) });
  }
  pen.font = `11px ${FONT}`;
  for (const [street, { x, y, angle }] of [...longest]
    .sort((one, other) => other[1].length - one[1].length)
    .slice(0, MOST_LABELS)) {
    const text = shortened(street, 30);
    const half = pen.measureText(text).width / 2;
    const [wide, high] = [half * Math.cos(angle) + 8, half * Math.abs(Math.sin(angle)) + 10];
    if (!reserveBox(taken, x - wide, y - high, x + wide, y + high)) continue;
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    write(pen, text, -half, -5, "#52616d");
    pen.restore();
  }
}

export function drawScale({ pen, view, data }) {
  const rough = (120 * data.metres) / view.scale;
  const power = 10 ** Math.floor(Math.log10(rough));
  const metres = power * ([5, 2].find((times) => times * power <= rough) ?? 1);
  pen.font = `12px ${FONT}`;
  write(
    pen,
    metres < 1000 ? `${Number(metres.toPrecision(1))} m` : `${(metres / 1000).toLocaleString("en")} km`,
    10,
    view.height - 14,
  );
  pen.fillRect(10, view.height - 10, (120 * metres) / rough, 2);
}
