// Above the map: the box for finding, and the tools.

import { h } from "../core/dom.js";
import { store, update } from "../core/store.js";
import { select } from "../widgets/fields.js";
import { icon } from "../widgets/icons.js";
import { finder } from "./finder.js";

const MARKING = "Click a link, or draw round an area.";
// Each has a label, the word that is left of it on a phone, and a hint.
const TOOLS = {
  select: ["", "Select"],
  depot: ["Place a ", "depot", "Click where service comes from."],
  base: ["Place a ", "base", "Click where crews start."],
  damage: ["Mark ", "damaged", MARKING],
  clear: ["Mark ", "clear", MARKING],
};

export function tools() {
  const { ui, view, parts } = store;
  const offered =
    ui.step === "correct"
      ? Object.keys(TOOLS).filter((tool) => tool !== "base" || parts.survey?.hasTravel)
      : ui.step === "follow" && view.progress
        ? ["select", "damage", "clear"]
        : [];
  const button = (tool) => {
    const [start, word] = TOOLS[tool];
    return h(
      "button",
      {
        key: tool,
        "aria-label": start + word,
        "aria-pressed": ui.tool === tool,
        onclick: () => update({ tool }),
      },
      icon(tool),
      h("span.label", {}, h("span.start", {}, start), word),
    );
  };
  const hint = TOOLS[ui.tool][2];
  return (
    parts.network && [
      finder(),
      parts.network.networks.length > 0 &&
        select(
          { id: "network", "aria-label": "Network to show", value: parts.network.networks[ui.network] ?? "" },
          [["", "All networks"], ...parts.network.networks.map((name) => [name, `Only ${name}`])],
          (name) => update({ network: name ? parts.network.networks.indexOf(name) : null }),
        ),
      offered.length > 0 &&
        h(
          "div.segments",
          { key: "tools", role: "group", "aria-label": "What a click on the map does" },
          offered.map(button),
        ),
      hint && h("p.doing", { key: "hint" }, hint),
    ]
  );
}
