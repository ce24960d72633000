// Small line drawings, on a grid of 20 by 20.

import { h } from "../core/dom.js";

const PATHS = {
  undo: "M7 4 3 8l4 4M3 8h9a4.5 4.5 0 0 1 0 9H8",
  redo: "m13 4 4 4-4 4m4-4H8a4.5 4.5 0 0 0 0 9h4",
  close: "m5 5 10 10M15 5 5 15",
  check: "m4 10.5 4 4 8-9",
  file: "M5 2.5h6.5l4 4v11H5zM11 2.5V7h4.5",
  upload: "M10 13V3M6 7l4-4 4 4M3 13v4h14v-4",
  download: "M10 3v10M6 9l4 4 4-4M3 13v4h14v-4",
  select: "m5 3 11 7-5 1.5L8.5 17z",
  depot: "M4.5 4.5h11v11h-11z",
  base: "M4 16V9l6-5.5L16 9v7z",
  damage: "M2 10h4l2-4 4 8 2-4h4",
  clear: "M2 10h16",
  grip: "M7 5h.01M13 5h.01M7 10h.01M13 10h.01M7 15h.01M13 15h.01",
  down: "m5 8 5 5 5-5",
  up: "m5 12 5-5 5 5",
  next: "M4 10h12m-5-5 5 5-5 5",
};

export const icon = (name) =>
  h(
    "svg.icon",
    { viewBox: "0 0 20 20", "aria-hidden": true, class: `icon-${name}` },
    h("path", { d: PATHS[name] }),
  );
