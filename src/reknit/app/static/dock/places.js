// When each place is reached, and each district. Choosing a place shows on the map the jobs that it waits for.

import { h } from "../core/dom.js";
import { store } from "../core/store.js";
import { selectThing } from "../map/choosing.js";
import { map, placeFacts } from "../map/stage.js";
import { byId, pointOf } from "../shared/basics.js";
import { drawPlaceTable } from "../shared/plan/places.js";

const CARD = 280; // Pixels at the right of the map that the place's card covers.
const drawn = new WeakMap();

export const placeTable = () =>
  placeFacts()
    ? h(
        "div.places",
        {},
        h("input", {
          id: "place-search",
          type: "search",
          "aria-label": "Find a place or a district",
          placeholder: "Find a place",
        }),
        h("table", { id: "places", foreign: true }),
        h(
          "p.hint",
          {},
          h("span", { id: "places-found", foreign: true }),
          " ",
          h("button.link", { id: "more-places" }, "Show more"),
        ),
      )
    : h("p.empty", {}, "The places come when the search has ended.");

export function districtTable() {
  const { districts } = store.parts.places;
  const row = (tag, textOf) =>
    h(
      "tr",
      {},
      districts.map((each, at) => h(tag, { class: at > 0 && "number" }, textOf(each))),
    );
  return h(
    "div.places",
    {},
    h(
      "table",
      {},
      h(
        "thead",
        {},
        row("th", ([heading]) => heading),
      ),
      h(
        "tbody",
        {},
        districts[0][1].map((_, at) => row("td", ([, cells]) => cells[at])),
      ),
    ),
  );
}

function choose(at) {
  const { nodes, links, edges } = map.data;
  const own = placeFacts().nodesOf(at);
  const ends = placeFacts()
    .waitsOf(at)
    .steps.flatMap((step) => [links.source[step], links.target[step]]);
  selectThing(edges + own[0], at);
  const [{ view }, card] = [map, map.view.width > 3 * CARD ? CARD : 0];
  view.width -= card;
  view.frame([...own, ...ends].map((node) => pointOf(nodes.points, node)));
  view.panBy(-card / 2, 0);
  map.draw();
}

export function drawPlaces() {
  const table = byId("places");
  if (!table || drawn.get(table) === placeFacts()) return;
  drawn.set(table, placeFacts());
  const [search, found, more] = ["place-search", "places-found", "more-places"].map(byId);
  const { later, places } = store.parts.places;
  const delay = { heading: "Later than told", text: (at) => later[places.row[at]] ?? "", isNumber: true };
  const columns = placeFacts().columns.toSpliced(2, 0, ...(Object.keys(later).length ? [delay] : []));
  drawPlaceTable({ ...placeFacts(), columns }, { table, search, found, more, choose });
}
