// Above the map: the tools, and the box that finds a street or a place by name.

import { h } from "../core/dom.js";
import { store, update } from "../core/store.js";
import { byId, folded } from "../shared/basics.js";
import { icon } from "../widgets/icons.js";
import { showThing } from "./choosing.js";

const TOOLS = { select: "Select", depot: "Place a depot", damage: "Mark damaged", clear: "Mark clear" };
const MOST_FOUND = 8;
const searchable = new WeakMap();
let [query, active] = ["", 0];

/** Named places first, then links; and those that begin with the words before those that only hold them. */
function matches() {
  const { network } = store.parts;
  const { nodes, links } = network;
  const words = folded(query.trim());
  if (!words) return [];
  if (!searchable.has(network)) searchable.set(network, [...links.name, ...nodes.name].map(folded));
  const [edges, unnamed, ranks] = [links.name.length, new Set(nodes.unnamed), [[], [], [], [], []]];
  for (const [repair, name] of searchable.get(network).entries()) {
    if (name.includes(words))
      ranks[
        name === words && repair >= edges
          ? 0
          : unnamed.has(repair - edges)
            ? 4
            : !name.startsWith(words)
              ? 3
              : repair < edges
                ? 2
                : 1
      ].push(repair);
  }
  return ranks
    .flat()
    .slice(0, MOST_FOUND)
    .map((repair) => ({
      repair,
      name: links.name[repair] ?? nodes.name[repair - edges],
      where:
        repair < edges
          ? `${nodes.name[links.source[repair]]} to ${nodes.name[links.target[repair]]}`
          : unnamed.has(repair - edges)
            ? "Junction"
            : "Place",
    }));
}

function finder() {
  const found = matches();
  const look = (text, at = 0) => {
    [query, active] = [text, at];
    update();
  };
  const take = ({ repair }) => {
    byId("find").value = "";
    look("");
    showThing(repair);
  };
  const onkeydown = (event) => {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!found.length || (!way && event.key !== "Enter")) return;
    event.preventDefault();
    if (way) look(query, (active + way + found.length) % found.length);
    else take(found[active]);
  };
  const option = (each, at) =>
    h(
      "li",
      { id: `found-${at}`, role: "option", "aria-selected": at === active, onpointerdown: () => take(each) },
      h("strong", {}, each.name),
      h("small", {}, each.where),
    );
  return h(
    "div.finder",
    { key: "finder" },
    h("input", {
      id: "find",
      type: "search",
      role: "combobox",
      autocomplete: "off",
      placeholder: "Find a street or a place",
      "aria-label": "Find a street or a place",
      "aria-controls": "found",
      "aria-expanded": found.length > 0,
      "aria-activedescendant": found.length ? `found-${active}` : null,
      oninput: ({ target }) => look(target.value),
      onkeydown,
    }),
    query.trim() &&
      h(
        "ul",
        { id: "found", role: "listbox" },
        found.length ? found.map(option) : h("li", {}, "Nothing has that name."),
      ),
  );
}

export function tools() {
  const { ui, view, parts } = store;
  const offered =
    ui.step === "correct"
      ? Object.keys(TOOLS)
      : ui.step === "follow" && view.progress
        ? ["select", "damage", "clear"]
        : [];
  const button = (tool) =>
    h(
      "button",
      { key: tool, "aria-pressed": ui.tool === tool, onclick: () => update({ tool }) },
      icon(tool),
      TOOLS[tool],
    );
  return (
    parts.network && [
      finder(),
      offered.length > 0 &&
        h(
          "div.segments",
          { key: "tools", role: "group", "aria-label": "What a click on the map does" },
          offered.map(button),
        ),
    ]
  );
}
