// The box that finds a street or a place, by its name or its id.

import { h } from "../core/dom.js";
import { ask } from "../core/server.js";
import { update } from "../core/store.js";
import { byId } from "../shared/basics.js";
import { showThing } from "./choosing.js";

let [query, found, active, coming] = ["", null, 0, null];

function look(text) {
  query = text.trim();
  const words = query;
  coming = (words ? ask(`find?${new URLSearchParams({ words })}`) : Promise.resolve({})).then((answer) => {
    if (words === query) [found, active] = [answer.found, 0];
    update();
  });
}

function take({ repair }) {
  byId("find").value = "";
  look("");
  showThing(repair);
}

async function onkeydown(event) {
  const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!query || (!way && event.key !== "Enter")) return;
  event.preventDefault();
  await coming;
  if (!found?.length) return;
  if (way) active = (active + way + found.length) % found.length;
  else take(found[active]);
  update();
}

export function finder() {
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
      placeholder: "Find a name or an id",
      "aria-label": "Find a street or a place, by its name or its id",
      "aria-controls": "found",
      "aria-expanded": found?.length > 0,
      "aria-activedescendant": found?.length ? `found-${active}` : null,
      oninput: ({ target }) => look(target.value),
      onkeydown,
    }),
    found &&
      h(
        "ul",
        { id: "found", role: "listbox" },
        found.length ? found.map(option) : h("li", {}, "Nothing has that name or id."),
      ),
  );
}
