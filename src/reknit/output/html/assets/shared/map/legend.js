// The key to the map, with a count of each thing on it.

import { element } from "../basics.js";
import { diamond, flag, mark, shade, stroke } from "./symbols.js";

/** `groups` are the things in each state. A look's `always` names the keys that are listed even at 0. */
export function drawLegend(list, { hazard, nodes }, look, groups) {
  const entries = [];
  const add = (key, label, draw, count = null) => {
    const sample = Object.assign(document.createElement("canvas"), { width: 56, height: 32 });
    const context = sample.getContext("2d");
    const isHidden = count === 0 && !look.always?.includes(key);
    context.scale(2, 2);
    if (!isHidden) draw(context);
    const entry = Object.assign(element("li", ""), { id: `legend-${key}`, hidden: isHidden });
    entry.append(sample, `${label} `, element("b", count?.toLocaleString("en") ?? ""));
    entries.push(entry);
  };
  const line = (style) => (context) => {
    context.moveTo(1, 8);
    context.lineTo(27, 8);
    stroke(context, style, 1);
  };
  const patch = (context) => {
    context.rect(6, 1, 21, 14);
    shade(context);
  };
  if (hazard.reports.length) add("reports", "Reported damage", (context) => flag(context, 19, 9, 6));
  if (hazard.points.length) add("hazard", `Hazard: ${hazard.name}`, patch);
  const listed = (styles) => Object.entries(styles).filter(([, { label }]) => label);
  for (const [state, style] of listed(look.strokes))
    add(state, style.label, line(style), style.isUncounted ? null : groups.strokes[state].length);
  for (const [state, style] of listed(look.diamonds))
    add(
      `node-${state}`,
      style.label,
      (context) => diamond(context, style, 19, 8, 6),
      groups.diamonds[state].length,
    );
  for (const [state, style] of listed(look.marks))
    add(
      state,
      style.label,
      (context) => mark(context, style, 19, 8, 5),
      nodes.areThinned && !["depot", "base"].includes(state) ? null : groups.marks[state].length,
    );
  for (const { key, label, draw } of look.legend ?? []) add(key, label, draw);
  list.replaceChildren(...entries);
}
