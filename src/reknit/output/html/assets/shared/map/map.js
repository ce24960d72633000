// The map, on a canvas, which stays quick with a hundred thousand links. What moves is on a second canvas above it.
//
// A look says how to draw the data: `strokes`, `diamonds` and `marks` are styles by state, and `linkState` and
// `placeState` give each thing its state. It may also draw `under` and `over` the network, and `above` the whole map.

import { range } from "../basics.js";
import { drawScale, labelPlaces, labelStreets } from "./labels.js";
import { drawLegend } from "./legend.js";
import { diamond, flag, mark, shade, stroke } from "./symbols.js";
import { View } from "./view.js";

const MOST_DRAWN_WHILE_MOVING = 8000; // Links that can be drawn afresh at each frame of a drag.
const REDRAW_DELAY = 120; // Milliseconds after a drag at which a large map is drawn afresh.

function grouped(items, stateOf, styles) {
  const found = Object.fromEntries(Object.keys(styles).map((state) => [state, []]));
  for (const item of items) found[stateOf(item)].push(item);
  return found;
}

export class NetworkMap {
  /** Functions that draw behind everything, and in front of everything. */
  backdrop = null;
  highlight = null;

  constructor({ canvas, layer, legend, sharpness, ...view }) {
    Object.assign(this, {
      canvas,
      layer,
      legend,
      sharpness,
      pen: canvas.getContext("2d"),
      view: new View(view),
    });
  }

  /** Take new data, and keep the view unless the network has another shape. */
  setData(data) {
    const { nodes, links } = data;
    const atNode = new Set(links.atNodes);
    this.data = data;
    this.depots = new Set(nodes.depots);
    this.bases = nodes.bases ?? [];
    this.unnamed = new Set(nodes.unnamed);
    this.marked = [...nodes.depots, ...nodes.places];
    this.damaged = new Map(links.atNodes.map((link) => [links.source[link], link]));
    this.lineLinks = range(0, links.source.length).filter((link) => !atNode.has(link));
    this.heaviest = nodes.weight.reduce((most, weight) => Math.max(most, weight), 0) || 1;
    // Where a few places have most of the weight, they stay large however small the rest are drawn.
    this.room = Math.min(
      1,
      3 / Math.sqrt(nodes.weight.reduce((sum, weight) => sum + weight, 0) / this.heaviest),
    );
    if (String(data.size) !== String(this.view.size)) {
      this.view.size = data.size;
      this.view.fit();
    }
  }

  show(look) {
    this.look = look;
    this.groups = {
      strokes: grouped(this.lineLinks, look.linkState, look.strokes),
      diamonds: grouped(this.data.links.atNodes, look.linkState, look.diamonds),
      marks: grouped(this.marked, look.placeState, look.marks),
    };
    // A base may be a place too, and is then drawn over that mark.
    this.groups.marks.base = look.marks.base ? this.bases : [];
    drawLegend(this.legend, this.data, look, this.groups);
    this.draw();
  }

  /** How far apart the nodes are on the screen, where 1 leaves room for marks of full size. */
  get spacing() {
    const [{ size, nodes }, { scale }] = [this.data, this.view];
    const breadth = Math.max(Math.sqrt(size[0] * size[1]), 0.6 * Math.max(...size));
    return (breadth * scale) / 46 / Math.sqrt(nodes.name.length);
  }

  radiusOf(node) {
    if (this.depots.has(node)) return 7;
    const share = Math.sqrt((this.data.nodes.weight[node] ?? 0) / this.heaviest);
    return this.unnamed.has(node)
      ? 2 * this.fineness + 6 * this.room * share
      : 3.5 * this.fineness + 6 * Math.max(this.fineness, this.room) * share;
  }

  reachOf(node) {
    return this.depots.has(node) ? 17 : 1.42 * this.radiusOf(node) + 1 + 3.5 * this.fineness;
  }

  /** The pixel half way along a link. */
  middleOf(link) {
    const { points, offsets } = this.data.links;
    const line = range(offsets[link], offsets[link + 1]).map((at) => [
      this.across(points, at),
      this.down(points, at),
    ]);
    const lengths = line.slice(1).map(([x, y], at) => Math.hypot(x - line[at][0], y - line[at][1]));
    let [at, left] = [0, lengths.reduce((sum, length) => sum + length, 0) / 2];
    while (at < lengths.length - 1 && left > lengths[at]) left -= lengths[at++];
    return line[at].map((from, axis) => from + ((line[at + 1][axis] - from) * left) / (lengths[at] || 1));
  }

  traceLinks(chosen, finish, pen = this.pen) {
    const [{ points, offsets }, { across, down }] = [this.data.links, this];
    // One long path costs the browser far more than many short ones.
    for (let first = 0; first < chosen.length; first += 50) {
      pen.beginPath();
      for (const link of chosen.slice(first, first + 50)) {
        pen.moveTo(across(points, offsets[link]), down(points, offsets[link]));
        for (let at = offsets[link] + 1; at < offsets[link + 1]; at++)
          pen.lineTo(across(points, at), down(points, at));
      }
      finish();
    }
  }

  /** Redraw after the view has changed. A large map is only shifted until the pointer stops. */
  moved() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    if (!this.drawn || this.drawn.count <= MOST_DRAWN_WHILE_MOVING) {
      this.frame = requestAnimationFrame(() => this.draw());
      return;
    }
    const { across, down } = this.view.placing();
    const shift = `translate(${across(this.drawn.corner, 0)}px, ${down(this.drawn.corner, 0)}px) scale(${this.view.scale / this.drawn.scale})`;
    for (const { style } of [this.canvas, this.layer])
      Object.assign(style, { transform: shift, transformOrigin: "0 0" });
    this.rest = setTimeout(() => this.draw(), REDRAW_DELAY);
  }

  draw() {
    const { canvas, pen, view, data, look, groups } = this;
    if (!look) return;
    for (const { style } of [canvas, this.layer]) style.transform = "";
    [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
    this.#clear(canvas);
    Object.assign(this, view.placing());
    this.fineness = Math.min(1, Math.max(0.16, this.spacing));
    const spot = (node) => [this.across(data.nodes.points, node), this.down(data.nodes.points, node)];
    const isNear = ([x, y]) => x > -20 && y > -20 && x < view.width + 20 && y < view.height + 20;
    this.backdrop?.(this);
    this.#drawHazard();
    look.under?.(this);
    const inSight = Object.entries(groups.strokes).flatMap(([state, all]) => {
      const chosen = this.#inSight(all);
      this.traceLinks(chosen, () => stroke(pen, look.strokes[state], this.fineness));
      return chosen;
    });
    for (const [state, chosen] of Object.entries(groups.diamonds)) {
      for (const node of chosen.map((link) => data.links.source[link]))
        diamond(pen, look.diamonds[state], ...spot(node), this.reachOf(node));
    }
    for (const [state, chosen] of Object.entries(groups.marks)) {
      for (const node of chosen)
        if (isNear(spot(node)))
          mark(pen, look.marks[state], ...spot(node), state === "base" ? 7 : this.radiusOf(node));
    }
    const taken = [];
    look.over?.(this, taken);
    labelPlaces(this, taken);
    labelStreets(this, inSight, taken);
    if (data.metres) drawScale(this);
    this.drawn = { count: inSight.length, scale: view.scale, corner: view.pointAt(0, 0) };
    canvas.classList.toggle("zoomed", view.zoom > 1);
    this.drawAbove();
  }

  drawAbove() {
    if (!this.drawn) return;
    const context = this.#clear(this.layer);
    this.highlight?.(this, context);
    this.look.above?.(this, context);
  }

  #clear(canvas) {
    const [width, height] = [this.view.width, this.view.height].map((pixels) =>
      Math.round(pixels * this.sharpness),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.setTransform(this.sharpness, 0, 0, this.sharpness, 0, 0);
    context.clearRect(0, 0, this.view.width + 1, this.view.height + 1);
    return context;
  }

  #inSight(chosen) {
    if (this.view.zoom <= 1) return chosen;
    const [{ points, offsets }, { view }] = [this.data.links, this];
    const [[left, top], [right, bottom]] = [
      view.pointAt(-10, -10),
      view.pointAt(view.width + 10, view.height + 10),
    ];
    return chosen.filter((link) => {
      let sides = 15; // The sides of the view beyond which all its points lie.
      for (let at = 2 * offsets[link]; sides && at < 2 * offsets[link + 1]; at += 2) {
        sides &=
          (points[at] < left) |
          ((points[at] > right) << 1) |
          ((points[at + 1] < bottom) << 2) |
          ((points[at + 1] > top) << 3);
      }
      return !sides;
    });
  }

  /** The hazard is rings, of which those within another are holes, and run the other way round. */
  #drawHazard() {
    const [{ points, offsets, reports }, { pen, across, down }] = [this.data.hazard, this];
    pen.beginPath();
    for (let ring = 0; ring + 1 < offsets.length; ring++) {
      for (let at = offsets[ring]; at < offsets[ring + 1]; at++)
        pen[at === offsets[ring] ? "moveTo" : "lineTo"](across(points, at), down(points, at));
    }
    pen.globalAlpha = this.backdrop ? 0.7 : 1;
    shade(pen);
    pen.globalAlpha = 1;
    for (let at = 0; 2 * at < reports.length; at++)
      flag(pen, across(reports, at), down(reports, at), 3 + 4 * this.fineness);
  }
}
